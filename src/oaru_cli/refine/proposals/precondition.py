"""Add a precondition that the draft's steps meet."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.refine.appraisal import Appraiser, Prices
from oaru_cli.refine.conditions.candidate import Candidate
from oaru_cli.refine.draft import Draft
from oaru_cli.refine.search import Proposal

_MOST_CHECKED, _MOST_CONFIRMED = 40, 8


def preconditions(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    appraisal, price = appraise(draft), Prices(draft, drafts)
    moves, (sample, candidates) = appraisal.moves, appraisal.first_survey
    savings = ((sample.saving(sample.count(candidate.kept)), candidate) for candidate in candidates)
    hopes = sorted(((saving - price(it), it) for saving, it in savings if saving > 0), key=lambda pair: -pair[0])
    offers: list[tuple[float, Candidate, int]] = []
    for hope, candidate in hopes[:_MOST_CHECKED]:
        if len(offers) == _MOST_CONFIRMED or hope < -price(candidate) / 2:
            break
        allowed = appraisal.allowed_by(candidate.conditions)
        if (saving := moves.saving(moves.count(allowed)) - price(candidate)) > 0:
            offers.append((saving, candidate, allowed))
    if offers:
        saving, candidate, allowed = max(offers, key=lambda offer: offer[0])
        is_lent = price.is_reused(candidate) and moves.saving(moves.count(allowed)) < candidate.bits
        reason = "another action was found to need the same" if is_lent else moves.describe(allowed)
        stricter = draft.requiring(candidate.conditions, reason)
        kept = set(stricter.cases)
        excused = (*draft.excused, *(case for case in draft.cases if case not in kept))
        shapes = draft.shapes | {candidate.shape(draft.variables)}
        yield Proposal(saving, [draft], [replace(stricter, shapes=shapes, excused=excused).closed()])
