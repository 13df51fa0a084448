"""What the text of one cell may mean."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from oaru_cli.core.atoms import fold
from oaru_cli.files.text import without_residue

MISSING = frozenset({"", "?", "-", "--", "n/a", "#n/a", "na", "<na>", "nan", "nat", "null", "\\n", "unknown"})
NOTHING = MISSING | {"none"}  # among categories, "none" is one more
# Among numbers or truth values, these say that a sensor gave nothing. Among words, they are words.
NO_READING = frozenset(
    {"unavailable", "not available", "n.a.", "undefined", "missing", "nil", "no data", "nodata", "no value", "invalid"}
    | {"offline", "disconnected", "unreachable", "timeout", "bad"}
)
UNREAD = NOTHING | NO_READING
# Spreadsheets write TRUE and FALSE in the language of their menus.
_TRUE = ("true", "yes", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro", "✓", "✔", "☑", "✅")
_FALSE = ("false", "no", "falsch", "faux", "falso", "onwaar", "✗", "✘", "☐", "❌")
# These are truth values only where the column holds nothing else.
SWITCHES = dict.fromkeys(("on", "y", "t", "ja", "oui", "sí"), True)
SWITCHES |= dict.fromkeys(("off", "n", "f", "nein", "nee", "non"), False)
# In a column of one of these and blanks, a blank is a box that was not ticked.
TICKS = frozenset("x✓✔☑✅")
_TRUTH = dict.fromkeys(_TRUE, True) | dict.fromkeys(_FALSE, False) | SWITCHES
_OUTCOMES = dict.fromkeys(("ok", "success", "succeeded", "passed"), True)
_OUTCOMES |= dict.fromkeys(("fail", "failed", "failure", "error"), False)

POINT, COMMA = ".", ","
_NUMBER = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?[0-9])(?:[1-9][0-9]{{0,2}}(?:[{other} '][0-9]{{3}})+|[0-9]*)"
        rf"(?:[{mark}][0-9]*)?(?:e[-+]?[0-9]+)?"
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
UNIT = (
    r"%|°?[cf]|°|deg|rad|[mμnk]?(?:s|m|g|l|v|a|w|wh|ah|j|n|pa|hz)|secs?|seconds|min|minutes|h|hours|cm|m/s|km/h|"
    r"bar|rpm|pcs|units?|count|bool|0/1|utc|eur|usd|€|\$"
)
_WITH_UNIT = re.compile(rf"([-+]?)([$€£]) ?(.+)|(.*[0-9])( ?(?:{UNIT}|£))")
_NEGATIVE = re.compile(r"\(([0-9][0-9.,]*)\)|([0-9][0-9.,]*)-")  # as accountants write it
_WHOLE_NUMBER = re.compile(r"[0-9]+[.,]0+|[0-9][.,][0-9]+[eE]\+[01][0-9]")
_MEMBER = r"""'[^']+'|"[^"]+\""""
_EMPTY_LISTS = frozenset({"[]", "{}", "()", "[ ]", "{ }", "set()", "frozenset()", "list()", "tuple()"})
_QUOTED_MEMBERS = re.compile(rf"[\[{{(] ?(?:(?:{_MEMBER}),? ?)+[\]}})]")
_BARE_MEMBERS = re.compile(r"\{[\w-]+(?:, ?[\w-]+)*\}|\[[^\W\d][\w-]*(?:, ?[\w-]+)+\]")
_QUOTED_TUPLE = re.compile(rf"\((?:{_MEMBER})(?:, ?(?:{_MEMBER}|[0-9]+))*,?\)")
# How Python, NumPy and PyTorch print a value or a container.
_NUMPY_SCALAR = re.compile(r"""\b(?:np|numpy)\.(?:(true|false)_|\w+\(('[^']*'|"[^"]*"|[^()]*)\))""", re.IGNORECASE)
_CONTAINER = re.compile(
    r"\b(?:frozenset|set|list|tuple|deque|array|tensor)\((\{.*\}|\[[^=]*?\])(?:, *\w+=[^()]*)?\)"
    r"|\b(?:array|tensor)\(([-+0-9.e]+|true|false)(?:, *\w+=[^()]*)?\)",
    re.IGNORECASE,
)
_FACT = r"\((?![-+0-9'\" ]+[,.0-9)])[^()]+\)|[^\s(),;|'\"\[\]{}]+\([^()]*\)"
_FACTS = re.compile(rf"(?:{_FACT}|[\s,;|'\"\[\]{{}}])+")


