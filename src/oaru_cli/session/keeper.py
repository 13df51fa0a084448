"""Keeps each live step as evidence, at a cost that does not depend on what came before.

Steps go into a journal. A full journal is reviewed while the next one fills, and the result is taken
up when that one is full too. So it is the same whether the review ran beside the stream or at its end.
"""

import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from oaru_cli.core.atoms import is_type_atom
from oaru_cli.core.errors import Place, warn
from oaru_cli.core.repairs import Finding
from oaru_cli.data.budget import CancelledError
from oaru_cli.data.examples import Example, Examples, is_same_step, steps_of, take_snapshot
from oaru_cli.learner.finishing.rule import Rule
from oaru_cli.session.forgetting import Cutoffs, without_outdated
from oaru_cli.session.memory import Memory
from oaru_cli.session.review import Reviewed, review, verdict_on
from oaru_cli.session.store import Archive, Journal
from oaru_cli.states.events import Change, State
from oaru_cli.states.step import Step
from oaru_cli.states.stretch import Stretch

# A journal is full with this many times `evidence_per_action` steps, or with this many atoms.
_JOURNAL_STEPS, _JOURNAL_ATOMS = 10, 500_000
# While a review runs, each live step gives it a pause, which grows from the first to the last as the next journal
# fills. The growth is geometric, so that on any machine no one step bears more than a small share of the review.
_FIRST_PAUSE_SECONDS, _LAST_PAUSE_SECONDS = 0.002, 2.0


class _Review:
    """A review in a thread of its own."""

    def __init__(self, run: Callable[[threading.Event], Reviewed]) -> None:
        self.cancelled = threading.Event()
        self.result: Reviewed | None = None
        self.error: Exception | None = None
        self.thread = threading.Thread(target=self._run, args=(run,), daemon=True)
        self.thread.start()

    def _run(self, run: Callable[[threading.Event], Reviewed]) -> None:
        try:
            self.result = run(self.cancelled)
        except CancelledError:
            return
        except Exception as error:
            self.error = error

    def wait(self, seconds: float | None) -> None:
        """An error of the review's comes up here, in the thread that can report it."""
        self.thread.join(seconds)
        if self.error:
            raise self.error


