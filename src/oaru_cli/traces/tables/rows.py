"""Opens a table, and tells its rows from the other lines below its header."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.files.text import TextFile
from oaru_cli.traces.tables.cells import UNIT, tidied, tidy
from oaru_cli.traces.tables.text.headers import Header, column_names, find_header, has_begun, why_no_header, wrong_width
from oaru_cli.traces.tables.text.splitting import (
    COMMENT,
    SEPARATORS,
    Line,
    extent,
    filled_lines,
    rejoined,
    split_as_written,
)

Cells = Sequence[str]
# Its line, and its cells as they are written. No cells stand for the header, met again where two files were joined.
Row = tuple[int, list[str]]

_MOST_LEADING_LINES = 40
_NO_DATA = re.compile(rf"|:?[-=]+:?|[(\[]?(?:{UNIT})[)\]]?")
_TOTALS = ("total", "totals", "subtotal", "grand total", "sum", "average", "mean")
_FOOTER = re.compile(r"[(\[]?[0-9]+ rows?\b.*|(?:\S+ +)*[^\W\d]{2,}:? [^\W\d]{2,}:? .+")


@dataclass
class EmptyLines:
    """The empty lines between the rows that have been read."""

    rows: int = 0
    count: int = 0
    first: int = 0  # its line


@dataclass
class LogTable:
    place: Place  # of the header
    header: list[str]
    rows: Iterator[Row]
    separator: str = ","
    capitalised: frozenset[str] = frozenset()  # the names that are written as a heading is, like `Door open`
    unnamed: frozenset[int] = frozenset()  # the positions of those that the header leaves blank, besides an index
    gaps: EmptyLines = field(default_factory=EmptyLines)
    atoms: Mapping[str, Atom] = field(default_factory=dict)  # of the columns whose names need not be parsed
    is_event_log: bool = False  # by its format, which also has each case's events in order


def open_table(file: TextFile, is_live: bool) -> LogTable:
    """With `is_live`, no more is read than the header needs."""
    lines, leading = filled_lines(file), [line for line in file.comments if line[1].strip(SEPARATORS + " \n")]
    comments = len(leading)
    for line in lines:
        leading.append(line)
        if len(leading) - comments >= _MOST_LEADING_LINES or (is_live and has_begun(leading)):
            break
    header = find_header(leading, file.name)
    if header is None:
        raise why_no_header(leading[comments:] or leading[-1:], file.name)
    number, text = leading[header.position]
    written = map(str.strip, re.split(r'[,;\t|"]', text))
    capitalised = frozenset(tidy(name) for name in written if name[:1].isupper() and not name.isupper())
    names, start = column_names(header, leading, file.name)
    unnamed = {at: f"(column {at + 1})" for at, name in enumerate(names) if not name and any(names[:at])}
    names = [unnamed.get(at, name) for at, name in enumerate(names)]
    gaps = EmptyLines()
    rows = _without_summaries(_rows(chain(leading[start:], lines), header, file.name, gaps), file.name)
    return LogTable(Place(file.name, number), names, rows, header.separator, capitalised, frozenset(unnamed), gaps)


def padded(rows: Iterable[Row], width: int) -> list[Cells]:
    """The cells of the rows that fit the header."""
    return [cells + [""] * (width - len(cells)) for _, cells in rows if 0 < len(cells) <= width]


def whole_rows(table: LogTable, refuse: Callable[[OaruError, Place], None]) -> Iterator[Row]:
    """Rows may leave out their last cells. If only the last row does, the file was cut."""
    width, has_short_rows = len(table.header), False
    held: Row | None = None
    for line, cells in table.rows:
        if held:
            yield held[0], held[1] + [""] * (width - len(held[1]))
            held, has_short_rows = None, True
        if len(cells) > width:
            refuse(wrong_width(width, len(cells)), Place(table.place.source, line))
        elif 0 < len(cells) < width:
            held = (line, cells)
        else:
            yield line, cells
    if held and has_short_rows:
        yield held[0], held[1] + [""] * (width - len(held[1]))
    elif held:
        refuse(wrong_width(width, len(held[1])), Place(table.place.source, held[0]))


def _rows(lines: Iterator[Line], header: Header, source: str, gaps: EmptyLines) -> Iterator[Row]:
    width, names, is_first = len(header.cells), set(header.cells), True
    order: list[int] = []  # where each column stands, after a header that has them in another order
    expected = 0  # the next line, if the last was a row
    for number, text in lines:
        is_gap, expected = 0 < expected < number, 0
        place = Place(source, number)
        if (mark := COMMENT.match(text)) and not text.startswith("#" + header.separator):
            if text.count(header.separator) == width - 1 > 0 and text[mark.end() :][:1].strip():
                advice = "if it is a row, put its first cell in quotes"
                warn(f"this line begins with '{mark[0].strip()}', so it was taken for a comment; {advice}", place)
            continue
        written = split_as_written(text, header.separator, place)
        if len(written) != width:
            written = rejoined(written, header.separator, width)
            written = written[: max(width, extent(written))]
        # The whole row matters here only if it may be a header or hold units.
        cells = tidied(written if is_first or tidy(written[0]) in names else written[:1])
        if is_first and all(map(_NO_DATA.fullmatch, cells)) and any(len(cell) != 1 or cell == "-" for cell in cells):
            pass  # units, or the rule under a header
        elif cells[0] in names and len(cells) == width and sorted(cells) == sorted(header.cells):
            order = [] if cells == header.cells else list(map(cells.index, header.cells))
            yield number, []
        else:
            if cells[0] == header.cells[0] and 2 * len(names.intersection(cells) - {""}) > max(width, 2):
                warn("this row looks like a header of other columns; if it is one, split the file here", place)
            gaps.rows, gaps.count = gaps.rows + 1, gaps.count + is_gap
            gaps.first = gaps.first or is_gap * (number - 1)
            expected = number + text.count("\n") + 1
            if order and len(written) <= width:
                written = [written[at] if at < len(written) else "" for at in order]
            yield number, written
        is_first = False


def _without_summaries(rows: Iterator[Row], source: str) -> Iterator[Row]:
    """Totals and footers go. In a column of words, one that more rows follow is a word like the others."""
    held: list[Row] = []
    above = ""
    for row in chain(rows, [None]):
        cells = row[1] if row else []
        first = tidy(cells[0]) if cells else ""
        if row and cells and (first in _TOTALS or _is_footer(cells, above)):
            held.append(row)
            continue
        for line, own in held:
            if cells and (tidy(own[0]) not in _TOTALS or _are_words(above, first)):
                yield line, own
            else:
                warn(f"the row '{excerpt(tidy(own[0]))}' is no state, so it was passed over", Place(source, line))
        held.clear()
        if row:
            above = first
            yield row


def _are_words(*cells: str) -> bool:
    return not any(map(str.isdigit, "".join(cells)))


def _is_footer(cells: list[str], above: str) -> bool:
    """A sentence alone in its row, unless its column holds such text anyway."""
    if any(cells[1:]) or not above or "(" in above or (" " in above and _are_words(above)):
        return False
    return _FOOTER.fullmatch(tidy(cells[0])) is not None
