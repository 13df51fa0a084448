"""Sheets as tables for the terminal."""

from collections.abc import Iterable

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from oaru_cli.report.plain import one_line, plain
from oaru_cli.report.sheets import Sheet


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
