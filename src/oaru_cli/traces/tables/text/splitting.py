"""Cuts a table's text into lines, and a line into cells."""

import csv
import re
from collections.abc import Iterator

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.text import TextFile, without_residue
from oaru_cli.traces.tables.cells import tidied

# Its number, and its text, which has line breaks where a quoted cell does.
Line = tuple[int, str]

SEPARATORS = ",;\t|"
SPACE = " "
COMMENT = re.compile(r"\s*(?:```|//|#(?!n/a|[a-z/0]+[!?]|[0-9]+\b))", re.IGNORECASE)

_MOST_LINES_IN_A_CELL = 1000
_RULE = re.compile(r"[\s|+:=-]*")
_TO_THE_SECOND = re.compile(r".*[0-9]:[0-9]{2}:[0-9]{2}")


def filled_lines(file: TextFile) -> Iterator[Line]:
    """The lines that hold more than separators, or the rule that a database draws around its rows."""
    while text := file.next_line():
        place = file.place
        while '"' in text and _is_in_quotes(text):
            more = file.next_line()
            if not more or file.line - place.line > _MOST_LINES_IN_A_CELL:
                raise OaruError("a quoted cell is never closed; add the missing '\"'", place)
            text += more
        text = without_residue(text).rstrip("\n")
        if text.strip(SEPARATORS + ' "') and not ("---" in text and _RULE.fullmatch(text)):
            yield place.line, text


def separator_of(text: str) -> str:
    bare = re.sub(r'"[^"]*"|\([^()]*\)|\[[^\[\]]*\]', "", text)
    separator = max(SEPARATORS, key=bare.count)
    return separator if separator in bare else SPACE


def split(text: str, separator: str, place: Place) -> list[str]:
    return tidied(split_as_written(text, separator, place))


def split_as_written(text: str, separator: str, place: Place) -> list[str]:
    if '"' not in text:
        return list(map(str.strip, text.split(None if separator == SPACE else separator)))
    if len(text) > csv.field_size_limit():
        csv.field_size_limit(len(text))  # the limit on a line has been checked
    try:
        # Over several lines, a stray quote would swallow rows without a word.
        lines = [text.strip() if separator == SPACE else text]
        strict = "\n" in text and separator != SPACE
        return list(map(str.strip, next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict))))
    except csv.Error as error:
        raise OaruError(f"this is not valid CSV: {error}; is a quote missing?", place) from None


def rejoined(cells: list[str], separator: str, width: int | None = None) -> list[str]:
    """Mends cells that were split for want of quotes: at(r,a), and 10:00:00,123 in a row that is too wide."""
    joined: list[str] = []
    for cell in cells:
        if joined and _is_unclosed(joined[-1]):
            joined[-1] += separator + cell
        else:
            joined.append(cell)
    if joined and _is_unclosed(joined[-1]):
        joined = cells
    for at in range(width) if width and len(joined) == width + 1 and separator == "," else ():
        if _TO_THE_SECOND.fullmatch(joined[at]) and re.fullmatch("[0-9]{3}", joined[at + 1]):
            return [*joined[:at], ",".join(joined[at : at + 2]), *joined[at + 2 :]]
    return joined


def extent(cells: list[str]) -> int:
    """How many there are, without the blanks at the end."""
    return max((number for number, cell in enumerate(cells, 1) if cell), default=0)


def _is_in_quotes(text: str) -> bool:
    cells = re.finditer(r'(?:^|[,;\t|]) *"(?:[^"]|"")*("?)', text)
    return any(not cell[1] for cell in cells)


def _is_unclosed(cell: str) -> bool:
    return cell.count("(") > cell.count(")") or cell.count("[") > cell.count("]")
