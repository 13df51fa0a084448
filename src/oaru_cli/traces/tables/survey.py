"""What a column holds, gathered in bounded memory before any row is taken for a state."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise

from oaru_cli.traces.tables import cells, clocks
from oaru_cli.traces.tables.cells import COMMA, POINT

_MOST_VALUES = 5000
_WORDS_OF_PROSE = 4
_ROWS_OF_AN_ID = 20


@dataclass
class ColumnSurvey:
    blanks: int = 0  # with the other ways to say that there is no value
    empty: int = 0
    kinds: Counter[str] = field(default_factory=Counter)  # of the cells that are not blank
    values: set[str] = field(default_factory=set)
    marks: set[str] = field(default_factory=set)  # the decimal marks that some number leaves no doubt about
    units: Counter[str] = field(default_factory=Counter)  # typed beside the numbers
    # How it goes from one row to the next, within an episode.
    steps: int = 0
    rises: int = 0
    unit_rises: int = 0
    falls: int = 0

    @property
    def filled(self) -> int:
        return self.kinds.total()

    @property
    def is_truth(self) -> bool:
        truths, unread = self.kinds["truth"] + self.kinds["switch"], self.kinds["no reading"]
        return truths > unread and self.filled == truths + unread

    @property
    def is_never_repeated(self) -> bool:
        return len(self.values) == self.filled >= _ROWS_OF_AN_ID

    @property
    def words(self) -> set[str]:
        """The values that are neither numbers nor true or false."""
        return {value for value in self.values - cells.NOTHING if kind_of(value) not in ("truth", "switch", "number")}

    @property
    def is_ticked(self) -> bool:
        return len(self.values) == 1 and self.values <= cells.TICKS

    @property
    def is_erratic(self) -> bool:
        """It falls too often for a clock, as the time that each step took does."""
        return self.falls >= max(3, self.rises / 2)

    def mostly(self, *kinds: str) -> bool:
        return 2 * sum(self.kinds[kind] for kind in kinds) >= self.filled > 0

    def add(self, column: Sequence[str]) -> None:
        for cell, count in Counter(column).items():
            self.add_cell(cell, count)

    def add_cell(self, cell: str, count: int) -> None:
        if cell not in cells.MISSING and len(self.values) < _MOST_VALUES:
            self.values.add(cell)
        if cell in cells.NOTHING:
            self.blanks += count
            self.empty += 0 if cell else count
            return
        kind = kind_of(cell)
        self.kinds[kind] += count
        if kind in ("number", "truth"):
            marks = [mark for mark in (POINT, COMMA) if cells.decimal_text(cell, mark)]
            self.marks.update(marks if len(marks) == 1 else ())
            if marks and (unit := cells.split_unit(cell)[1]):
                self.units[unit] += count

    def follow(self, column: Sequence[str], episodes: Sequence[object]) -> None:
        rows = pairwise(zip(column, episodes, strict=True))
        pairs = Counter((old, new) for (old, old_episode), (new, episode) in rows if episode == old_episode)
        for (old, new), count in pairs.items():
            self.add_step(old, new, count)

    def add_step(self, old: str, new: str, count: int) -> None:
        if (direction := clocks.direction(old, new)) is not None:
            self.steps += count
            self.rises += count * (direction > 0)
            self.falls += count * (direction < 0)
            self.unit_rises += count * ((cells.magnitude(new) or 0) - (cells.magnitude(old) or 0) == 1)


@lru_cache(maxsize=2**12)
def kind_of(cell: str) -> str:
    if cell in cells.NO_READING:
        return "no reading"
    if cells.truth(cell) is not None:
        return "switch" if cell.rstrip(".") in cells.SWITCHES else "truth"
    if cells.magnitude(cell) is not None:
        return "number"
    if cells.facts_in(cell):
        return "facts"
    if cells.is_list(cell):
        return "list" if cells.categories_in(cell) else "empty list"
    if clocks.is_moment(cell):
        return "moment"
    return "prose" if cell.count(" ") >= _WORDS_OF_PROSE - 1 else "word"
