"""One thing that a command can do, and the version space of the conditions under which it does it."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import NamedTuple

from oaru_cli.acting.exploring.world import Features, Terms, ground
from oaru_cli.core.atoms import Atom


class FeatureChange(NamedTuple):
    """An atom that is added or deleted, as the features that it may be: several, if two terms name one object."""

    is_added: bool
    features: int


class KnownOutcome:
    """The most specific condition is what all its steps share. Each other step gives a clause: the features in which
    it departs from that, of which at least one is needed."""

    def __init__(
        self, features: Features, changes: Sequence[FeatureChange], functions: frozenset[str], seen: int
    ) -> None:
        self._features = features
        self._changes = list(changes)
        self._functions = functions
        self._effects: list[tuple[bool, Atom]] | None = None
        self.always = self.sometimes = seen
        self.clauses: list[int] = []
        self.support = 0

    def absorb(self, changes: Sequence[FeatureChange], functions: frozenset[str]) -> bool:
        """Whether these changes are this outcome's. If so, they may settle which terms it acts on."""
        if functions != self._functions or len(changes) != len(self._changes):
            return False
        shared = [
            [FeatureChange(own.is_added, both) for is_added, features in changes
             if is_added == own.is_added and (both := features & own.features)]
            for own in self._changes
        ]  # fmt: skip
        narrowed = [matches[0] for matches in shared if matches]
        if len(narrowed) < len(changes):
            return False
        if narrowed != self._changes:
            self._changes, self._effects = narrowed, None
        return True

    def departures(self, seen: int) -> int:
        return (self.always & ~seen) | (seen & ~self.sometimes)

    def widen(self, seen: int, others: Iterable[int]) -> None:
        """Allow a step with these features. The `others` are those of the steps with another outcome, or none."""
        self.always &= seen
        self.sometimes |= seen
        self.clauses = []
        for departures in sorted(map(self.departures, others), key=int.bit_count):
            if departures and not self.clause_within(departures):
                self.clauses.append(departures)

    def exclude(self, seen: int) -> bool:
        """Take in a step with another outcome, and say whether that is news."""
        departures = self.departures(seen)
        if not departures or self.clause_within(departures):
            return False
        kept = [clause for clause in self.clauses if departures & ~clause]
        self.clauses = sorted([*kept, departures], key=int.bit_count)
        return True

    def clause_within(self, departures: int) -> int:
        """A clause that rules out a step with these departures, or 0."""
        for clause in self.clauses:
            if not clause & ~departures:
                return clause
        return 0

    def general_condition(self, dice: Random) -> int:
        """One of the most general conditions that fit: a few features that meet every clause."""
        chosen, left = 0, self.clauses
        true = self.always & ~self._features.differences
        while left:
            bits = [bit for _, bit in self._features.listed(left[0] & true or left[0])]
            chosen |= max(bits, key=lambda bit: sum(1 for clause in left if clause & bit) + 2 * dice.random())
            left = [clause for clause in left if not clause & chosen]
        return chosen

    def effects(self, terms: Terms) -> dict[Atom, bool]:
        """The atoms that it makes true or false."""
        if self._effects is None:
            self._effects = sorted((is_added, self._features.listed(bits)[0][0]) for is_added, bits in self._changes)
        return {ground(feature, terms): is_added for is_added, feature in self._effects}
