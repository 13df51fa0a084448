"""Joins the stages: events become steps, the engine recognises them, and the keeper holds evidence."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from oaru_cli.core.action import Action
from oaru_cli.core.atoms import shift_atom
from oaru_cli.core.errors import OaruError, warn
from oaru_cli.core.numbers import Values
from oaru_cli.data.examples import Example
from oaru_cli.engine.nearest import Unifier
from oaru_cli.engine.online import UNEXPLAINED, Decision, Engine
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.session.export import learned_domain, parameters_of
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognition import Recognition
from oaru_cli.states.events import NO_VALUES, Change, Episode, Event, Transition
from oaru_cli.states.step import Delta, Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces
from oaru_cli.traces.sources import Trace, can_be_read_again

if TYPE_CHECKING:
    from oaru_cli.session.gate import Gate
    from oaru_cli.session.keeper import Keeper

_MOST_SHIFTS = 5


class Learner:
    def __init__(self, memory: Memory, unifier: Unifier | None = None, is_live: bool = False) -> None:
        """`is_live` is for a caller who waits for each step's answer, so that no step may stall."""
        self.memory = memory
        self.decoder = Decoder(memory.declared, memory.usage.arities)
        if memory.settings.labels:
            self.decoder.command_spellings = memory.command_spellings
        # False during the brief moments in which `memory` is half updated, and must not be saved.
        self.is_consistent = True
        self._timeline = Timeline(memory.declared)
        self._engine = Engine(memory.library, memory.settings, unifier)
        self.keeper: Keeper | None = None
        self._gate: Gate | None = None
        if memory.settings.keeps_evidence:
            from oaru_cli.session import gate, keeper

            self.keeper = keeper.Keeper(memory, is_live)
            self._gate = gate.Gate(memory)
        self._episode = Episode(None, {})
        self._episode_name = ""
        self._is_apart = self._has_warned_of_values = False

    def step_for(self, event: Event) -> Step | None:
        memory = self.memory
        if isinstance(event, Episode):
            memory.library.tally.episodes += 1
            memory.usage.start_episode()
            self._episode = Episode(event.name, {**memory.declared.constants, **event.objects})
            self._episode_name = event.name or str(memory.library.tally.episodes)
        elif memory.usage.arities:
            atoms = event.on if isinstance(event, Change) else event.before.true | event.after.true
            memory.usage.note(atoms, self._episode.objects, memory.declared)
        if not isinstance(event, Episode) and (event.values if isinstance(event, Change) else event.before.values):
            self._note_values(event)
        if self._gate:
            self._gate.note(event)
        # A lone transition stands apart from the steps on both sides of it.
        if self.keeper and (not isinstance(event, Change) or self._is_apart):
            self.keeper.break_stretch()
        self._is_apart = not isinstance(event, Change)
        step = self._timeline.advance(event)
        if self.keeper and not isinstance(event, Episode) and (step is None or self._is_apart):
            self.keeper.first_place = event.place
        return step

    def learn(self, step: Step) -> Recognition | None:
        """None for what is no observation, such as a negative example."""
        keeper, tally = self.keeper, self.memory.library.tally
        if not step.possible:
            self._forbid(step)
            return None
        if step.actions and not self._gate:
            warn("steps in which several agents act at once were skipped, as this profile takes a step for one action")
            return None
        if keeper:
            self._make_room(keeper)
            keeper.check(step)
            keeper.judge(step, tally.observations + 1)
        if self._gate and (parts := self._gate.parts(step)):
            return self._learn_parts(step, parts)
        decision, values = self._decide(step)
        self.is_consistent = False
        self._engine.record(decision)
        if keeper:
            keeper.keep(step, tally.observations, self._episode_name, decision.entry.name if decision.entry else None)
        self.is_consistent = True
        return self._recognition(tally.observations, step, decision, values)

    def _learn_parts(self, step: Step, parts: Sequence[Step]) -> Recognition:
        tally, recognitions = self.memory.library.tally, []
        for part in parts:
            decision, values = self._decide(part)
            if decision.entry:
                self.is_consistent = False
                self._engine.record(decision, is_whole_step=False)
                self.is_consistent = True
            recognitions.append(self._recognition(tally.observations + 1, part, decision, values))
        self.is_consistent = False
        tally.observations += 1
        tally.shared += 1
        if self.keeper:
            self.keeper.keep(step, tally.observations, self._episode_name, None)
        self.is_consistent = True
        return Recognition.of_parts(recognitions, step.delta, self._new_values(step))

    def _decide(self, step: Step) -> tuple[Decision, Values]:
        values = self._new_values(step) if step.delta.values else NO_VALUES
        seen = _with_shifts(step, values) if values else step
        return self._engine.decide(seen, self._episode_name, not self._gate or self._gate.admits(seen)), values

    def _recognition(self, number: int, step: Step, decision: Decision, values: Values) -> Recognition:
        entry = decision.entry
        if decision.status == UNEXPLAINED:
            change = Action(add=frozenset(step.delta.added), delete=frozenset(step.delta.deleted))
            return Recognition(number, UNEXPLAINED, _schema=change, values=values)
        if entry is None:
            return Recognition(number, decision.status)
        schema = entry.schema
        return Recognition(
            number,
            decision.status,
            entry.name,
            decision.distance,
            decision.optimal,
            schema.action,
            parameters_of(schema, self.memory.declared),
            decision.binding or {},
            values,
        )

    def feed(
        self, events: Iterable[Event], on_bad_step: Callable[[OaruError], None] | None = None
    ) -> Iterator[Recognition]:
        for event in events:
            step = self.step_for(event)
            try:
                recognition = step and self.learn(step)
            except OaruError as error:
                if on_bad_step is None:
                    raise
                on_bad_step(error)
            else:
                if recognition:
                    yield recognition

    def read(
        self,
        paths: Sequence[Trace],
        problems: Sequence[str] = (),
        on_bad_record: Callable[[OaruError], None] | None = None,
    ) -> Iterator[Recognition]:
        first = self.memory.library.tally.observations + 1
        try:
            yield from self.feed(read_traces(paths, self.decoder, problems, on_bad_record), on_bad_record)
        finally:
            self.decoder.outside_objects = dict
            self.decoder.end_episode()
        if self.keeper and self.keeper.has_withdrawn and paths and not on_bad_record:
            self._look_back(paths, problems, first)

    def domain(self, progress: Callable[[int, float], None] | None = None) -> LearnedDomain:
        if self.keeper:
            self.keeper.pause()
        return learned_domain(self.memory, progress)

    def _new_values(self, step: Step) -> Values:
        changed = step.delta.changed_fluents(step.before) if self.memory.settings.keeps_evidence else ()
        return {fluent: new for fluent in changed if (new := step.delta.values[fluent]) is not None}

    def _note_values(self, event: Change | Transition) -> None:
        memory, settings = self.memory, self.memory.settings
        if settings.keeps_evidence:
            memory.usage.note_values(event, self._episode.objects, memory.declared)
        if (settings.strips or not settings.keeps_evidence) and not self._has_warned_of_values:
            self._has_warned_of_values = True
            warn(f"numeric values were ignored, as {'--strips' if settings.strips else 'this profile'} has no numbers")

    def _forbid(self, step: Step) -> None:
        if self.keeper is None:
            cause = "this profile has no refinement to use them"
            if self.memory.settings.keeps_evidence:
                cause = "only a written domain uses them; give --library to keep them for one"
            warn(f"negative examples were ignored, as {cause}")
            return
        negative = self.keeper.negative(step, self.memory.library.tally.observations, self._episode_name)
        self.is_consistent = False
        self.keeper.forbid(negative, step)
        self.is_consistent = True

    def _make_room(self, keeper: "Keeper") -> None:
        """This comes before a step and not after one, so that no recognition waits for it."""
        if turn_over := keeper.make_room():
            self.is_consistent = False
            turn_over()
            self.is_consistent = True

    def _look_back(self, paths: Sequence[Trace], problems: Sequence[str], first: int) -> None:
        """A negative example may contradict a step that was not kept. Files can be read again to see."""
        if not all(map(can_be_read_again, paths)):
            return
        negatives: dict[object, list[Example]] = {}
        for example in self.memory.evidence.negatives:
            negatives.setdefault((example.snapshot.on, example.snapshot.off), []).append(example)
        decoder = self.decoder.afresh()
        timeline = Timeline(decoder.vocabulary)
        steps = filter(None, map(timeline.advance, read_traces(paths, decoder, problems)))
        for number, step in enumerate((step for step in steps if step.possible), first):
            for example in negatives.get((frozenset(step.delta.on), frozenset(step.delta.off)), ()):
                if example.snapshot.starts_from(step):
                    raise example.contradiction(f"observation {number} ({step.place})")


def _with_shifts(step: Step, values: Values) -> Step:
    """A step that changes atoms is known by those. Any other is known by which values go up and which down."""
    if step.delta.added or step.delta.deleted:
        return step
    # Many readings that move at once are no action's mark, and each mix of directions would be a new one.
    old, is_few = step.before.values, len(values) <= _MOST_SHIFTS
    shifts = {shift_atom(fluent, new > old[fluent]) for fluent, new in list(values.items())[: None if is_few else 1]}
    return Step(step.before, Delta(shifts, frozenset()), step.label, step.place)
