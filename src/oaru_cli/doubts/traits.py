"""The traits of a move: short statements about its objects that hold in a state, and that could be preconditions."""

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations, product

from oaru_cli.core.atoms import EQUALS, ROOT_TYPE, Atom, is_variable
from oaru_cli.core.names import fresh_name
from oaru_cli.logic.formula import Formula, Literal, Quantified, all_of

# One literal, or two that are joined by a further object.
Trait = tuple[Literal, ...]

_LINK, _ANY = "? link", "? any"
_MOST_ATOMS_ON_AN_OBJECT = 60


class TraitFinder:
    """For one state."""

    def __init__(self, state: Iterable[Atom], changing: Mapping[str, int], constants: Collection[str]) -> None:
        """`changing` gives the arities of the predicates whose absence from a further object can be a trait."""
        self._flags = [name for name, arity in changing.items() if arity == 1]
        self._relations = {name for name, arity in changing.items() if arity == 2}
        self._constants = constants
        self._global: set[Trait] = set()
        self._on: dict[str, list[Atom]] = {}
        self._profiles: dict[str, set[Literal]] = {}
        for atom in sorted(state):
            self._global.update((Literal(it),) for it in product(atom[:1], *map(self._stand_ins, atom[1:])))
            for name in set(atom[1:]):
                self._on.setdefault(name, []).append(atom)
        # "A light that is not red".
        values = {(atom[0], atom[2]) for own in self._on.values() for atom in own if atom[0] in self._relations}
        for predicate, value in (pair for pair in values if pair[1] in constants):
            if any(pair[0] == predicate and pair[1] != value for pair in values):
                self._global.add((Literal((predicate, _LINK, _ANY)), Literal((predicate, _LINK, value), False)))

    def traits(self, binding: Mapping[str, str]) -> set[Trait]:
        terms: dict[str, list[str]] = {}
        for term, name in binding.items():
            terms.setdefault(name, []).append(term)
        found = self._global | {
            (Literal((EQUALS, *pair)),) for same in terms.values() for pair in combinations(same, 2)
        }
        links: dict[str, set[Literal]] = {}
        for name in terms:
            atoms = self._on.get(name, ())
            for atom in atoms:
                options = [[*terms.get(arg, ()), *self._stand_ins(arg)] for arg in atom[1:]]
                found.update((Literal(lifted),) for lifted in product(atom[:1], *options))
                for other in set(atom[1:]) - terms.keys() if len(atoms) <= _MOST_ATOMS_ON_AN_OBJECT else ():
                    places = [[_LINK] if arg == other else terms.get(arg, [_ANY]) for arg in atom[1:]]
                    links.setdefault(other, set()).update(map(Literal, product(atom[:1], *places)))
        # "A slot in front of it that is not free": of the relations in which the move's own objects stand.
        usual = {
            Literal((atom[0], term, _LINK) if place == 1 else (atom[0], _LINK, term))
            for name, own in terms.items()
            for atom in self._on.get(name, ())
            if atom[0] in self._relations
            for place, term in product((1, 2), own)
            if atom[place] == name
        }
        for other, ties in links.items():
            found.update(product(ties, (Literal(tie.atom, False) for tie in usual - ties)))
            found.update(combinations(sorted(ties), 2))
            found.update(product(ties, self._profile(other)))
        return found

    def _stand_ins(self, name: str) -> list[str]:
        return [_ANY, name] if name in self._constants else [_ANY]

    def _profile(self, name: str) -> set[Literal]:
        if name not in self._profiles:
            shown = {
                lifted
                for atom in self._on[name]
                for lifted in product(atom[:1], *([_LINK] if arg == name else self._stand_ins(arg) for arg in atom[1:]))
            }
            absent = {(flag, _LINK) for flag in self._flags} - shown
            self._profiles[name] = {*map(Literal, shown), *(Literal(atom, False) for atom in absent)}
        return self._profiles[name]


def is_plain(trait: Trait) -> bool:
    """Whether it names no object but the move's own."""
    return len(trait) == 1 and _ANY not in trait[0].atom


def as_formula(trait: Trait, taken: Iterable[str]) -> Formula:
    used, further = set(taken), dict[str, str]()
    link = fresh_name("?x", used) if len(trait) > 1 else ""

    def named(term: str) -> str:
        if term not in (_LINK, _ANY):
            return term
        name = link if term == _LINK else fresh_name("?y" if link else "?x", used)
        further[name] = ROOT_TYPE
        return name

    parts = [Literal(tuple(named(term) if is_variable(term) else term for term in atom), sign) for atom, sign in trait]
    return Quantified(False, further, all_of(parts)) if further else parts[0]
