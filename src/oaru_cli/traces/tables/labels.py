"""Reads the cell that names an action: as a call with arguments, as several calls, or as one name."""

import re
from collections.abc import Collection, Iterable

from oaru_cli.core.atoms import Atom
from oaru_cli.traces.tables import cells
from oaru_cli.traces.tables.names import words_of

_CALL = re.compile(r"\([^()]+\)|[^\s()]+\([^()]*\)")


def calls_in(cell: str) -> list[Atom]:
    """Those of `(go a) (go b)` or `go(a); go(b)`. Plain words are no call."""
    return [words_of(call) for call in cells.facts_in(cell) or ()]


def one_name(text: str) -> str:
    return "-".join(text.split())


def activity_in(cell: str) -> Atom:
    """`send invoice` is one name, and only a call has arguments."""
    return words_of(cell) if _CALL.fullmatch(cell) or cells.is_list(cell) else (one_name(cell),)


def phrases_among(values: Iterable[str]) -> list[Atom]:
    """The cells that may be a verb with its arguments, and may be one name."""
    return [tuple(value.split()) for value in sorted(values) if " " in value and not re.search(r"[(\[]", value)]


def have_arguments(phrases: Collection[Atom], objects: Collection[str]) -> bool:
    """Whether each verb takes one number of words, and most phrases name an object, or one of a series such as b1."""
    if len({phrase[0] for phrase in phrases}) < len({(phrase[0], len(phrase)) for phrase in phrases}):
        return False
    naming = [phrase for phrase in phrases if any(word in objects or word[-1].isdigit() for word in phrase[1:])]
    return 2 * len(naming) > len(phrases)
