"""Numeric expressions multiplied out, so that their coefficients can be read and scaled exactly."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial, reduce
from math import gcd, lcm

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Arithmetic, Expression, Fluent, Number, simplest

# Each product of fluents with its coefficient. The empty product is the constant. A coefficient of zero stays, as
# the expression still has no value where one of those fluents has none.
Polynomial = dict[tuple[Atom, ...], Number]

_MOST_TERMS = 500


class NotPolynomialError(Exception):
    """An expression divides by something that changes, or is too long when multiplied out."""


def expanded(expression: Expression, fluent: Callable[[Atom], Polynomial]) -> Polynomial:
    """`fluent` says what each fluent stands for."""
    if isinstance(expression, Fluent):
        return fluent(expression.term)
    if not isinstance(expression, Arithmetic):
        return {(): expression}
    left, right = expanded(expression.left, fluent), expanded(expression.right, fluent)
    if expression.sign == "+":
        return _sum(left, right)
    if expression.sign == "-":
        return _sum(left, scaled(right, -1))
    if expression.sign == "*":
        return _product(left, right)
    if list(right) != [()] or not right[()]:
        raise NotPolynomialError
    return scaled(left, Fraction(1, right[()]))


def scaled(polynomial: Polynomial, factor: Number) -> Polynomial:
    return {term: simplest(coefficient * factor) for term, coefficient in polynomial.items()}


def size(number: Number) -> Number:
    return -number if number < 0 else number


def common_measure(numbers: list[Number]) -> Number:
    """The largest number of which they are all whole multiples. It is 0 if they all are."""
    numerator = gcd(*(number.numerator for number in numbers))
    return simplest(Fraction(numerator, lcm(*(number.denominator for number in numbers))))


def sides(polynomial: Polynomial) -> tuple[Expression, Expression]:
    """Two sums without a minus, whose difference it is."""
    left: list[Expression] = []
    right: list[Expression] = []
    for term, coefficient in polynomial.items():
        factors: list[Expression] = [Fluent(fluent) for fluent in term]
        if size(coefficient) != 1 or not term:
            factors.insert(0, size(coefficient))
        if term or coefficient:
            (right if coefficient < 0 else left).append(_joined("*", factors))
    return _joined("+", left or [0]), _joined("+", right or [0])


def as_expression(polynomial: Polynomial) -> Expression:
    if list(polynomial) == [()]:
        return polynomial[()]
    left, right = sides(polynomial)
    return left if right == 0 else Arithmetic("-", left, right)


def _joined(sign: str, parts: list[Expression]) -> Expression:
    return reduce(partial(Arithmetic, sign), parts)


def _sum(left: Polynomial, right: Polynomial) -> Polynomial:
    total = dict(left)
    for term, coefficient in right.items():
        total[term] = total.get(term, 0) + coefficient
    return total


def _product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MOST_TERMS:
        raise NotPolynomialError
    total: Polynomial = {}
    for first, first_coefficient in left.items():
        for second, second_coefficient in right.items():
            term = tuple(sorted(first + second))
            total[term] = total.get(term, 0) + first_coefficient * second_coefficient
    return total
