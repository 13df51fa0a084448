"""Finds a table's header and separator, and splits its rows into cells."""

import csv
import re
from collections.abc import Iterator
from itertools import accumulate, chain
from typing import NamedTuple

from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.files.text import TextFile, without_residue
from oaru_cli.traces.formats import names_table_columns
from oaru_cli.traces.tables.cells import UNIT, is_reading, tidy
from oaru_cli.traces.tables.names import usual_role

# Its line, and its cells. No cells stand for the header, met again where two files were joined.
Row = tuple[int, list[str]]

_SEPARATORS = ",;\t|"
_SPACE = " "
_MOST_LEADING_LINES = 40
_MOST_LINES_IN_A_CELL = 1000
_COMMENT = re.compile(r"\s*(?:```|//|#(?!n/a|[a-z/0]+[!?]|[0-9]+\b))", re.IGNORECASE)
_NO_DATA = re.compile(rf"|:?[-=]+:?|[(\[]?(?:{UNIT})[)\]]?")
_TOTALS = ("total", "totals", "grand total", "sum")


class Table(NamedTuple):
    place: Place  # of the header
    header: list[str]
    rows: Iterator[Row]
    capitalised: frozenset[str]  # the names that are written as a heading is, like `Door open`


class _Header(NamedTuple):
    position: int
    separator: str
    cells: list[str]


def open_table(file: TextFile, is_live: bool) -> Table:
    """With `is_live`, no more is read than the header needs."""
    lines, leading = _lines(file), [line for line in file.comments if line[1].strip(_SEPARATORS + " \n")]
    comments = len(leading)
    for line in lines:
        leading.append(line)
        if len(leading) - comments >= _MOST_LEADING_LINES or (is_live and _has_begun(leading)):
            break
    header = _find_header(leading, file.name)
    if header is None:
        number, text = leading[min(comments, len(leading) - 1)] if leading else (1, "nothing")
        cells = _split(text, _separator(text), Place(file.name, number))
        if len(leading) == 1 and len(cells) > 1 and _separator(text) != _SPACE and not any(map(is_reading, cells)):
            raise OaruError("the table has a header but no rows", Place(file.name, number))
        if len(cells) > 1 and any(map(is_reading, cells)):
            raise OaruError("the table has no header; add a row that names each column", Place(file.name, number))
        raise OaruError(
            "expected a trace as JSON, as a trajectory in parentheses, or as a table with a header, "
            f"but found {excerpt(text)}",
            Place(file.name, number),
        )
    number, text = leading[header.position]
    written = map(str.strip, re.split(r'[,;\t|"]', text))
    capitalised = frozenset(tidy(name) for name in written if name[:1].isupper() and not name.isupper())
    names, start = _with_groups(header, leading, file.name)
    rows = _rows(chain(leading[start:], lines), header, file.name)
    return Table(Place(file.name, number), names, rows, capitalised)


def _with_groups(header: _Header, leading: list[tuple[int, str]], source: str) -> tuple[list[str], int]:
    """The names, and the position of the first row. A name that repeats may be told apart by a second row."""
    names = list(filter(None, header.cells))
    for start in (header.position, header.position - 1) if len(set(names)) < len(names) else ():
        pair = [_split(text, header.separator, Place(source, n)) for n, text in leading[max(start, 0) : start + 2]]
        if len(pair) == 2 and not any(map(is_reading, chain(*pair))):
            upper = pair[0] + [""] * len(header.cells)
            groups = accumulate(upper, _merged_with)
            joined = [
                f"{group}.{name}" if group and name and not usual_role(name) else name or own
                for group, own, name in zip(groups, upper, pair[1], strict=False)
            ][: len(header.cells)]
            if len(set(joined)) == len(header.cells):
                return joined, start + 2
    return header.cells, header.position + 1


def _merged_with(left: str, cell: str) -> str:
    """A spreadsheet saves a merged cell as its first, followed by blanks."""
    return cell or left


def _lines(file: TextFile) -> Iterator[tuple[int, str]]:
    """The lines that hold anything. One goes on for as long as a quoted cell does."""
    while text := file.next_line():
        place = file.place
        while '"' in text and _is_in_quotes(text):
            more = file.next_line()
            if not more or file.line - place.line > _MOST_LINES_IN_A_CELL:
                raise OaruError("a quoted cell is never closed; add the missing '\"'", place)
            text += more
        text = without_residue(text).rstrip("\n")
        if text.strip(_SEPARATORS + ' "'):
            yield place.line, text


