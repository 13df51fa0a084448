"""The limits that a function's values kept to in every observed state."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from oaru_cli.core.numbers import Expression, Fluent, fluents_in, rename_expression
from oaru_cli.data.corpus import Corpus
from oaru_cli.data.table import ROUNDING, Table, exact_number
from oaru_cli.logic.formula import ASSIGN, DECREASE, Comparison, Update

# A fixed fluent is taken for a ceiling if the values came this near to it, and for a floor if this near.
_BELOW_CEILING, _ABOVE_FLOOR = 0.6, 0.2
# An extreme that this many steps arrived at is no accident of the sample.
_ARRIVALS = 3


class Limit(NamedTuple):
    value: Expression  # the function's arguments are ?0, ?1...
    is_fitted: bool  # a constant that was read off the log


def bounds_on(updates: Sequence[Update], corpus: Corpus) -> list[Comparison]:
    """For each update, that it keeps to the likeliest limit: fuel stays above zero, and a load below the capacity."""
    shifts = [update for update in updates if update.operation != ASSIGN]
    # What sets the size of a change is a rate, and no limit.
    rates = {fluent[0] for update in shifts for fluent in fluents_in(update.amount)}
    bounds = []
    for update in shifts:
        names = {f"?{place}": term for place, term in enumerate(update.fluent[1:])}
        for limit in limits_of(corpus, update.fluent[0], update.operation == DECREASE):
            if not limit.is_fitted and rates.isdisjoint(fluent[0] for fluent in fluents_in(limit.value)):
                bounds.append(_bound(update, rename_expression(limit.value, names)))
                break
    return bounds


def _bound(update: Update, limit: Expression) -> Comparison:
    if update.operation == DECREASE and limit == 0:
        return Comparison(">=", Fluent(update.fluent), update.amount)
    sign = ">=" if update.operation == DECREASE else "<="
    return Comparison(sign, update.applied_to(Fluent(update.fluent), {}), limit)


def limits_of(corpus: Corpus, function: str, is_floor: bool) -> list[Limit]:
    """The likeliest first: fixed fluents of the same objects, then zero, then the extreme that was seen."""
    defined = corpus.quantities[function].defined
    states, rows = defined.rows_in(np.arange(len(corpus.cases)))
    table = Table(corpus, states, states, {f"?{place}": rows[:, place] for place in range(defined.arity)})
    own, sign = (function, *table.columns), 1 if is_floor else -1
    old, new = table.values(Fluent(own)), table.values_after(own)
    values, slack = np.stack([old, new]), 2 * corpus.rounding + ROUNDING
    found = []
    for name in corpus.fixed_functions:
        for terms in permutations(table.columns, corpus.quantities[name].defined.arity):
            limit = table.values(Fluent((name, *terms)))
            room = sign * (values - limit)
            if not np.isnan(room).all() and np.nanmin(room) >= -slack:
                found.append((float(np.nanmin(room / (abs(limit) + slack))), (name, *terms)))
    limits = [
        Limit(Fluent(it), False) for gap, it in sorted(found) if gap <= (_ABOVE_FLOOR if is_floor else _BELOW_CEILING)
    ]
    extreme = sign * float(np.nanmin(sign * values))
    is_wall = function not in corpus.totals and np.count_nonzero((new == extreme) & (old != new)) >= _ARRIVALS
    limits += [Limit(0, False)] * (is_floor and extreme >= -slack)
    return limits + [Limit(exact_number(extreme), True)] * bool(is_wall and (extreme or not is_floor))
