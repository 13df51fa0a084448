"""Recognises steps against a fixed domain, and marks those that it cannot explain."""

from collections.abc import Callable, Iterator, Sequence

from oaru_cli.core.action import ADD, DEL, PRE, Action
from oaru_cli.core.atoms import is_type_atom
from oaru_cli.core.errors import OaruError
from oaru_cli.core.numbers import Values
from oaru_cli.core.settings import Settings
from oaru_cli.diagnosis.judge import Judge, has_effects, judging_budget
from oaru_cli.diagnosis.labels import LabelSurvey, UnreadLabels
from oaru_cli.diagnosis.verdict import Verdict
from oaru_cli.engine.online import KNOWN, NO_CHANGE, UNEXPLAINED
from oaru_cli.engine.tga import trivial_action
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.simulator import Move
from oaru_cli.session.export import learned_domain
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognition import Recognition
from oaru_cli.states.step import Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces


def decoder_for(domain: Domain, memory: Memory | None) -> Decoder:
    """To read logs that are judged by the domain. It changes neither that nor the library that it came from."""
    if memory is None:
        decoder = Decoder(domain.vocabulary.copy(), {})
    else:
        decoder = Decoder(memory.declared.copy(), dict(memory.usage.arities))
    decoder.idle_labels.is_for_learning = False
    return decoder


class FrozenRecognizer:
    def __init__(self, domain: Domain, settings: Settings, labels: bool, memory: Memory | None = None) -> None:
        self.decoder = decoder_for(domain, memory)
        self._judge = Judge(domain, judging_budget(settings))
        self._survey = LabelSurvey(self._judge)
        self._unread = None if labels else UnreadLabels(domain)

    @classmethod
    def from_library(cls, memory: Memory, labels: bool) -> "FrozenRecognizer":
        """Judges by the domain that `learn` would write from the library."""
        return cls(Domain.from_learned(learned_domain(memory)), memory.settings, labels, memory)

    def read(
        self, paths: Sequence[str], problems: Sequence[str], on_bad_record: Callable[[OaruError], None] | None
    ) -> Iterator[Recognition]:
        timeline = Timeline(self.decoder.vocabulary)
        steps = filter(None, map(timeline.advance, read_traces(paths, self.decoder, problems, on_bad_record)))
        try:
            for number, step in enumerate((step for step in steps if step.possible), 1):
                yield self._recognise(number, step)
        finally:
            self._survey.warn()

    def _recognise(self, number: int, step: Step) -> Recognition:
        if self._unread:
            self._unread.strip(step)
            verdict = self._judge.bare_verdict(step)
        else:
            verdict = self._survey.verdict(step, self._judge.verdict(step))
        return self._recognition(number, step, verdict)

    def _recognition(self, number: int, step: Step, verdict: Verdict) -> Recognition:
        delta = self._judge.delta_of(step)
        values = {
            fluent: new for fluent in delta.changed_fluents(step.before) if (new := delta.values[fluent]) is not None
        }
        if verdict.parts:
            return Recognition.of_parts(
                [self._recognition(number, *part) for part in verdict.parts], step.delta, values
            )
        if verdict.violation or not verdict.is_decided:
            return self._unexplained(number, step, verdict, values)
        # Where nothing changed, only the log's word or an action with no effect shows that one was carried out.
        if verdict.move and (self._judge.sees_change(step) or step.ok or not has_effects(verdict.move.action)):
            return self._known(number, step, verdict.move, values)
        return Recognition(number, NO_CHANGE)

    def _unexplained(self, number: int, step: Step, verdict: Verdict, values: Values) -> Recognition:
        change = Action(add=frozenset(step.delta.added), delete=frozenset(step.delta.deleted))
        recognition = Recognition(number, UNEXPLAINED, optimal=verdict.is_decided, _schema=change, values=values)
        if verdict.violation and not self._unread:
            recognition.why = f"{verdict.violation.kind}: {verdict.violation.text}"
        return recognition

    def _known(self, number: int, step: Step, move: Move, values: Values) -> Recognition:
        action = self._judge.explainer.grounded(move, step)
        doubts = {PRE: step.before.unknown, ADD: step.delta.maybe_added, DEL: step.delta.maybe_deleted}
        action = Action.from_parts(action.parts, [(role, atom) for role, atom in action.parts if atom in doubts[role]])
        seen = {part for part in trivial_action(step).parts if not is_type_atom(part[1])}
        distance = len(seen.symmetric_difference(action.parts))
        names = {name: name for name in move.args}
        return Recognition(number, KNOWN, move.action.name, distance, True, action, move.args, names, values)
