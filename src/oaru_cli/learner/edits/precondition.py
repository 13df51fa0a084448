"""Add a condition that an action's steps meet, or drop one."""

from collections.abc import Iterator
from heapq import nlargest

from oaru_cli.learner.appraisal import Appraisal, Appraiser, Found
from oaru_cli.learner.model import Conjunction, Edit, Hypothesis, Model
from oaru_cli.learner.scoring.prior import Prices
from oaru_cli.learner.scoring.weights import WEIGHTS
from oaru_cli.learner.search import strength
from oaru_cli.logic.formula import Formula, Junction, Literal

_MOST_PRICED, _MOST_CHECKED, _MOST_OFFERED = 150, 30, 4


def quick_additions(appraise: Appraiser, action: Hypothesis, model: Model) -> Iterator[Edit]:
    """Limits, and literals that pay well. They need no survey."""
    yield from (
        Edit([action], [action.requiring([it], None)]) for it in action.skeleton.limits if it not in action.shared
    )
    for site in action.sites:
        appraisal, prices = appraise(action, site), appraise.prices(action, site, model)
        groundings = appraisal.groundings
        for conditions in _promising(appraisal, prices, appraisal.glance) if groundings.most_gain else ():
            if groundings.gain_of(groundings.allowed_by(conditions)) > prices(conditions) + WEIGHTS["action"]:
                yield Edit([action], [action.requiring(conditions, site)])


def additions(appraise: Appraiser, action: Hypothesis, model: Model) -> Iterator[Edit]:
    for site in action.sites:
        appraisal, prices = appraise(action, site), appraise.prices(action, site, model)
        for conditions in (
            _promising(appraisal, prices, appraisal.first_survey) if appraisal.groundings.most_gain else ()
        ):
            may_split = not action.skeleton.effects.is_named and (site is not None or len(action.disjuncts) == 1)
            if may_split and (alternatives := _alternatives(conditions[0])):
                yield Edit([action], [action.split(alternatives, site)])
            else:
                yield Edit([action], [action.requiring(conditions, site)])


def removals(action: Hypothesis, _model: Model) -> Iterator[Edit]:
    """A later condition may do all that an earlier one did."""
    for site in action.sites:
        own = action.shared if site is None else action.disjuncts[site]
        for clause in action.clauses:
            if set(clause.conditions) <= set(own) and action.can_spare(clause.conditions, site):
                yield Edit([action], [action.without(clause.conditions, site)])


def _promising(appraisal: Appraisal, prices: Prices, found: Found) -> list[Conjunction]:
    """The few that seem to pay best on the survey's sample, and then on all the groundings."""
    groundings, (sample, candidates) = appraisal.groundings, found
    gains = [(gain, it.conditions) for it in candidates if (gain := sample.gain_of(it.kept)) > 0]
    gains = nlargest(_MOST_PRICED, gains, key=lambda pair: pair[0] - WEIGHTS["literal"] * len(pair[1]))
    hopes = [(strength(gain, prices(it)), it) for gain, it in gains if 2 * gain > prices(it)]
    offers: list[Conjunction] = []
    for _, conditions in nlargest(_MOST_CHECKED, hopes, key=lambda pair: pair[0]):
        if groundings.gain_of(groundings.allowed_by(conditions)) > prices(conditions):
            offers.append(conditions)
            if len(offers) == _MOST_OFFERED:
                break
    return offers


def _alternatives(condition: Formula) -> list[Conjunction]:
    """Of an `or` of atoms. A split says the same in STRIPS, and each action then keeps all that its steps share."""
    if isinstance(condition, Junction) and all(isinstance(it, Literal) and it.positive for it in condition.parts):
        return [(part,) for part in condition.parts]
    return []