@lru_cache(maxsize=2**16)
def tidy(cell: str) -> str:
    """Full-width letters and digits become plain ones, and single quotes around the cell go."""
    cell = cell if cell.isprintable() else without_residue(cell)
    cell = fold(cell if cell.isascii() else unicodedata.normalize("NFKC", cell).replace("\u2212", "-"))
    cell = unwrapped(cell)
    return fold(cell[1:-1]) if cell[:1] == cell[-1:] == "'" and cell.count("'") == 2 else cell


def unwrapped(cell: str) -> str:
    """`frozenset({np.str_('key')})` is `{'key'}`."""
    if "(" not in cell and "_" not in cell:
        return cell
    for wrapper in (_NUMPY_SCALAR, _CONTAINER):
        cell = wrapper.sub(lambda found: found[1] or found[2], cell)
    return cell


def tidied(row: Iterable[str]) -> list[str]:
    return list(map(tidy, row))


def truth(cell: str) -> bool | None:
    if (word := cell.rstrip(".")) in _TRUTH:
        return _TRUTH[word]
    try:
        return {0.0: False, 1.0: True}.get(float(cell.replace(COMMA, POINT)))
    except ValueError:
        return None


def success(cell: str) -> bool | None:
    return _OUTCOMES[cell] if cell in _OUTCOMES else truth(cell)


def split_unit(cell: str) -> tuple[str, str]:
    """`12 kg` and `$12` have a unit. `12a` may be a seat, and has none."""
    found = _WITH_UNIT.fullmatch(cell)
    if not found or (found[5] and len(found[5]) == 1 and found[5].isalpha()):
        return cell, ""
    return (found[4], found[5].strip()) if found[5] else (found[1] + found[3], found[2])


@lru_cache(maxsize=2**16)
def decimal_text(cell: str, mark: str) -> str | None:
    """The number as a program would write it, if it is one with this decimal mark."""
    cell, _ = split_unit(cell)
    if negative := _NEGATIVE.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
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
    if _WHOLE_NUMBER.fullmatch(cell):
        return f"{float(cell.replace(COMMA, POINT)):.16g}"
    return cell.rstrip(".") or cell


def is_failed_formula(cell: str) -> bool:
    return cell[:1] == "#" and re.fullmatch(r"#[a-z/0]+[!?]|#{3,}", cell) is not None


def is_list(cell: str) -> bool:
    return cell in _EMPTY_LISTS or bool(_QUOTED_MEMBERS.fullmatch(cell) or _BARE_MEMBERS.fullmatch(cell))


@lru_cache(maxsize=2**12)
def categories_in(cell: str) -> tuple[str, ...]:
    """One, or those of a list such as `['key', 'cup']`."""
    if _BARE_MEMBERS.fullmatch(cell):
        return tuple(re.findall(r"[\w-]+", cell))
    return tuple(member[1:-1] for member in re.findall(_MEMBER, cell)) if is_list(cell) else (code(cell),)


def facts_in(cell: str) -> list[str] | None:
    """The atoms of a cell such as `(at a) (lit)`, `['at(a)', 'lit()']` or `{('at', 'a')}`."""
    if cell in _EMPTY_LISTS:
        return []
    if _QUOTED_TUPLE.fullmatch(cell):
        cell = cell[1:-1]
    elif "'" in cell or '"' in cell:
        cell = _QUOTED_TUPLE.sub(lambda found: re.sub("""['",]""", " ", found[0]), cell)
    return re.findall(_FACT, cell) if _FACTS.fullmatch(cell) else None
