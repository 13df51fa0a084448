"""The action library, with the hierarchy of merges that built it."""

from dataclasses import dataclass, field
from typing import NamedTuple

from oaru_cli.core.action import Action, Part
from oaru_cli.engine.broad_phase import certain_effects, possible_effects
from oaru_cli.engine.embedding import Embedder
from oaru_cli.logic.learned import Sighting


class Merge(NamedTuple):
    """A node of the hierarchy: the schema so far, unified with one observation that changed it."""

    sighting: Sighting
    distance: float
    dropped: tuple[Part, ...]
    lifted: tuple[tuple[str, str], ...]  # each constant, and the parameter that it became
    confirmed: tuple[Part, ...]  # uncertain until this observation
    optimal: bool

    @property
    def is_update(self) -> bool:
        """The paper counts a merge as an update only if it drops an atom or adds a parameter."""
        return bool(self.dropped or self.lifted)


class Schema:
    """An action with what is worked out from it once, for use on every step."""

    def __init__(self, action: Action, terms: list[str]) -> None:
        self.action = action
        self.terms = terms  # in the order of the action's arguments
        self.size = len(action.parts)
        self.certain = certain_effects(action)
        self.possible = possible_effects(action)
        self._embedder: Embedder | None = None

    @property
    def embedder(self) -> Embedder:
        if self._embedder is None:
            self._embedder = Embedder(self.action)
        return self._embedder


@dataclass
class Entry:
    """One action of the library. Its name stays the same as its schema is generalised."""

    name: str
    schema: Schema
    first: Sighting
    label: str | None = None
    support: int = 1
    merges: list[Merge] = field(default_factory=list)


@dataclass
class Tally:
    episodes: int = 0
    observations: int = 0
    unchanged: int = 0  # steps in which nothing could be seen to change
    narrowed: int = 0  # steps with more uncertain changes than the budget allows
    unproven: int = 0  # steps whose unification is valid but not proven optimal
    unexplained: int = 0  # odd steps of a dirty stream, which were kept from changing the library
    shared: int = 0  # steps that were recognised as several actions


@dataclass
class Library:
    entries: list[Entry] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)

    def update_steps(self) -> list[int]:
        """The observations that added or generalised an action."""
        added = [entry.first.step for entry in self.entries]
        merged = [merge.sighting.step for entry in self.entries for merge in entry.merges if merge.is_update]
        return sorted(added + merged)
