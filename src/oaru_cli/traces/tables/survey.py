"""What a column holds, gathered in bounded memory before any row is taken for a state."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from oaru_cli.traces.tables import cells
from oaru_cli.traces.tables.cells import COMMA, POINT

_MOST_VALUES = 5000
_WORDS_OF_PROSE = 4
_ISO_DATE = re.compile(r"[0-9]{4}[-/][0-9]{2}[-/][0-9]{2}")


@dataclass
class Survey:
    blanks: int = 0
    kinds: Counter[str] = field(default_factory=Counter)  # of the cells that are not blank
    values: set[str] = field(default_factory=set)
    marks: set[str] = field(default_factory=set)  # the decimal marks that some number leaves no doubt about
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
        return 0 < self.filled == self.kinds["truth"] + self.kinds["switch"]

    def mostly(self, *kinds: str) -> bool:
        return 2 * sum(self.kinds[kind] for kind in kinds) >= self.filled > 0

    def add(self, column: Sequence[str]) -> None:
        counts = Counter(column)
        for cell, count in counts.items():
            if cell not in cells.MISSING and len(self.values) < _MOST_VALUES:
                self.values.add(cell)
            if cell in cells.NOTHING:
                self.blanks += count
                continue
            self.kinds[_kind(cell)] += count
            marks = [mark for mark in (POINT, COMMA) if cells.decimal_text(cell, mark)]
            self.marks.update(marks if len(marks) == 1 else ())

    def follow(self, column: Sequence[str], episodes: Sequence[object]) -> None:
        order = {cell: _position(cell) for cell in set(column)}
        for (old, old_episode), (new, episode) in pairwise(zip(map(order.get, column), episodes, strict=True)):
            if old is not None and new is not None and episode == old_episode:
                self.steps += 1
                self.rises += new > old
                self.unit_rises += new == old + 1
                self.falls += new < old


def _kind(cell: str) -> str:
    if cells.truth(cell) is not None:
        return "switch" if cell in cells.SWITCHES else "truth"
    if cells.magnitude(cell) is not None:
        return "number"
    if cells.facts_in(cell):
        return "facts"
    if cells.is_moment(cell):
        return "moment"
    return "prose" if cell.count(" ") >= _WORDS_OF_PROSE - 1 else "word"


def _position(cell: str) -> float | None:
    if _ISO_DATE.match(cell):
        return float(re.sub("[^0-9]", "", cell[:19]).ljust(14, "0"))
    return cells.magnitude(cell)
