"""Examples as scenes in which an operator can be tried.

Examples with one backdrop form a world. Each atom of a world has a bit mask of the examples in whose
first state it holds.
"""

from collections.abc import Collection, Hashable, Iterator, Sequence
from copy import copy
from functools import cached_property

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of, type_atom
from oaru_cli.core.numbers import Values
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Example, updated
from oaru_cli.logic.learned import Sighting
from oaru_cli.states.facts import Facts, Shape
from oaru_cli.states.step import Delta

# Until its expression is known, a change of value is an added atom. No predicate begins with a space.
_VALUE_MARK = " "


def value_change(fluent: Atom) -> Atom:
    return (_VALUE_MARK + fluent[0], *fluent[1:])


def changed_fluent(atom: Atom) -> Atom | None:
    return (atom[0][1:], *atom[1:]) if atom[0][0] == _VALUE_MARK else None


class World:
    def __init__(self, examples: Sequence[Example], vocabulary: Vocabulary, changing: set[str]) -> None:
        self.examples = examples
        self.everywhere = (1 << len(examples)) - 1
        backdrop = examples[0].snapshot.backdrop
        self.sure = _masks(backdrop.state.true, [example.snapshot.toggled for example in examples])
        doubts = _masks(backdrop.state.unknown, [example.snapshot.toggled_unknown for example in examples])
        self.possible = dict(self.sure)
        for atom, mask in doubts.items():
            self.possible[atom] = self.sure.get(atom, 0) | mask
            # What never changes, and was true whenever it was seen, was true throughout.
            if atom[0] not in changing and self.sure.get(atom) and self.possible[atom] == self.everywhere:
                self.sure[atom] = self.everywhere
        self._add_types(vocabulary)

    @cached_property
    def facts(self) -> Facts:
        return Facts(self.possible)

    def never_shows(self, atom: Atom) -> bool:
        """Whether the atom is unknown in all of its states, and there are several."""
        return self.possible.get(atom) == self.everywhere > 1 and atom not in self.sure

    def _add_types(self, vocabulary: Vocabulary) -> None:
        """An object of no given type has those of the places where it stands, and perhaps a narrower one."""
        snapshots = [example.snapshot for example in self.examples]
        backdrop = snapshots[0].backdrop
        atoms = [*self.sure, *(atom for snapshot in snapshots for atom in snapshot.on), *backdrop.state.values]
        atoms += {fluent for s in snapshots for fluent, _ in (*s.values_before, *s.values_after)}
        labelled = [name for snapshot in snapshots if snapshot.label for name in snapshot.label.args or ()]
        self.objects = sorted({*backdrop.objects, *terms_of(atoms), *terms_of(self.possible), *labelled})
        typed = {*backdrop.objects, *(atom[1] for atom in self.possible if is_type_atom(atom))}
        places: dict[str, set[str]] = {name: set() for name in self.objects if name not in typed}
        declared = vocabulary.functions | vocabulary.predicates
        for atom in atoms if places else ():
            for name, kind in zip(atom[1:], declared.get(atom[0], ()), strict=False):
                places.get(name, set()).add(kind)
        sure = [type_atom(ROOT_TYPE, name) for name in self.objects]
        for name, kinds in places.items():
            narrowest = vocabulary.narrowest(kinds)
            sure += vocabulary.type_atoms({name: narrowest})
            narrower = [kind for kind in vocabulary.types if vocabulary.is_a(kind, narrowest)]
            self.possible.update({type_atom(kind, name): self.everywhere for kind in narrower})
        self.sure.update(dict.fromkeys(sure, self.everywhere))
        self.possible.update(dict.fromkeys(sure, self.everywhere))


class _Masked:
    """The atoms of a world that may hold in one of its cases."""

    def __init__(self, world: World, bit: int) -> None:
        self._world, self._bit = world, bit
        self.atoms = self

    def __contains__(self, atom: object) -> bool:
        return bool(self._world.possible.get(atom, 0) & self._bit)  # type: ignore[call-overload]

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]:
        return [atom for atom in self._world.facts.lookup(shape, key) if self._world.possible[atom] & self._bit]


class Case:
    """One example within its world. It is the `Scene` of its own first state."""

    def __init__(self, number: int, world: World, position: int, changing: set[str]) -> None:
        self.number, self.world = number, world
        self.example = world.examples[position]
        snapshot = self.example.snapshot
        self.label = snapshot.label
        self.facts = _Masked(world, 1 << position)
        self.values: Values = updated(snapshot.backdrop.state.values, snapshot.values_before)
        self.unknown = snapshot.backdrop.state.unknown ^ snapshot.toggled_unknown
        unknown_after = self.unknown ^ snapshot.toggled_unknown_after
        self.change = Delta(snapshot.on, snapshot.off, self.unknown, unknown_after, dict(snapshot.values_after))
        # `delta` is the change as the search for effects sees it.
        seen = {fluent for fluent, value in snapshot.values_after if value is not None and fluent in self.values}
        unseen = {value_change(fluent) for fluent, _ in snapshot.values_after if fluent not in seen}
        on = snapshot.on.union(map(value_change, seen)) if seen else snapshot.on
        self.delta = delta = Delta(on, snapshot.off, self.unknown, unknown_after | unseen if unseen else unknown_after)
        # A predicate that was never seen to change is taken not to.
        delta.maybe_added = {atom for atom in delta.maybe_added if atom[0] in changing}
        delta.maybe_deleted = {atom for atom in delta.maybe_deleted if atom[0] in changing}

    @cached_property
    def signature(self) -> tuple[tuple[str, bool], ...]:
        """The predicate and sign of each certain change."""
        return (*((atom[0], True) for atom in self.delta.added), *((atom[0], False) for atom in self.delta.deleted))

    def delta_with(self, functions: Collection[str]) -> Delta:
        """As `delta`, but with the new values of these functions in place of the atoms that stand for them."""
        if not functions:
            return self.delta
        delta, marks = copy(self.delta), {_VALUE_MARK + name for name in functions}
        delta.added = [atom for atom in delta.added if atom[0] not in marks]
        delta.values = self.change.with_values_of(functions).values
        return delta

    @property
    def has_doubts(self) -> bool:
        return bool(self.delta.maybe_added or self.delta.maybe_deleted)

    @cached_property
    def in_doubt(self) -> set[str]:
        """The predicates that may have changed unseen."""
        return {atom[0] for atom in (*self.delta.maybe_added, *self.delta.maybe_deleted)}

    def sighting(self) -> Sighting:
        return Sighting(self.example.step, self.example.episode, tuple(self.change.added), tuple(self.change.deleted))

    def may_have_type(self, name: str, type_name: str) -> bool:
        return type_atom(type_name, name) in self.facts

    def all_objects(self) -> Iterator[str]:
        return iter(self.world.objects)


def _masks(base: frozenset[Atom], toggles: Sequence[frozenset[Atom]]) -> dict[Atom, int]:
    masks = dict.fromkeys(base, (1 << len(toggles)) - 1)
    for bit, toggled in enumerate(toggles):
        for atom in toggled:
            masks[atom] = masks.get(atom, 0) ^ (1 << bit)
    return {atom: mask for atom, mask in masks.items() if mask}
