"""Sheets as tables for the terminal."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from oaru_cli.core.errors import counted
from oaru_cli.doubts.doubt import Doubt
from oaru_cli.report.doubts import heading, verdict
from oaru_cli.report.plain import one_line, plain
from oaru_cli.report.sheets import Sheet

_MOST_DOUBTS = 30


def doubt_lines(doubts: Sequence[Doubt], actions: int, observations: int) -> list[RenderableType]:
    shown: list[RenderableType] = []
    for doubt in doubts[:_MOST_DOUBTS]:
        text = Text(one_line(f"{doubt.text} {doubt.where()}"))
        shown += [Text(one_line(heading(doubt)), "bold yellow"), Padding(text, (0, 0, 1, 2), expand=False)]
    if len(doubts) > _MOST_DOUBTS:
        shown.append(Text(f"--json lists the other {len(doubts) - _MOST_DOUBTS:,}."))
    scope = f"Checked {counted(actions, 'action')} against {counted(observations, 'observation')}."
    return [*shown, Text(scope), Text(verdict(doubts, is_fully_checked=True))]


def sheet_tables(sheets: Iterable[Sheet]) -> list[RenderableType]:
    shown: list[RenderableType] = []
    for sheet in sheets:
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=sheet.is_numeric)
        for number, header in enumerate(sheet.headers):
            table.add_column(header, justify="right" if number and sheet.is_numeric else "left", overflow="fold")
        for row in sheet.rows:
            table.add_row(*(Text(plain(cell)) for cell in row))
        shown += [Text(), Text(one_line(sheet.title), "bold"), table]
        shown += [Text(sheet.note, "dim")] if sheet.note else []
    return shown[1:]
