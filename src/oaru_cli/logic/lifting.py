"""Lifts a change: puts variables for its objects, so that changes which differ only in names become equal."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, Binding, substitute
from oaru_cli.logic.formula import Literal

# The atoms that a step changes, each with the value that it gets.
Diff = frozenset[Literal]
# A diff with variables for its objects, sorted.
Pattern = tuple[Literal, ...]
# Objects of one colour have not been told apart yet. A colour is the number of objects that sort before it.
_Colours = dict[str, int]


class Lifted(NamedTuple):
    pattern: Pattern
    objects: tuple[str, ...]  # the one that `variable(n)` stands for is the nth

    @property
    def binding(self) -> Binding:
        return binding_of(self.objects)


def variable(number: int) -> str:
    return f"?v{number}"


def binding_of(objects: Iterable[str]) -> Binding:
    return {variable(number): name for number, name in enumerate(objects)}


def diff_of(added: Iterable[Atom], deleted: Iterable[Atom]) -> Diff:
    return frozenset([*map(Literal, added), *(Literal(atom, False) for atom in deleted)])


def ground(pattern: Iterable[Literal], binding: Mapping[str, str]) -> Diff:
    return frozenset([Literal(substitute(atom, binding), positive) for atom, positive in pattern])


@lru_cache(maxsize=2**13)
def lift(diff: Diff, constants: frozenset[str] = frozenset(), arguments: tuple[str, ...] = ()) -> Lifted:
    """Constants stay as they are. A label's `arguments` become the first variables, in order, even if constant.

    The other objects are ordered by colour refinement, which looks at their places in the diff and never at their
    names. It misses a renaming only between diffs as regular as one ring of six and two rings of three.
    """
    given = list(dict.fromkeys(arguments))
    fixed = {name: variable(number) for number, name in enumerate(given)}
    others = {name for atom, _ in diff for name in atom[1:] if name not in fixed and name not in constants}
    objects = (*given, *_in_canonical_order(others, diff, fixed))
    variables = {name: variable(number) for number, name in enumerate(objects)}
    return Lifted(tuple(sorted(ground(diff, variables))), objects)


def _in_canonical_order(objects: Collection[str], diff: Diff, fixed: Mapping[str, str]) -> list[str]:
    colours = dict.fromkeys(objects, 0)
    while len(set(colours.values())) < len(colours):
        finer = _refined(colours, diff, fixed)
        colours = finer if finer != colours else _with_tie_broken(colours, diff)
    return sorted(colours, key=colours.__getitem__)


def _refined(colours: _Colours, diff: Diff, fixed: Mapping[str, str]) -> _Colours:
    """Tells objects apart by the literals that they stand in, and by the colours of the objects beside them."""
    places: dict[str, list[tuple[object, ...]]] = {name: [] for name in colours}
    for (predicate, *names), positive in diff:
        company = [(colours[name], "") if name in colours else (-1, fixed.get(name, name)) for name in names]
        for position, name in enumerate(names):
            if name in places:
                places[name].append((positive, predicate, position, company))
    ranked = sorted(((colours[name], sorted(own)), name) for name, own in places.items())
    finer: _Colours = {}
    last_key, colour = None, 0
    for position, (key, name) in enumerate(ranked):
        if key != last_key:
            last_key, colour = key, position
        finer[name] = colour
    return finer


def _with_tie_broken(colours: _Colours, diff: Diff) -> _Colours:
    """Objects that refinement cannot tell apart are symmetric, so any of them may go first."""
    sizes = Counter(colours.values())
    colour = min(colour for colour, size in sizes.items() if size > 1)
    tied = sorted(name for name in colours if colours[name] == colour)
    if _are_entangled(tied, {name for name in colours if sizes[colours[name]] > 1}, diff):
        return colours | dict.fromkeys(tied[1:], colour + 1)
    return colours | {name: number for number, name in enumerate(tied, colour)}


def _are_entangled(tied: Sequence[str], unsettled: set[str], diff: Diff) -> bool:
    """Whether the choice of the first bears on other objects. If not, all of them can be ordered at once."""
    own = set(tied)
    return any(not own.isdisjoint(atom[1:]) and len(unsettled.intersection(atom[1:])) > 1 for atom, _ in diff)
