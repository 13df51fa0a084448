"""Turns journals into examples and examples into rules: for the written domain, and to make room."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import replace
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from oaru_cli.core.errors import warn
from oaru_cli.core.repairs import Finding, Repairs
from oaru_cli.core.settings import Settings
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.data.examples import Example, Examples, evenly, fingerprint, steps_of, take_snapshot
from oaru_cli.denoise.pipeline import Denoised, believe, denoise
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.learner.stages import with_stages
from oaru_cli.session.exceptions import with_exceptions
from oaru_cli.session.retyping import with_current_types
from oaru_cli.session.store import Archive, Evidence, Journal
from oaru_cli.states.events import Change, Episode, State
from oaru_cli.states.step import Step
from oaru_cli.states.stretch import Stretch
from oaru_cli.states.timeline import Timeline

if TYPE_CHECKING:
    from oaru_cli.learner.refiner import Progress, Refinement

# By observation, the standing rule that allows it or, for a failed attempt, one by which it should have worked.
Verdicts = Mapping[int, Rule | None]
# Is shown the refinement behind a written domain, with the steps that it believed.
Witness = Callable[["Refinement"], None]


class Conclusion(NamedTuple):
    vocabulary: Vocabulary  # with the constants that were found
    rules: list[Rule]
    repairs: Repairs


class Reviewed(NamedTuple):
    archive: Archive
    findings: list[Finding]  # of the steps that were let go


def conclude(
    evidence: Evidence,
    vocabulary: Vocabulary,
    settings: Settings,
    progress: "Progress | None" = None,
    witness: Witness | None = None,
    hurried: Event | None = None,
) -> Conclusion:
    """The rules of the written domain. The evidence is left as it is. `hurried` cuts the search short."""
    from oaru_cli.learner.finishing.standing import reconciled
    from oaru_cli.learner.refiner import refine
    from oaru_cli.session.writing.caution import with_guards

    archive = evidence.archive
    journal, denoised = _denoised(list(evidence.journals()), archive, vocabulary, settings)
    if denoised.refusal and not archive.examples:
        raise denoised.refusal
    steps = _with_journal(archive.examples, journal, vocabulary, denoised.skipped)
    steps = _with_journal(steps, Journal(denoised.singles), vocabulary, set()) if denoised.singles else steps
    error_rate = _error_rate(archive, denoised, settings)
    vocabulary = with_stages(vocabulary, steps, (rule.operator for rule in archive.standing))
    refinement = refine(
        Examples(steps, evidence.negatives), vocabulary, settings, error_rate, progress, hurried=hurried
    )
    for message in refinement.warnings:
        warn(message)
    if witness:
        witness(refinement)
    standing = [rule for rule in archive.standing if rule.operator.is_strips or not settings.strips]
    if sum(rule.support for rule in standing) < sum(rule.support for rule in archive.standing):
        warn("some steps were let go under rules that STRIPS cannot say, so this domain may not allow all of those")
    fresh, standing = list(refinement.rules.values()), with_current_types(standing, Examples(steps), vocabulary)
    rules = reconciled(fresh, standing, refinement.corpus, settings.exact, settings.match_budget)
    rules = with_guards(rules, steps, vocabulary, settings)
    repairs, attested = Repairs(archive.repairs) + with_exceptions(denoised, refinement), _attested(refinement, archive)
    believed = [finding for finding in repairs.believed if finding.step not in attested]
    return Conclusion(vocabulary, rules, replace(repairs, believed=believed))


def review(
    archive: Archive,
    journal: Journal,
    negatives: Sequence[Example],
    settings: Settings,
    verdicts: Verdicts,
    cancelled: Event | None = None,
) -> Reviewed:
    """The archive with a full journal taken in. `verdicts` only spare work: the result is the same without them.

    Steps that go as the standing rules say are let go. The rules are learned again once enough
    others have gathered, and each time that the log has doubled, so that later steps can overtake them.
    """
    vocabulary = journal.vocabulary
    assert vocabulary is not None
    last = max((stretch.first_step + len(stretch.changes) - 2 for stretch in journal.stretches), default=0)
    journal, denoised = _denoised([journal], archive, vocabulary, settings)
    repairs, error_rate = denoised.repairs, _error_rate(archive, denoised, settings)
    is_due = last >= 2 * archive.refined_at
    if is_due:
        archive = replace(archive, examples=_with_journal(archive.examples, journal, vocabulary, denoised.skipped))
    else:
        archive = _sifted(archive, journal, settings, {} if repairs.counts.wrong_facts else verdicts, denoised.skipped)
    singles = Journal(denoised.singles, vocabulary=vocabulary)
    if is_due:
        archive = replace(archive, examples=_with_journal(archive.examples, singles, vocabulary, set()))
    elif denoised.singles:
        archive = _sifted(archive, singles, settings, {}, set())
    if is_due or archive.unexplained >= max(settings.evidence_per_action // 3, 1):
        from oaru_cli.learner.refiner import refine

        examples = Examples(archive.examples, list(negatives))
        vocabulary = with_stages(vocabulary, archive.examples, (rule.operator for rule in archive.standing))
        refinement = refine(examples, vocabulary, settings, error_rate, cancelled=cancelled)
        archive = _thinned(refinement, archive, settings, last)
        repairs = with_exceptions(denoised, refinement, {example.step for example in archive.examples})
    return Reviewed(replace(archive, repairs=archive.repairs + repairs.counts, error_rate=error_rate), repairs.findings)


def verdict_on(standing: Sequence[Rule], step: Step, settings: Settings) -> Rule | None:
    label = step.label if settings.labels else None
    if label and not (step.delta.on or step.delta.off or step.delta.values or step.delta.unknown_after):
        return next((rule for rule in standing if rule.promises_change(step.before, label)), None)
    if not (step.delta.added or step.delta.deleted or step.delta.values):
        return None
    # A function that no rule changes follows none, and must not keep every step from being let go.
    delta = step.delta.with_values_of({it.fluent[0] for rule in standing for it in rule.operator.updates})
    # A step that breaks a guard is kept, so that a standing rule's guards hold in all that were let go.
    return next(
        (rule for rule in standing if rule.allows(step.before, delta, label, settings.match_budget, True)), None
    )


def _denoised(
    journals: Sequence[Journal], archive: Archive, vocabulary: Vocabulary, settings: Settings
) -> tuple[Journal, Denoised]:
    """The journals as one, with the stretches that are to be believed."""
    stretches = [stretch for journal in journals for stretch in journal.stretches]
    origins = {number: name for journal in journals for number, name in journal.origins.items()}
    if settings.exact:
        denoised = believe(stretches, settings.labels)
    else:
        denoised = denoise(stretches, vocabulary, settings.labels, archive.repairs.is_dirty)
    if denoised.repairs.counts.wrong_facts:
        # What a step was recognised as says little if its facts were wrong.
        near = {finding.step + later for finding in denoised.repairs.findings for later in (0, 1)}
        origins = {number: name for number, name in origins.items() if number not in near}
    return Journal(denoised.stretches, origins, vocabulary), denoised


def _attested(refinement: "Refinement", archive: Archive) -> set[int]:
    """The steps of actions that earlier journals repeat. In the latest alone they may look like faults."""
    earlier = {example.step: example.count for example in archive.examples}
    groups = ([case.example.step for case in branch.cases] for branch in refinement.rules)
    return {step for steps in groups if sum(earlier.get(own, 0) for own in steps) > 1 for step in steps}


def _error_rate(archive: Archive, denoised: Denoised, settings: Settings) -> float:
    """Of all the steps so far, as the examples are a sample of those."""
    old, new = archive.repairs.steps, denoised.repairs.counts.steps
    return 0.0 if settings.exact else (old * archive.error_rate + new * denoised.error_rate) / max(old + new, 1)


def _with_journal(
    examples: Sequence[Example], journal: Journal, vocabulary: Vocabulary, skipped: AbstractSet[int]
) -> list[Example]:
    """The examples and the journal's steps, with each step that is repeated counted as one example."""
    distinct = [replace(example) for example in examples]
    # The same step may be stored against another backdrop, so it is known by its content.
    by_content: dict[int, list[Example]] = {}
    for example in distinct:
        by_content.setdefault(fingerprint(*example.snapshot.step()), []).append(example)
    backdrops = Examples(list(examples)).backdrops()
    for stretch, number, before, change in _steps_in(journal, vocabulary, skipped):
        alike = by_content.setdefault(fingerprint(before, change), [])
        if known := next((it for it in alike if it.snapshot.is_of(stretch.objects, before, change)), None):
            known.count += 1
        else:
            snapshot = take_snapshot(stretch.objects, before, change, backdrops)
            origin, place = journal.origins.get(number, ""), change.place if change.place.source else None
            alike.append(Example(snapshot, origin, number, stretch.episode, place=place))
            distinct.append(alike[-1])
    return distinct


