"""Reads an object-centric event log, OCEL 2.0, from JSON or SQLite. The file is one episode."""

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

from oaru_cli.core.errors import OaruError, Place, excerpt, inform, listing
from oaru_cli.states.events import LogEvent
from oaru_cli.traces.shapes.chronology import Chronology
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.tables.cells import tidy
from oaru_cli.traces.tables.labels import one_name
from oaru_cli.traces.tables.roles import Role, stated_role

_TABLES = ("event", "object", "event_object", "event_map_type")


class _Object(NamedTuple):
    name: str
    kind: str


class _Event(NamedTuple):
    line: int
    kind: str
    time: str
    objects: list[tuple[str, str]]  # each one's id and qualifier


class OcelLog(Log):
    def __init__(self, source: str, parts: Iterable[_Object | _Event], intake: Intake) -> None:
        self._source, self._parts, self._intake = source, parts, intake
        self._types: dict[str, str] = {}
        self._qualifiers: set[str] = set()
        self._chronology = Chronology(source, "time", [], names_episodes=True)

    def survey(self) -> None:
        count = 0
        for part in self._parts:
            if isinstance(part, _Object):
                self._types[part.name] = tidy(part.kind)
                continue
            count += 1
            self._qualifiers.update(tidy(qualifier) for _, qualifier in part.objects)
            cells = (part.kind, *(text for pair in part.objects for text in pair))
            try:
                self._chronology.add("", None, part.line, part.time, cells)
            except OaruError as error:
                self._intake.refuse(error, Place(self._source, part.line))
        if not count:
            raise OaruError("the OCEL log holds no event", Place(self._source))
        self._intake.findings.names.update(self._types.values(), self._qualifiers)

    def events(self, episode: str | None) -> Iterator[LogEvent]:
        decoder, kinds = self._intake.decoder, set(self._types.values())
        stated = self._intake.findings.stated
        ignored = {name for name in kinds | self._qualifiers if stated_role(name, stated) is Role.IGNORE}
        order = listing(sorted(kinds - ignored), 8)
        inform(
            f"an OCEL 2.0 event log; an event's arguments are its objects, in the order {order}"
            f"; ignored: {listing([*sorted(ignored), 'attributes'], 8)}. --column TYPE=ignore leaves a type out.",
            Place(self._source),
        )
        objects = {name: one_name(kind) for name, kind in self._types.items() if kind not in ignored}
        decoder.decode({"episode": episode, "objects": objects}, Place(self._source))
        for entry in self._chronology:
            place = Place(self._source, entry.line)
            kind, *related = entry.cells
            try:
                arguments = self._arguments(zip(related[::2], related[1::2], strict=True), ignored)
                yield from decoder.decode_any({"action": (one_name(kind), *arguments), "time": entry.time}, place)
            except OaruError as error:
                self._intake.refuse(error, place)

    def close(self) -> None:
        self._chronology.close()

    def _arguments(self, related: Iterable[tuple[str, str]], ignored: set[str]) -> list[str]:
        ranks: dict[tuple[str, str], tuple[str, str]] = {}
        for name, qualifier in related:
            if name not in self._types:
                raise OaruError(f"the event names the object '{excerpt(name)}', which the log does not list")
            if ignored.isdisjoint(rank := (self._types[name], tidy(qualifier))):
                ranks[name, qualifier] = rank
        return [name for name, _ in sorted(ranks, key=ranks.__getitem__)]


def json_parts(members: Iterable[tuple[str, object, Place]]) -> Iterator[_Object | _Event]:
    """`members` has each item of the document's lists, under the list's key."""
    for key, item, place in members:
        if key == "objects":
            yield _Object(_text(item, "id", "object", place), _text(item, "type", "object", place))
        elif key == "events":
            kind, time = _text(item, "type", "event", place), _text(item, "time", "event", place)
            assert isinstance(item, dict)
            related = item.get("relationships") or []
            if not isinstance(related, list):
                raise OaruError(f"expected 'relationships' to be a list, but found {excerpt(repr(related))}", place)
            objects = [(_text(it, "objectId", "relationship", place), str(it.get("qualifier") or "")) for it in related]
            yield _Event(place.line, kind, time, objects)


def _text(item: Any, key: str, subject: str, place: Place) -> str:
    value = item.get(key) if isinstance(item, dict) else None
    if value is None or isinstance(value, list | dict) or not str(value).strip():
        raise OaruError(f"expected an OCEL {subject} with '{key}', but found {excerpt(repr(item))}", place)
    return str(value)


def sqlite_parts(path: str, source: str) -> Iterator[_Object | _Event]:
    """An event's line is its position in the table `event`."""
    try:
        with closing(sqlite3.connect(f"{Path(path).absolute().as_uri()}?mode=ro", uri=True)) as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            # Views are left alone, as one may compute without end.
            tables = {name.lower() for (name,) in database.execute("select name from sqlite_master where type='table'")}
            if missing := [name for name in _TABLES if name not in tables]:
                raise OaruError(
                    f"this SQLite database is no OCEL 2.0 log, as it has no table '{missing[0]}'; export the table "
                    "that holds the log: sqlite3 -header -csv FILE 'select * from TABLE'",
                    Place(source),
                )
            for name, kind in database.execute("select ocel_id, ocel_type from object"):
                row = {"ocel_id": name, "ocel_type": kind}
                yield _Object(*(_text(row, key, "object", Place(source)) for key in row))
            yield from _sqlite_events(database, tables, source)
    except sqlite3.OperationalError as error:
        raise OaruError(f"this SQLite database cannot be read as an OCEL 2.0 log: {error}", Place(source)) from None
    except (sqlite3.DatabaseError, UnicodeError) as error:
        raise OaruError(
            f"the SQLite database is cut off or damaged ({error}); export it again", Place(source)
        ) from None


def _sqlite_events(database: sqlite3.Connection, tables: set[str], source: str) -> Iterator[_Event]:
    database.execute("create temp table times (id text primary key, time)")
    for (suffix,) in database.execute("select ocel_type_map from event_map_type").fetchall():
        if (table := f"event_{suffix}").lower() in tables:
            quoted = table.replace('"', '""')
            database.execute(f'insert or ignore into temp.times select ocel_id, ocel_time from main."{quoted}"')
    rows = database.execute(
        "select event.rowid, event.ocel_id, ocel_type, times.time, ocel_object_id, ocel_qualifier from event "
        "left join temp.times on times.id = cast(event.ocel_id as text) "
        "left join event_object on ocel_event_id = event.ocel_id order by event.rowid, event_object.rowid"
    )
    for line, ((_, name, kind, time), own) in enumerate(groupby(rows, lambda row: row[:4]), 1):
        if not kind or time is None:
            lack = f"no time in the table of its type, '{excerpt(kind)}'" if kind else "no type"
            raise OaruError(f"the event '{excerpt(name)}' has {lack}", Place(source, line))
        objects = [(str(thing), str(qualifier or "")) for *_, thing, qualifier in own if thing is not None]
        yield _Event(line, str(kind), str(time), objects)
