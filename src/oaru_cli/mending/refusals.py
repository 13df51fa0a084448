"""Revisions for the steps that were carried out, and that the domain does not allow."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from oaru_cli.core.atoms import Binding, substitute
from oaru_cli.data.examples import Example, evenly
from oaru_cli.diagnosis.judge import Judge
from oaru_cli.diagnosis.verdict import NearMiss
from oaru_cli.doubts.inquiry import BUDGET, Inquiry
from oaru_cli.logic.formula import Effect, Literal, Part, Update, names_read
from oaru_cli.logic.matcher import Misfit
from oaru_cli.logic.operator import Operator
from oaru_cli.logic.query import OutOfBudgetError
from oaru_cli.mending.borrowing import Loan, loans
from oaru_cli.mending.revision import Revision

_MOST_REFUSED, _MOST_ALLOWED, _MOST_REVISIONS = 30, 300, 60
# The nearest miss of a step that many parts are wrong for takes a long search.
_SEARCH_BUDGET = 10 * BUDGET

Refused = Sequence[tuple[Example, NearMiss]]


class Remedy(NamedTuple):
    revision: Revision
    steps: list[Example]  # that call for it


def remedy(inquiry: Inquiry, learned: Inquiry, least: int, is_open: Callable[[Revision], bool]) -> Remedy | None:
    """The next revision to make. `least` steps must call for it, and fewer than that may speak against it."""
    refused: dict[str, list[tuple[Example, NearMiss]]] = {}
    for example, violation in inquiry.refusals:
        if violation.nearest:
            refused.setdefault(violation.nearest.action.name, []).append((example, violation.nearest))
    for action in sorted(inquiry.domain.actions, key=lambda it: -len(refused.get(it.name, ()))):
        own = refused.get(action.name, [])
        if len(own) >= least and (found := _best_remedy(action, own, inquiry, learned, least, is_open)):
            return found
    return None


def _best_remedy(
    action: Operator,
    refused: Refused,
    inquiry: Inquiry,
    learned: Inquiry,
    least: int,
    is_open: Callable[[Revision], bool],
) -> Remedy | None:
    allowed = [
        it for it in inquiry.changes if any(move.action is action for move in inquiry.explanations[it.step] or ())
    ]
    allowed, sample = evenly(allowed, _MOST_ALLOWED), evenly(refused, _MOST_REFUSED)
    lent = list(loans(action, [(example, miss.settled) for example, miss in sample], learned))
    revisions = [it for it in dict.fromkeys(_revisions(action, sample, lent)) if is_open(it)][:_MOST_REVISIONS]
    ranked: list[tuple[int, int, int, Revision, _Trial]] = []
    for revision in revisions:
        revised = _Trial(revision.applied_to(action), inquiry)
        gains = [revised.gain(example, miss) for example, miss in sample]
        if sum(gain > 0 for gain in gains) >= least and sum(gains) > 0:
            ranked.append((-sum(gains), len(revision.parameters), len(ranked), revision, revised))
    for *_, revision, revised in sorted(ranked):
        if sum(not revised.allows(example) for example in allowed) < least:
            return Remedy(revision, [example for example, miss in refused if revised.gain(example, miss) > 0])
    return None


class _Trial:
    """One revised action, held against the steps."""

    def __init__(self, action: Operator, inquiry: Inquiry) -> None:
        self._inquiry = inquiry
        self._judge = Judge(replace(inquiry.domain, actions=(action, *_others(action, inquiry))), _SEARCH_BUDGET)
        self._action = action

    def allows(self, example: Example) -> bool:
        step = self._inquiry.judged_step(example)
        try:
            return bool(self._judge.move_for(step, self._judge.explainer.meanings(step.label)))
        except OutOfBudgetError:
            return False

    def gain(self, example: Example, before: NearMiss) -> int:
        """By how many faults the action has come nearer to the step. A wrong outcome counts double."""
        if self.allows(example):
            return _faults(before)
        step = self._inquiry.judged_step(example)
        meanings = [pair for pair in self._judge.explainer.meanings(step.label) if pair[0] is self._action]
        after = self._judge.nearest(step, meanings)
        return _faults(before) - _faults(after) if after else 0


def _others(action: Operator, inquiry: Inquiry) -> list[Operator]:
    return [it for it in inquiry.domain.actions if it.name != action.name]


def _faults(miss: NearMiss) -> int:
    outcomes, conditions = miss.distance
    return 2 * outcomes + conditions


def _revisions(action: Operator, refused: Refused, lent: Sequence[Loan]) -> Iterator[Revision]:
    """Of those that gain as much, the first is taken. So a part is put right before it is dropped."""
    lent = [loan for loan in lent if loan.part not in action.parts]
    misfits = [(misfit, miss.binding) for _, miss in refused for misfit in miss.misfits]
    # Until its outcome is right, it is unsure that a step is the action's at all.
    faulty: Counter[Part] = Counter(part for _, miss in refused if not miss.misfits for part in miss.failed)
    faulty.update(misfit.cause for misfit, _ in misfits if misfit.cause)
    subjects = {misfit.subject[0] for misfit, _ in misfits}
    changes = [loan for loan in lent if isinstance(loan.part, Effect | Update) and _subject(loan.part) & subjects]
    literals = [Loan(effect, {}, ()) for misfit, binding in misfits for effect in _lifted(misfit, binding)]
    for part, _ in faulty.most_common():
        alike = [loan for loan in (*literals, *lent) if _are_alike(loan.part, part) and loan.part not in action.parts]
        for loan in alike:
            if not loan.parameters or isinstance(part, Effect | Update):
                yield Revision(action.name, part, (loan.part, *loan.ties), loan.parameters)
        yield Revision(action.name, part)
    for loan in (*literals, *changes):
        yield Revision(action.name, None, (loan.part, *loan.ties), loan.parameters)
    # An effect that is too narrow is the cause of no misfit.
    for part in action.parts:
        for loan in changes:
            if _are_alike(loan.part, part) and not loan.parameters:
                yield Revision(action.name, part, (loan.part,))


def _lifted(misfit: Misfit, binding: Binding) -> Iterator[Effect]:
    """The plain effect that would make a change, if the action names its objects."""
    names = {name: term for term, name in binding.items()}
    if isinstance(misfit.expected, bool) and misfit.cause is None and names.keys() >= set(misfit.subject[1:]):
        yield Effect(Literal(substitute(misfit.subject, names), not misfit.expected))


def _subject(part: Part) -> set[str]:
    if isinstance(part, Effect):
        return {part.literal.atom[0]}
    return {part.fluent[0]} if isinstance(part, Update) else names_read(part)


def _are_alike(one: Part, other: Part) -> bool:
    return isinstance(one, Effect | Update) == isinstance(other, Effect | Update) and _subject(one) == _subject(other)
