"""A valid unification found quickly, for when the solver runs out of budget."""

from collections import Counter
from collections.abc import Iterator

from oaru_cli.engine.matches import Match, Matches, Pair, is_lift
from oaru_cli.logic.query import OutOfBudgetError


class _Pairs:
    def __init__(self) -> None:
        self.forward: dict[str, str] = {}
        self._taken: set[str] = set()

    def missing(self, match: Match) -> list[Pair] | None:
        """The pairs that the match still needs, or None if it conflicts with those made."""
        needed = [pair for pair in match if self.forward.get(pair[0]) != pair[1]]
        return None if any(left in self.forward or right in self._taken for left, right in needed) else needed

    def make(self, pairs: list[Pair]) -> None:
        self.forward.update(pairs)
        self._taken.update(right for _, right in pairs)

    def undo(self, pairs: list[Pair]) -> None:
        for left, right in pairs:
            del self.forward[left]
            self._taken.remove(right)


def greedy_pairs(matches: Matches, budget: int) -> dict[str, str]:
    """Match every certain effect, then as much else as comes easily. May raise OutOfBudgetError."""
    # A pair is as promising as the number of atoms that it could help to preserve.
    promise: Counter[Pair] = Counter()
    for atom in matches.optional:
        promise.update({pair for match in atom for pair in match})

    def rank(match: Match) -> tuple[float, int]:
        return -sum(promise[pair] for pair in match) / len(match), sum(map(is_lift, match))

    pairs = _Pairs()
    _match_required([sorted(atom, key=rank) for atom in sorted(matches.required, key=len)], pairs, budget)
    options = sorted((match for atom in matches.optional for match in atom), key=rank)
    # Growing one pair at a time keeps to what is connected with the effects.
    for most_new_pairs in (1, 1, None):
        for match in options:
            needed = pairs.missing(match)
            if needed and (most_new_pairs is None or len(needed) <= most_new_pairs):
                pairs.make(needed)
    return pairs.forward


def _match_required(atoms: list[list[Match]], pairs: _Pairs, budget: int) -> None:
    budget += sum(map(len, atoms))
    made: list[list[Pair]] = []
    choices: list[Iterator[Match]] = []
    while len(made) < len(atoms):
        if len(choices) == len(made):
            choices.append(iter(atoms[len(made)]))
        for match in choices[-1]:
            budget -= 1
            if (needed := pairs.missing(match)) is not None:
                pairs.make(needed)
                made.append(needed)
                break
        else:
            choices.pop()
            if not made or budget < 0:
                raise OutOfBudgetError
            pairs.undo(made.pop())
