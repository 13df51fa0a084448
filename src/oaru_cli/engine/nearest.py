"""Finds the library action nearest to a step: lines 1 to 8 of the paper's Algorithm 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from oaru_cli.core.action import Action
from oaru_cli.core.atoms import Binding
from oaru_cli.core.settings import Settings
from oaru_cli.engine.broad_phase import Counts, count_effects, has_room
from oaru_cli.engine.embedding import embedding_sources
from oaru_cli.engine.library import Entry, Library
from oaru_cli.engine.tga import changed_objects, trivial_action, trivial_size
from oaru_cli.engine.unify import Unification, unify
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.states.step import Delta, Step

Unifier = Callable[[Action, Action, Settings, float], Unification | None]

_MOST_REMEMBERED_SIGNATURES = 10_000


@dataclass(slots=True)
class Nearest:
    """No `entry` means that nothing unifies. An entry with no `unification` fits the step as it is."""

    entry: Entry | None = None
    distance: float = math.inf
    binding: Binding | None = None
    unification: Unification | None = None
    optimal: bool = True


class NearestSearch:
    def __init__(self, library: Library, settings: Settings, unifier: Unifier | None = None) -> None:
        """With a `unifier`, every candidate goes through it, and no shortcut is taken."""
        self._library = library
        self._settings = settings
        self._unifier = unifier
        # By a step's certain changes: the entries with room for them, and those of them that need no others.
        self._by_signature: dict[tuple[str | None, ...], tuple[list[Entry], list[Entry]]] = {}

    def library_changed(self) -> None:
        self._by_signature.clear()

    def find(self, step: Step, label: str | None, as_it_is: bool = False) -> Nearest:
        """With `as_it_is`, only an action that needs no change to fit the step."""
        nearest = Nearest()
        candidates = self._broad_phase(step.delta)
        if label is not None:
            candidates = [entry for entry in candidates if entry.label in (label, None)]
        if candidates and self._unifier is None:
            candidates = self._try_embeddings(step, candidates, nearest)
        if candidates and not as_it_is:
            self._try_unifications(trivial_action(step), candidates, nearest)
        return nearest

    def _broad_phase(self, delta: Delta) -> list[Entry]:
        signature = (*[atom[0] for atom in delta.added], None, *[atom[0] for atom in delta.deleted])
        known = self._by_signature.get(signature)
        if known is None:
            if len(self._by_signature) > _MOST_REMEMBERED_SIGNATURES:
                self._by_signature.clear()
            certain = count_effects(delta.added, delta.deleted)
            roomy = [entry for entry in self._library.entries if has_room(certain, entry.schema.possible)]
            known = self._by_signature[signature] = roomy, _fitting(roomy, certain)
        roomy, fitting = known
        if not delta.maybe_added and not delta.maybe_deleted:
            return fitting
        possible = count_effects((*delta.added, *delta.maybe_added), (*delta.deleted, *delta.maybe_deleted))
        return _fitting(roomy, possible)

    def _try_embeddings(self, step: Step, candidates: list[Entry], nearest: Nearest) -> list[Entry]:
        """Record the nearest schema that fits whole, and return the others that could still be nearer."""
        changed = changed_objects(step.delta)
        size = trivial_size(step, changed)
        sources = embedding_sources(step)
        others = []
        for entry in candidates:
            schema = entry.schema
            if size - schema.size >= nearest.distance:
                continue
            binding = None
            if schema.size <= size:
                try:
                    binding = schema.embedder.find(step, sources, changed, self._settings.match_budget)
                except OutOfBudgetError:
                    binding = None
            if binding is None:
                others.append(entry)
            else:
                nearest.entry, nearest.distance, nearest.binding = entry, size - schema.size, binding
        return [entry for entry in others if abs(size - entry.schema.size) < nearest.distance]

    def _try_unifications(self, trivial: Action, candidates: list[Entry], nearest: Nearest) -> None:
        for entry in candidates:
            try:
                found = (self._unifier or unify)(entry.schema.action, trivial, self._settings, nearest.distance)
            except OutOfBudgetError:
                nearest.optimal = False
                continue
            if found is not None:
                nearest.optimal &= found.optimal
                if found.distance < nearest.distance:
                    nearest.entry, nearest.distance = entry, found.distance
                    nearest.binding, nearest.unification = found.right, found


def _fitting(entries: list[Entry], offered: Counts) -> list[Entry]:
    return [entry for entry in entries if has_room(entry.schema.certain, offered)]
