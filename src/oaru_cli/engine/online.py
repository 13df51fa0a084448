"""Online recognition: the paper's Algorithm 1.

A step is first decided, which may take a while and changes nothing, and then recorded, which is
brief. An interruption between the two leaves the library as it was.
"""

from dataclasses import dataclass, replace

from oaru_cli.core.action import ADD, DEL, Action
from oaru_cli.core.atoms import Binding, substitute, terms_of
from oaru_cli.core.settings import Settings
from oaru_cli.engine.embedding import confirmed_parts
from oaru_cli.engine.library import Entry, Library, Merge, Schema
from oaru_cli.engine.naming import name_from_effects
from oaru_cli.engine.nearest import Nearest, NearestSearch, Unifier
from oaru_cli.engine.precedents import Precedents
from oaru_cli.engine.tga import trivial_action
from oaru_cli.engine.unify import Unification
from oaru_cli.logic.learned import Sighting
from oaru_cli.states.events import Label
from oaru_cli.states.step import Step

NEW, GENERALIZED, KNOWN, NO_CHANGE = "new", "generalized", "known", "no-change"
UNEXPLAINED = "unexplained"


@dataclass(slots=True)
class Decision:
    status: str
    entry: Entry | None = None
    binding: Binding | None = None
    distance: float | None = None
    optimal: bool = True
    narrowed: bool = False
    label: str | None = None
    revision: tuple[Schema, Merge] | None = None


class Engine:
    def __init__(self, library: Library, settings: Settings, unifier: Unifier | None = None) -> None:
        self.library = library
        self._settings = settings
        self._search = NearestSearch(library, settings, unifier)
        self._takes_shortcuts = unifier is None
        self._precedents: Precedents[Decision] = Precedents()

    def decide(self, step: Step, episode: str, may_learn: bool = True) -> Decision:
        label = step.label if self._settings.labels else None
        decision = self._precedents.find(step, label and label.name)
        if decision is None:
            decision = self._decide(step, label, episode, may_learn)
            if may_learn and decision.status == KNOWN and not decision.revision and self._takes_shortcuts:
                self._precedents.keep(step, decision.label, decision)
        return decision

    def _decide(self, step: Step, label: Label | None, episode: str, may_learn: bool) -> Decision:
        delta = step.delta
        narrowed = len(delta.maybe_added) + len(delta.maybe_deleted) > 2 * self._settings.unknown_budget
        if narrowed:
            delta.narrow_to([*terms_of(delta.added + delta.deleted), *((label and label.args) or ())])
        is_uncertain = not narrowed and (delta.maybe_added or delta.maybe_deleted)
        if not (delta.added or delta.deleted or is_uncertain):
            return Decision(NO_CHANGE, narrowed=narrowed)
        nearest = self._search.find(step, label and label.name, as_it_is=not may_learn)
        if nearest.entry is None and not may_learn:
            return Decision(UNEXPLAINED, narrowed=narrowed)
        decision = Decision(KNOWN, nearest.entry, nearest.binding, nearest.distance, nearest.optimal, narrowed)
        decision.label = label and label.name
        if nearest.entry is None:
            decision.status, decision.distance = NEW, None
            decision.entry = self._new_entry(step, episode, decision.label)
            decision.binding = {term: term for term in decision.entry.schema.terms}
        elif nearest.unification or nearest.entry.schema.action.uncertain:
            decision.revision = self._revise(nearest.entry.schema, nearest, step, episode)
            if decision.revision and decision.revision[1].is_update:
                decision.status = GENERALIZED
        return decision

    def record(self, decision: Decision, is_whole_step: bool = True) -> None:
        tally, entry = self.library.tally, decision.entry
        tally.observations += is_whole_step
        tally.narrowed += decision.narrowed
        tally.unproven += not decision.optimal
        if decision.status == UNEXPLAINED:
            tally.unexplained += 1
        elif entry is None:
            tally.unchanged += 1
        elif decision.status == NEW:
            self.library.entries.append(entry)
            self._library_changed()
        else:
            entry.support += 1
            if decision.label and not entry.label:
                entry.label = decision.label
                self._library_changed()
            if decision.revision:
                entry.schema, merge = decision.revision
                entry.merges.append(merge)
                self._library_changed()

    def _library_changed(self) -> None:
        self._search.library_changed()
        self._precedents.clear()

    def _sighting(self, step: Step, episode: str) -> Sighting:
        number = self.library.tally.observations + 1
        return Sighting(number, episode, tuple(step.delta.added), tuple(step.delta.deleted))

    def _new_entry(self, step: Step, episode: str, label: str | None) -> Entry:
        action = trivial_action(step)
        taken = {entry.name for entry in self.library.entries}
        name = label if label and label not in taken else None
        name = name or name_from_effects(action.certain(ADD), action.certain(DEL), taken)
        terms = terms_of([*step.delta.deleted, *step.delta.added, *(atom for _, atom in action.parts)])
        return Entry(name, Schema(action, terms), self._sighting(step, episode), label)

    def _revise(self, old: Schema, nearest: Nearest, step: Step, episode: str) -> tuple[Schema, Merge] | None:
        if nearest.unification:
            schema, merge = _generalise(old, nearest.unification, self._sighting(step, episode))
            return (schema, merge) if merge.is_update or merge.confirmed else None
        confirmed = sorted(confirmed_parts(old.action, nearest.binding or {}, step))
        if not confirmed:
            return None
        action: Action = replace(old.action, uncertain=old.action.uncertain.difference(confirmed))
        merge = Merge(self._sighting(step, episode), nearest.distance, (), (), tuple(confirmed), True)
        return Schema(action, old.terms), merge


def _generalise(old: Schema, unification: Unification, sighting: Sighting) -> tuple[Schema, Merge]:
    new = unification.action
    names = {term: name for name, term in unification.left.items()}
    dropped, confirmed = [], []
    for part in old.action.parts:
        role, atom = part
        image = substitute(atom, names)
        if image not in new.atoms(role):
            dropped.append(part)
        elif part in old.action.uncertain and (role, image) not in new.uncertain:
            confirmed.append(part)
    lifted = tuple((term, name) for term, name in names.items() if term != name)
    merge = Merge(sighting, unification.distance, tuple(dropped), lifted, tuple(confirmed), unification.optimal)
    return Schema(new, [names[term] for term in old.terms if term in names]), merge
