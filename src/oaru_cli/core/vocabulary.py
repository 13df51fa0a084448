"""The declared names of a domain: its types, constants and predicates."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from oaru_cli.core.atoms import ROOT_TYPE, TYPE_MARK, Atom
from oaru_cli.core.errors import OaruError, counted, warn

_EITHER = "(either "


def either(types: Iterable[str]) -> str:
    """The name of a union of types."""
    names = sorted(set(types))
    return names[0] if len(names) == 1 else f"{_EITHER}{' '.join(names)})"


def alternatives(type_name: str) -> list[str]:
    return type_name[len(_EITHER) : -1].split() if type_name.startswith(_EITHER) else [type_name]


@dataclass
class Vocabulary:
    name: str | None = None
    types: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each type's parents
    constants: dict[str, str] = field(default_factory=dict)
    predicates: dict[str, tuple[str, ...]] = field(default_factory=dict)  # each predicate's argument types
    # Nothing is learned about these two. They are declared so that the user's problem files still load.
    functions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    derived: set[str] = field(default_factory=set)

    def copy(self) -> "Vocabulary":
        return replace(
            self,
            types=dict(self.types),
            constants=dict(self.constants),
            predicates=dict(self.predicates),
            functions=dict(self.functions),
            derived=set(self.derived),
        )

    def declare_type(self, type_name: str, parents: Iterable[str] = ()) -> None:
        """Declare a type, or give it more parents."""
        for name in alternatives(type_name):
            if name != ROOT_TYPE:
                self.types.setdefault(name, (ROOT_TYPE,))
        for parent in parents:
            if type_name == ROOT_TYPE or parent == type_name:
                continue
            self.declare_type(parent)
            if type_name in self.lineage(parent):
                raise OaruError(f"types '{type_name}' and '{parent}' are each declared under the other")
            self.types[type_name] = tuple(self._lowest({*self.types[type_name], parent}))

    def lineage(self, type_name: str) -> list[str]:
        """The type and its ancestors, nearest first, without `object`."""
        found = [name for name in alternatives(type_name) if name != ROOT_TYPE]
        for name in found:
            found += [up for up in self.types.get(name, ()) if up != ROOT_TYPE and up not in found]
        return found

    def is_a(self, type_name: str, wanted: str) -> bool:
        lineage = {ROOT_TYPE, *self.lineage(type_name)}
        return not lineage.isdisjoint(alternatives(wanted))

    def narrowest(self, types: Iterable[str]) -> str:
        """The most specific of some types that one object has."""
        return self._lowest({ROOT_TYPE, *map(self.widen, types)})[0]

    def common_type(self, types: Iterable[str]) -> str:
        """The most specific type that holds all of these."""
        lineages = [set(self.lineage(name)) for name in types]
        return self._lowest({ROOT_TYPE, *set.intersection(*lineages)})[0] if lineages else ROOT_TYPE

    def widen(self, type_name: str) -> str:
        """A plain type in place of a union."""
        return self.common_type(alternatives(type_name)) if type_name.startswith(_EITHER) else type_name

    def type_atoms(self, objects: Mapping[str, str]) -> list[Atom]:
        heads = {name: [TYPE_MARK + kind for kind in self.lineage(name)] for name in set(objects.values())}
        return [(head, name) for name, type_name in objects.items() for head in heads[type_name]]

    def type_fact_name(self, type_name: str) -> str:
        """The predicate by which a trace states this type."""
        return f"type-{type_name}" if type_name in self.predicates else type_name

    def merge(self, other: "Vocabulary") -> None:
        """Take in another declaration. Where they differ in anything but arity, this one stands."""
        for name, types in other.predicates.items():
            known = self.predicates.get(name, types)
            if len(known) != len(types):
                raise OaruError(
                    f"predicate '{name}' is declared with {counted(len(types), 'argument')} here and with "
                    f"{len(known)} earlier; learn from one domain at a time"
                )
        if self.name and other.name and self.name != other.name:
            warn(f"the inputs name two domains, '{self.name}' and '{other.name}'; using '{self.name}'")
        self.name = self.name or other.name
        for name, parents in other.types.items():
            self.declare_type(name, parents)
        self.constants = other.constants | self.constants
        self.predicates = other.predicates | self.predicates
        self.functions = other.functions | self.functions
        self.derived |= other.derived

    def _lowest(self, types: set[str]) -> list[str]:
        above = {up for name in types for up in self.lineage(name)[1:]}
        return sorted(types - above - {ROOT_TYPE}) or [ROOT_TYPE]
