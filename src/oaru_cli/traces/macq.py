"""Reads macq's CSV: a column for each atom, and a row for each state with the action taken from it."""

import csv
import re
from collections.abc import Iterator
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, fold
from oaru_cli.core.errors import OaruError, Place, excerpt, warn
from oaru_cli.core.events import Event
from oaru_cli.files.text import TextFile, without_residue
from oaru_cli.traces.decoder import Decoder

_HEADER = re.compile(r"""(?:^|[,;\t|])[\s"]*(?:actions?|plan[_ ]?id)[\s"]*(?:[,;\t|]|$)""", re.IGNORECASE)
_ACTION_COLUMNS = ("actions", "action")
_EPISODE_COLUMNS = ("plan_id", "plan id", "planid")
_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_MOST_TITLE_LINES = 10


class _Columns(NamedTuple):
    width: int
    action: int | None
    episode: int | None
    atoms: dict[int, Atom]
    objects: dict[str, str]  # empty if the header gives no types


def is_macq_header(line: str) -> bool:
    return _HEADER.search(line) is not None or line.lower().startswith("sep=")


def macq_events(file: TextFile, name: str | None, decoder: Decoder) -> Iterator[Event]:
    header = _find_header(file)
    delimiter = max(",;\t|", key=header.count)
    columns = _columns(_cells(header, delimiter, file.place), file.place)
    episode: str | None = None
    label: Atom | None = None
    while line := file.next_line():
        cells = _cells(line, delimiter, file.place)
        if not any(cells) or cells[0].startswith("#") or line.strip() == header.strip():
            continue
        if len(cells) < columns.width or any(cells[columns.width :]):
            raise OaruError(f"expected {columns.width} cells, as in the header, but found {len(cells)}", file.place)
        plan = "" if columns.episode is None else re.sub(r"[.,]0+$", "", cells[columns.episode])
        if episode is None:
            _drop_remarks(columns, cells)
        if episode is None or (plan and plan != episode):
            episode, label = plan, None
            decoder.decode({"episode": plan or name, "objects": columns.objects}, file.place)
        state = [atom for column, atom in columns.atoms.items() if _truth(cells[column], atom, file.place)]
        yield from decoder.decode({"state": state, "action": label}, file.place)
        label = None if columns.action is None else _label(cells[columns.action], columns.objects)
    if episode is None:
        raise OaruError("the table has a header but no rows", file.place)


def _find_header(file: TextFile) -> str:
    first = file.next_line()
    place, line = file.place, first
    for _ in range(_MOST_TITLE_LINES):
        if _HEADER.search(line):
            return line
        line = file.next_line()
    raise OaruError(
        "expected a trace as JSON, as a trajectory in parentheses, or as CSV with an 'actions' column, "
        f"but found {excerpt(first)}",
        place,
    )


def _cells(line: str, delimiter: str, place: Place) -> list[str]:
    try:
        row = next(csv.reader([without_residue(line).rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error as error:
        raise OaruError(f"this is not valid CSV: {error}", place) from None
    return [fold(cell) for cell in row]


def _columns(names: list[str], place: Place) -> _Columns:
    while not names[-1]:
        names.pop()
    action = next((column for column, name in enumerate(names) if name in _ACTION_COLUMNS), None)
    episode = next((column for column, name in enumerate(names) if name in _EPISODE_COLUMNS), None)
    words = {column: _words(name) for column, name in enumerate(names) if column not in (action, episode)}
    words = {column: found for column, found in words.items() if found}  # a nameless column numbers the rows
    if len(set(words.values())) < len(words):
        twice = next(found for found in words.values() if list(words.values()).count(found) > 1)
        raise OaruError(f"two columns are named '{' '.join(twice)}'; keep one", place)
    # macq writes each object after its type. A header made by hand may give the objects alone.
    typing = {(found[at + 1], found[at]) for found in words.values() for at in range(1, len(found) - 1, 2)}
    objects = dict(sorted(typing))
    if any(len(found) % 2 == 0 for found in words.values()) or len(objects) < len(typing):
        return _Columns(len(names), action, episode, words, {})
    return _Columns(len(names), action, episode, {column: found[::2] for column, found in words.items()}, objects)


def _words(cell: str) -> Atom:
    return tuple(re.sub(r"[(),]", " ", cell).split())


def _label(cell: str, objects: dict[str, str]) -> Atom | None:
    words = _words(cell)
    is_typed = len(words) % 2 == 1 and set(words[1::2]) <= set(objects.values())
    return (words[::2] if is_typed else words) or None


def _drop_remarks(columns: _Columns, first_row: list[str]) -> None:
    """A column with a one-word name that does not begin with a truth value is the user's own."""
    for column, atom in list(columns.atoms.items()):
        if len(atom) == 1 and _value(first_row[column]) is None:
            warn(f"the column '{atom[0]}' does not begin with 0 or 1, so it was ignored")
            del columns.atoms[column]


def _value(cell: str) -> bool | None:
    if cell in _TRUTH:
        return _TRUTH[cell]
    try:
        return {0.0: False, 1.0: True}.get(float(cell.replace(",", ".")))
    except ValueError:
        return None


def _truth(cell: str, atom: Atom, place: Place) -> bool:
    value = _value(cell)
    if value is None:
        raise OaruError(f"expected 0 or 1 for ({' '.join(atom)}), but found '{excerpt(cell)}'", place)
    return value
