"""Action Unification exactly as the paper encodes it, solved by Z3. It shares no code with the engine.

An action here is a dictionary from (label, atom) to whether that labelled atom is certain.
"""

from itertools import combinations, product

import z3


def labelled_atoms(action):
    groups = (("pre", action.pre), ("add", action.add), ("del", action.delete))
    return {(label, atom): (label, atom) not in action.uncertain for label, atoms in groups for atom in sorted(atoms)}


def objects_of(action):
    return sorted({name for _, atom in action for name in atom[1:]})


def literal_unification(first, second, prove=True):
    """The optimal distance with its mapping of objects, or None if the actions do not unify.

    Z3's optimiser now and then stops short of the optimum. With `prove`, its plain solver looks for better.
    """
    objects = objects_of(first), objects_of(second)
    big_weight = min(map(len, objects)) + 1
    matches = [(a, b) for a, b in product(first, second) if (a[0], a[1][0], len(a[1])) == (b[0], b[1][0], len(b[1]))]
    x = {pair: z3.Bool(f"x{number}") for number, pair in enumerate(product(*objects))}
    y = {match: z3.Bool(f"y{number}") for number, match in enumerate(matches)}
    solver = z3.Optimize()
    soft = []

    for side in (0, 1):  # H1
        for name in objects[side]:
            for one, other in combinations([x[pair] for pair in x if pair[side] == name], 2):
                solver.add(z3.Or(z3.Not(one), z3.Not(other)))
    for a, b in matches:  # H2
        solver.add(y[a, b] == z3.And([x[pair] for pair in zip(a[1][1:], b[1][1:], strict=True)]))
    for side, action in enumerate((first, second)):
        for number, (labelled, is_certain) in enumerate(action.items()):
            z = z3.Bool(f"z{side}_{number}")
            solver.add(z == z3.Or([y[match] for match in matches if match[side] == labelled]))  # H3
            if is_certain and labelled[0] != "pre":
                solver.add(z)  # H4
            else:
                soft.append((z, big_weight))  # S2
    for (one, other), variable in x.items():  # S1
        if one != other and not one.startswith("?") and not other.startswith("?"):
            soft.append((z3.Not(variable), 1))

    for clause, weight in soft:
        solver.add_soft(clause, weight)
    if solver.check() != z3.sat:
        return None
    model = solver.model()

    def cost():
        return sum(weight for clause, weight in soft if not z3.is_true(model.eval(clause, model_completion=True)))

    while prove and cost():
        prover = z3.Solver()
        prover.add(*solver.assertions(), z3.PbLe([(z3.Not(clause), weight) for clause, weight in soft], cost() - 1))
        if prover.check() != z3.sat:
            break
        model = prover.model()
    return cost() / big_weight, dict(pair for pair, variable in x.items() if z3.is_true(model[variable]))
