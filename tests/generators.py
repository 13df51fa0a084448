"""Seeded random actions, domains and traces."""

from fractions import Fraction
from itertools import pairwise, product
from random import Random

from oaru_cli import Action
from oaru_cli.core.atoms import substitute
from oaru_cli.core.numbers import Arithmetic, Fluent, compare, value_of
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.logic.formula import TRUE, Comparison, Effect, Junction, Literal, Quantified, Update, all_of, none_such
from oaru_cli.logic.learned import LearnedAction, LearnedDomain
from oaru_cli.logic.operator import Operator
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.writer import write_domain
from oaru_cli.traces.making import TraceStyle, run_walk, trace_records

ARITIES = {"flag": 0, "p": 1, "q": 1, "r": 2, "s": 2, "t": 3}


def random_atom(random, terms):
    predicate = random.choice(list(ARITIES))
    return (predicate, *random.choices(terms, k=ARITIES[predicate]))


def random_action_pair(random):
    """Two actions that mostly share the shape of their effects, so that many pairs unify."""
    effects = [(random.choice(["add", "del"]), random_atom(random, [0, 1, 2])) for _ in range(random.randint(0, 3))]

    def action(pool):
        terms = random.sample(pool, 6)
        parts = {(role, (atom[0], *(terms[n] for n in atom[1:]))) for role, atom in effects}
        certain = set(parts) if random.random() < 0.6 else set()
        parts |= {("pre", random_atom(random, terms)) for _ in range(random.randint(0, 7))}
        # Leaves that hang on the same object are interchangeable.
        parts |= {("pre", ("r", leaf, terms[random.randrange(2)])) for leaf in terms[3 : random.randint(3, 6)]}
        extra = {(random.choice(["add", "del"]), random_atom(random, terms)) for _ in range(random.randint(0, 2))}
        uncertain = {part for part in sorted(parts - certain) if random.random() < 0.2} | (extra - parts)
        return Action.from_parts(parts | extra, uncertain)

    constants = list("abcdefg")
    return action([*constants, "?x", "?y", "?z"]), action(constants + ["?x", "?w"] * (random.random() < 0.2))


def random_domain(random):
    """A typed STRIPS domain with negative preconditions, and perhaps a constant."""
    constants = {"home": "a"} if random.random() < 0.3 else {}
    predicates = {f"p{n}": tuple(random.choices("ab", k=random.choice([0, 1, 1, 2, 2]))) for n in range(6)}
    actions = []
    for number in range(random.randint(2, 4)):
        parameters = {f"?v{n}": random.choice("ab") for n in range(random.randint(1, 3))}
        atoms = all_atoms(predicates, parameters | constants)

        def some(most, pool=atoms):
            return tuple(random.sample(pool, min(random.randint(0, most), len(pool))))

        pre = some(2)
        others = [atom for atom in atoms if atom not in pre]
        operator = Operator.strips(f"act{number}", parameters, pre, some(1, others), some(2, others), pre[:1] + some(1))
        actions.append(operator)
    return Domain(
        "random", Vocabulary("random", {"a": ("object",), "b": ("object",)}, constants, predicates), tuple(actions)
    )


def all_atoms(predicates, terms):
    ranges = {name: [[t for t in terms if terms[t] == kind] for kind in types] for name, types in predicates.items()}
    return [(name, *args) for name, slots in ranges.items() for args in product(*slots)]


def random_trace(seed, episodes=4, steps=15, **style):
    random = Random(seed)
    domain = random_domain(random)
    runs = []
    for number in range(episodes):
        objects = {f"{kind}{n}": kind for kind in "ab" for n in range(random.randint(2, 3))}
        atoms = all_atoms(domain.vocabulary.predicates, objects | domain.vocabulary.constants)
        init = frozenset(atom for atom in atoms if random.random() < 0.5)
        runs.append(run_walk(domain, Problem(f"e{number}", "e", objects, init, TRUE), steps, random))
    return list(trace_records(domain, runs, TraceStyle(seed=seed, **style)))


def transitions(records):
    """Each pair of consecutive state records."""
    return [(a, b) for a, b in pairwise(records) if "state" in a and "state" in b]


def true_domain_text(seed):
    """The domain behind `random_trace(seed)`, as PDDL."""
    domain = random_domain(Random(seed))
    return domain_text(domain.vocabulary, domain.actions)


