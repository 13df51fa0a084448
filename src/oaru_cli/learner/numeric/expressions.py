"""Short expressions that give a wanted number in one row of a table, and in as many others as can be."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np

from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, simplest
from oaru_cli.data.relation import Bools, Floats, Ints
from oaru_cli.data.table import ARITHMETIC, ROUNDING
from oaru_cli.learner.numeric.sizes import FLUENT_SIZE, OPERATOR_SIZES, number_size
from oaru_cli.learner.scoring.weights import WEIGHTS

_MOST_FROM_A_FORM = 3
_MOST_DECIMALS = 9


class _Terms(NamedTuple):
    """Expressions, with a row of values for each, and of how many roundings each value may be off."""

    expressions: list[Expression]
    values: Floats
    errors: Floats
    sizes: Floats


class ExpressionSearch:
    """The forms are a constant, one or two fluents with or without a constant, and three fluents."""

    def __init__(self, fluents: Mapping[Fluent, Floats], size: int, rounding: float) -> None:
        self._rounding = rounding
        values = np.array(list(fluents.values())).reshape(len(fluents), size)
        self._singles = _Terms(list(fluents), values, np.ones_like(values), np.full(len(values), FLUENT_SIZE))
        numbers = range(len(fluents))
        unordered, ordered = (np.array([*it(numbers, 2)], int) for it in (combinations_with_replacement, permutations))
        parts = [
            _combined(sign, self._singles, self._singles, unordered if sign in "+*" else ordered) for sign in "+*-/"
        ]
        self._terms = _joined([self._singles, *parts])

    def fitting(self, wanted: Floats, probes: Ints) -> Iterator[Expression]:
        """They fit the first of the probed rows. Their constants are chosen on all the rows."""
        terms, anchor = self._terms, probes[0]
        yield self._constant(wanted, np.ones_like(wanted), np.zeros_like(wanted), anchor)
        if not terms.expressions:
            return
        with np.errstate(all="ignore"):
            goal, values, errors = wanted[probes], terms.values[:, probes], terms.errors[:, probes]
            exact = self._best(values, errors, goal, terms.sizes)
            found = [terms.expressions[at] for at, _ in exact]
            if not any(fitted == len(probes) for _, fitted in exact):
                found += self._with_constants(wanted, probes)
                found += self._of_three(goal, _Terms(terms.expressions, values, errors, terms.sizes), probes)
        yield from found

    def _with_constants(self, wanted: Floats, probes: Ints) -> Iterator[Expression]:
        terms, anchor, goal = self._terms, probes[0], wanted[probes]
        values, errors, ones = terms.values[:, probes], terms.errors[:, probes], np.ones_like(wanted)
        factors = goal[0] / values[:, :1]
        for at, _ in self._best(
            factors * values, 2 * abs(factors) * errors + abs(values / values[:, :1]), goal, terms.sizes
        ):
            factor = self._constant(wanted, terms.values[at], terms.errors[at] * abs(factors[at]), anchor)
            yield from [Arithmetic("*", factor, terms.expressions[at])] * (factor > 0)
        for sign in (1, -1):
            for at, _ in self._best(sign * (values - values[:, :1]) + goal[0], 2 * errors + 1, goal, terms.sizes):
                offset = self._constant(wanted - sign * terms.values[at], ones, terms.errors[at], anchor)
                own = terms.expressions[at]
                yield _plus(own, offset) if sign > 0 else Arithmetic("-", offset, own)
        # A rate and a fixed part, from the two rows that lie furthest apart.
        singles = self._singles.values[:, probes]
        far = np.nan_to_num(abs(singles - singles[:, :1])).argmax(axis=1)
        rates = (goal[far] - goal[0]) / (singles[np.arange(len(singles)), far] - singles[:, 0])
        lines = rates[:, None] * (singles - singles[:, :1]) + goal[0]
        for at, fitted in self._best(lines, 2 + 4 * abs(rates[:, None]) + 0 * lines, goal, self._singles.sizes):
            own = self._singles.values[at]
            if rates[at] > 0 and len(set(singles[at].tolist())) > 2 < fitted:
                away = np.nan_to_num(abs(own - own[anchor])).argmax()
                rate = self._constant(wanted - wanted[anchor], own - own[anchor], ones * (1 + 2 * rates[at]), away)
                offset = self._constant(wanted - float(rate) * own, ones, ones * rates[at], anchor)
                yield _plus(Arithmetic("*", rate, self._singles.expressions[at]), offset)

    def _of_three(self, goal: Floats, terms: _Terms, probes: Ints) -> Iterator[Expression]:
        singles = self._singles
        singles = singles._replace(values=singles.values[:, probes], errors=singles.errors[:, probes])
        for sign in "+-*":
            first = ARITHMETIC[sign](terms.values[:, :1], singles.values[:, 0])
            pairs = np.argwhere(abs(first - goal[0]) <= (50 * self._rounding + ROUNDING) * (1 + abs(goal[0])))
            found = _combined(sign, terms, singles, pairs[:2000])
            yield from (found.expressions[at] for at, _ in self._best(found.values, found.errors, goal, found.sizes))

    def _best(self, values: Floats, errors: Floats, goal: Floats, sizes: Floats) -> list[tuple[int, int]]:
        """The few that pay best of those that fit the first row, with how many rows each fits."""
        fits = self._are_close(values, goal, errors)
        counts = fits.sum(axis=1)
        order = np.argsort(WEIGHTS["effect"] * sizes - WEIGHTS["amount"] * counts, kind="stable")
        return [(at, int(counts[at])) for at in order[fits[order, 0]][:_MOST_FROM_A_FORM].tolist()]

    def _are_close(self, values: Floats, goal: Floats, errors: Floats) -> Bools:
        return abs(values - goal) <= self._rounding * (errors + 2) + ROUNDING * abs(goal)

    def _constant(self, wanted: Floats, times: Floats, errors: Floats, anchor: int) -> Number:
        """The simplest factor that fits the anchor, and the most other rows."""
        with np.errstate(all="ignore"):
            guess = wanted[anchor] / times[anchor]
            near = self._are_close(guess * times, wanted, 2 * errors + 2 * abs(times / times[anchor]))
            mean = float((wanted[near] * times[near]).sum() / (times[near] ** 2).sum())
        options = [Fraction(mean).limit_denominator(12)] if math.isfinite(mean) else [Fraction(0)]
        if math.isfinite(mean):
            options += [round(Fraction(it), places) for it in (mean, guess) for places in range(_MOST_DECIMALS + 1)]

        def rank(option: Fraction) -> tuple[bool, int, float]:
            # Amounts are differences of two rounded values, so most lie within one rounding of the true one.
            fits = self._are_close(float(option) * times, wanted, errors - 0.01)
            return not fits[anchor], -int(fits.sum()), number_size(option)

        return simplest(min(dict.fromkeys(options), key=rank))


def _plus(expression: Expression, offset: Number) -> Expression:
    if offset < 0:
        return Arithmetic("-", expression, -offset)
    return Arithmetic("+", expression, offset) if offset else expression


def _combined(sign: str, left: _Terms, right: _Terms, pairs: Ints) -> _Terms:
    first, second = pairs.reshape(-1, 2).T
    a, b, a_error, b_error = left.values[first], right.values[second], left.errors[first], right.errors[second]
    with np.errstate(all="ignore"):
        errors = (
            a_error + b_error if sign in "+-" else (abs(a) * b_error + abs(b) * a_error) / (b * b if sign == "/" else 1)
        )
        values = ARITHMETIC[sign](a, b)
    expressions: list[Expression] = [
        Arithmetic(sign, left.expressions[one], right.expressions[other])
        for one, other in pairs.reshape(-1, 2).tolist()
    ]
    sizes = left.sizes[first] + right.sizes[second] + OPERATOR_SIZES[sign]
    return _Terms(expressions, np.where(np.isinf(values), np.nan, values), errors, sizes)


def _joined(parts: list[_Terms]) -> _Terms:
    values, errors, sizes = (np.concatenate(arrays) for arrays in zip(*(part[1:] for part in parts), strict=True))
    return _Terms([expression for part in parts for expression in part.expressions], values, errors, sizes)
