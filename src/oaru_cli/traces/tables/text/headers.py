"""Finds the header among a table's first lines, and with it the separator."""

import re
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.traces.formats import names_table_columns
from oaru_cli.traces.tables.cells import is_reading, tidy
from oaru_cli.traces.tables.names import usual_role
from oaru_cli.traces.tables.text.splitting import COMMENT, SPACE, Line, extent, rejoined, separator_of, split


class Header(NamedTuple):
    position: int  # among the leading lines
    separator: str
    cells: list[str]


def has_begun(leading: list[Line]) -> bool:
    """Whether the last line is a row of data."""
    if len(leading) < 2:
        return False
    (_, above), (_, last) = leading[-2:]
    separator = separator_of(above)
    names, cells = (rejoined(list(map(tidy, text.split(separator))), separator) for text in (above, last))
    is_header = names_table_columns(above) or (separator != SPACE and all(names[1:]) and len(names) == len(cells))
    words = [tidy(word) for word in re.split(r'[,;\t| "]+', last)]
    return (is_header and not above.lower().startswith("sep=")) or 2 * sum(map(is_reading, words)) > len(words)


def find_header(leading: list[Line], source: str) -> Header | None:
    """The first of the widest rows of names. Titles and the names of groups of columns are narrower."""
    found: list[Header] = []
    for position, (number, text) in enumerate(leading):
        place, is_comment = Place(source, number), COMMENT.match(text) is not None
        text = re.sub(r"^# *(?=[^,;\t|])", "", text)
        separator = separator_of(text)
        cells = rejoined(split(text, separator, place), separator)
        rest = (line for _, line in leading[position + 1 :] if not COMMENT.match(line))
        below = [rejoined(split(line, separator, place), separator, len(cells)) for line in rest]
        if text.lower().startswith("sep=") or any(map(is_reading, cells)):
            # The data has begun, unless this is a line such as `Run,17` above a wider table.
            width = max((len(header.cells) for header in found), default=0)
            if 1 < width <= sum(map(bool, cells)) and 2 * sum(extent(row) > width for row in below) <= len(below):
                break
            continue
        has_readings = any(is_reading(cell) for row in below[:2] for cell in row)
        if _lacks_index(cells, below, text.startswith('"')):
            cells = ["", *cells]
        fits = bool(below) and extent(below[0]) <= len(cells) and extent(cells) <= len(below[0])
        if is_comment:
            is_header = fits and any(map(is_reading, below[0]))
        elif separator == SPACE:
            is_header = (bool(below) and names_table_columns(text)) or (fits and has_readings)
        else:
            is_header = fits or names_table_columns(text)
        if is_header:
            found.append(Header(position, separator, cells[: max(map(extent, [cells, *below]))]))
    return max(found, key=lambda header: sum(map(bool, header.cells)), default=None)


def why_no_header(lines: list[Line], source: str) -> OaruError:
    number, text = lines[0] if lines else (1, "nothing")
    place, separator = Place(source, number), separator_of(text)
    cells = split(text, separator, place)
    if len(cells) > 1 and any(map(is_reading, cells)):
        return OaruError("the table has no header; add a row that names each column", place)
    if len(cells) > 1 and separator != SPACE:
        if len(lines) == 1:
            return OaruError("the table has a header but no rows", place)
        below = Place(source, lines[1][0])
        if any(map(is_reading, row := split(lines[1][1], separator, below))) and len(row) != len(cells):
            return wrong_width(len(cells), len(row), below)
    return OaruError(
        "expected a trace as JSON, as a trajectory in parentheses, or as a table with a header, "
        f"but found {excerpt(text)}",
        place,
    )


def wrong_width(width: int, found: int, place: Place | None = None) -> OaruError:
    return OaruError(f"expected {width} cells, as in the header, but found {found}", place)


def column_names(header: Header, leading: list[Line], source: str) -> tuple[list[str], int]:
    """The names, and the position of the first row. They may take up to three lines, as pandas writes them."""
    rows = {
        at: split(text, header.separator, Place(source, number))
        for at, (number, text) in enumerate(leading)
        if -1 <= at - header.position <= 2
    }
    names, start = _with_groups(header, rows)
    index = rows.get(start, [])
    own = index[: extent(index)]
    if own and not any(names[: len(own)]) and all(cell[:1].isalpha() for cell in own) and names != header.cells:
        return [*own, *names[len(own) :]], start + 1
    return names, start


def _with_groups(header: Header, rows: dict[int, list[str]]) -> tuple[list[str], int]:
    """There are two rows of names if those of one repeat, or if an index has its first value below both."""
    names = list(filter(None, header.cells))
    for start in (header.position, header.position - 1):
        upper, lower, first = (rows.get(start + down, []) for down in range(3))
        is_indexed = upper[:1] == lower[:1] == [""] != first[:1] and len(upper) == len(lower) == len(first)
        if not (upper and lower) or any(map(is_reading, chain(upper, lower))):
            continue
        if len(set(names)) < len(names) or (is_indexed and all(upper[1:]) and all(lower[1:])):
            upper = upper + [""] * len(header.cells)
            joined = [
                f"{group}.{name}" if group and name and not usual_role(name) else name or own
                for group, own, name in zip(accumulate(upper, _merged_with), upper, lower, strict=False)
            ][: len(header.cells)]
            named = list(filter(None, joined))
            if len(joined) == len(header.cells) and len(set(named)) == len(named):
                return joined, start + 2
    return header.cells, header.position + 1


def _merged_with(left: str, cell: str) -> str:
    """A spreadsheet saves a merged cell as its first, followed by blanks."""
    return cell or left


def _lacks_index(names: list[str], below: list[list[str]], is_quoted: bool) -> bool:
    """R, and pandas when it prints, number the rows without a heading."""
    if not any(row[-1] for row in below) or not all(len(row) == len(names) + 1 and row[0].isdecimal() for row in below):
        return False
    numbers = [int(row[0][:18]) for row in below]
    return is_quoted or (len(numbers) > 2 and all(old + 1 == new for old, new in pairwise(numbers)))
