"""The one search: from a given model, take the edit that gains the most for its price, until none gains anything."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from oaru_cli.data.table import ROUNDING
from oaru_cli.learner.model import Edit, Hypothesis, Model
from oaru_cli.learner.scoring.prior import prior_bits
from oaru_cli.learner.scoring.score import total
from oaru_cli.learner.scoring.weights import WEIGHTS

# Offers edits of one action, given the whole model.
Editor = Callable[[Hypothesis, Model], Iterable[Edit]]


def strength(gain: float, price: float) -> float:
    """What ranks edits and guards, from the bits that each saves on the log and adds to the prior. Above 0, it pays.

    It is a ratio, as a long condition may only mimic several short ones, and as an agent's habits can gain any amount.
    """
    offset = WEIGHTS["offset"]
    return math.log2(max(gain + offset, 1) / max(price + offset, 1))


def improvements(model: Model, tiers: Sequence[Sequence[Editor]], is_hasty: bool = False) -> Iterator[Model]:
    """Ever better models. The caller may stop at any of them.

    One edit can make another pay that did not before, so there are rounds until one changes nothing.
    The editors of a tier are asked only if those of the tiers before it have no edit that gains.
    A hasty search takes an action's best edit without waiting to see those of the rarer actions.
    """
    is_settled = False
    while not is_settled:
        hopes, is_settled = dict.fromkeys(model.actions, math.inf), True
        while hopes:
            action = max(hopes, key=lambda action: (hopes[action], len(action.skeleton.cases)))
            del hopes[action]
            worth, best = _best_edit(action, model, tiers)
            if best is None:
                continue
            if not is_hasty and worth < max(hopes.values(), default=0):
                hopes[action] = worth
                continue
            model, is_settled = model.edited(best), False
            hopes = {it: hopes.get(it, math.inf) for it in model.actions if it in hopes or it in best.added}
            yield model


def _best_edit(action: Hypothesis, model: Model, tiers: Sequence[Sequence[Editor]]) -> tuple[float, Edit | None]:
    worth, best = 0.0, None
    for editors in tiers:
        for edit in (edit for editor in editors for edit in editor(action, model)):
            edited = model.edited(edit)
            saving = total(model) - total(edited)
            price = max(prior_bits(edited) - prior_bits(model), 0)
            if saving > ROUNDING * total(model) and (own := strength(saving + price, price)) > worth:
                worth, best = own, edit
        if best:
            break
    return worth, best
