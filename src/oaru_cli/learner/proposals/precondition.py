"""Add a precondition that the draft's steps meet."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from oaru_cli.learner.appraisal import Appraisal, Appraiser, Prices
from oaru_cli.learner.conditions.candidate import Candidate
from oaru_cli.learner.draft import Draft, Precedent
from oaru_cli.learner.moves import Moves
from oaru_cli.learner.score import LIKELY_NEGATION_BITS, LITERAL_BITS, merit
from oaru_cli.learner.search import Proposal
from oaru_cli.logic.formula import all_of, free_variables

_MOST_CHECKED, _MOST_CONFIRMED = 40, 8
_NEARLY_ALL = 0.85
_OBVIOUS_BITS = 6.0

# A saving, the candidate that makes it, and the moves that are then allowed.
_Offer = tuple[float, Candidate, int]


def preconditions(appraise: Appraiser, draft: Draft, drafts: Sequence[Draft]) -> Iterator[Proposal]:
    appraisal, price = appraise(draft), Prices(draft, drafts, appraise(draft).moves)
    if offers := obvious(appraisal, price) or paying(appraisal, price):
        saving, candidate, allowed = max(offers, key=lambda offer: merit(offer[0], price(offer[1])))
        stricter = draft.requiring(candidate.conditions, appraisal.moves.describe(allowed))
        kept = set(stricter.cases)
        excused = (*draft.excused, *(case for case in draft.cases if case not in kept))
        precedents = (*draft.precedents, _precedent(draft, candidate, saving, price))
        stricter = replace(stricter, precedents=precedents, excused=excused)
        yield Proposal(saving, [draft], [stricter.closed()], price(candidate))


def _precedent(draft: Draft, candidate: Candidate, saving: float, price: Prices) -> Precedent:
    known, own, evidence = frozenset(draft.variables), frozenset(draft.effects.variables), saving + price(candidate)
    named = free_variables(all_of(candidate.conditions))
    # To carry a chain on to a fact that nothing else reads is to complete it, with all that speaks for its start.
    if draft.precedents and named & known and not named & own and price.rebate(candidate.predicates):
        evidence += draft.precedents[-1].evidence
    return Precedent(
        tuple(candidate.conditions), known, own, min(candidate.bits, price(candidate) + LITERAL_BITS), evidence
    )


def obvious(appraisal: Appraisal, price: Prices) -> list[_Offer]:
    """Cheap atoms that pay well. They are taken at once, which spares a survey."""
    # What a blind agent never happened to try is not forbidden, so its failures are first put down to negations.
    most = LIKELY_NEGATION_BITS if appraisal.moves.credence < 1 else LITERAL_BITS
    return [offer for offer in _offers(appraisal, price, *appraisal.glance, most) if offer[0] > _OBVIOUS_BITS]


def paying(appraisal: Appraisal, price: Prices, most: float = math.inf) -> list[_Offer]:
    """The best few of those that cost at most so much."""
    return _offers(appraisal, price, *appraisal.first_survey, most)


def _offers(
    appraisal: Appraisal, price: Prices, sample: Moves, candidates: Sequence[Candidate], most: float = math.inf
) -> list[_Offer]:
    moves = appraisal.moves
    savings = [(saving, it) for it in candidates if (saving := sample.saving(sample.count(it.kept))) > 0]
    hopes = sorted(
        ((saving - price(it), it) for saving, it in savings if price(it) <= most),
        key=lambda pair: -merit(pair[0], price(pair[1])),
    )
    cores = [(saving, it) for saving, it in savings if saving > max(price(it), LITERAL_BITS) + LITERAL_BITS]
    offers: list[_Offer] = []
    for hope, candidate in hopes[:_MOST_CHECKED]:
        if len(offers) == _MOST_CONFIRMED:
            break
        if hope < -price(candidate) / 2 or _is_padded(candidate, hope + price(candidate), cores):
            continue
        allowed = appraisal.allowed_by(candidate.conditions)
        if (saving := moves.saving(moves.count(allowed)) - price(candidate)) > 0:
            offers.append((saving, candidate, allowed))
    return offers


def _is_padded(candidate: Candidate, saving: float, others: Sequence[tuple[float, Candidate]]) -> bool:
    """Whether a part of it saves nearly as much. The rest can then try its luck alone."""
    return any(
        own >= _NEARLY_ALL * saving
        and it.predicates < candidate.predicates
        and it.bits < candidate.bits
        and it.habit <= candidate.habit
        for own, it in others
    )
