"""What a trace says, in the one form that every reader produces."""

from collections.abc import Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import Place
from oaru_cli.core.numbers import Number, Values

NO_VALUES: Values = MappingProxyType({})


class Label(NamedTuple):
    """The name that a trace gives to a step. A bare name has no `args`."""

    name: str
    args: tuple[str, ...] | None = None


class State(NamedTuple):
    true: frozenset[Atom]
    unknown: frozenset[Atom] = frozenset()
    values: Values = NO_VALUES


@dataclass(slots=True)
class Episode:
    """Starts an episode. `objects` maps names to types, as far as they are given."""

    name: str | None
    objects: Mapping[str, str]


@dataclass(slots=True)
class Change:
    """The next state, as the atoms that begin and cease to be known true."""

    on: AbstractSet[Atom]
    off: AbstractSet[Atom]
    unknown: frozenset[Atom]
    label: Label | None
    place: Place
    # Atoms that the last state left open without naming them, as their objects had not appeared yet.
    were_unknown: frozenset[Atom] = frozenset()
    # The fluents whose value differs from the last state's. None is a value that has gone missing.
    values: Mapping[Atom, Number | None] = field(default_factory=lambda: NO_VALUES)
    ok: bool | None = None  # whether the command succeeded, whatever changed; None if the log does not say
    actions: tuple[Label, ...] = ()  # all the labels of a step that has two or more; its `label` is then None
    time: str | None = None  # as the log spells it


@dataclass(slots=True)
class Transition:
    """Two states that stand apart from the episode around them."""

    before: State
    after: State
    possible: bool
    label: Label | None
    place: Place
    # These three are as in a `Change`.
    ok: bool | None = None
    actions: tuple[Label, ...] = ()
    time: str | None = None


@dataclass(slots=True)
class Occurrence:
    """An action with no state. An episode of these is an event log, and holds no `Change`."""

    label: Label
    place: Place
    ok: bool | None = None
    time: str | None = None


Event = Episode | Change | Transition
# What a log may hold, before its occurrences have been given states.
LogEvent = Event | Occurrence