def _steps_in(
    journal: Journal, vocabulary: Vocabulary, skipped: AbstractSet[int]
) -> Iterator[tuple[Stretch, int, State, Change]]:
    """Those that can teach something."""
    for stretch in journal.stretches:
        if not all(number in skipped for number in stretch.steps):
            for number, (before, change) in zip(stretch.steps, steps_of(stretch, vocabulary), strict=True):
                if (change.on or change.off or change.values or change.label) and number not in skipped:
                    yield stretch, number, before, change


def _sifted(
    archive: Archive, journal: Journal, settings: Settings, verdicts: Verdicts, skipped: AbstractSet[int]
) -> Archive:
    assert journal.vocabulary is not None
    standing = {rule: replace(rule) for rule in archive.standing}
    done = set(skipped)
    for stretch in journal.stretches:
        found = verdicts if all(number in verdicts for number in stretch.steps) else None
        found = found or _verdicts(stretch, archive.standing, journal.vocabulary, settings)
        for number, change in zip(stretch.steps, stretch.changes[1:], strict=True):
            rule, is_change = found[number], bool(change.on or change.off or change.values)
            if rule and is_change and number not in skipped:
                standing[rule].support += 1
            if bool(rule) == is_change:
                done.add(number)
    examples = _with_journal(archive.examples, journal, journal.vocabulary, done)
    unexplained = archive.unexplained + len(examples) - len(archive.examples)
    return replace(archive, examples=examples, standing=[*standing.values()], unexplained=unexplained)