class Keeper:
    """With `is_live` off, a review waits until its result is needed, which may be never."""

    def __init__(self, memory: Memory, is_live: bool) -> None:
        self.is_live = is_live
        self.has_withdrawn = False
        # Is told what was wrong with the steps that are let go, as the library keeps only counts.
        self.on_findings: Callable[[list[Finding]], object] = lambda _: None
        self.first_place: Place | None = None  # of the next step's first state, unless a step led to that
        self._memory = memory
        self._stretch: Stretch | None = None
        self._review: _Review | None = None
        self._verdicts: dict[int, Rule | None] = {}
        self._full_verdicts: dict[int, Rule | None] = {}
        self._steps = self._atoms = 0
        self._measure_journal()

    def break_stretch(self) -> None:
        self._stretch = None

    def check(self, step: Step) -> None:
        """Refuse a step that contradicts a negative example, before it can get into the library."""
        memory = self._memory
        alike = [negative for negative in memory.evidence.negatives if negative.snapshot.is_like(step.delta)]
        if alike:
            before, change = _state_of(step), _change_of(step, None)
            for negative in alike:
                if self._are_same(negative, before, change):
                    self.break_stretch()
                    number = memory.library.tally.observations + 1
                    raise negative.contradiction(f"observation {number} ({step.place})")

    def keep(self, step: Step, number: int, episode: str, origin: str | None) -> None:
        journal, settings = self._memory.evidence.journal, self._memory.settings
        if self._stretch is None:
            true, unknown, values = _state_of(step)
            declared = step.before.objects
            stated = frozenset(atom for atom in true if not (is_type_atom(atom) and atom[1] in declared))
            first = Change(stated, frozenset(), unknown, None, self.first_place or step.place, values=values)
            self._stretch = Stretch(episode, declared, number, [first], resumes=self.first_place is None)
            journal.stretches.append(self._stretch)
            self._atoms += _size(first)
        self.first_place = None
        change = _change_of(step, self._stretch.changes[-1])
        # A command that succeeded and changed nothing, such as a read, must not be taken for a failed attempt.
        is_idle_success = step.ok and not (change.on or change.off or change.values)
        change.label = step.label if settings.labels and not is_idle_success else None
        change.actions = step.actions
        self._stretch.changes.append(change)
        if origin:
            journal.origins[number] = origin
        self._steps, self._atoms = self._steps + 1, self._atoms + _size(change)

    def judge(self, step: Step, number: int) -> None:
        """Try the standing rules while the step's state is at hand, which spares the review from rebuilding it."""
        if standing := self._memory.evidence.archive.standing:
            self._verdicts[number] = verdict_on(standing, step, self._memory.settings)

    def make_room(self) -> Callable[[], None] | None:
        """Give the review its turn. If the journal is full, returns the brief change that starts a new one."""
        fill = max(
            self._steps / (_JOURNAL_STEPS * self._memory.settings.evidence_per_action), self._atoms / _JOURNAL_ATOMS
        )
        evidence = self._memory.evidence
        if evidence.full and self.is_live:
            self._review = self._review or _Review(self._job(evidence.full))
            pause = _FIRST_PAUSE_SECONDS * (_LAST_PAUSE_SECONDS / _FIRST_PAUSE_SECONDS) ** fill if fill < 1 else None
            self._review.wait(pause)
        if fill < 1:
            return None
        reviewed = Reviewed(evidence.archive, [])
        if evidence.full:
            reviewed = (self._review and self._review.result) or self._job(evidence.full)(None)
        self.on_findings(reviewed.findings)
        return partial(self._turn_over, reviewed.archive)

    def pause(self) -> None:
        """Stop a review that is under way. It starts again with the next step."""
        if self._review and self._review.result is None:
            self._review.cancelled.set()
            self._review = None

    def negative(self, step: Step, number: int, episode: str) -> Example:
        """The step as a negative example, unless it contradicts one that is kept."""
        evidence = self._memory.evidence
        backdrops = Examples(negatives=evidence.negatives).backdrops()
        snapshot = take_snapshot(step.before.objects, _state_of(step), _change_of(step, None), backdrops)
        negative = Example(snapshot, "", number, episode, place=step.place)
        for example in evidence.archive.examples:
            if snapshot.is_like(example.snapshot) and self._are_same(negative, *example.snapshot.step()):
                raise negative.contradiction(example.describe())
        for stretch in (stretch for journal in evidence.journals() for stretch in journal.stretches):
            if any(map(snapshot.is_like, stretch.changes[1:])):
                for seen, (before, change) in zip(stretch.steps, steps_of(stretch, self._memory.declared), strict=True):
                    if snapshot.is_like(change) and self._are_same(negative, before, change):
                        place = change.place if change.place.source else f"episode {stretch.episode}"
                        raise negative.contradiction(f"observation {seen} ({place})")
        return negative

    def forbid(self, negative: Example, step: Step) -> None:
        """Keep the negative example, and give up the standing rules that allow it."""
        evidence = self._memory.evidence
        if any(negative.snapshot == known.snapshot for known in evidence.negatives):
            return
        self.pause()
        self._review = None
        evidence.negatives = [*evidence.negatives, negative]
        refuted = [rule for rule in evidence.archive.standing if rule.allows(step.before, step.delta, None, -1)]
        if refuted:
            standing = [rule for rule in evidence.archive.standing if rule not in refuted]
            evidence.archive = replace(evidence.archive, standing=standing)
            self._verdicts, self._full_verdicts = {}, {}
        if any(rule.support for rule in refuted):
            self.has_withdrawn = True
            warn(
                "a negative example narrowed an action after some of its steps had been let go, so the domain may "
                "not allow all of those; give negative examples before long traces"
            )

    def forget(self, cutoffs: Cutoffs) -> None:
        """Let go of the steps that some commands made before their rules changed."""
        self.pause()
        self._stretch = self._review = None
        self._verdicts, self._full_verdicts = {}, {}
        self._memory.evidence = without_outdated(self._memory.evidence, cutoffs)
        self._measure_journal()

    def _measure_journal(self) -> None:
        stretches = self._memory.evidence.journal.stretches
        self._steps = sum(len(stretch.steps) for stretch in stretches)
        self._atoms = sum(_size(change) for stretch in stretches for change in stretch.changes)

    def _job(self, full: Journal) -> Callable[[threading.Event | None], Reviewed]:
        evidence = self._memory.evidence
        return partial(review, evidence.archive, full, evidence.negatives, self._memory.settings, self._full_verdicts)

    def _turn_over(self, archive: Archive) -> None:
        evidence = self._memory.evidence
        old, new = evidence.archive.standing, archive.standing
        # Verdicts pass to the rules' copies, unless the rules were learned again.
        copies = dict(zip(old, new, strict=True)) if archive.refined_at == evidence.archive.refined_at else None
        self._full_verdicts = {n: rule and copies[rule] for n, rule in self._verdicts.items()} if copies else {}
        evidence.archive, evidence.full = archive, replace(evidence.journal, vocabulary=self._memory.vocabulary())
        evidence.journal = Journal()
        self._stretch = self._review = None
        self._verdicts, self._steps, self._atoms = {}, 0, 0

    def _are_same(self, negative: Example, before: State, change: Change) -> bool:
        constants: Collection[str] = self._memory.declared.constants
        return is_same_step(negative.snapshot, before, change, constants, self._memory.settings.match_budget)


def _state_of(step: Step) -> State:
    before = step.before
    return State(frozenset(before.facts.atoms - before.unknown), before.unknown, dict(before.values))


def _change_of(step: Step, last: Change | None) -> Change:
    delta, unknown = step.delta, step.before.unknown
    were_unknown = unknown - last.unknown if last and unknown is not last.unknown else frozenset()
    return Change(delta.on, delta.off, frozenset(delta.unknown_after), None, step.place, were_unknown, delta.values)


def _size(change: Change) -> int:
    return len(change.on) + len(change.off) + len(change.unknown) + len(change.values)