def _is_in_quotes(text: str) -> bool:
    cells = re.finditer(r'(?:^|[,;\t|]) *"(?:[^"]|"")*("?)', text)
    return any(not cell[1] for cell in cells)


def _has_begun(leading: list[tuple[int, str]]) -> bool:
    """Whether the last line is a row of data."""
    if len(leading) < 2:
        return False
    (_, above), (_, last) = leading[-2:]
    separator = _separator(above)
    names, cells = (_rejoined(list(map(tidy, text.split(separator))), separator) for text in (above, last))
    is_header = names_table_columns(above) or (separator != _SPACE and all(names[1:]) and len(names) == len(cells))
    words = [tidy(word) for word in re.split(r'[,;\t| "]+', last)]
    return (is_header and not above.lower().startswith("sep=")) or 2 * sum(map(is_reading, words)) > len(words)


def _find_header(leading: list[tuple[int, str]], source: str) -> _Header | None:
    """The first of the widest rows of names. Titles and the names of groups of columns are narrower."""
    found: list[_Header] = []
    for position, (number, text) in enumerate(leading):
        place, is_comment = Place(source, number), _COMMENT.match(text) is not None
        text = re.sub(r"^# *(?=[^,;\t|])", "", text)
        separator = _separator(text)
        cells = _rejoined(_split(text, separator, place), separator)
        rest = (line for _, line in leading[position + 1 :] if not _COMMENT.match(line))
        below = [_rejoined(_split(line, separator, place), separator) for line in rest]
        if text.lower().startswith("sep=") or any(map(is_reading, cells)):
            # The data has begun, unless this is a line such as `Run,17` above a wider table.
            width = max((len(header.cells) for header in found), default=0)
            if 1 < width <= sum(map(bool, cells)) and 2 * sum(_extent(row) > width for row in below) <= len(below):
                break
            continue
        has_readings = any(is_reading(cell) for row in below[:2] for cell in row)
        if text.startswith('"') and below and all(len(row) == len(cells) + 1 and row[0].isdigit() for row in below):
            cells = ["", *cells]  # R gives its row numbers no column
        fits = bool(below) and _extent(below[0]) <= len(cells) and _extent(cells) <= len(below[0])
        if is_comment:
            is_header = fits and any(map(is_reading, below[0]))
        elif separator == _SPACE:
            is_header = fits and has_readings
        else:
            is_header = fits or names_table_columns(text)
        if is_header:
            found.append(_Header(position, separator, cells[: _extent(cells)]))
    return max(found, key=lambda header: sum(map(bool, header.cells)), default=None)


def _separator(text: str) -> str:
    bare = re.sub(r'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]', "", text)
    separator = max(_SEPARATORS, key=bare.count)
    return separator if separator in bare else _SPACE


def _rows(lines: Iterator[tuple[int, str]], header: _Header, source: str) -> Iterator[Row]:
    width, is_first = len(header.cells), True
    for number, text in lines:
        if _COMMENT.match(text) and not text.startswith("#" + header.separator):
            continue
        cells = _split(text, header.separator, Place(source, number))
        if len(cells) != width:
            cells = _rejoined(cells, header.separator)
            cells = cells[: max(width, _extent(cells))]
        if is_first and all(map(_NO_DATA.fullmatch, cells)) and any(len(cell) != 1 or cell == "-" for cell in cells):
            pass  # units, or the rule under a header
        elif cells == header.cells:
            yield number, []
        elif cells[0] in _TOTALS:
            warn(f"the row '{cells[0]}' is no state, so it was passed over", Place(source, number))
        else:
            yield number, cells
        is_first = False


def _split(text: str, separator: str, place: Place) -> list[str]:
    if '"' not in text:
        return list(map(tidy, text.split(None if separator == _SPACE else separator)))
    try:
        # Over several lines, a stray quote would swallow rows without a word.
        lines = [text.strip() if separator == _SPACE else text]
        strict = "\n" in text and separator != _SPACE
        return list(map(tidy, next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict))))
    except csv.Error as error:
        raise OaruError(f"this is not valid CSV: {error}; is a quote missing?", place) from None


def _rejoined(cells: list[str], separator: str) -> list[str]:
    """Mends cells such as at(r,a), which were split for want of quotes."""
    joined: list[str] = []
    for cell in cells:
        if joined and _is_unclosed(joined[-1]):
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    return cells if joined and _is_unclosed(joined[-1]) else joined


def _is_unclosed(cell: str) -> bool:
    return cell.count("(") > cell.count(")") or cell.count("[") > cell.count("]")


def _extent(cells: list[str]) -> int:
    return max((number for number, cell in enumerate(cells, 1) if cell), default=0)
