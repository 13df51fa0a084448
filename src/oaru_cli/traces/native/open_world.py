"""The atoms that a state leaves unknown when it lists the false ones instead."""

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import product

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom
from oaru_cli.core.errors import OaruError
from oaru_cli.core.vocabulary import Vocabulary, alternatives
from oaru_cli.states.usage import FUNCTION_MARK, Slot

MAX_IMPLIED_UNKNOWN = 200_000
_NEGLIGIBLE = 0.001


class Universe:
    """Every well-typed atom that the predicates and the objects of one episode can make.

    Where no type is given, the places in which an object has stood tell where else it may stand.
    """

    def __init__(self, vocabulary: Vocabulary, objects: Mapping[str, str]) -> None:
        self._vocabulary = vocabulary
        self._typed = {**vocabulary.constants, **objects}
        self._slots_of: dict[str, set[Slot]] = {name: set() for name in self._typed}
        self._mentioned: set[Atom] = set()
        self._is_foreseen = False
        self._is_exhaustive = False  # so much was observed that a well-typed atom would have been mentioned
        self._built_for = -1
        self._atoms: frozenset[Atom] = frozenset()

    def foresee(self, atoms: Collection[Atom], sizes: Iterable[int]) -> None:
        """Take all the atoms of the episode, and how many of them each of its states lists."""
        self.mention(atoms)
        self._is_foreseen = True
        # Any state lists every atom of a very short episode, so the fullest state is no evidence.
        chance_to_miss = math.prod(1 - size / max(len(atoms), 1) for size in sorted(sizes)[:-1])
        self._is_exhaustive = chance_to_miss < _NEGLIGIBLE

    def mention(self, *groups: Iterable[Atom]) -> None:
        for atom in () if self._is_foreseen else set().union(*groups) - self._mentioned:
            self._mentioned.add(atom)
            for position in range(1, 1 if is_type_atom(atom) else len(atom)):
                slots = self._slots_of.setdefault(atom[position], set())
                if (atom[0], position) not in slots:
                    slots.add((atom[0], position))
                    self._built_for = -1

    def atoms(self, undeclared: Mapping[str, int]) -> frozenset[Atom]:
        if self._built_for != len(undeclared):
            self._atoms, self._built_for = self._build(undeclared), len(undeclared)
        return self._atoms

    def _build(self, undeclared: Mapping[str, int]) -> frozenset[Atom]:
        vocabulary = self._vocabulary
        predicates = {name: (ROOT_TYPE,) * arity for name, arity in undeclared.items()} | vocabulary.predicates
        ranges = {
            name: [self._range((name, position), kind) for position, kind in enumerate(types, 1)]
            for name, types in predicates.items()
            if name not in vocabulary.derived and name[0] != FUNCTION_MARK
        }
        size = sum(math.prod(map(len, slots)) for slots in ranges.values())
        if size > MAX_IMPLIED_UNKNOWN + len(self._mentioned):
            raise OaruError(
                f"this state leaves about {size:,} atoms unknown, and the limit is {MAX_IMPLIED_UNKNOWN:,}; "
                "give types with --signature and --problems, or list the 'unknown' atoms instead of the false"
            )
        atoms = (atom for name, slots in ranges.items() for atom in product([name], *slots))
        if self._is_exhaustive:
            # Many tools never ground an atom such as (on a a).
            repeating = {atom[0] for atom in self._mentioned if _repeats(atom)}
            return frozenset(atom for atom in atoms if atom[0] in repeating or not _repeats(atom))
        return frozenset(atoms)

    def _range(self, slot: Slot, kind: str) -> list[str]:
        seen = {name for name, slots in self._slots_of.items() if slot in slots}
        if self._is_exhaustive:
            likely: Collection[str] = seen
        elif self._is_foreseen and seen and kind == ROOT_TYPE:
            likely = self._alike(seen)
        else:
            likely = self._slots_of
        return [name for name in self._slots_of if self._fits(name, kind, name in seen, name in likely)]

    def _fits(self, name: str, kind: str, is_seen: bool, is_likely: bool) -> bool:
        vocabulary = self._vocabulary
        if kind == ROOT_TYPE:
            return is_likely or (name in self._typed and not self._is_exhaustive)
        if name in self._typed:
            return vocabulary.is_a(self._typed[name], kind)
        declared = [vocabulary.predicates[p][at - 1] for p, at in self._slots_of[name] if p in vocabulary.predicates]
        return is_seen or (is_likely and all(self._overlap(kind, other) for other in declared))

    def _overlap(self, one: str, other: str) -> bool:
        is_a = self._vocabulary.is_a
        return any(is_a(kind, one) and is_a(kind, other) for kind in [*alternatives(one), *self._vocabulary.types])

    def _alike(self, names: set[str]) -> set[str]:
        """The objects that share a place with these, directly or through others."""
        while True:
            slots = set().union(*(self._slots_of[name] for name in names))
            grown = {name for name, own in self._slots_of.items() if not own.isdisjoint(slots)}
            if grown == names:
                return names
            names = grown


def _repeats(atom: Atom) -> bool:
    return len(set(atom[1:])) < len(atom) - 1
