"""The current state of an episode, indexed so that a step costs what it changes."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import combinations, combinations_with_replacement

from oaru_cli.core.atoms import ROOT_TYPE, TYPE_MARK, Atom, terms_of, type_atom
from oaru_cli.core.facts import Facts
from oaru_cli.core.numbers import Number

_NOTHING: frozenset[Atom] = frozenset()


def is_relevant(atom: Atom, changed: Collection[str]) -> bool:
    """The relevance filter: at least half of the atom's arguments are objects that changed."""
    return 2 * sum(term in changed for term in atom[1:]) >= len(atom) - 1


class Situation:
    """`facts` holds the atoms that are true or unknown, type atoms included. All others are false."""

    def __init__(self) -> None:
        self.objects: Mapping[str, str] = {}
        self.facts = Facts()
        self.unknown: frozenset[Atom] = _NOTHING
        self.values: dict[Atom, Number] = {}
        self._nullary: set[Atom] = set()
        self._typed: set[str] = set()
        # One changed argument makes a short atom relevant; a longer atom needs a pair of them.
        self._short: dict[str, set[Atom]] = {}
        self._binary: dict[tuple[str, ...], int] = {}
        self._long: dict[tuple[str, ...], set[Atom]] = {}

    def add(self, atom: Atom) -> None:
        self.facts.add(atom)
        size = len(atom)
        if size == 2:
            self._short.setdefault(atom[1], set()).add(atom)
            if atom[0][0] == TYPE_MARK:
                self._typed.add(atom[1])
        elif size == 3:
            _, first, second = atom
            self._short.setdefault(first, set()).add(atom)
            self._short.setdefault(second, set()).add(atom)
            pair = (first, second) if first < second else (second, first)
            self._binary[pair] = self._binary.get(pair, 0) + 1
        elif size == 1:
            self._nullary.add(atom)
        else:
            for objects in combinations(sorted(atom[1:]), 2):
                self._long.setdefault(objects, set()).add(atom)

    def remove(self, atom: Atom) -> None:
        self.facts.remove(atom)
        size = len(atom)
        if size == 1:
            self._nullary.remove(atom)
        elif size > 3:
            for objects in combinations(sorted(atom[1:]), 2):
                if objects in self._long:
                    self._long[objects].discard(atom)
                    if not self._long[objects]:
                        del self._long[objects]
        else:
            # Empty entries go, so that memory follows the state and not every name ever seen.
            for name in atom[1:]:
                if name in self._short:
                    self._short[name].discard(atom)
                    if not self._short[name]:
                        del self._short[name]
                        self._typed.discard(name)
            if size == 3:
                pair = atom[1:] if atom[1] < atom[2] else (atom[2], atom[1])
                if self._binary[pair] == 1:
                    del self._binary[pair]
                else:
                    self._binary[pair] -= 1

    def become(self, true: Iterable[Atom], unknown: frozenset[Atom]) -> None:
        possible = unknown.union(true)
        for atom in self.facts.atoms - possible:
            self.remove(atom)
        for atom in possible - self.facts.atoms:
            self.add(atom)
        self.unknown = unknown

    def relevant(self, changed: Collection[str]) -> set[Atom]:
        """The atoms that pass the relevance filter."""
        short = (self._short.get(name, _NOTHING) for name in changed)
        return self._nullary.union(*short, self._long_relevant(changed))

    def count_relevant(self, changed: Collection[str]) -> int:
        """The size of `relevant`, at a cost that does not depend on it."""
        count = len(self._nullary)
        for name in changed:
            count += len(self._short.get(name, _NOTHING))
        for pair in combinations(sorted(changed), 2):
            count -= self._binary.get(pair, 0)
        return count + len(self._long_relevant(changed)) if self._long else count

    def _long_relevant(self, changed: Collection[str]) -> set[Atom]:
        found: set[Atom] = set()
        for pair in combinations_with_replacement(sorted(changed), 2):
            for atom in self._long.get(pair, _NOTHING):
                if len(atom) <= 5 or is_relevant(atom, changed):
                    found.add(atom)
        return found

    def may_have_type(self, name: str, type_name: str) -> bool:
        """An object whose type the trace does not give may have any type."""
        if type_name == ROOT_TYPE or type_atom(type_name, name) in self.facts.atoms:
            return True
        return not self.knows_type_of(name)

    def knows_type_of(self, name: str) -> bool:
        return name in self.objects or name in self._typed

    def all_objects(self) -> Iterator[str]:
        return iter(sorted({*self.objects, *terms_of(self.facts.atoms)}))
