"""Tells which of a step's named actions made each change: the one whose other steps most often have its like."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.states.events import Label

# An atom with the value that it gets, or a fluent with None.
Changed = tuple[Atom, bool | None]


class _Role(NamedTuple):
    """A change as one label sees it."""

    predicate: str
    positive: bool | None
    places: tuple[int | None, ...]  # of its objects among the label's arguments


class Attribution:
    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()
        self._made = defaultdict[str, Counter[_Role]](Counter)

    @classmethod
    def fitted(cls, steps: Sequence[tuple[Sequence[Label], Sequence[Changed]]]) -> "Attribution":
        """The first round gives a change to the labels that name most of its objects, and the second corrects that."""
        judge = cls()
        for _ in range(2):
            learned = cls()
            for labels, changes in steps:
                for label, own in zip(labels, judge.shares(labels, changes), strict=True):
                    learned.note(label, own)
            judge = learned
        return judge

    def note(self, label: Label, changes: Iterable[Changed]) -> None:
        self._taken[label.name] += 1
        self._made[label.name].update({_role(label, change) for change in changes})

    def shares(self, labels: Sequence[Label], changes: Iterable[Changed]) -> list[list[Changed]]:
        """For each label, the changes that no other fits better."""
        shares: list[list[Changed]] = [[] for _ in labels]
        for change in changes:
            names = set(change[0][1:])
            fits = [(self.frequency(label, change), len(names.intersection(label.args or ()))) for label in labels]
            best = max(fits)
            for share, fit in zip(shares, fits, strict=True):
                if fit == best:
                    share.append(change)
        return shares

    def frequency(self, label: Label, change: Changed) -> float:
        """Of the label's steps, the share with such a change. A label that was seldom seen is less sure of it."""
        return self._made[label.name][_role(label, change)] / (self._taken[label.name] + 1)

    def usual_effects(self, label: Label) -> set[tuple[Atom, bool]]:
        """Those on its arguments that most of its steps have."""
        names = dict[int | None, str](enumerate(label.args or ()))
        return {
            ((predicate, *[names[place] for place in places]), positive)
            for (predicate, positive, places), count in self._made[label.name].items()
            if positive is not None and names.keys() >= set(places) and 2 * count > self._taken[label.name]
        }


def _role(label: Label, change: Changed) -> _Role:
    (predicate, *names), positive = change
    args = label.args or ()
    return _Role(predicate, positive, tuple([args.index(name) if name in args else None for name in names]))
