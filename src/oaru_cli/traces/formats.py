"""Tells a trace's format from how its text begins."""

import re

from oaru_cli.files.text import TextFile

COMMENT_MARKS = ("#", "//", ";", "```")

_TRAJECTORY = re.compile(r"\(\s*(:?trajectory|:?observation|\(\s*:)", re.IGNORECASE)
_PDDL = re.compile(r"\(\s*(define|in-package)", re.IGNORECASE)
_OCEL = re.compile(r'\{\s*"(?:objectTypes|eventTypes)"')
_XML = re.compile(r"<(?:\?xml|!--|!doctype|[\w:.-]+(?:\s|/?>\s*<|/?>$|$))", re.IGNORECASE)
_ATOM_AS_HEADING = re.compile(r"\([^():]+\)")
_BRACKETED_HEADING = re.compile(r"\[[^\W\d][^\[\]{}]*\](?:$|[,;\t|])")
_BLANK_THEN_CELLS = re.compile(r";+[^;\s][^;]*(?:;+[^;\s][^;]*)+;*\s*")
_TABLE_NAME = re.compile(r"\.[ct]sv(\.gz)?$", re.IGNORECASE)
_TELLTALE = re.compile(r'(?:^|[,;\t|])[\s"]*(?:actions?|plan[_ ]?id|episode)[\s"]*(?:[,;\t|]|$)', re.IGNORECASE)


def trace_start(file: TextFile) -> str:
    """Empty for a file that holds no text."""
    return "" if file.binary_kind else file.first_text(COMMENT_MARKS, _are_rows)


def starts_json(start: str) -> bool:
    return start.startswith(("{", "[")) and not _BRACKETED_HEADING.match(start)


def starts_ocel(start: str) -> bool:
    return _OCEL.match(start) is not None


def starts_xml(start: str) -> bool:
    return _XML.match(start) is not None


def starts_pddl(start: str) -> bool:
    return _PDDL.match(start) is not None


def starts_trajectory(start: str) -> bool:
    return _TRAJECTORY.match(start) is not None


def names_table_columns(line: str) -> bool:
    """Whether the line alone shows that it is a header. Other headers show only by the rows below them."""
    return not starts_json(line) and (_TELLTALE.search(line) is not None or line.lower().startswith("sep="))


def is_surely_table(start: str, name: str) -> bool:
    """False for what may be the end of a line of JSON."""
    has_cells = re.search(r"[,;\t|]", start) is not None and "}" not in start
    return has_cells or names_table_columns(start) or _TABLE_NAME.search(name) is not None


def may_start_table(start: str) -> bool:
    if start.startswith("("):
        return bool(_ATOM_AS_HEADING.match(start)) and not (starts_trajectory(start) or starts_pddl(start))
    return bool(start) and not starts_json(start)


def _are_rows(above: str, line: str) -> bool:
    """Between semicolons, a row whose first cell is blank begins as a comment does."""
    return above.count(";") == line.count(";") and all(map(_BLANK_THEN_CELLS.fullmatch, (above, line)))
