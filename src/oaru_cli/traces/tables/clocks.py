"""Puts the times and counts of a table's rows in order."""

import re
from contextlib import suppress
from datetime import datetime, timedelta
from functools import lru_cache

from oaru_cli.traces.tables.cells import magnitude

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*"
_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{2,4})")
_DAY_AND_MONTH = re.compile(rf"([0-9]{{1,2}})[ -]{_MONTH}[ -]([0-9]{{2,4}})")
_MONTH_AND_DAY = re.compile(rf"^{_MONTH} ([0-9]{{1,2}}),? ([0-9]{{2,4}})")
_TIME_OF_DAY = re.compile(r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([ap]m)?")
_ZONED = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})[ t]([0-9]{2}:[0-9]{2})(:[0-9.,]+)? ?([-+])([0-9]{2}):?([0-9]{2})?")

Position = tuple[float, ...]


def is_moment(cell: str) -> bool:
    return magnitude(cell) is None and bool(_positions(cell))


def direction(old: str, new: str) -> int | None:
    """1 if the new cell is the later or greater, -1 if the old is, and 0 for neither. None if that is unclear."""
    pairs = zip(_positions(old), _positions(new), strict=False)
    found = {(after > before) - (after < before) for before, after in pairs if len(before) == len(after) > 0}
    return found.pop() if len(found) == 1 else None


@lru_cache(maxsize=2**12)
def _positions(cell: str) -> tuple[Position, ...]:
    """Where the cell stands if dates have the day first, and if they have the month first; empty if it cannot."""
    if (number := magnitude(cell)) is not None:
        return ((number,),)
    cell, time = _in_utc(cell), Position()
    if found := _TIME_OF_DAY.search(cell):
        hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
        time = (hour, int(found[2]), float((found[3] or "0").replace(",", ".")))
    if dates := _dates(cell):
        return tuple((*date, *(time or (0, 0, 0))) if date[1] <= len(_MONTHS) else () for date in dates)
    return (time,) if time else ()


def _in_utc(cell: str) -> str:
    """A clock that gives its zone does not go back when summer time ends."""
    if found := _ZONED.fullmatch(cell):
        ahead = timedelta(hours=int(found[4] + found[5]), minutes=int(found[4] + (found[6] or "0")))
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(f"{found[1]} {found[2]}") - ahead
            return moment.isoformat(" ", "minutes") + (found[3] or "")
    return cell


def _dates(cell: str) -> list[Position]:
    if found := _DATE.search(cell):
        first, second, third = int(found[1]), int(found[3]), int(found[4])
        return [(first, second, third)] if len(found[1]) > 2 else [(third, second, first), (third, first, second)]
    if found := _DAY_AND_MONTH.search(cell):
        return [(int(found[3]), _MONTHS.index(found[2]), int(found[1]))]
    if found := _MONTH_AND_DAY.search(cell):
        return [(int(found[3]), _MONTHS.index(found[1]), int(found[2]))]
    return []
