"""Arithmetic on the values of a log, which may have been rounded.

A value with decimals may be off by half of its last place, which is taken to be the second or a later one. A whole
number among them may be off by as much as the finest of them. Whole numbers alone are exact.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from oaru_cli.core.atoms import Atom, substitute
from oaru_cli.core.numbers import (
    COMPARISONS,
    Arithmetic,
    Expression,
    Fluent,
    Number,
    Values,
    decimal_places,
    fluents_in,
    value_of,
)

_FEWEST_PLACES = 2
# Floating-point arithmetic in the logger errs by far less than this share of a value.
_FLOAT_ERROR = Fraction(1, 10**12)
_SEEN: Atom = ("",)


def agrees(expression: Expression, seen: Number, values: Values, binding: Mapping[str, str]) -> bool:
    """Whether the expression may have had the value that the log shows. It may if one of its own is missing."""
    expected = value_of(expression, values, binding)
    if expected == seen:
        return True
    fluents = [substitute(fluent, binding) for fluent in fluents_in(expression)]
    if expected is None:
        return not all(fluent in values for fluent in fluents)
    used = {fluent: values[fluent] for fluent in fluents} | {_SEEN: seen}
    return _may_be_zero(Arithmetic("-", expression, Fluent(_SEEN)), used, binding)


def compare_logged(
    sign: str, left: Expression, right: Expression, values: Values, binding: Mapping[str, str]
) -> bool | None:
    """None if a side has no value, or if the sides differ by no more than rounding explains."""
    difference = Arithmetic("-", left, right)
    gap = value_of(difference, values, binding)
    if gap is None:
        return None
    if gap:
        fluents = (substitute(fluent, binding) for fluent in fluents_in(difference))
        if _may_be_zero(difference, {fluent: values[fluent] for fluent in fluents}, binding):
            return None
    return COMPARISONS[sign](gap, 0)


def rounding_among(values: Iterable[Number]) -> Number:
    """The most by which any of these values may be off."""
    places = {decimal_places(value) for value in values} - {None, 0}
    return Fraction(1, 2 * 10 ** max(min(filter(None, places)), _FEWEST_PLACES)) if places else 0


def _may_be_zero(expression: Expression, values: Values, binding: Mapping[str, str]) -> bool:
    places = {fluent: decimal_places(value) for fluent, value in values.items()}
    finest = max((count or 0 for count in places.values()), default=0)
    if not finest:
        return False
    errors: dict[Atom, Number] = {
        fluent: Fraction(1, 2 * 10 ** max(count or finest, _FEWEST_PLACES)) + _size(values[fluent]) * _FLOAT_ERROR
        for fluent, count in places.items()
        if count is not None
    }
    value, error = _estimate(expression, values, errors, binding)
    # A whole last place is a real difference, though two roundings could just add up to it.
    return _size(value) < error * Fraction(999, 1000)


def _estimate(
    expression: Expression, values: Values, errors: Values, binding: Mapping[str, str]
) -> tuple[Number, Number]:
    """The value, which must exist, and how far off it may be."""
    if isinstance(expression, Fluent):
        fluent = substitute(expression.term, binding)
        return values[fluent], errors.get(fluent, 0)
    if not isinstance(expression, Arithmetic):
        return expression, 0
    left, left_error = _estimate(expression.left, values, errors, binding)
    right, right_error = _estimate(expression.right, values, errors, binding)
    if expression.sign in "+-":
        return left + right if expression.sign == "+" else left - right, left_error + right_error
    spread = _size(left) * right_error + _size(right) * left_error
    if expression.sign == "*":
        return left * right, spread + left_error * right_error
    return Fraction(left, right), Fraction(
        spread, _size(right) * max(_size(right) - right_error, Fraction(_size(right), 2))
    )


def _size(number: Number) -> Number:
    return -number if number < 0 else number
