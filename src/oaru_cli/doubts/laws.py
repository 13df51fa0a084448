"""Finds what holds throughout a log: "each crate is in one place", and "no tank is fuller than its size".

Groups of atoms are grown as in Fast Downward's translator, but from steps: where a step adds a member and deletes
none, each atom that it does delete is tried as a further member.
"""

from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import Protocol

from oaru_cli.core.atoms import Atom, format_atom
from oaru_cli.core.numbers import Values
from oaru_cli.data.examples import Example, evenly, updated
from oaru_cli.pddl.simulator import Difference, TaskSimulator

# A predicate, its arity, and the positions of the objects that a group is about.
Member = tuple[str, int, tuple[int, ...]]
Key = tuple[str, ...]
Change = tuple[frozenset[Atom], frozenset[Atom]]

_LEAST_STEPS, _MOST_MEMBERS, _MOST_CANDIDATES, _STATES_CHECKED = 10, 4, 2000, 30


class Law(Protocol):
    def is_broken(self, world: TaskSimulator, difference: Difference) -> bool: ...


@dataclass(frozen=True)
class AtMostOne:
    members: frozenset[Member]
    is_kept: bool = False  # no step ever took the one away

    def keys(self, atoms: Iterable[Atom]) -> Counter[Key]:
        return Counter(
            tuple(atom[position] for position in positions)
            for atom in atoms
            for predicate, _, positions in self.members
            if predicate == atom[0]
        )

    def holds(self, state: Iterable[Atom]) -> bool:
        return max(self.keys(state).values(), default=0) <= 1

    def is_broken(self, world: TaskSimulator, difference: Difference) -> bool:
        gained, lost = self.keys(difference.added), self.keys(difference.deleted)
        if self.is_kept and lost - gained:
            return True
        if not (more := gained - lost):
            return False
        held = self.keys(atom for predicate, _, _ in self.members for atom in world.facts.of(predicate))
        return any(held[key] + count > 1 for key, count in more.items())

    def __str__(self) -> str:
        names = ["?x", "?y"][: len(min(self.members)[2])]
        shown = [
            format_atom((predicate, *(dict(zip(at, names, strict=True)).get(n, "*") for n in range(1, arity + 1))))
            for predicate, arity, at in sorted(self.members)
        ]
        law = f"at most one of {', '.join(shown)} holds" + (f" for each {' and '.join(names)}" if names else "")
        return law + (", and one only goes when another comes" if self.is_kept else "")


@dataclass(frozen=True)
class Bound:
    function: str
    ceiling: str | None = None  # without one, the bound is zero, from below

    def is_met(self, fluent: Atom, values: Values) -> bool:
        if self.ceiling is None:
            return values[fluent] >= 0
        limit = values.get((self.ceiling, *fluent[1:]), values.get((self.ceiling,)))
        return limit is not None and values[fluent] <= limit

    def is_broken(self, world: TaskSimulator, difference: Difference) -> bool:
        own = [fluent for fluent, _ in difference.values if fluent[0] == self.function]
        return any(not self.is_met(fluent, world.values | dict(difference.values)) for fluent in own)

    def __str__(self) -> str:
        return f"'{self.function}' is never " + (f"above '{self.ceiling}'" if self.ceiling else "below zero")


def find_laws(steps: Sequence[Example]) -> list[Law]:
    return [*_groups(steps), *_bounds(steps)]


def _groups(steps: Sequence[Example]) -> Iterator[AtMostOne]:
    shapes: dict[Change, int] = Counter(_shape(step.snapshot.on, step.snapshot.off) for step in steps)
    added = sorted({(atom[0], len(atom) - 1) for on, _ in shapes for atom in on})
    queue = deque(
        frozenset([(predicate, arity, positions)])
        for predicate, arity in added
        for size in range(max(arity - 2, 0), min(arity, 2) + 1)
        for positions in combinations(range(1, arity + 1), size)
    )
    tried, states = set(queue), [step.snapshot.before.true for step in evenly(steps, _STATES_CHECKED)]
    while queue:
        group = AtMostOne(queue.popleft())
        flows = [(group.keys(on), group.keys(off), off, count) for (on, off), count in shapes.items()]
        unbalanced = next(((min(more), off) for gained, lost, off, _ in flows if (more := gained - lost)), None)
        support = sum(count for gained, _, _, count in flows if gained)
        if unbalanced:
            # A relation may be a function all the same, if a condition keeps a second value from being added.
            (_, arity, positions), *others = group.members
            is_function = not others and 0 < len(positions) < arity and support >= 3 * _LEAST_STEPS
            if is_function and all(
                group.holds(it.snapshot.before.true - it.snapshot.off | it.snapshot.on)
                for it in evenly(steps, 10 * _STATES_CHECKED)
            ):
                yield group
            for grown in _extensions(group.members, *unbalanced) if len(group.members) < _MOST_MEMBERS else ():
                if grown not in tried and len(tried) < _MOST_CANDIDATES:
                    tried.add(grown)
                    queue.append(grown)
        elif support >= _LEAST_STEPS and all(map(group.holds, states)):
            yield AtMostOne(group.members, is_kept=all(gained == lost for gained, lost, _, _ in flows))


def _shape(on: Iterable[Atom], off: Iterable[Atom]) -> Change:
    """With the objects numbered, so that like steps are mostly looked at once."""
    names: dict[str, str] = {}
    added, deleted = (
        frozenset([(atom[0], *[names.setdefault(name, str(len(names))) for name in atom[1:]]) for atom in sorted(side)])
        for side in (on, off)
    )
    return added, deleted


def _extensions(members: frozenset[Member], key: Key, deleted: Iterable[Atom]) -> Iterator[frozenset[Member]]:
    for atom in sorted(deleted):
        if all(atom[0] != member[0] for member in members):
            for positions in product(*([n for n in range(1, len(atom)) if atom[n] == name] for name in key)):
                if len(set(positions)) == len(positions):
                    yield members | {(atom[0], len(atom) - 1, positions)}


def _bounds(steps: Sequence[Example]) -> Iterator[Bound]:
    """Only those that the log came near, as it says nothing of what lies far beyond its values."""
    numeric = [step.snapshot for step in steps if step.snapshot.values_after]
    changes = Counter(function for it in numeric for function in {fluent[0] for fluent, _ in it.values_after})
    states = [(it.before.values, updated(it.before.values, it.values_after)) for it in numeric]
    fixed = sorted({fluent[0] for before, _ in states[:1] for fluent in before} - changes.keys())
    for function in sorted(name for name, count in changes.items() if count >= _LEAST_STEPS):
        readings = [
            (fluent, values) for pair in states for values in pair for fluent in values if fluent[0] == function
        ]
        moved = [Fraction(new[f] - old[f]) for old, new in states for f in old if f[0] == function and f in new]
        stride = max([*moved, *(-amount for amount in moved)], default=Fraction(0))
        for bound in (Bound(function), *(Bound(function, ceiling) for ceiling in fixed)):
            if all(bound.is_met(*reading) for reading in readings):
                beyond = stride if bound.ceiling else -stride
                if any(not bound.is_met(f, {**values, f: values[f] + beyond}) for f, values in readings):
                    yield bound
