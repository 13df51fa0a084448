"""One observation: a state, and how the next one differs from it."""

from collections.abc import Collection, Iterator, Mapping
from collections.abc import Set as AbstractSet
from copy import copy
from typing import Protocol

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number, Values
from oaru_cli.states.events import NO_VALUES, Label
from oaru_cli.states.facts import Source
from oaru_cli.states.situation import Situation

_NOTHING: frozenset[Atom] = frozenset()


class Scene(Protocol):
    """A state as an operator needs to see it. `facts` are the atoms that are true or unknown."""

    @property
    def facts(self) -> Source: ...

    @property
    def unknown(self) -> AbstractSet[Atom]: ...

    @property
    def values(self) -> Values: ...

    def may_have_type(self, name: str, type_name: str) -> bool: ...

    def all_objects(self) -> Iterator[str]: ...


class Delta:
    """The difference between two states, split into what is certain and what is only possible."""

    __slots__ = ("added", "deleted", "maybe_added", "maybe_deleted", "off", "on", "unknown_after", "values")

    def __init__(
        self,
        on: AbstractSet[Atom],
        off: AbstractSet[Atom],
        unknown_before: AbstractSet[Atom] = _NOTHING,
        unknown_after: AbstractSet[Atom] = _NOTHING,
        values: Mapping[Atom, Number | None] = NO_VALUES,
    ) -> None:
        self.on, self.off, self.unknown_after = on, off, unknown_after
        self.values = values  # the new ones, where they differ; None for one that has gone missing
        self.maybe_added: AbstractSet[Atom] = _NOTHING
        self.maybe_deleted: AbstractSet[Atom] = _NOTHING
        if unknown_before or unknown_after:
            self.maybe_added = (on & unknown_before) | (unknown_after - off)
            self.maybe_deleted = (off & unknown_after) | (unknown_before - on)
            on, off = on - unknown_before, off - unknown_after
        self.added = sorted(on)
        self.deleted = sorted(off)

    def true_after(self, atom: Atom, before: Scene) -> bool:
        if atom in self.on:
            return True
        return atom in before.facts.atoms and atom not in self.off and atom not in before.unknown

    def possible_after(self, atom: Atom, before: Scene) -> bool:
        return atom in self.unknown_after or self.true_after(atom, before)

    def changed_fluents(self, before: Scene) -> list[Atom]:
        """Those that have a value in both states, and not the same one."""
        old = before.values
        return sorted(fluent for fluent, new in self.values.items() if new is not None and old.get(fluent, new) != new)

    def with_values_of(self, functions: Collection[str]) -> "Delta":
        """The same change, as a domain that has only these functions sees it."""
        if all(fluent[0] in functions for fluent in self.values):
            return self
        narrowed = copy(self)
        narrowed.values = {fluent: new for fluent, new in self.values.items() if fluent[0] in functions}
        return narrowed

    def narrow_to(self, objects: Collection[str]) -> None:
        """Forget the uncertain changes that name any other object."""
        within = set(objects).issuperset
        self.maybe_added = {atom for atom in self.maybe_added if within(atom[1:])}
        self.maybe_deleted = {atom for atom in self.maybe_deleted if within(atom[1:])}


class Step:
    """`before` is the episode's live state, so a step holds only until the next event is read."""

    __slots__ = ("actions", "before", "delta", "label", "ok", "place", "possible", "time")

    def __init__(
        self,
        before: Situation,
        delta: Delta,
        label: Label | None,
        place: Place,
        possible: bool = True,
        ok: bool | None = None,
        actions: tuple[Label, ...] = (),
        time: str | None = None,
    ) -> None:
        self.before = before
        self.delta = delta
        self.label = label
        self.place = place
        self.possible = possible
        self.ok = ok  # whether the command succeeded, whatever changed; None if the log does not say
        self.actions = actions  # all the labels of a step that has two or more; its `label` is then None
        self.time = time  # as the log spells it
