"""Numeric fluents, and the arithmetic expressions over them. Values are exact."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction

from oaru_cli.core.atoms import Atom, substitute

TOTAL_COST = "total-cost"

Number = int | Fraction
# The fluents that have a value, such as ("fuel", "t1"). Any other is undefined or was not seen.
Values = Mapping[Atom, Number]


@dataclass(frozen=True)
class Fluent:
    term: Atom


@dataclass(frozen=True)
class Arithmetic:
    sign: str  # one of + - * /
    left: "Expression"
    right: "Expression"


Expression = int | Fraction | Fluent | Arithmetic

_ARITHMETIC: dict[str, Callable[[Number, Number], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
}
COMPARISONS: dict[str, Callable[[Number, Number], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">=": operator.ge,
    ">": operator.gt,
}


def value_of(expression: Expression, values: Values, binding: Mapping[str, str]) -> Number | None:
    """None if a fluent has no value, or for a division by zero."""
    if isinstance(expression, Fluent):
        return values.get(substitute(expression.term, binding))
    if not isinstance(expression, Arithmetic):
        return expression
    left, right = value_of(expression.left, values, binding), value_of(expression.right, values, binding)
    if left is None or right is None or (expression.sign == "/" and not right):
        return None
    return _ARITHMETIC[expression.sign](left, right)


def compare(sign: str, left: Expression, right: Expression, values: Values, binding: Mapping[str, str]) -> bool | None:
    """None if a side has no value."""
    first, second = value_of(left, values, binding), value_of(right, values, binding)
    return None if first is None or second is None else COMPARISONS[sign](first, second)


def simplest(number: Number) -> Number:
    """A whole number as an int, which is much quicker to compute with."""
    return number.numerator if number.denominator == 1 else number


def decimal_places(number: Number) -> int | None:
    """How many it takes to write the number exactly. None for one such as a third."""
    rest = number.denominator
    twos = (rest & -rest).bit_length() - 1
    rest >>= twos
    fives = 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def constants_in(expression: Expression) -> Iterator[Number]:
    if isinstance(expression, Arithmetic):
        yield from constants_in(expression.left)
        yield from constants_in(expression.right)
    elif not isinstance(expression, Fluent):
        yield expression


def fluents_in(expression: Expression) -> Iterator[Atom]:
    if isinstance(expression, Fluent):
        yield expression.term
    elif isinstance(expression, Arithmetic):
        yield from fluents_in(expression.left)
        yield from fluents_in(expression.right)


def rename_expression(expression: Expression, names: Mapping[str, str]) -> Expression:
    if isinstance(expression, Fluent):
        return Fluent(substitute(expression.term, names))
    if isinstance(expression, Arithmetic):
        parts = (rename_expression(part, names) for part in (expression.left, expression.right))
        return Arithmetic(expression.sign, *parts)
    return expression
