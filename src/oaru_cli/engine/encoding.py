"""Action Unification as weighted partial MaxSAT, with the paper's labels H1-H4 and S1-S2.

The optimum is the paper's, from a smaller formula. Only pairs of objects that occur in a potential
match have a variable x. A match that needs one pair is that pair's variable. The paper's z, "this
atom is preserved", is the clause over the atom's matches, and stands on one side at twice the
weight. The solver only ever wants more matches, so H2 is needed in one direction.
"""

from dataclasses import dataclass, field

from oaru_cli.engine.matches import Match, Matches, Pair, is_lift


@dataclass
class Formula:
    variables: int = 0
    hard: list[list[int]] = field(default_factory=list)
    at_most_one: list[list[int]] = field(default_factory=list)
    soft: list[tuple[list[int], int]] = field(default_factory=list)
    pair_variables: dict[Pair, int] = field(default_factory=dict)

    def new_variable(self) -> int:
        self.variables += 1
        return self.variables


def encode(matches: Matches, big_weight: int) -> Formula:
    formula = Formula()
    literals = _define_matches(formula, matches)
    _make_injective(formula)
    # H3 and H4: each certain effect has a match.
    formula.hard += [[literals[match] for match in atom] for atom in matches.required]
    _avoid_lifting(formula)
    # H3 and S2: preserve preconditions and uncertain effects.
    formula.soft += [([literals[match] for match in atom], 2 * big_weight) for atom in matches.optional]
    return formula


def decode(formula: Formula, model: set[int]) -> dict[str, str]:
    return dict(pair for pair, variable in formula.pair_variables.items() if variable in model)


def _define_matches(formula: Formula, matches: Matches) -> dict[Match, int]:
    """H2: two atoms match only if all of their arguments are paired."""
    pairs = formula.pair_variables
    literals: dict[Match, int] = {}
    for atom in matches.required + matches.optional:
        for match in atom:
            if match in literals:
                continue
            for pair in match:
                if pair not in pairs:
                    pairs[pair] = formula.new_variable()
            if len(match) == 1:
                literals[match] = pairs[match[0]]
            else:
                literals[match] = formula.new_variable()
                formula.hard += [[-literals[match], pairs[pair]] for pair in match]
    return literals


def _make_injective(formula: Formula) -> None:
    """H1: each object has at most one partner."""
    for side in (0, 1):
        partners: dict[str, list[int]] = {}
        for pair, variable in formula.pair_variables.items():
            partners.setdefault(pair[side], []).append(variable)
        formula.at_most_one += [variables for variables in partners.values() if len(variables) > 1]


def _avoid_lifting(formula: Formula) -> None:
    """S1: pairing two different constants costs 1. An object has one partner, so it pays once."""
    lifts: dict[str, list[int]] = {}
    for pair, variable in formula.pair_variables.items():
        if is_lift(pair):
            lifts.setdefault(pair[0], []).append(variable)
    for variables in lifts.values():
        lifted = variables[0]
        if len(variables) > 1:
            lifted = formula.new_variable()
            formula.hard += [[-variable, lifted] for variable in variables]
        formula.soft.append(([-lifted], 1))
