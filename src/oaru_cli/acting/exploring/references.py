"""Deictic references: names for the objects that a command changes and does not mention.

A bare `forward` may move from the cell in (at _) to the cell in (next-to that-cell _ that-direction).
With those as further terms, it is learned like a command that has arguments.
"""

from collections.abc import Callable, Collection, Iterable, Sequence
from itertools import product
from typing import NamedTuple

from oaru_cli.acting.exploring.world import IndexedState, Terms
from oaru_cli.core.atoms import Atom

_DEPTH = 3
_NAMES_BUILT_ON = 3
_MOST_REFERENCES = 4


class Reference(NamedTuple):
    """The object at `place` in the one true atom that has the `given` objects: an argument, or another reference."""

    predicate: str
    place: int
    given: tuple[tuple[int, "int | Reference"], ...]

    def parts(self) -> list["Reference"]:
        """Those that it is built on, and then itself."""
        inner = [part for _, name in self.given if isinstance(name, Reference) for part in name.parts()]
        return list(dict.fromkeys([*inner, self]))

    @property
    def needs_arguments(self) -> bool:
        return any(isinstance(name, int) for part in self.parts() for _, name in part.given)

    def object_in(self, world: IndexedState, args: Terms) -> str:
        objects = [args[name] if isinstance(name, int) else name.object_in(world, args) for _, name in self.given]
        return self.among(world, objects)

    def among(self, world: IndexedState, objects: Sequence[str]) -> str:
        shape = (self.predicate, (0, *[place for place, _ in self.given]))
        found = world.facts.lookup(shape, (self.predicate, *objects) if objects else self.predicate)
        return found[0][self.place] if len(found) == 1 else ""


class Success(NamedTuple):
    before: IndexedState
    args: Terms
    unnamed: Collection[str]  # the changed objects that are neither arguments nor constants


def choose_references(successes: Sequence[Success], changing: Collection[str]) -> list[Reference]:
    """A few that name most of the unnamed objects, by greedy set cover. The latest success comes first."""

    def cost(reference: Reference) -> tuple[int, str]:
        # A fact that never changes, such as where the goal lies, is seldom where a command acts.
        parts = reference.parts()
        return sum(1 if part.given or part.predicate in changing else 3 for part in parts), repr(reference)

    wanted = [(success, name) for success in successes for name in sorted(success.unnamed)]
    left, chosen = set(range(len(wanted))), list[Reference]()
    names: dict[int, dict[str, list[Reference]]] = {}
    while left and len(chosen) < _MOST_REFERENCES:
        success, name = wanted[first := min(left)]
        if id(success) not in names:
            names[id(success)] = _references_in(success, cost)
        covers = {
            reference: {n for n in left if reference.object_in(wanted[n][0].before, wanted[n][0].args) == wanted[n][1]}
            for reference in names[id(success)].get(name, ())
        }
        if covers:
            chosen.append(best := max(covers, key=lambda reference: len(covers[reference])))
            left -= covers[best]
        left.discard(first)
    return chosen


def with_parts(references: Iterable[Reference]) -> list[Reference]:
    return list(dict.fromkeys(part for reference in references for part in reference.parts()))


def _references_in(success: Success, cost: Callable[[Reference], tuple[int, str]]) -> dict[str, list[Reference]]:
    """For each object, the references that name it, cheapest first."""
    world, found = success.before, dict[str, list[Reference]]()
    for _ in range(_DEPTH):
        known: dict[str, list[int | Reference]] = {name: [*names[:_NAMES_BUILT_ON]] for name, names in found.items()}
        known |= {name: [place] for place, name in enumerate(success.args)}
        fresh: dict[str, list[Reference]] = {}
        for atom in world.facts.atoms:
            for reference in _ways_into(atom, known):
                if reference.among(world, [atom[place] for place, _ in reference.given]):
                    fresh.setdefault(atom[reference.place], []).append(reference)
        found = {name: sorted(references, key=cost) for name, references in fresh.items()}
    return found


def _ways_into(atom: Atom, known: dict[str, list[int | Reference]]) -> Iterable[Reference]:
    places = range(1, len(atom))
    for place in places if len(atom) <= 5 else ():
        others = [[None, *((at, name) for name in known.get(atom[at], ()))] for at in places if at != place]
        for given in product(*others):
            yield Reference(atom[0], place, tuple(filter(None, given)))
