"""Puts the times and counts of a table's rows in order."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from functools import lru_cache

from oaru_cli.traces.tables.cells import magnitude

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(_MONTHS)})[a-z]*"
_DATE = re.compile(r"([0-9]{1,4})([-/.])([0-9]{1,2})\2([0-9]{2,4})")
_DAY_AND_MONTH = re.compile(rf"([0-9]{{1,2}})(?:st|nd|rd|th|\.)?[ /-]{_MONTH}[.,]?[ /-]([0-9]{{2,4}})")
_MONTH_AND_DAY = re.compile(
    rf"^(?:[a-z]+,? )?{_MONTH}\.? ([0-9]{{1,2}})(?:st|nd|rd|th)?,? (?:[0-9]+:[0-9:.]+ (?:[a-z]+ )?)?([0-9]{{2,4}})"
)
_TIME_OF_DAY = re.compile(r"(?<![0-9])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.,][0-9]+)?))? ?([ap]m)?")
_ZONED = re.compile(r"([0-9]{4}-[0-9]{2}-[0-9]{2})[ t]([0-9]{2}:[0-9]{2})(:[0-9.,]+)? ?([-+])([0-9]{2}):?([0-9]{2})?")

_ISO_DATE = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MICROSECOND = timedelta(microseconds=1)
_EPOCH = datetime(1970, 1, 1)

DAY = timedelta(days=1) // _MICROSECOND
Position = tuple[float, ...]
# A count as it is, or a moment in microseconds: if dates have the day first, and if they have the month first.
Instants = tuple[float | None, float | None]


def instants(cell: str) -> Instants | None:
    if _ISO_DATE.match(cell):
        with suppress(ValueError, OverflowError):
            moment = datetime.fromisoformat(cell.upper())
            if moment.tzinfo:
                moment = moment.astimezone(timezone.utc).replace(tzinfo=None)
            return ((moment - _EPOCH) // _MICROSECOND,) * 2
    if cell.isdecimal() and len(cell) < 20 and int(cell).bit_length() < 64:
        return int(cell), int(cell)  # a float would merge nanoseconds
    positions = _positions(cell)
    if not positions or (len(positions[0]) == 3 and not is_time_of_day(cell)):
        return None
    found = (_instant(positions[0]), _instant(positions[-1]))
    return None if found == (None, None) else found


def is_time_of_day(cell: str) -> bool:
    return _TIME_OF_DAY.fullmatch(cell) is not None


def _instant(position: Position) -> float | None:
    if len(position) <= 1:
        return position[0] if position else None
    *date, hours, minutes, seconds = position
    since = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if date:
        try:
            since += datetime(int(date[0]) + (2000 if date[0] < 100 else 0), int(date[1]), int(date[2])) - _EPOCH
        except ValueError:
            return None
    return since // _MICROSECOND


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
        return [(int(found[3]), _MONTHS.index(found[2]) + 1, int(found[1]))]
    if found := _MONTH_AND_DAY.search(cell):
        return [(int(found[3]), _MONTHS.index(found[1]) + 1, int(found[2]))]
    return []
