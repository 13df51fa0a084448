"""Lists the steps of a log that break a domain's rules, as they arrive."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

from oaru_cli.auditing.breach import Breach
from oaru_cli.auditing.ledger import Ledger
from oaru_cli.core.errors import OaruError, warn
from oaru_cli.diagnosis.hindsight import Hindsight
from oaru_cli.diagnosis.judge import Judge, judging_budget
from oaru_cli.diagnosis.labels import LabelSurvey
from oaru_cli.diagnosis.verdict import Violation
from oaru_cli.doubts.sources import open_source
from oaru_cli.logic.notation import format_label
from oaru_cli.session.frozen import decoder_for
from oaru_cli.session.recognizer import PathLike, Recognizer
from oaru_cli.states.events import Episode, Event, Transition
from oaru_cli.states.step import Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.reader import read_traces
from oaru_cli.traces.sources import Trace


def audit(
    *traces: Trace,
    domain: Recognizer | PathLike | None = None,
    library: Recognizer | PathLike | None = None,
    config: PathLike | None = None,
    problems: PathLike | Iterable[PathLike] = (),
    columns: Mapping[str, str] | None = None,
    on_bad_record: Callable[[OaruError], None] | None = None,
    **settings: bool | int | float | str,
) -> list[Breach]:
    """The steps of the traces that break a rule, in order. Keywords override the keys of `config`.

    The rules are those of `domain` or `library`. Either may be a recogniser, a library or a PDDL file.
    """
    source = library if domain is None else domain
    if source is None or (domain is not None and library is not None):
        raise OaruError("give either a domain or a library to audit by")
    if not traces:
        raise OaruError("there is nothing to audit; give a trace")
    problems = [problems] if isinstance(problems, str | os.PathLike) else problems
    auditor = Auditor(source, config, settings)
    auditor.decoder.column_roles = columns or {}
    return list(auditor.read(traces, [os.fspath(path) for path in problems], on_bad_record))


class Auditor:
    def __init__(self, source: Recognizer | PathLike, config: PathLike | None, flags: Mapping[str, object]) -> None:
        opened = open_source(source, config, flags)
        self.domain = opened.inquiry.domain
        self.decoder = decoder_for(self.domain, opened.memory)
        self.ledger = Ledger()
        self._judge = Judge(self.domain, judging_budget(opened.settings))
        self._hindsight = Hindsight(self._judge)
        self._labels = LabelSurvey(self._judge)

    def read(
        self, traces: Sequence[Trace], problems: Sequence[str], on_bad_record: Callable[[OaruError], None] | None
    ) -> Iterator[Breach]:
        try:
            yield from self.follow(read_traces(traces, self.decoder, problems, on_bad_record))
        finally:
            self._labels.warn()
        if not self.ledger.steps:
            raise OaruError("the input holds no step to audit; a step needs two states in one episode")

    def follow(self, events: Iterable[Event]) -> Iterator[Breach]:
        timeline = Timeline(self.decoder.vocabulary)
        episode, number = Episode(None, {}), 0
        for event in events:
            step = timeline.advance(event)
            if isinstance(event, Episode):
                self._hindsight.forget()
                # After a bad line, the same episode begins again.
                if event is not episode:
                    episode, number = event, 0
            elif step and step.possible:
                number += 1
                if violation := self._violation(step, isinstance(event, Transition)):
                    breach = self._breach(step, violation, episode.name, number)
                    self.ledger.enter(breach)
                    yield breach

    def _violation(self, step: Step, stands_apart: bool) -> Violation | None:
        self.ledger.count_step(step.place, step.time)
        if stands_apart:
            verdict = self._judge.verdict(step)
        else:
            verdict = self._hindsight.verdict(step)
            self.ledger.glitches += bool(self._hindsight.correction)
        if not verdict.is_decided:
            self.ledger.undecided += 1
            warn("this step was not judged, as the search for its action ran out; raise match_budget", step.place)
        return self._labels.verdict(step, verdict).violation

    def _breach(self, step: Step, violation: Violation, episode: str | None, number: int) -> Breach:
        spellings = self.decoder.command_spellings
        labels = [step.label] if step.label else step.actions
        commands = [format_label(label._replace(name=spellings.get(label.name, label.name))) for label in labels]
        return Breach(
            file=step.place.source,
            line=step.place.line,
            episode=episode,
            step=number,
            time=step.time,
            command=" ".join(commands) or None,
            kind=violation.kind,
            action=violation.action,
            condition=violation.condition,
            text=violation.text,
            rules=violation.rules,
        )
