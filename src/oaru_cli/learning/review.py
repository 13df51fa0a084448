"""Turns journals into examples and examples into rules: for the written domain, and to make room."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING

from oaru_cli.core.errors import warn
from oaru_cli.core.events import Change, Episode, State
from oaru_cli.core.settings import Settings
from oaru_cli.core.step import Step
from oaru_cli.core.stretch import Stretch
from oaru_cli.core.timeline import Timeline
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.refine.evidence.examples import Example, Examples, evenly, steps_of, take_snapshot
from oaru_cli.refine.evidence.store import Archive, Evidence, Journal
from oaru_cli.refine.rule import Rule

if TYPE_CHECKING:
    from oaru_cli.refine.refiner import Progress, Refinement

# By observation, the standing rule that allows it, or None if none does.
Verdicts = Mapping[int, Rule | None]


def conclude(
    evidence: Evidence, vocabulary: Vocabulary, settings: Settings, progress: "Progress | None" = None
) -> list[Rule]:
    """The rules of the written domain. The evidence is left as it is."""
    from oaru_cli.refine.refiner import refine
    from oaru_cli.refine.standing import reconciled

    steps = _with_journals(evidence.archive.examples, evidence.journals(), vocabulary)
    refinement = refine(Examples(steps, evidence.negatives), vocabulary, settings, progress=progress)
    for message in refinement.warnings:
        warn(message)
    standing = [rule for rule in evidence.archive.standing if rule.operator.is_strips or not settings.strips]
    if sum(rule.support for rule in standing) < sum(rule.support for rule in evidence.archive.standing):
        warn("some steps were let go under rules that STRIPS cannot say, so this domain may not allow all of those")
    fresh = list(refinement.rules.values())
    return reconciled(fresh, standing, refinement.corpus, settings.exact, settings.match_budget)


def review(
    archive: Archive,
    journal: Journal,
    negatives: Sequence[Example],
    settings: Settings,
    verdicts: Verdicts,
    cancelled: Event | None = None,
) -> Archive:
    """The archive with a full journal taken in. `verdicts` only spare work: the result is the same without them.

    Steps that a standing rule allows are counted and let go. The rules are learned again once enough
    others have gathered, and each time that the log has doubled, so that later steps can overtake them.
    """
    vocabulary = journal.vocabulary
    assert vocabulary is not None
    last = max((stretch.first_step + len(stretch.changes) - 2 for stretch in journal.stretches), default=0)
    if last < 2 * archive.refined_at:
        archive = _sifted(archive, journal, settings, verdicts)
        if archive.unexplained < max(settings.evidence_per_action // 3, 1):
            return archive
        steps = archive.examples
    else:
        steps = _with_journals(archive.examples, [journal], vocabulary)
    from oaru_cli.refine.refiner import refine

    refinement = refine(Examples(steps, list(negatives)), vocabulary, settings, cancelled=cancelled)
    return _thinned(refinement, archive.standing, settings, last)


def allowing_rule(standing: Sequence[Rule], step: Step, settings: Settings) -> Rule | None:
    label = step.label if settings.labels else None
    if not (step.delta.added or step.delta.deleted or step.delta.values):
        return None
    # A function that no rule changes follows none, and must not keep every step from being let go.
    delta = step.delta.with_values_of({it.fluent[0] for rule in standing for it in rule.operator.updates})
    return next((rule for rule in standing if rule.allows(step.before, delta, label, settings.match_budget)), None)


def _with_journals(
    examples: Sequence[Example], journals: Iterable[Journal], vocabulary: Vocabulary, only: set[int] | None = None
) -> list[Example]:
    """The examples and the journals' steps, with each step that is repeated counted as one example."""
    distinct = {example.snapshot: replace(example) for example in examples}
    backdrops = Examples(list(examples)).backdrops()
    for journal in journals:
        for stretch, number, before, change in _steps_in(journal, vocabulary, only):
            snapshot = take_snapshot(stretch.objects, before, change, backdrops)
            if snapshot in distinct:
                distinct[snapshot].count += 1
            else:
                origin, place = journal.origins.get(number, ""), change.place if change.place.source else None
                distinct[snapshot] = Example(snapshot, origin, number, stretch.episode, place=place)
    return list(distinct.values())


def _steps_in(
    journal: Journal, vocabulary: Vocabulary, only: set[int] | None
) -> Iterator[tuple[Stretch, int, State, Change]]:
    """Those that can teach something."""
    for stretch in journal.stretches:
        if only is None or not only.isdisjoint(stretch.steps):
            for number, (before, change) in zip(stretch.steps, steps_of(stretch, vocabulary), strict=True):
                if (change.on or change.off or change.values or change.label) and (only is None or number in only):
                    yield stretch, number, before, change


def _sifted(archive: Archive, journal: Journal, settings: Settings, verdicts: Verdicts) -> Archive:
    assert journal.vocabulary is not None
    standing = {rule: replace(rule) for rule in archive.standing}
    unexplained = set()
    for stretch in journal.stretches:
        found = verdicts if all(number in verdicts for number in stretch.steps) else None
        found = found or _verdicts(stretch, archive.standing, journal.vocabulary, settings)
        for number, change in zip(stretch.steps, stretch.changes[1:], strict=True):
            if rule := found[number]:
                standing[rule].support += 1
            elif change.on or change.off or change.values:
                unexplained.add(number)
    examples = _with_journals(archive.examples, [journal], journal.vocabulary, unexplained) if unexplained else None
    more = len(examples) - len(archive.examples) if examples else 0
    return Archive(examples or archive.examples, [*standing.values()], archive.refined_at, archive.unexplained + more)


def _verdicts(stretch: Stretch, standing: Sequence[Rule], vocabulary: Vocabulary, settings: Settings) -> Verdicts:
    timeline = Timeline(vocabulary)
    timeline.advance(Episode(stretch.episode, stretch.objects))
    steps = filter(None, map(timeline.advance, stretch.changes))
    return {number: allowing_rule(standing, step, settings) for number, step in zip(stretch.steps, steps, strict=True)}


def _thinned(refinement: "Refinement", standing: Sequence[Rule], settings: Settings, last: int) -> Archive:
    from oaru_cli.refine.standing import reconciled, worth_keeping

    corpus, room = refinement.corpus, settings.evidence_per_action
    kept = set(evenly(corpus.attempts, room))
    placed = {case for draft in refinement.rules for case in (*draft.cases, *draft.excused)}
    kept.update(evenly([case for case in corpus.steps if case not in placed], room))
    # Rules for one library action share its room, so that many rules cannot keep many times as much.
    totals: dict[tuple[str, ...], int] = {}
    for draft, rule in refinement.rules.items():
        totals[rule.origins[:1]] = totals.get(rule.origins[:1], 0) + len(draft.cases)
    fresh = []
    for draft, rule in refinement.rules.items():
        own = set(worth_keeping(draft, max(room * len(draft.cases) // totals[rule.origins[:1]], room // 5, 1)))
        kept |= own
        let_go = sum(case.example.count for case in draft.cases if case not in own)
        fresh.append(replace(rule, support=let_go, maybe_add=(), maybe_delete=(), exceptions=()))
    rules = reconciled(fresh, standing, corpus, settings.exact, settings.match_budget)
    examples = sorted((case.example for case in kept), key=lambda example: example.step)
    return Archive(examples, rules, last)
