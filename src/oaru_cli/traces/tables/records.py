"""Turns the rows of a table, once its columns are understood, into records of the native format."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import Any

from oaru_cli.core.atoms import Atom, format_atom
from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.traces.tables import cells, clocks, labels
from oaru_cli.traces.tables.cells import COMMA, NOTHING, POINT, UNREAD
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.names import words_of
from oaru_cli.traces.tables.roles import ACTIONS, NUMERIC, OF_THE_STATE, Role
from oaru_cli.traces.tables.rows import Cells
from oaru_cli.traces.tables.text.headers import wrong_width
from oaru_cli.traces.values import Numeral

_RESET = "reset"
_NO_ACTION = NOTHING | {_RESET, "start", "init", "initial"}
_STEPS_TO_ALIGN_BY = 8


@dataclass
class CellFacts:
    """What some cells say of a state."""

    true: list[Atom | str] = field(default_factory=list)
    unknown: list[Atom] = field(default_factory=list)
    values: dict[Atom, Numeral | None] = field(default_factory=dict)

    @classmethod
    def of(cls, column: Column, cell: str) -> "CellFacts":
        facts = cls()
        facts.add(column, cell, column.atom)
        return facts

    @classmethod
    def together(cls, parts: Iterable["CellFacts"]) -> "CellFacts":
        facts = cls()
        for part in parts:
            facts.true += part.true
            facts.unknown += part.unknown
            facts.values |= part.values
        return facts

    def add(self, column: Column, cell: str, atom: Atom) -> None:
        if column.role is Role.ATOM:
            is_tick = (not cell or cell in cells.TICKS) and column.survey.is_ticked
            if value := bool(cell) if is_tick else cells.truth(cell):
                self.true.append(atom)
            elif value is None:
                if cell not in UNREAD:
                    raise _misfit(column, cell, "0 or 1", "category" if cells.magnitude(cell) is None else "number")
                self.unknown.append(atom)
        elif column.role is Role.CATEGORY:
            if cell in cells.MISSING:
                self.unknown += [(*atom, name) for value in column.survey.values for name in cells.categories_in(value)]
            elif cells.is_failed_formula(cell):
                raise _misfit(column, cell, "a name", "ignore")
            else:
                column.survey.values.add(cell)
                self.true += [(*atom, name) for name in cells.categories_in(cell)]
        elif column.role is Role.FACTS:
            if (listed := cells.facts_in(cell or "[]")) is None:
                raise _misfit(column, cell, "atoms such as (at a b)", "category")
            self.true += listed
        else:
            self.values[atom] = _number(column, cell)

    def as_state(self) -> dict[str, Any]:
        return {"state": self.true, "unknown": self.unknown} | ({"values": self.values} if self.values else {})

    def as_change(self, old: "CellFacts") -> dict[str, Any]:
        gone = {*old.true, *old.unknown}.difference(self.true, self.unknown)
        change = {"add": self.true, "del": sorted(gone, key=str), "unknown": self.unknown}
        return change | ({"values": self.values} if self.values else {})


class RowReader:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._atoms, self._others = layout.having(Role.ATOM), layout.having(Role.CATEGORY, Role.FACTS, *NUMERIC)
        self._episodes, self._starts = layout.having(Role.EPISODE), layout.having(Role.START)
        self._ends = layout.having(Role.END)
        self._reset: Column | None = None  # an action column in which `reset` begins each episode
        self._clocks = layout.having(Role.TIME)
        self._least_cells = 1 + max(
            c.position for c in layout.having(*OF_THE_STATE, Role.NEXT, Role.EPISODE, Role.START)
        )
        self._action = next(iter(layout.having(*ACTIONS)), None)
        self._arguments = layout.having(Role.ARGUMENT)
        self._ok = next(iter(layout.having(Role.OK)), None)
        # Dates and times of day say more than counts do.
        named = [column for column in self._clocks if column.atom]
        self._times = [column for column in named if column.survey.mostly("moment")] or named[:1]

    def whole(self, row: Cells) -> Cells:
        """A row may end before its action or its note, but not before its state does."""
        width = len(self._layout.columns)
        if not self._least_cells <= len(row) <= width:
            raise wrong_width(width, len(row))
        return [*row, *[""] * (width - len(row))]

    def after(self, row: Cells) -> Cells:
        """The row as it would be after its step, in a table that has next values."""
        return [row[self._layout.following.get(at, at)] for at in range(len(row))]

    def state(self, row: Cells) -> dict[str, Any]:
        facts = CellFacts()
        for column in self._atoms:
            if (cell := row[column.position]) == "1":
                facts.true.append(column.atom)
            elif cell != "0":
                facts.add(column, cell, column.atom)
        for column in self._others:
            facts.add(column, row[column.position], column.atom)
        return facts.as_state()

    def episode(self, row: Cells) -> str:
        """Empty if the row names none, as under a merged cell."""
        names = (row[column.position] for column in self._episodes)
        return " ".join(cells.code(name) for name in names if name not in cells.MISSING)

    def episode_name(self, written: Cells) -> str:
        return episode_named(written, self._episodes)

    def is_restart(self, last: Cells, row: Cells, place: Place | None = None) -> bool:
        """Of two rows that name the same episode. With a `place`, a doubtful case is pointed out."""
        if any(cells.truth(last[column.position]) for column in self._ends):
            return True
        if any(cells.truth(row[column.position]) for column in self._starts):
            return True
        if self._reset and row[self._reset.position] == _RESET:
            return True
        moves = [(c, row[c.position], clocks.direction(last[c.position], row[c.position])) for c in self._clocks]
        is_new_day = any(direction == 1 and clocks.is_moment(cell) for _, cell, direction in moves)
        for column, cell, direction in moves:
            if direction != -1 or (is_new_day and clocks.is_moment(cell)):
                continue
            if not column.atom:
                # This is the index of pandas, which keeps its numbers through a sort.
                if cell == "0" and not self._episodes:
                    return True
            elif column.survey.is_erratic and cells.magnitude(cell) not in (0, 1, None):
                if place:
                    warn(f"'{column.name}' goes up and down; if it is a clock, sort the rows", Place(place.source))
            else:
                if place and (self._episodes or clocks.is_moment(cell)):
                    warn(f"'{column.name}' goes back here, so a new episode was begun; are the rows in order?", place)
                return True
        return False

    def remarks(self, last: Cells, row: Cells, written: Cells) -> dict[str, Any]:
        """What the record of this row says beside its state. The first of an episode has no `last`."""
        remarks: dict[str, Any] = {}
        if time := time_in(written, self._times):
            remarks["time"] = time
        source = last if self._action and self._action.role is Role.ACTION else row
        if last and self._action and (found := self.labels(self._action, source)):
            remarks.update({"action": found[0]} if len(found) == 1 else {"actions": found})
        if last and self._ok and (ok := success_in(self._ok.name, source[self._ok.position])) is not None:
            remarks["ok"] = ok
        return remarks

    def labels(self, action: Column, row: Cells) -> Sequence[Atom | str]:
        cell = cells.code(row[action.position]).rstrip(".")
        if cell in NOTHING:
            return []
        if ")" in cell and len(calls := labels.calls_in(cell)) > 1:
            return calls
        arguments = [row[column.position] for column in self._arguments]
        words = labels.activity_in(cell) if action.is_one_name else words_of(cell)
        is_bare = words in ((cell,), (labels.one_name(cell),)) and not arguments
        words += words_of(" ".join(cells.code(text) for text in arguments if text not in NOTHING))
        if types := self._layout.objects:
            words = words[::2] if len(words) % 2 and set(words[1::2]) <= set(types.values()) else words
        elif is_bare:
            return [format_atom(words)[1:-1]]
        return [words] if words else []

    def align_action(self, rows: Sequence[Cells], is_whole: bool, is_usually_last: bool = False) -> None:
        """Some logs name the action taken from each row, as macq does, and others the one that led to it."""
        action, layout = self._action, self._layout
        sound = [self.whole(row) for row in rows if self._least_cells <= len(row) <= len(layout.columns)]
        if action is None or not sound or layout.following:
            return
        if not ((action.is_stated and not action.is_one_name) or action.role is Role.LAST_ACTION or layout.objects):
            is_last = is_usually_last and all(run[0][action.position] in _NO_ACTION for run in self._runs(sound))
            action.role = Role.LAST_ACTION if is_last or self._is_of_last_step(action, sound, is_whole) else action.role
        if action.role is Role.LAST_ACTION and sound[0][action.position] == _RESET and not self._episodes:
            self._reset = action

    def _is_of_last_step(self, action: Column, rows: Sequence[Cells], is_whole: bool) -> bool:
        runs = list(self._runs(rows))
        steps = [(pair, change) for run in runs for pair in pairwise(run) if (change := self._difference(*pair))]
        # The right alignment needs fewer kinds of change for each name.
        taken, led = (
            len({(words_of(pair[side][action.position])[:1], change) for pair, change in steps}) for side in (0, 1)
        )
        starts, ends = (all(run[at][action.position] in _NO_ACTION for run in runs) for at in (0, -1))
        fits_better = is_whole and len(steps) >= _STEPS_TO_ALIGN_BY and 3 * led <= 2 * taken
        return not ends and (fits_better or (starts and led <= taken))

    def _runs(self, rows: Sequence[Cells]) -> Iterator[list[Cells]]:
        for _, group in groupby(rows, self.episode):
            run: list[Cells] = []
            for row in group:
                if run and self.is_restart(run[-1], row):
                    yield run
                    run = []
                run.append(row)
            yield run

    def _difference(self, old: Cells, new: Cells) -> frozenset[tuple[str, bool | None]]:
        return frozenset(
            (column.atom[0], cells.truth(new[column.position]) if column.role is Role.ATOM else None)
            for column in self._layout.columns
            if old[column.position] != new[column.position] and column.role in OF_THE_STATE
        )


def episode_named(written: Cells, columns: Sequence[Column]) -> str:
    """As the log spells it. Only a blank is no name, as a case may well be called NA."""
    return " ".join(cells.code(written[column.position]) for column in columns).strip()


def time_in(written: Cells, columns: Sequence[Column]) -> str:
    return " ".join([written[column.position] for column in columns]).strip()


def success_in(name: str, cell: str) -> bool | None:
    succeeded = cells.success(cell)
    if succeeded is None and cell not in NOTHING:
        raise OaruError(f"expected true or false in '{name}', but found '{excerpt(cell)}'")
    return succeeded


def _number(column: Column, cell: str) -> Numeral | None:
    if cell in UNREAD:
        return None
    text = cells.decimal_text(cell, column.mark or POINT)
    if column.mark is None and COMMA in cell and (text or cells.decimal_text(cell, COMMA)):
        raise OaruError(
            f"the comma in '{cell}' may mark thousands or decimals; "
            f"give --column '{column.name}=number' or --column '{column.name}=decimal-comma'"
        )
    if text and len(units := column.survey.units) > 1:
        usual = units.most_common(1)[0][0]
        if cells.split_unit(cell)[1] != usual:
            raise OaruError(f"'{cell}' is not in {usual}, as the rest of '{column.name}' is; give one unit throughout")
    if text is None:
        raise _misfit(column, cell, "a number", "ignore" if re.match("#|[-+]?inf", cell) else "category")
    return Numeral(text)


def _misfit(column: Column, cell: str, expected: str, role: str) -> OaruError:
    return OaruError(
        f"expected {expected} for {format_atom(column.atom)}, but found '{excerpt(cell)}'; "
        f"mend the cell, leave it blank if it is unknown, or give --column '{column.name}={role}'"
    )