def _verdicts(stretch: Stretch, standing: Sequence[Rule], vocabulary: Vocabulary, settings: Settings) -> Verdicts:
    timeline = Timeline(vocabulary)
    timeline.advance(Episode(stretch.episode, stretch.objects))
    steps = filter(None, map(timeline.advance, stretch.changes))
    return {number: verdict_on(standing, step, settings) for number, step in zip(stretch.steps, steps, strict=True)}


def _thinned(refinement: "Refinement", archive: Archive, settings: Settings, last: int) -> Archive:
    from oaru_cli.learner.finishing.standing import reconciled, worth_keeping

    corpus, room = refinement.corpus, settings.evidence_per_action
    kept = set(evenly(corpus.attempts, room))
    placed = {case for branch in refinement.rules for case in (*branch.cases, *branch.exceptions)}
    kept.update(evenly([case for case in corpus.steps if case not in placed], room))
    # Rules for one library action share its room, so that many rules cannot keep many times as much.
    totals: dict[tuple[str, ...], int] = {}
    for branch, rule in refinement.rules.items():
        totals[rule.origins[:1]] = totals.get(rule.origins[:1], 0) + len(branch.cases)
    fresh = []
    for branch, rule in refinement.rules.items():
        own = set(worth_keeping(branch, max(room * len(branch.cases) // totals[rule.origins[:1]], room // 5, 1)))
        kept |= own
        let_go = sum(case.example.count for case in branch.cases if case not in own)
        covering = tuple(replace(guard, untried=()) for guard in rule.guards if guard.turn is not None)
        fresh.append(replace(rule, support=let_go, guards=covering, maybe_add=(), maybe_delete=(), exceptions=()))
    standing = with_current_types(archive.standing, Examples(archive.examples), corpus.vocabulary)
    rules = reconciled(fresh, standing, corpus, settings.exact, settings.match_budget)
    rules = [replace(rule, guards=tuple(guard for guard in rule.guards if guard.is_writable)) for rule in rules]
    examples = sorted((case.example for case in kept), key=lambda example: example.step)
    return replace(archive, examples=examples, standing=rules, refined_at=last, unexplained=0)