RICH = Vocabulary(
    "rich",
    {"a": ("object",), "b": ("object",)},
    predicates={"flag": (), "p": ("a",), "q": ("b",), "r": ("a", "b"), "s": ("a", "a")},
    functions={"total": (), "f": ("a",), "g": ("b",)},
)
RICH_OBJECTS = {"a1": "a", "a2": "a", "a3": "a", "b1": "b", "b2": "b"}


def random_operator(random, name="act"):
    """An action over RICH, with any kind of condition and effect."""

    def literal(scope):
        return Literal(random.choice(all_atoms(RICH.predicates, scope)), random.random() < 0.6)

    def fluent(scope):
        return random.choice(all_atoms(RICH.functions, scope))

    def expression(scope):
        simple = [Fluent(fluent(scope)), random.choice([1, -2, Fraction(5, 4), Fraction(1, 3)])]
        return random.choice([*simple, Arithmetic(random.choice("+-*"), *simple)])

    def fresh(scope):
        return {f"?v{len(scope)}": random.choice("ab")}

    def formula(scope, depth):
        kind, local = random.randrange(7 if depth else 3), fresh(scope)
        if kind < 2:
            return literal(scope)
        if kind == 2:
            return Comparison(random.choice(["<", "<=", ">=", ">"]), Fluent(fluent(scope)), expression(scope))
        if kind == 3:
            return Junction(False, (formula(scope, depth - 1), formula(scope, depth - 1)))
        parts = [formula(scope | local, depth - 1) for _ in range(2)]
        return none_such(local, parts) if kind < 6 else Quantified(False, local, all_of(parts))

    def scope_and_condition():
        local = fresh(parameters) if random.random() < 0.4 else {}
        return local, formula(parameters | local, 1) if random.random() < 0.5 else TRUE

    parameters = {f"?v{n}": random.choice("ab") for n in range(random.randint(1, 2))}
    effects, updates = [], []
    for _ in range(random.randint(1, 3)):
        local, condition = scope_and_condition()
        effects.append(Effect(literal(parameters | local), local, condition))
    if random.random() < 0.6:
        local, condition = scope_and_condition()
        operation = random.choice(["increase", "decrease"] + ["assign"] * (not local))
        updates.append(Update(operation, fluent(parameters | local), expression(parameters | local), local, condition))
    precondition = all_of(formula(parameters, 2) for _ in range(random.randint(0, 2)))
    return Operator(name, parameters, precondition, tuple(effects), tuple(updates))


def random_rich_state(random):
    atoms = frozenset(atom for atom in all_atoms(RICH.predicates, RICH_OBJECTS) if random.random() < 0.5)
    return atoms, {fluent: random.randint(0, 4) for fluent in all_atoms(RICH.functions, RICH_OBJECTS)}


def outcome_by_definition(operator, binding, atoms, values):
    """The next atoms and values, by grounding everything. None if the precondition fails."""

    def groundings(variables, outer):
        ranges = [[name for name in RICH_OBJECTS if RICH_OBJECTS[name] == kind] for kind in variables.values()]
        return [outer | dict(zip(variables, names, strict=True)) for names in product(*ranges)]

    def holds(formula, inner):
        if isinstance(formula, Literal):
            return (substitute(formula.atom, inner) in atoms) == formula.positive
        if isinstance(formula, Comparison):
            return compare(formula.sign, formula.left, formula.right, values, inner)
        if isinstance(formula, Junction):
            return (all if formula.is_and else any)(holds(part, inner) for part in formula.parts)
        return (all if formula.is_forall else any)(holds(formula.body, g) for g in groundings(formula.variables, inner))

    def firing(effects):
        return [(e, g) for e in effects for g in groundings(e.variables, binding) if holds(e.condition, g)]

    if not holds(operator.precondition, binding):
        return None
    made = [(substitute(effect.literal.atom, g), effect.literal.positive) for effect, g in firing(operator.effects)]
    after = dict(values)
    for update, inner in firing(operator.updates):
        fluent, amount = substitute(update.fluent, inner), value_of(update.amount, values, inner)
        after[fluent] = {"increase": after[fluent] + amount, "decrease": after[fluent] - amount}.get(
            update.operation, amount
        )
    return atoms - {atom for atom, sign in made if not sign} | {atom for atom, sign in made if sign}, after


def every_binding(operator):
    ranges = [[name for name in RICH_OBJECTS if RICH_OBJECTS[name] == kind] for kind in operator.parameters.values()]
    return [dict(zip(operator.parameters, names, strict=True)) for names in product(*ranges)]


def domain_text(vocabulary, operators):
    return write_domain(LearnedDomain(vocabulary, tuple(LearnedAction(action, 1, (), None) for action in operators)))
