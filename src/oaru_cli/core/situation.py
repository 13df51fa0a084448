"""The current state of an episode, indexed so that a step costs what it changes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations, combinations_with_replacement
from sys import intern
from typing import NamedTuple

from oaru_cli.core.atoms import ROOT_TYPE, Atom, is_type_atom, terms_of, type_atom
from oaru_cli.core.facts import Facts
from oaru_cli.core.numbers import Number

_NOTHING: frozenset[Atom] = frozenset()
_MOST_REMEMBERED = 50_000

# One changed argument makes a short atom relevant, so it is filed under each argument. A longer atom
# needs two, and is filed under each pair. The other keys serve to count, and to find types.
# A key is a string, as that keeps its hash, and its marks are characters that no name holds.
Key = str
_NULLARY, _BINARY, _LONG, _TYPED = "", "\t", "\n", "\r"


class _Keys(dict[Atom, tuple[Key, ...]]):
    def __missing__(self, atom: Atom) -> tuple[Key, ...]:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        kind = _LONG if len(atom) > 3 else _BINARY
        keys = {kind.join(pair) for pair in combinations(sorted(atom[1:]), 2)}
        if kind != _LONG:
            keys.update(atom[1:] or [_NULLARY])
        if is_type_atom(atom):
            keys.add(_TYPED + atom[1])
        self[atom] = found = tuple(map(intern, keys))
        return found


_KEYS = _Keys()


def is_relevant(atom: Atom, changed: Collection[str]) -> bool:
    """The relevance filter: at least half of the atom's arguments are objects that changed."""
    return 2 * sum(term in changed for term in atom[1:]) >= len(atom) - 1


class Surroundings(NamedTuple):
    """All that some state held that might be relevant to certain objects."""

    keys: list[Key]
    entries: int  # under all the keys together
    atoms: frozenset[Atom]


class Situation:
    """`facts` holds the atoms that are true or unknown, type atoms included. All others are false."""

    def __init__(self) -> None:
        self.objects: Mapping[str, str] = {}
        self.facts = Facts()
        self.unknown: frozenset[Atom] = _NOTHING
        self.values: dict[Atom, Number] = {}
        self._filed: defaultdict[Key, set[Atom]] = defaultdict(set)

    def add(self, atom: Atom) -> None:
        self.change((), (atom,))

    def remove(self, atom: Atom) -> None:
        self.change((atom,), ())

    def change(self, gone: Collection[Atom], come: Collection[Atom]) -> None:
        """Take out atoms that are among the facts, and put in atoms that are not."""
        self.facts.change(gone, come)
        filed = self._filed
        for atom in come:
            for key in _KEYS[atom]:
                filed[key].add(atom)
        for atom in gone:
            for key in _KEYS[atom]:
                # Empty entries go, so that memory follows the state and not every name ever seen.
                if len(atoms := filed[key]) == 1:
                    del filed[key]
                else:
                    atoms.remove(atom)

    def become(self, true: Iterable[Atom], unknown: frozenset[Atom]) -> None:
        possible = unknown.union(true)
        self.change(self.facts.atoms - possible, possible - self.facts.atoms)
        self.unknown = unknown

    def relevant(self, changed: Collection[str]) -> set[Atom]:
        """The atoms that pass the relevance filter."""
        return self._long_relevant(changed).union(*self._under([_NULLARY, *changed]))

    def count_relevant(self, changed: Collection[str]) -> int:
        """The size of `relevant`, at a cost that does not depend on it."""
        filed = self._filed
        count = len(filed.get(_NULLARY, _NOTHING))
        for name in changed:
            count += len(filed.get(name, _NOTHING))
        for key in map(_BINARY.join, combinations(sorted(changed), 2)):
            if key in filed:
                count -= len(filed[key])
        return count if filed.keys().isdisjoint(_long_keys(changed)) else count + len(self._long_relevant(changed))

    def surroundings(self, changed: Collection[str], most: int) -> Surroundings | None:
        """None if they have more than `most` entries."""
        keys = [_NULLARY, *changed, *map(intern, _long_keys(changed))]
        found = list(self._under(keys))
        entries = sum(map(len, found))
        return Surroundings(keys, entries, _NOTHING.union(*found)) if entries <= most else None

    def has_just(self, surroundings: Surroundings) -> bool:
        """Whether the same objects have the same surroundings here."""
        keys, entries, atoms = surroundings
        return atoms <= self.facts.atoms and sum(map(len, filter(None, map(self._filed.get, keys)))) == entries

    def may_have_type(self, name: str, type_name: str) -> bool:
        """An object whose type the trace does not give may have any type."""
        if type_name == ROOT_TYPE or type_atom(type_name, name) in self.facts.atoms:
            return True
        return not self.knows_type_of(name)

    def knows_type_of(self, name: str) -> bool:
        return name in self.objects or _TYPED + name in self._filed

    def all_objects(self) -> Iterator[str]:
        return iter(sorted({*self.objects, *terms_of(self.facts.atoms)}))

    def _under(self, keys: Iterable[Key]) -> Iterator[set[Atom]]:
        return filter(None, map(self._filed.get, keys))

    def _long_relevant(self, changed: Collection[str]) -> set[Atom]:
        found = self._under(_long_keys(changed))
        return {atom for atoms in found for atom in atoms if len(atom) <= 5 or is_relevant(atom, changed)}


def _long_keys(changed: Collection[str]) -> Iterator[Key]:
    return map(_LONG.join, combinations_with_replacement(sorted(changed), 2))
