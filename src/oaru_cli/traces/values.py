"""The numbers in a trace: how they are spelled, and how they change from state to state."""

import numbers
import re
from collections.abc import Callable, Hashable, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom
from oaru_cli.core.errors import OaruError, excerpt
from oaru_cli.core.numbers import Number

MAX_EXPONENT = 308
MAX_DIGITS = 400
TOTAL_COST = ("total-cost",)

# None is a value that is missing.
Readings = dict[Atom, Number | None]

_DECIMAL = re.compile(r"[-+]?(?=\.?[0-9])[0-9]*(?:\.[0-9]*)?(?:e([-+]?[0-9]+))?", re.IGNORECASE)
_STARTS_EQUATION = re.compile(r"\s*\(\s*=[\s(]")
_EQUATION = re.compile(r"\s*\(\s*=\s*(\(.*\)|[^\s()]+(?=\s))\s*([^\s()]+)\s*\)\s*", re.DOTALL)
_LARGEST = 10 ** (MAX_EXPONENT + 1)


class Numeral:
    """A number as a file spells it. A float would lose some of its digits."""

    __slots__ = ("text",)

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Numeral) and other.text == self.text

    def __hash__(self) -> int:
        return hash(self.text)


class EquationError(OaruError):
    """`(= (fuel t1) 2)` stands where an atom was expected."""


def is_equation(written: object) -> bool:
    return isinstance(written, str) and _STARTS_EQUATION.match(written) is not None


@lru_cache(maxsize=2**16)
def split_equation(written: str) -> tuple[str, Numeral]:
    found = _EQUATION.fullmatch(written)
    if not found:
        raise OaruError(f"expected a value such as (= (fuel t1) 2.5), but found {excerpt(written)}")
    return found[1], Numeral(found[2])


def exact_value(written: object, fluent: Atom) -> Number | None:
    try:
        return _exact(written)
    except ValueError as error:
        found = f"{Decimal(written):.3e}" if type(written) is int else excerpt(repr(written))
        raise OaruError(f"expected a number for {format_atom(fluent)}, but found {found}{error}") from None


def readings(pairs: Iterable[tuple[Any, object]], fluent_of: Callable[[Hashable], Atom]) -> Readings:
    found: Readings = {}
    for name, written in pairs:
        fluent = fluent_of(name)
        value = exact_value(written, fluent)
        if found.setdefault(fluent, value) != value:
            raise OaruError(f"{format_atom(fluent)} is given two values; list it once")
    found.pop(TOTAL_COST, None)  # action costs are no part of a state
    return found


def pairs_in(values: object) -> Iterable[tuple[Any, object]]:
    if not isinstance(values, Mapping):
        raise OaruError(f"expected 'values' such as {{\"(fuel t1)\": 2.5}}, but found {excerpt(repr(values))}")
    return values.items()


def _exact(written: object) -> Number | None:
    if isinstance(written, Numeral):
        return _from_text(written.text)
    if written is None:
        return None
    if isinstance(written, bool):
        raise ValueError("; what is true or false is an atom")
    if type(written) is int or isinstance(written, numbers.Integral):
        if abs(whole := int(written)) < _LARGEST:
            return whole
        return _from_text(f"{Decimal(whole):.3e}")
    if isinstance(written, Fraction):
        return written.numerator if written.denominator == 1 else written
    if isinstance(written, numbers.Real | Decimal):
        return _from_text(str(written))  # the shortest decimal that gives this float, so 0.1 is a tenth
    raise ValueError("; write it without quotes" if isinstance(written, str) and _DECIMAL.fullmatch(written) else "")


@lru_cache(maxsize=2**14)
def _from_text(text: str) -> Number:
    found = _DECIMAL.fullmatch(text)
    if not found:
        raise ValueError("; leave out a value that is missing" if "nan" in text.lower() else "")
    if len(text) > MAX_DIGITS:
        raise ValueError(f", which is longer than the limit of {MAX_DIGITS} digits")
    if abs(int(found[1] or 0)) > 2 * MAX_DIGITS or abs(Decimal(text).adjusted()) > MAX_EXPONENT:
        raise ValueError(f", whose exponent is beyond the limit of {MAX_EXPONENT}")
    value = Fraction(text)
    return value.numerator if value.denominator == 1 else value
