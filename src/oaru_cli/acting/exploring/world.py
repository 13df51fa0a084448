"""A state that a search can change and change back, and what a command's terms see of it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from math import prod

from oaru_cli.acting.commands import Template
from oaru_cli.core.atoms import EQUALS, Atom, is_variable, type_atom, variables_in
from oaru_cli.states.facts import Facts

# The objects that a command is about: its arguments, then its references. "" is a reference that names nothing.
Terms = tuple[str, ...]

_NO_OBJECT = ""
_MOST_VIEWS = 20_000
_MOST_LIFTINGS = 256
_WEIGHT_OF_A_PROPERTY = 0.4


class IndexedState:
    """Types are atoms too."""

    def __init__(self, atoms: Iterable[Atom] = ()) -> None:
        self.facts = Facts()
        self.by_first_object: dict[str, set[Atom]] = {}
        self.key = 0  # equal for equal states
        self.toggle(atoms)

    def toggle(self, atoms: Iterable[Atom]) -> None:
        for atom in atoms:
            self.key ^= hash(repr(atom))
            bucket = self.by_first_object.setdefault(atom[1] if len(atom) > 1 else _NO_OBJECT, set())
            if atom in bucket:
                bucket.remove(atom)
                self.facts.remove(atom)
            else:
                bucket.add(atom)
                self.facts.add(atom)

    def become(self, atoms: frozenset[Atom]) -> None:
        self.toggle(self.facts.atoms ^ atoms)

    def choices(self, template: Template) -> list[list[str]]:
        """The objects that may stand in each place."""
        return [self._objects(slot[1:]) if is_variable(slot) else [slot] for slot in template.args]

    def instances(self, template: Template) -> int:
        return prod(map(len, self.choices(template)))

    def _objects(self, kind: str) -> list[str]:
        predicate = type_atom(kind, "")[0]
        return [atom[1] for atom in self.facts.lookup((predicate, (0,)), predicate)]


class Features:
    """Numbers the atoms over terms, such as (at ?0 ?2), so that a set of them is the bits of an integer.

    A feature is numbered when it is first seen true, so it is rightly absent from every earlier set. The numbers
    depend on the order of sets: whatever chooses among features must go through `listed`.
    The feature (= ?0 ?1) stands for its negation, as it is objects that differ that a command may need.
    """

    def __init__(self) -> None:
        self.differences = 0
        self._links = 0  # the features that are about several terms
        self._constants: frozenset[str] = frozenset()
        self._bits: dict[Atom, int] = {}
        self._atoms: dict[int, Atom] = {}
        self._views: dict[Terms, _View] = {}

    def set_constants(self, constants: Iterable[str]) -> None:
        if (given := frozenset(constants)) != self._constants:
            self._constants = given
            self._views.clear()

    def true_in(self, world: IndexedState, terms: Terms) -> int:
        view, about = self.view(terms), world.by_first_object
        found, bits_of = view.differences, view.__getitem__
        for name in view.names:
            if name in about:
                found += sum(map(bits_of, about[name]))
        return found

    def view(self, terms: Terms) -> "_View":
        view = self._views.get(terms)
        if view is None:
            if len(self._views) > _MOST_VIEWS:
                self._views.clear()
            view = self._views[terms] = _View(self, terms, self._constants)
        return view

    def bit(self, feature: Atom) -> int:
        bit = self._bits.get(feature)
        if bit is None:
            bit = self._bits[feature] = 1 << len(self._bits)
            self._atoms[bit] = feature
            self.differences |= bit if feature[0] == EQUALS else 0
            self._links |= bit if feature[0] != EQUALS and len(variables_in(feature)) > 1 else 0
        return bit

    def coherence(self, seen: int) -> float:
        """How well some terms belong together. Any object has facts of its own, so those count for less."""
        links = (seen & self._links).bit_count()
        return links + (seen & ~self._links & ~self.differences).bit_count() * _WEIGHT_OF_A_PROPERTY

    def listed(self, features: int) -> list[tuple[Atom, int]]:
        return sorted((self._atoms[bit], bit) for bit in bits_in(features))


class _View(dict[Atom, int]):
    """The features that each ground atom makes true under some terms. No two atoms share one."""

    __slots__ = ("_features", "differences", "names")

    def __init__(self, features: Features, terms: Terms, constants: Iterable[str]) -> None:
        self._features = features
        self.names: dict[str, list[str]] = {_NO_OBJECT: [], **{name: [name] for name in constants}}
        variables = variables_for(terms)
        for variable, name in zip(variables, terms, strict=True):
            self.names.setdefault(name, []).append(variable)
        self.differences = 0
        for left, right in combinations(range(len(terms)), 2):
            if terms[left] != terms[right] or not terms[left]:
                self.differences |= features.bit((EQUALS, variables[left], variables[right]))

    def __missing__(self, atom: Atom) -> int:
        names, bits = self.names, 0
        for name in atom[2:]:
            if name not in names:
                break
        else:
            options = [names.get(name, ()) for name in atom[1:]]
            if len(atom) < 4 or prod(map(len, options)) <= _MOST_LIFTINGS:
                for lifted in product(atom[:1], *options):
                    bits |= self._features.bit(lifted)
        self[atom] = bits
        return bits


def variables_for(terms: Sequence[object]) -> list[str]:
    return [f"?{place}" for place in range(len(terms))]


def grounded(features: Iterable[Atom], terms: Terms) -> frozenset[Atom]:
    return frozenset(ground(feature, terms) for feature in features)


def ground(feature: Atom, terms: Terms) -> Atom:
    return (feature[0], *[terms[int(term[1:])] if is_variable(term) else term for term in feature[1:]])


def bits_in(features: int) -> Iterator[int]:
    while features:
        bit = features & -features
        features ^= bit
        yield bit
