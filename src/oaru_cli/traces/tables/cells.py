"""What the text of one cell may mean."""

import re
import unicodedata
from functools import lru_cache

from oaru_cli.core.atoms import fold

MISSING = frozenset({"", "?", "-", "--", "n/a", "#n/a", "na", "<na>", "nan", "nat", "null", "unknown"})
NOTHING = MISSING | {"none"}  # among categories, "none" is one more
# Spreadsheets write TRUE and FALSE in the language of their menus.
_TRUE = ("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro")
_FALSE = ("false", "no", "falsch", "faux", "falso", "onwaar")
# These are truth values only where the column holds nothing else.
SWITCHES = {"on": True, "off": False, "y": True, "n": False, "t": True, "f": False}
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False) | SWITCHES

POINT, COMMA = ".", ","
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?[0-9])(?:[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[-+]?[0-9]+)? ?%?"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_MOMENT = re.compile(
    rf"[0-9]{{1,4}}([-/.])[0-9]{{1,2}}\1[0-9]{{2,4}}|[0-9]:[0-9]{{2}}|[0-9][ -]{_MONTH}[ -][0-9]"
    rf"|^{_MONTH} [0-9]+,? [0-9]"
)
UNIT = (
    r"%|°?[cf]|°|deg|rad|[mμnk]?(?:s|m|g|l|v|a|w|wh|ah|j|n|pa|hz)|secs?|seconds|min|minutes|h|hours|cm|m/s|km/h|"
    r"bar|rpm|pcs|units?|count|bool|0/1|utc|eur|usd|€|\$"
)
_FACT = r"\([^()]+\)|[^\s(),;|'\"\[\]{}]+\([^()]*\)"
_FACTS = re.compile(rf"(?:{_FACT}|[\s,;|'\"\[\]{{}}])+")


@lru_cache(maxsize=2**16)
def tidy(cell: str) -> str:
    """Full-width letters and digits become plain ones."""
    return fold(cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-"))


def truth(cell: str) -> bool | None:
    if cell in _TRUTH:
        return _TRUTH[cell]
    try:
        return {0.0: False, 1.0: True}.get(float(cell.replace(COMMA, POINT)))
    except ValueError:
        return None


def decimal_text(cell: str, mark: str) -> str | None:
    """The number as a program would write it, if it is one with this decimal mark."""
    if not _NUMBER[mark].fullmatch(cell):
        return None
    return re.sub(f"[^-+0-9e{mark}]", "", cell).replace(mark, POINT)


def magnitude(cell: str) -> float | None:
    """Good for putting cells in order, and no more."""
    text = decimal_text(cell, POINT) or decimal_text(cell, COMMA)
    return None if text is None else float(text)


def is_reading(cell: str) -> bool:
    """Whether the cell is a number or a truth value, and so no column's name."""
    return magnitude(cell) is not None or cell in (*_TRUE, "false")


def code(cell: str) -> str:
    """A name that may be a whole number, which pandas and spreadsheets also write as 2.0 or 2.0E+00."""
    if re.fullmatch(r"[0-9]+[.,]0+|[0-9][.,][0-9]+e\+[01][0-9]", cell):
        return f"{float(cell.replace(COMMA, POINT)):.16g}"
    return cell


def is_moment(cell: str) -> bool:
    return _MOMENT.search(cell) is not None


def facts_in(cell: str) -> list[str] | None:
    """The atoms of a cell such as `(at a) (lit)` or `['at(a)', 'lit()']`."""
    return re.findall(_FACT, cell) if _FACTS.fullmatch(cell) else None
