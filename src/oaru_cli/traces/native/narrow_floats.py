"""Recovers the short decimals that values were before they went through 32-bit floats.

Such a float holds 4.3 as 4.300000190734863, and sums drift: seven times 0.7 from 5 leaves 0.10000002.
A value is mended only where 32-bit arithmetic on short decimals gives exactly what was logged.
"""

import math
import struct
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.numbers import Number, decimal_places, simplest

_FLOAT32 = struct.Struct("f")
_MOST_DIGITS = 9  # that it takes to tell two such floats apart
_SURE_DIGITS = 6  # that every such float keeps
# A decimal with this many digits more than it needs is a float that was printed in full.
_SPARE_DIGITS = 4
_MOST_DRIFTED = 64  # of the other fluents, that are tried as an amount


class _Reading(NamedTuple):
    narrow: float
    meant: Number


class NarrowFloats:
    """Follows the values of one episode."""

    def __init__(self) -> None:
        self._last: dict[Atom, Number] = {}  # as logged
        self._drifted: dict[Atom, _Reading] = {}  # those that are further from what was meant than one rounding
        self.meant: dict[Atom, Number] = {}

    def mend(self, changed: dict[Atom, Number | None]) -> dict[Atom, Number | None]:
        """Take the logged values that differ from the last state's, and give those that were meant to."""
        mended = {fluent: None if value is None else self._meant(fluent, value) for fluent, value in changed.items()}
        differing = {fluent: value for fluent, value in mended.items() if self.meant.get(fluent) != value}
        for fluent, logged in changed.items():
            self._drifted.pop(fluent, None)
            if logged is None or (meant := mended[fluent]) is None:
                del self._last[fluent], self.meant[fluent]
                continue
            self._last[fluent], self.meant[fluent] = logged, meant
            if meant != logged and _narrowed(meant) != _narrowed(logged):
                self._drifted[fluent] = _Reading(_narrowed(logged), meant)
        return differing

    def _meant(self, fluent: Atom, logged: Number) -> Number:
        if type(logged) is int:
            return logged
        digits = _digits(logged)
        if digits <= _SURE_DIGITS and not self._drifted:
            return logged
        narrow = _narrowed(logged)
        if not math.isfinite(narrow):
            return logged
        shortest = _shortest(narrow)
        if shortest != logged and not (_prints(logged, narrow) and digits >= _digits(shortest) + _SPARE_DIGITS):
            return logged
        best = shortest
        for meant in self._sums(fluent, narrow):
            # One place fewer may be chance.
            if _places(meant) + 1 < _places(best):
                best = meant
        return best

    def _sums(self, fluent: Atom, narrow: float) -> Iterator[Number]:
        """What the float stands for, if it is the last value plus a short decimal, or comes from another fluent."""
        others = list(self._drifted.values())[:_MOST_DRIFTED]
        yield from (other.meant for other in others if other.narrow == narrow)
        if fluent not in self._last or not math.isfinite(old := _narrowed(self._last[fluent])):
            return
        amounts = [_Reading(sign * other.narrow, sign * other.meant) for other in others for sign in (1, -1)]
        if math.isfinite(narrow - old):
            for digits in range(1, _SURE_DIGITS):
                text = f"{narrow - old:.{digits}g}"
                if narrow in (_narrowed(old + _narrowed(float(text))), _narrowed(old + float(text))):
                    yield simplest(self.meant[fluent] + Fraction(text))
                    break
        for amount in amounts:
            if _narrowed(old + amount.narrow) == narrow:
                yield simplest(self.meant[fluent] + amount.meant)


def _narrowed(value: Number | float) -> float:
    try:
        return float(_FLOAT32.unpack(_FLOAT32.pack(value))[0])
    except (OverflowError, struct.error):
        return math.inf


def _prints(logged: Number, narrow: float) -> bool:
    """Whether it is this float, to the last place that it has."""
    return narrow == float(logged) and abs(logged - Fraction(narrow)) * 10 ** (decimal_places(logged) or 0) < 1


def _shortest(narrow: float) -> Number:
    texts = (f"{narrow:.{digits}g}" for digits in range(1, _MOST_DIGITS + 1))
    return simplest(Fraction(next(text for text in texts if _narrowed(float(text)) == narrow)))


def _places(value: Number) -> float:
    places = decimal_places(value)
    return math.inf if places is None else places


def _digits(value: Number) -> int:
    """The significant ones. A value such as a third, which no float was printed as, counts as having none."""
    places = decimal_places(value)
    return 0 if places is None else len(str(abs(value.numerator) * 10**places // value.denominator).rstrip("0"))
