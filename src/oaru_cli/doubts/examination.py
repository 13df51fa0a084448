"""Sets up an inquiry from what a user has, and puts each kind of doubt to it."""

import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import partial
from typing import TYPE_CHECKING

from oaru_cli.core.errors import OaruError
from oaru_cli.core.settings import Settings
from oaru_cli.data.examples import Example, Examples
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.doubts.draws import DrawCounter
from oaru_cli.doubts.inquiry import BUDGET, Inquiry
from oaru_cli.doubts.kinds import (
    chance,
    failed_attempts,
    held_out,
    invariants,
    near_copies,
    never_made,
    skipped_stages,
    thin_evidence,
    unexplained,
    unfinished_search,
    unmodelled_values,
    unread_facts,
    wrong_odds,
)
from oaru_cli.doubts.sample import Sample
from oaru_cli.pddl.explainer import Explainer
from oaru_cli.pddl.model import Domain
from oaru_cli.session.export import learned_domain
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.states.events import Episode, Event
from oaru_cli.states.step import Step
from oaru_cli.states.timeline import Timeline
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.reader import read_traces
from oaru_cli.traces.sources import Trace

if TYPE_CHECKING:
    from oaru_cli.learner.refiner import Progress, Refinement


class Effort(IntEnum):
    QUICK = 1  # a small share of the time that learning took
    SIMULATING = 2
    RELEARNING = 3


# The gravest first.
KINDS: list[tuple[Callable[[Inquiry], Iterable[Doubt]], Effort]] = [
    (chance.doubts, Effort.QUICK),
    (unexplained.doubts, Effort.QUICK),
    (failed_attempts.doubts, Effort.QUICK),
    (wrong_odds.doubts, Effort.QUICK),
    (unmodelled_values.doubts, Effort.QUICK),
    (skipped_stages.doubts, Effort.QUICK),
    (invariants.doubts, Effort.SIMULATING),
    (never_made.doubts, Effort.QUICK),
    (unfinished_search.doubts, Effort.QUICK),
    (held_out.doubts, Effort.RELEARNING),
    (unread_facts.doubts, Effort.QUICK),
    (near_copies.doubts, Effort.QUICK),
    (thin_evidence.doubts, Effort.QUICK),
]


def find_doubts(inquiry: Inquiry, effort: Effort = Effort.RELEARNING) -> list[Doubt]:
    return [doubt for kind, needed in KINDS if needed <= effort for doubt in doubts_of(kind, inquiry)]


def doubts_of(kind: Callable[[Inquiry], Iterable[Doubt]], inquiry: Inquiry) -> list[Doubt]:
    """With the file and line of each step that they cite."""
    places = inquiry.places
    return [replace(it, places=tuple(places[step] for step in it.steps if step in places)) for it in kind(inquiry)]


def of_memory(memory: Memory, progress: "Progress | None" = None, hurried: threading.Event | None = None) -> Inquiry:
    """Into the domain that `learn` would write, by the steps that it is learned from."""
    refinements: list[Refinement] = []
    learned = learned_domain(memory, progress, refinements.append, hurried)
    inquiry = Inquiry(Domain.from_learned(learned), Examples(), learned, is_own_log=True)
    inquiry.observations = memory.library.tally.observations
    for refinement in refinements:
        corpus = refinement.corpus
        steps = [case.example for case in (*corpus.steps, *corpus.unseen, *corpus.attempts)]
        inquiry.examples = Examples(sorted(steps, key=lambda it: it.step), [it.example for it in corpus.negatives])
        inquiry.is_complete, inquiry.is_refined_from_log = refinement.is_complete, True
        inquiry.lawless, inquiry.error_rate = refinement.lawless, corpus.error_rate
        inquiry.relearn = partial(_relearned, inquiry.domain, inquiry.examples, memory.settings, corpus.error_rate)
    return inquiry


def of_traces(learner: Learner, traces: Sequence[Trace], problems: Sequence[str]) -> Inquiry:
    """Into the domain that the learner makes of the traces."""
    memory, sample = learner.memory, Sample(None, labels=False)
    if memory.settings.keeps_evidence:
        for _ in learner.read(traces, problems):
            pass
    else:
        for step, episode in _steps(read_traces(traces, learner.decoder, problems), learner.step_for):
            sample.add(step, episode)
            learner.learn(step)
    _require_steps(memory.library.tally.observations)
    inquiry = of_memory(memory)
    if not memory.settings.keeps_evidence:
        inquiry.examples = sample.examples()
    return inquiry


def against_traces(
    own: Inquiry, decoder: Decoder, traces: Sequence[Trace], problems: Sequence[str], labels: bool
) -> Inquiry:
    """Into the same domain, by steps that it may never have met."""
    explainer = Explainer(own.domain)
    sample, counter = Sample(explainer, labels), DrawCounter(explainer, BUDGET)
    for step, episode in _steps(read_traces(traces, decoder, problems), Timeline(decoder.vocabulary).advance):
        sample.add(step, episode)
        if own.domain.has_odds and step.possible:
            counter.add(step, sample.observations)
    examples = sample.examples()
    _require_steps(sample.observations + len(examples.negatives))
    inquiry = Inquiry(own.domain, examples, own.learned, is_complete=own.is_complete, is_sample=sample.is_partial)
    inquiry.observations, inquiry.draws = sample.observations, list(counter.counts.values())
    return inquiry


def _steps(events: Iterable[Event], advance: Callable[[Event], Step | None]) -> Iterator[tuple[Step, str]]:
    episodes, name = 0, ""
    for event in events:
        if isinstance(event, Episode):
            episodes += 1
            name = event.name or str(episodes)
        if step := advance(event):
            yield step, name


def _require_steps(count: int) -> None:
    if not count:
        raise OaruError("the input holds no step to judge by; a step needs two states in one episode")


def _relearned(domain: Domain, known: Examples, settings: Settings, error_rate: float, steps: list[Example]) -> Domain:
    from oaru_cli.learner.refiner import refine

    refinement = refine(Examples(steps, known.negatives), domain.vocabulary, settings, error_rate, with_guards=False)
    return replace(domain, actions=tuple(rule.operator for rule in refinement.rules.values()))
