"""Add a precondition that the draft's steps meet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.refine.appraisal import Appraisal, Appraiser, Prices
from oaru_cli.refine.conditions.candidate import Candidate
from oaru_cli.refine.draft import Draft, Precedent
from oaru_cli.refine.score import LITERAL_BITS, merit
from oaru_cli.refine.search import Proposal

_MOST_CHECKED, _MOST_CONFIRMED = 40, 8


def preconditions(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    appraisal, price = appraise(draft), Prices(draft, drafts)
    if offers := paying(appraisal, price):
        saving, candidate, allowed = max(offers, key=lambda offer: merit(offer[0], price(offer[1])))
        stricter = draft.requiring(candidate.conditions, appraisal.moves.describe(allowed))
        kept = set(stricter.cases)
        excused = (*draft.excused, *(case for case in draft.cases if case not in kept))
        known, own, evidence = frozenset(draft.variables), frozenset(draft.effects.variables), saving + price(candidate)
        precedents = (
            *draft.precedents,
            Precedent(
                tuple(candidate.conditions), known, own, min(candidate.bits, price(candidate) + LITERAL_BITS), evidence
            ),
        )
        yield Proposal(
            saving, [draft], [replace(stricter, precedents=precedents, excused=excused).closed()], price(candidate)
        )


def paying(appraisal: Appraisal, price: Prices, most: float = math.inf) -> list[tuple[float, Candidate, int]]:
    """The best few of those that cost at most so much, each with its saving and the moves that it allows."""
    moves, (sample, candidates) = appraisal.moves, appraisal.first_survey
    savings = ((sample.saving(sample.count(candidate.kept)), candidate) for candidate in candidates)
    hopes = sorted(
        ((saving - price(it), it) for saving, it in savings if saving > 0 and price(it) <= most),
        key=lambda pair: -merit(pair[0], price(pair[1])),
    )
    offers: list[tuple[float, Candidate, int]] = []
    for hope, candidate in hopes[:_MOST_CHECKED]:
        if len(offers) == _MOST_CONFIRMED:
            break
        if hope < -price(candidate) / 2:
            continue
        allowed = appraisal.allowed_by(candidate.conditions)
        if (saving := moves.saving(moves.count(allowed)) - price(candidate)) > 0:
            offers.append((saving, candidate, allowed))
    return offers
