"""Sets of atoms that can be searched by predicate and arguments."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Callable, Collection, Container, Hashable, Iterable, Sequence
from operator import itemgetter
from typing import Protocol

from oaru_cli.core.atoms import Atom, is_variable

# A predicate, and the positions whose values a lookup knows. Position 0 is always one of them.
Shape = tuple[str, tuple[int, ...]]
Index = dict[Hashable, list[Atom]]


class Source(Protocol):
    """What a query searches."""

    @property
    def atoms(self) -> Container[Atom]: ...

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]: ...


def facts_like(source: Source, pattern: Atom) -> Sequence[Atom]:
    """Those that agree with the pattern wherever it has no variable."""
    positions = tuple(position for position, term in enumerate(pattern) if not is_variable(term))
    return source.lookup((pattern[0], positions), itemgetter(*positions)(pattern))


class Facts:
    """A changing set of atoms.

    An index is built when a lookup first needs it, and kept up to date from then on. Lookups return
    sorted atoms, so no result depends on hashing or on the order in which atoms arrived.
    """

    def __init__(self, atoms: Iterable[Atom] = ()) -> None:
        self.atoms: set[Atom] = set(atoms)
        self._by_predicate: defaultdict[str, set[Atom]] | None = None
        self._indexes: dict[Shape, Index] = {}
        self._upkeep: dict[str, list[tuple[Callable[[Atom], Hashable], Index]]] = {}

    def add(self, atom: Atom) -> None:
        """Add an atom that is not in the set."""
        self.change((), (atom,))

    def remove(self, atom: Atom) -> None:
        self.change((atom,), ())

    def change(self, gone: Collection[Atom], come: Collection[Atom]) -> None:
        """Take out atoms that are in the set, and put in atoms that are not."""
        by_predicate, upkeep = self._by_predicate, self._upkeep
        self.atoms.difference_update(gone)
        self.atoms.update(come)
        if by_predicate is None:
            return
        for atom in gone:
            by_predicate[atom[0]].remove(atom)
            if atom[0] in upkeep:
                for key_of, index in upkeep[atom[0]]:
                    key = key_of(atom)
                    bucket = index[key]
                    if len(bucket) == 1:
                        del index[key]
                    else:
                        del bucket[bisect_left(bucket, atom)]
        for atom in come:
            by_predicate[atom[0]].add(atom)
            if atom[0] in upkeep:
                for key_of, index in upkeep[atom[0]]:
                    insort(index.setdefault(key_of(atom), []), atom)

    def of(self, predicate: str) -> set[Atom]:
        if self._by_predicate is None:
            self._by_predicate = defaultdict(set)
            for atom in self.atoms:
                self._by_predicate[atom[0]].add(atom)
        return self._by_predicate.get(predicate, set())

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]:
        index = self._indexes.get(shape)
        if index is None:
            index = self.index(shape)
        return index.get(key, ())

    def fanout(self, shape: Shape) -> float:
        """How many atoms a lookup of this shape returns on average."""
        return len(self.of(shape[0])) / max(len(self.index(shape)), 1)

    def index(self, shape: Shape) -> Index:
        if shape not in self._indexes:
            predicate, positions = shape
            key_of = itemgetter(*positions)
            index: Index = {}
            for atom in sorted(self.of(predicate)):
                index.setdefault(key_of(atom), []).append(atom)
            self._indexes[shape] = index
            self._upkeep.setdefault(predicate, []).append((key_of, index))
        return self._indexes[shape]


class FewFacts:
    """A handful of atoms, searched in the order given, for which an index would cost more than it saves."""

    __slots__ = ("atoms",)

    def __init__(self, atoms: Sequence[Atom]) -> None:
        self.atoms = atoms

    def lookup(self, shape: Shape, key: Hashable) -> Sequence[Atom]:
        predicate, positions = shape
        if len(positions) == 1:
            return [atom for atom in self.atoms if atom[0] == predicate]
        key_of = itemgetter(*positions)
        return [atom for atom in self.atoms if atom[0] == predicate and key_of(atom) == key]
