"""Gives a column of its own to each member of a vector or a dict that a cell holds."""

import ast
import json
import re
from collections.abc import Iterator, Mapping, Sequence

from oaru_cli.core.errors import Place, warn
from oaru_cli.traces.tables import cells, names
from oaru_cli.traces.tables.cells import NOTHING, tidy
from oaru_cli.traces.tables.roles import Role, stated_role
from oaru_cli.traces.tables.rows import Cells, LogTable, Row

# What each member adds to the name of its column, and its own cell.
Members = dict[str, str]

_NEXT_SUFFIX = re.compile(r"(.+?)([ _.-](?:next|new|after|before|old)|')?")


def spread_containers(table: LogTable, sample: Sequence[Cells], stated: Mapping[str, Role]) -> bool:
    """Whether the table was changed."""
    found: dict[int, list[str]] = {}
    for at, name in enumerate(table.header):
        role = stated_role(name, stated)
        is_free = role is None and not names.usual_role(name)
        if (is_free or role is Role.VECTOR) and (suffixes := _suffixes([row[at] for row in sample], role)):
            found[at] = suffixes
    if not found:
        return False
    header: list[str] = []
    unnamed = set()
    for at, name in enumerate(table.header):
        if at in table.unnamed:
            unnamed.add(len(header))
        header += [_member_name(name, suffix) for suffix in found[at]] if at in found else [name]
    table.rows = _spread(table.rows, table.header, found, table.place.source)
    table.header, table.unnamed = header, frozenset(unnamed)
    return True


def vector_in(cell: str) -> list[str] | None:
    """The members of `[0 1]`, `(0, 1)` or `[[True], [False]]`."""
    if cell[:1] + cell[-1:] not in ("[]", "()"):
        return None
    members = re.sub(r"[\[\](),;]", " ", cell).split()
    is_vector = all(cells.is_reading(member) or member in NOTHING or member.endswith("inf") for member in members)
    return members if members and is_vector else None


def _suffixes(column: Sequence[str], role: Role | None) -> list[str]:
    """A pair in parentheses usually names a place, so it is split only on request."""
    opening = "[{(" if role else "[{"
    suffixes: dict[str, None] = {}
    for written in column:
        if (cell := tidy(written)) in NOTHING:
            continue
        members = _members(written) if cell[0] in opening else None
        if members is None or (cell[0] != "{" and suffixes and members.keys() != suffixes.keys()):
            return []
        suffixes.update(dict.fromkeys(members))
    return list(suffixes)


def _members(written: str) -> Members | None:
    if vector := vector_in(tidy(written)):
        return {f"_{at}": member for at, member in enumerate(vector)}
    for parse in (json.loads, ast.literal_eval):
        try:
            value = parse(cells.unwrapped(written))
            return dict(_flattened(value, "")) if isinstance(value, dict) else None
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            continue
    return None


def _flattened(value: object, suffix: str) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(item, f"{suffix}.{tidy(str(key))}")
    elif isinstance(value, list) and (vector := vector_in(tidy(str(value)))):
        yield from ((f"{suffix}_{at}", member) for at, member in enumerate(vector))
    else:
        yield suffix, str(value)


def _member_name(name: str, suffix: str) -> str:
    """`obs_next` gives `obs_0_next`, which still follows `obs_0`."""
    found = _NEXT_SUFFIX.fullmatch(name)
    return found[1] + suffix + (found[2] or "") if found else name + suffix


def _spread(rows: Iterator[Row], header: list[str], found: dict[int, list[str]], source: str) -> Iterator[Row]:
    for line, row in rows:
        spread: list[str] = []
        for at, cell in enumerate(row):
            if at not in found:
                spread.append(cell)
            elif (members := _members(cell)) is None:
                spread += [cell] * len(found[at])  # a blank, or a misfit that its columns will refuse
            else:
                spread += [members.pop(suffix, "") for suffix in found[at]]
                if members:
                    warn(
                        f"'{header[at]}' has more members here than in the first rows, and they were left out",
                        Place(source, line),
                    )
        yield line, spread
