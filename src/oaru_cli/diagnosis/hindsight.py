"""Judges a step in the light of the one before, so that a state that was logged wrongly is blamed only once."""

from collections.abc import Iterator, Mapping
from math import inf
from typing import NamedTuple

from oaru_cli.core.atoms import EQUALS, Atom, substitute, variables_in
from oaru_cli.core.numbers import Number
from oaru_cli.data.examples import updated
from oaru_cli.diagnosis.judge import Judge
from oaru_cli.diagnosis.verdict import FAILED, NOT_ALLOWED, Verdict, Violation
from oaru_cli.logic.formula import Literal
from oaru_cli.states.events import State
from oaru_cli.states.situation import Situation
from oaru_cli.states.step import Delta, Step

# What some atoms and fluents may really have been: a truth, or a value.
Correction = Mapping[Atom, bool | Number | None]


class _Faulty(NamedTuple):
    """A step that broke a rule, with its states in full."""

    step: Step  # for its label and remarks alone
    before: State
    after: State
    violation: Violation


class Hindsight:
    """A glitch breaks the step into its state and the step out of it. The second is let off if one correction to the
    state between them makes both sound."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._last: _Faulty | None = None
        self._scratch = Situation()
        self.correction: Correction = {}  # what the latest verdict took to be wrong with its step's first state

    def forget(self) -> None:
        """The next step does not go on from the last."""
        self._last = None

    def verdict(self, step: Step) -> Verdict:
        last, self._last, self.correction = self._last, None, {}
        verdict = self._judge.verdict(step)
        if verdict.violation is None:
            return verdict
        this = _Faulty(step, *_states_of(step), verdict.violation)
        if last and _may_share_a_glitch(last, this):
            for correction in _corrections(last, this):
                middle = _corrected(this.before, correction)
                if middle == this.before or self._verdict_between(last.before, middle, last.step, step).violation:
                    continue
                other = self._verdict_between(middle, this.after, step, step)
                if _gravity(other) < _gravity(verdict):
                    verdict, self.correction = other, correction
                if verdict.violation is None:
                    return verdict
        assert verdict.violation
        self._last = this._replace(before=_corrected(this.before, self.correction), violation=verdict.violation)
        return verdict

    def _verdict_between(self, before: State, after: State, like: Step, live: Step) -> Verdict:
        scene = self._scratch
        scene.objects = live.before.objects
        scene.become(before.true, before.unknown)
        scene.values = dict(before.values)
        old, new = before.values, after.values
        values = {fluent: new.get(fluent) for fluent in (*old, *new) if old.get(fluent) != new.get(fluent)}
        delta = Delta(after.true - before.true, before.true - after.true, before.unknown, after.unknown, values)
        return self._judge.verdict(Step(scene, delta, like.label, like.place, True, like.ok, like.actions, like.time))


def _states_of(step: Step) -> tuple[State, State]:
    scene, delta = step.before, step.delta
    before = State(frozenset(scene.facts.atoms - scene.unknown), scene.unknown, dict(scene.values))
    true_after = (before.true - delta.off) | delta.on
    return before, State(true_after, frozenset(delta.unknown_after), updated(before.values, delta.values.items()))


def _may_share_a_glitch(first: _Faulty, second: _Faulty) -> bool:
    if first.after.true != second.before.true or (first.violation.kind == FAILED and first.step.ok is False):
        return False
    # Two commands that each did just what they do were carried out, though the second may undo the first.
    return not all(it.violation.kind == NOT_ALLOWED and not _misfits(it.violation) for it in (first, second))


def _corrections(first: _Faulty, second: _Faulty) -> Iterator[Correction]:
    start, middle, end = first.before, second.before, second.after
    # The first step did what its action does.
    yield _misfits(first.violation)
    # What the second step undid never happened.
    came, went = _differences(middle, start), _differences(middle, end)
    yield {subject: real for subject, real in came.items() if subject in went and went[subject] == real}
    # What the second step changed without cause was so already, or what it needed was there.
    late = {subject: went[subject] for subject in _misfits(second.violation) if subject in went}
    needed = _needed(second.violation)
    yield late
    yield needed
    if late and needed:
        yield {**late, **needed}
    # The first step's effect shows late, on an object that the first step alone did not tell.
    missed = {subject[0] for subject in (*came, *_misfits(first.violation))}
    for subject in sorted(went):
        if subject[0] in missed:
            yield {subject: went[subject]}


def _misfits(violation: Violation) -> Correction:
    return {it.subject: it.expected for it in violation.nearest.misfits} if violation.nearest else {}


def _needed(violation: Violation) -> Correction:
    needed: dict[Atom, bool] = {}
    if miss := violation.nearest:
        for part in miss.failed:
            if isinstance(part, Literal) and part.atom[0] != EQUALS:
                atom = substitute(part.atom, miss.settled)
                if not variables_in(atom):
                    needed[atom] = part.positive
    return needed


def _differences(state: State, other: State) -> Correction:
    """What the other state has, where both know."""
    flipped = (state.true ^ other.true) - state.unknown - other.unknown
    found: dict[Atom, bool | Number | None] = {atom: atom in other.true for atom in flipped}
    for fluent, value in other.values.items():
        if state.values.get(fluent, value) != value:
            found[fluent] = value
    return found


def _corrected(state: State, correction: Correction) -> State:
    came = {atom for atom, real in correction.items() if real is True} - state.unknown
    gone = {atom for atom, real in correction.items() if real is False}
    values = [(fluent, real) for fluent, real in correction.items() if not isinstance(real, bool)]
    return State((state.true - gone) | came, state.unknown, updated(state.values, values))


def _gravity(verdict: Verdict) -> float:
    if verdict.violation is None:
        return 0 if verdict.is_decided else inf
    miss = verdict.violation.nearest
    return max(sum(miss.distance), 1) if miss else inf
