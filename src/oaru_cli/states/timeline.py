"""Turns the events of a trace into steps."""

from oaru_cli.core.atoms import Atom
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import Change, Episode, Event, Transition
from oaru_cli.states.situation import Situation
from oaru_cli.states.step import Delta, Step


class Timeline:
    def __init__(self, vocabulary: Vocabulary) -> None:
        self._vocabulary = vocabulary
        self._now, self._apart = Situation(), Situation()
        self._start(Episode(None, {}))

    def advance(self, event: Event) -> Step | None:
        """The step that this event completes, if it completes one."""
        if isinstance(event, Change):
            return self._change(event)
        if isinstance(event, Transition):
            return self._transition(event)
        self._start(event)
        return None

    def _start(self, episode: Episode) -> None:
        self._now.objects = self._apart.objects = {**self._vocabulary.constants, **episode.objects}
        self._type_atoms: list[Atom] = self._vocabulary.type_atoms(self._now.objects)
        self._last: Change | None = None
        self._is_first_step = True

    def _change(self, change: Change) -> Step | None:
        now = self._now
        # The last change is applied only now, so that its step could still see the state before it.
        last, self._last = self._last, change
        if last is None:
            return None
        unknown = last.unknown | change.were_unknown if change.were_unknown else last.unknown
        gone, come = last.off, last.on
        if self._is_first_step:
            now.restart([*self._type_atoms, *come, *unknown])
            now.values, self._is_first_step = {}, False
        elif unknown or now.unknown:
            now.change((gone | now.unknown) - unknown - come, (come | unknown) - now.facts.atoms)
        else:
            now.change(gone, come)
        now.unknown = unknown
        if last.values:
            for fluent, value in last.values.items():
                if value is None:
                    now.values.pop(fluent, None)
                else:
                    now.values[fluent] = value
        delta = Delta(change.on, change.off, unknown, change.unknown, change.values)
        return Step(now, delta, change.label, change.place, True, change.ok, change.actions, change.time)

    def _transition(self, transition: Transition) -> Step:
        before, after = transition.before, transition.after
        self._apart.become(before.true.union(self._type_atoms), before.unknown)
        old, new = before.values, after.values
        self._apart.values = dict(old)
        values = {fluent: new.get(fluent) for fluent in (*old, *new) if old.get(fluent) != new.get(fluent)}
        delta = Delta(after.true - before.true, before.true - after.true, before.unknown, after.unknown, values)
        remarks = (transition.ok, transition.actions, transition.time)
        return Step(self._apart, delta, transition.label, transition.place, transition.possible, *remarks)
