"""The current state of an episode, indexed so that a step costs what it changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations, combinations_with_replacement, islice
from typing import NamedTuple

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of, type_atom
from oaru_cli.core.numbers import Number
from oaru_cli.states.facts import Facts

_NOTHING: frozenset[Atom] = frozenset()
_SPARE_ENTRIES = 10_000

# One changed argument makes a short atom relevant, so it is filed under each argument. A longer atom
# needs two, and is filed under each pair. The other keys serve to count, and to find types.
# A key is a string, as that keeps its hash, and its marks are characters that no name holds.
Key = str
_NULLARY, _BINARY, _LONG, _TYPED = "", "\t", "\n", "\r"


class _Index(dict[Atom, tuple[set[Atom], ...]]):
    """The shelves on which each atom is filed. An empty shelf stays, so whoever holds one sees it fill again."""

    def __init__(self) -> None:
        self.shelves: defaultdict[Key, set[Atom]] = defaultdict(set)
        self.identity = object()  # to know it by, without keeping it alive

    def __missing__(self, atom: Atom) -> tuple[set[Atom], ...]:
        kind = _LONG if len(atom) > 3 else _BINARY
        keys = {kind.join(pair) for pair in combinations(sorted(atom[1:]), 2)}
        if kind != _LONG:
            keys.update(atom[1:] or [_NULLARY])
        if is_type_atom(atom):
            keys.add(_TYPED + atom[1])
        self[atom] = shelves = tuple(self.shelves[key] for key in keys)
        return shelves

    def under(self, keys: Iterable[Key]) -> Iterator[set[Atom]]:
        return filter(None, map(self.shelves.get, keys))


def is_relevant(atom: Atom, changed: Collection[str]) -> bool:
    """The relevance filter: at least half of the atom's arguments are objects that changed."""
    return 2 * sum(term in changed for term in atom[1:]) >= len(atom) - 1


class Surroundings(NamedTuple):
    """All that some state held that might be relevant to certain objects."""

    filed_in: object
    shelves: list[set[Atom]]
    entries: int  # on all the shelves together
    atoms: frozenset[Atom]


class Situation:
    """`facts` holds the atoms that are true or unknown, type atoms included. All others are false."""

    def __init__(self) -> None:
        self.objects: Mapping[str, str] = {}
        self.facts = Facts()
        self.unknown: frozenset[Atom] = _NOTHING
        self.values: dict[Atom, Number] = {}
        self._index = _Index()
        self._most_entries = _SPARE_ENTRIES

    def change(self, gone: Collection[Atom], come: Collection[Atom]) -> None:
        """Take out atoms that are among the facts, and put in atoms that are not."""
        self.facts.change(gone, come)
        self._refile(gone, come)

    def restart(self, atoms: Iterable[Atom]) -> None:
        """Begin an episode. Episodes often share most of their atoms, and those stay filed."""
        old, self.facts = self.facts.atoms, Facts(atoms)
        self._refile(old - self.facts.atoms, self.facts.atoms - old)

    def become(self, true: Iterable[Atom], unknown: frozenset[Atom]) -> None:
        possible = unknown.union(true)
        self.change(self.facts.atoms - possible, possible - self.facts.atoms)
        self.unknown = unknown

    def relevant(self, changed: Collection[str]) -> set[Atom]:
        """The atoms that pass the relevance filter."""
        return self._long_relevant(changed).union(*self._index.under([_NULLARY, *changed]))

    def count_relevant(self, changed: Collection[str]) -> int:
        """The size of `relevant`, at a cost that does not depend on it."""
        filed = self._index.shelves
        count = len(filed.get(_NULLARY, _NOTHING))
        for name in changed:
            count += len(filed.get(name, _NOTHING))
        for key in map(_BINARY.join, combinations(sorted(changed), 2)):
            if key in filed:
                count -= len(filed[key])
        return count + len(self._long_relevant(changed)) if any(map(filed.get, _long_keys(changed))) else count

    def surroundings(self, changed: Collection[str], most: int) -> Surroundings | None:
        """None if they have more than `most` entries, or shelves."""
        index, keys = self._index, [_NULLARY, *changed, *islice(_long_keys(changed), most)]
        if len(keys) > most or (entries := sum(map(len, index.under(keys)))) > most:
            return None
        shelves = [index.shelves[key] for key in keys]
        return Surroundings(index.identity, shelves, entries, _NOTHING.union(*shelves))

    def has_just(self, surroundings: Surroundings) -> bool:
        """Whether the same objects surely have the same surroundings now."""
        filed_in, shelves, entries, atoms = surroundings
        return atoms <= self.facts.atoms and sum(map(len, shelves)) == entries and filed_in is self._index.identity

    def may_have_type(self, name: str, type_name: str) -> bool:
        """An object whose type the trace does not give may have any type."""
        if type_name == ROOT_TYPE or type_atom(type_name, name) in self.facts.atoms:
            return True
        return not self.knows_type_of(name)

    def knows_type_of(self, name: str) -> bool:
        return name in self.objects or bool(self._index.shelves.get(_TYPED + name))

    def all_objects(self) -> Iterator[str]:
        return iter(sorted({*self.objects, *terms_of(self.facts.atoms)}))

    def _refile(self, gone: Collection[Atom], come: Collection[Atom]) -> None:
        index = self._index
        # Memory must follow the state, and not every name ever seen.
        if is_overgrown := len(index) + len(index.shelves) > self._most_entries:
            self._index = index = _Index()
            gone, come = (), self.facts.atoms
        for atom in gone:
            for shelf in index[atom]:
                shelf.remove(atom)
        for atom in come:
            for shelf in index[atom]:
                shelf.add(atom)
        if is_overgrown:
            self._most_entries = 3 * (len(index) + len(index.shelves)) + _SPARE_ENTRIES

    def _long_relevant(self, changed: Collection[str]) -> set[Atom]:
        found = self._index.under(_long_keys(changed))
        return {atom for atoms in found for atom in atoms if len(atom) <= 5 or is_relevant(atom, changed)}


def _long_keys(changed: Collection[str]) -> Iterator[Key]:
    return map(_LONG.join, combinations_with_replacement(sorted(changed), 2))
