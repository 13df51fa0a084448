"""Puts rows in order, by episode and then by time. They wait on disk, so a log may be larger than memory."""

import marshal
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.traces.tables import clocks
from oaru_cli.traces.tables.cells import MISSING, tidy
from oaru_cli.traces.tables.clocks import DAY, Instants

_BATCH = 1000


class TimedRow(NamedTuple):
    episode: int
    name: str  # the episode's
    instant: float
    line: int
    time: str
    cells: tuple[str, ...]


@dataclass
class _Calendar:
    """One way to read dates, and how the rows of each strand run if it is the right one."""

    rises: int = 0
    falls: int = 0
    misfit: tuple[int, str] | None = None  # the first line and cell that it cannot read

    @property
    def disorder(self) -> int:
        return min(self.rises, self.falls)


class Chronology:
    """A strand is a series whose rows are usually in order among themselves: a case, or a sensor."""

    def __init__(self, source: str, clock: str, sample: Sequence[tuple[object, str]], names_episodes: bool) -> None:
        """`sample` has the strand and the time of the first rows. With no `clock`, rows keep their order."""
        self._source, self._clock = source, clock
        times = [(strand, tidy(time)) for strand, time in sample if tidy(time) not in MISSING]
        timed = [(strand, found) for strand, time in times if (found := clocks.instants(time))]
        if clock and 2 * len(timed) < len(times):
            warn(f"'{clock}' holds no times of a known form, so the rows were kept in their order", Place(source))
            self._clock = ""
        moves = _moves(timed)
        falls = [move for move in moves if move < 0]
        is_count = bool(times) and all(not clocks.is_moment(time) for _, time in times)
        is_daily = bool(times) and all(clocks.is_time_of_day(time) for _, time in times)
        self._restarts = is_count and not names_episodes and 3 * len(falls) <= len(moves)
        self._passes_midnight = is_daily and all(move < -DAY / 2 for move in falls)
        self._calendars = (_Calendar(), _Calendar())  # with the day first, and with the month first
        self._calendars_differ = False
        self._episodes: dict[str, int] = {}
        self._names: list[str] = []
        self._latest: dict[object, Instants] = {}
        self._last: Instants = (0, 0)
        self._start: float = 0  # of the episode, where a count tells them apart
        self._days = 0
        self._waiting: list[tuple[object, ...]] = []
        self._database = sqlite3.connect("", check_same_thread=False)
        self._database.execute("create table entries (episode, day_first, month_first, line, time, cells)")

    def end_episodes(self) -> None:
        """The same names will stand for new ones."""
        self._episodes.clear()
        self._latest.clear()

    def add(self, episode: str, strand: object, line: int, time: str, cells: tuple[str, ...]) -> None:
        key = (episode, strand)
        latest = self._latest.get(key)
        instants = self._instants(time, line, latest)
        if latest:
            self._follow(latest, instants)
            # A row that is a little late starts nothing.
            if self._restarts and 2 * (instants[0] or 0) < self._start + (latest[0] or 0):
                self.end_episodes()
        if not self._latest:
            self._start = instants[0] or 0
        self._latest[key] = self._last = instants
        if episode not in self._episodes:
            self._episodes[episode] = len(self._names)
            self._names.append(episode)
        self._waiting.append((self._episodes[episode], *instants, line, time, marshal.dumps(cells)))
        if len(self._waiting) >= _BATCH:
            self._store()

    def __iter__(self) -> Iterator[TimedRow]:
        self._store()
        self._latest.clear()
        calendar = self._calendar
        instant = "day_first" if calendar is self._calendars[0] else "month_first"
        # In a table with the newest row first, rows of one time are backwards too.
        ties = "desc" if calendar.falls > 3 * calendar.rises else "asc"
        query = f"select episode, {instant}, line, time, cells from entries order by 1, 2, rowid {ties}"
        try:
            for episode, when, line, time, cells in self._database.execute(query):
                yield TimedRow(episode, self._names[episode], when, line, time, marshal.loads(cells))
        except sqlite3.OperationalError as error:
            raise self._no_room(error) from None

    def close(self) -> None:
        self._database.close()

    def _instants(self, time: str, line: int, latest: Instants | None) -> Instants:
        if not self._clock:
            return line, line
        if (cell := tidy(time)) in MISSING:
            return latest or self._last
        found = clocks.instants(cell)
        if found is None:
            raise OaruError(f"expected a time in '{self._clock}', but found '{excerpt(time)}'")
        for calendar, instant in zip(self._calendars, found, strict=True):
            if instant is None and calendar.misfit is None:
                calendar.misfit = (line, time)
        if self._passes_midnight and found[0] is not None:
            instant = found[0] + self._days * DAY
            if latest and instant < (latest[0] or 0) - DAY / 2:
                self._days, instant = self._days + 1, instant + DAY
            return instant, instant
        return found

    def _follow(self, latest: Instants, instants: Instants) -> None:
        directions = set()
        for calendar, old, new in zip(self._calendars, latest, instants, strict=True):
            if old is not None and new is not None:
                calendar.rises += new > old
                calendar.falls += new < old
                directions.add(new > old)
        self._calendars_differ |= len(directions) > 1

    @cached_property
    def _calendar(self) -> _Calendar:
        """The one that reads every date and, of two such, the one that finds the rows in better order."""
        fitting = [calendar for calendar in self._calendars if calendar.misfit is None]
        if not fitting:
            first, last = sorted(calendar.misfit for calendar in self._calendars if calendar.misfit)
            raise OaruError(
                f"'{last[1]}' has its day and month in another order than '{first[1]}' on line {first[0]}; "
                "write all dates alike",
                Place(self._source, last[0]),
            )
        best = min(fitting, key=lambda calendar: (calendar.disorder, calendar.falls))
        if len(fitting) > 1 and self._calendars_differ and best.disorder:
            first_part = "day" if best is self._calendars[0] else "month"
            warn(
                f"the dates in '{self._clock}' were read with the {first_part} first, which decides the order of "
                "the rows; if that is wrong, write them as 2024-01-31",
                Place(self._source),
            )
        return best

    def _store(self) -> None:
        try:
            self._database.executemany("insert into entries values (?, ?, ?, ?, ?, ?)", self._waiting)
        except sqlite3.OperationalError as error:
            raise self._no_room(error) from None
        self._waiting.clear()

    def _no_room(self, error: Exception) -> OaruError:
        return OaruError(f"its rows cannot be sorted: {error}; set TMPDIR to a folder with room", Place(self._source))


def _moves(timed: Sequence[tuple[object, Instants]]) -> list[float]:
    """How far the time goes from each row to the next of its strand."""
    strands: dict[object, list[float]] = {}
    for strand, (instant, _) in timed:
        if instant is not None:
            strands.setdefault(strand, []).append(instant)
    return [new - old for instants in strands.values() for old, new in pairwise(instants) if new != old]
