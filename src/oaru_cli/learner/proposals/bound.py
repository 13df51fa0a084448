"""Keep a value within a limit that it never passed: fuel stays above zero, and a load below the capacity."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.core.numbers import Expression, Fluent, fluents_in, rename_expression
from oaru_cli.learner.appraisal import Appraiser
from oaru_cli.learner.draft import Draft
from oaru_cli.learner.numeric.limits import limits_of
from oaru_cli.learner.score import BREACH_BITS, expression_bits
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import ASSIGN, DECREASE, Comparison, Update


def bounds(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    appraisal = appraise(draft)
    for update in _shifts([draft]):
        is_floor, function = update.operation == DECREASE, update.fluent[0]
        names = {f"?{place}": term for place, term in enumerate(update.fluent[1:])}
        # What sets the size of a change is a rate, and no limit.
        rates = {fluent[0] for other in _shifts(drafts) for fluent in fluents_in(other.amount)}
        limits = appraise.remembered(limits_of, draft.corpus, function, is_floor)
        limits = [limit for limit in limits if not any(fluent[0] in rates for fluent in fluents_in(limit.value))]
        offers = [(limit, _bound(update, rename_expression(limit.value, names))) for limit in limits]
        if any(bound in draft.conditions for _, bound in offers):
            continue
        for limit, bound in offers[:1] + [offer for offer in offers[1:] if offer[0].is_fitted]:
            saving = appraisal.moves.saving_on_others(appraisal.allowed_by([bound]))
            reason = f"no observed state has '{function}' {'below' if is_floor else 'above'} this limit"
            stricter = replace(draft, conditions=(*draft.conditions, bound), reasons={**draft.reasons, bound: reason})
            yield Proposal(
                saving + (-expression_bits(limit.value) if limit.is_fitted else BREACH_BITS), [draft], [stricter]
            )


def _shifts(drafts: Sequence[Draft]) -> list[Update]:
    return [update for draft in drafts for update in draft.effects.updates if update.operation != ASSIGN]


def _bound(update: Update, limit: Expression) -> Comparison:
    if update.operation == DECREASE and limit == 0:
        return Comparison(">=", Fluent(update.fluent), update.amount)
    return Comparison(
        ">=" if update.operation == DECREASE else "<=", update.applied_to(Fluent(update.fluent), {}), limit
    )
