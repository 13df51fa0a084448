"""The evidence, laid out for searching.

Examples that share most of their atoms form a world. Each atom of a world has a bit mask of the
examples in whose first state it holds, so that one join answers a query for all of them at once.
"""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of, type_atom
from oaru_cli.core.facts import Facts, Shape
from oaru_cli.core.learned import Sighting
from oaru_cli.core.step import Delta
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.evidence import Backdrop, Evidence, Example

# Masks of this width are one machine digit in CPython.
WORLD_WIDTH = 30


class World:
    def __init__(self, number: int, examples: Sequence[Example], vocabulary: Vocabulary, fluents: set[str]) -> None:
        self.offset = number * WORLD_WIDTH  # where its bits lie in a set of cases from all worlds
        self.everywhere = (1 << len(examples)) - 1
        backdrop = examples[0].snapshot.backdrop
        self.sure = _masks(backdrop.state.true, [example.snapshot.toggled for example in examples])
        doubts = _masks(backdrop.state.unknown, [example.snapshot.toggled_unknown for example in examples])
        self.possible = dict(self.sure)
        for atom, mask in doubts.items():
            self.possible[atom] = self.sure.get(atom, 0) | mask
            # What never changes, and was true whenever it was seen, was true throughout.
            if atom[0] not in fluents and self.sure.get(atom) and self.possible[atom] == self.everywhere:
                self.sure[atom] = self.everywhere
        self._add_types(backdrop, examples, vocabulary)
        self.facts = Facts(self.possible)
        self.nullary = sorted(atom for atom in self.possible if len(atom) == 1)
        self.by_first: dict[str, list[Atom]] = {}
        for atom in self.possible:
            if len(atom) > 1 and atom[0] != type_atom(ROOT_TYPE, "")[0]:
                self.by_first.setdefault(atom[1], []).append(atom)
        self._touching: dict[str, list[Atom]] = {}
        self.cases = [Case(self, 1 << bit, example, fluents) for bit, example in enumerate(examples)]

    def touching(self, name: str) -> list[Atom]:
        """The atoms that relate the object to others."""
        if not self._touching:
            for atom in self.possible:
                for term in set(atom[1:]) if len(atom) > 2 else ():
                    self._touching.setdefault(term, []).append(atom)
        return self._touching.get(name, [])

    def _add_types(self, backdrop: Backdrop, examples: Sequence[Example], vocabulary: Vocabulary) -> None:
        """An object of no given type has those of the places where it stands, and perhaps a narrower one."""
        atoms = [*self.sure, *(atom for example in examples for atom in example.snapshot.on)]
        labelled = [name for e in examples if e.snapshot.label for name in e.snapshot.label.args or ()]
        self.objects = sorted({*backdrop.objects, *terms_of(atoms), *terms_of(self.possible), *labelled})
        typed = {*backdrop.objects, *(atom[1] for atom in self.possible if is_type_atom(atom))}
        places: dict[str, set[str]] = {name: set() for name in self.objects if name not in typed}
        for atom in atoms if places else ():
            for name, kind in zip(atom[1:], vocabulary.predicates.get(atom[0], ()), strict=False):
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

    def __init__(self, world: World, bit: int, example: Example, fluents: set[str]) -> None:
        self.world, self.bit, self.example = world, bit, example
        snapshot = example.snapshot
        self.label = snapshot.label
        self.values = snapshot.backdrop.state.values
        self.facts = _Masked(world, bit)
        unknown = snapshot.backdrop.state.unknown ^ snapshot.toggled_unknown
        unknown_after = unknown ^ snapshot.toggled_unknown_after
        self.unknown = unknown
        self.delta = delta = Delta(snapshot.on, snapshot.off, unknown, unknown_after)
        self.doubts = delta.maybe_added, delta.maybe_deleted
        # To find effects, a predicate that was never seen to change is taken not to.
        delta.maybe_added = {atom for atom in delta.maybe_added if atom[0] in fluents}
        delta.maybe_deleted = {atom for atom in delta.maybe_deleted if atom[0] in fluents}

    @property
    def flag(self) -> int:
        """Its bit in a set of cases."""
        return self.bit << self.world.offset

    def sighting(self) -> Sighting:
        return Sighting(self.example.step, self.example.episode, tuple(self.delta.added), tuple(self.delta.deleted))

    def may_have_type(self, name: str, type_name: str) -> bool:
        return type_atom(type_name, name) in self.facts

    def all_objects(self) -> Iterator[str]:
        return iter(self.world.objects)


@dataclass
class Corpus:
    vocabulary: Vocabulary
    fluents: set[str]
    worlds: list[World] = field(default_factory=list)
    cases: list[Case] = field(default_factory=list)
    negatives: list[Case] = field(default_factory=list)

    @cached_property
    def reversible(self) -> set[str]:
        """The predicates that were seen both to be added and to be deleted."""
        added = {atom[0] for case in self.cases for atom in case.delta.added}
        return added.intersection(atom[0] for case in self.cases for atom in case.delta.deleted)

    @cached_property
    def unique(self) -> set[str]:
        """The predicates of which no state holds two atoms, such as the place of the one robot."""
        unique = {name for name, types in self.vocabulary.predicates.items() if types}
        for world in self.worlds:
            taken: dict[str, int] = {}
            for atom, mask in world.sure.items():
                if taken.get(atom[0], 0) & mask:
                    unique.discard(atom[0])
                taken[atom[0]] = taken.get(atom[0], 0) | mask
        return unique

    def cases_in(self, flags: int) -> list[Case]:
        found = []
        while flags:
            number, bit = divmod((flags & -flags).bit_length() - 1, WORLD_WIDTH)
            found.append(self.worlds[number].cases[bit])
            flags &= flags - 1
        return found


def build_corpus(evidence: Evidence, vocabulary: Vocabulary) -> Corpus:
    corpus = Corpus(vocabulary, _fluents(evidence.examples))
    for world in _worlds(evidence.examples, corpus):
        corpus.worlds.append(world)
        corpus.cases += world.cases
    corpus.negatives = [case for world in _worlds(evidence.negatives, corpus) for case in world.cases]
    corpus.cases.sort(key=lambda case: case.example.step)
    return corpus


def _worlds(examples: Sequence[Example], corpus: Corpus) -> list[World]:
    by_backdrop: dict[Backdrop, list[Example]] = {}
    for example in examples:
        by_backdrop.setdefault(example.snapshot.backdrop, []).append(example)
    chunks = [run[at : at + WORLD_WIDTH] for run in by_backdrop.values() for at in range(0, len(run), WORLD_WIDTH)]
    return [World(number, chunk, corpus.vocabulary, corpus.fluents) for number, chunk in enumerate(chunks)]


def _fluents(examples: Sequence[Example]) -> set[str]:
    """The predicates that were seen to change."""
    fluents: set[str] = set()
    for example in examples:
        snapshot = example.snapshot
        # An atom that turns on or off, but is not hidden or revealed, changes for certain.
        fluents.update(atom[0] for atom in (snapshot.on | snapshot.off) - snapshot.toggled_unknown_after)
    return fluents


def _masks(base: frozenset[Atom], toggles: Sequence[frozenset[Atom]]) -> dict[Atom, int]:
    masks = dict.fromkeys(base, (1 << len(toggles)) - 1)
    for bit, toggled in enumerate(toggles):
        for atom in toggled:
            masks[atom] = masks.get(atom, 0) ^ (1 << bit)
    return {atom: mask for atom, mask in masks.items() if mask}
