"""Arguments that have named one object in every success, perhaps by coincidence.

Each fact about that object has then been a feature of them all. To set them apart breaks many supposed preconditions
at once, so no slight departure finds the way. The facts must be shared out among the arguments instead.
"""

from itertools import combinations

from oaru_cli.acting.exploring.knowledge import Knowledge
from oaru_cli.acting.exploring.outcome import KnownOutcome
from oaru_cli.core.atoms import EQUALS, Atom, is_type_atom, variables_in

_DRAWS = 8


def condition_apart(outcome: KnownOutcome, variables: list[str], known: Knowledge) -> int:
    """A guess at the features that the outcome needs with two tied arguments apart, or 0 if none are tied."""
    features, dice = known.features, known.dice
    ties = [pair for pair in combinations(variables, 2) if not features.bit((EQUALS, *pair)) & outcome.sometimes]
    if not ties:
        return 0
    tied = {variable for pair in ties for variable in pair}
    leaders = {later: first for first, later in reversed(ties)}
    facts: dict[Atom, list[tuple[Atom, int]]] = {}
    for atom, bit in features.listed(outcome.always & ~features.differences):
        if not is_type_atom(atom):
            facts.setdefault(tuple(leaders.get(term, term) for term in atom), []).append((atom, bit))

    def shared_out() -> int:
        """A fact that changes goes to one argument. A fixed one, such as an order, may hold of each in turn."""
        chosen = 0
        for fact, readings in facts.items():
            served: set[str] = set()
            for atom, bit in dice.sample(readings, 1 if fact[0] in known.changing else len(readings)):
                if served.isdisjoint(own := variables_in(atom) & tied):
                    served |= own
                    chosen |= bit
        return chosen

    def failures_unexplained(condition: int) -> int:
        return sum(not clause & condition for clause in outcome.clauses)

    best = min((shared_out() for _ in range(_DRAWS)), key=failures_unexplained)
    return best | features.bit((EQUALS, *dice.choice(ties)))
