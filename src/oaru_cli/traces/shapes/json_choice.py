"""Decides what JSON records stand for, when they are not those of the native format."""

from collections.abc import Iterator
from difflib import get_close_matches
from itertools import chain, islice
from typing import Any

from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import OaruError, Place, excerpt, listing, warn
from oaru_cli.traces.decoder import ALLOWED_KEYS
from oaru_cli.traces.json_records import Records
from oaru_cli.traces.shapes.choice import stateless_log, table_log
from oaru_cli.traces.shapes.event_columns import may_hold_events
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.shapes.snapshots import Snapshots
from oaru_cli.traces.tables.cells import is_reading, tidy
from oaru_cli.traces.tables.names import usual_role
from oaru_cli.traces.tables.roles import Role
from oaru_cli.traces.tables.rows import LogTable, Row

Placed = tuple[object, Place]

_SAMPLE_RECORDS = 200
_LIKENESS_OF_A_TYPO = 0.8


def foreign_log(first: list[Placed], rest: Records, intake: Intake, is_live: bool) -> Log | None:
    """None if the records are native after all, with a key misspelt."""
    record, place = next((record, place) for record, place in reversed(first) if isinstance(record, dict))
    keys = {fold(str(key)): value for key, value in record.items()}
    if "ocel:events" in keys or "ocel:global-log" in keys:
        raise OaruError("this is an OCEL 1.0 log; convert it to OCEL 2.0, as pm4py can", place)
    if "events" in keys and not keys.keys().isdisjoint(("objecttypes", "eventtypes")):
        from oaru_cli.traces.foreign.ocel import OcelLog, json_parts

        members = ((key, item, place) for key, items in record.items() if isinstance(items, list) for item in items)
        return OcelLog(place.source, json_parts(members), intake)
    strange = {key: value for key, value in keys.items() if key not in ALLOWED_KEYS}
    if strange and all(_is_misspelt(key, value) for key, value in strange.items()):
        return None
    is_live = is_live and not may_hold_events(list(keys))
    if not is_live:
        first = [*first, *islice(rest, _SAMPLE_RECORDS)]
    for fault, _ in first:
        if isinstance(fault, OaruError) and intake.on_bad_record is None:
            raise fault
    if len(first) == 1 and any(isinstance(value, list) for value in keys.values()):
        raise OaruError(
            f"expected a trace, but this is one JSON object with the keys {excerpt(', '.join(keys))}; "
            "if the log is a list in it, take that out, as with: jq -c '.KEY[]'",
            place,
        )
    records = [record for record, _ in first if isinstance(record, dict)]
    if all(map(_is_flat, records)):
        header = list(dict.fromkeys(tidy(str(key)) for record in records for key in record))
        table = LogTable(place, header, _rows(chain(first, rest), header, intake))
        sample = [(0, _cells(record, header)) for record in records]
        if _are_untyped(records):
            return table_log(table, intake, is_live)
        if log := stateless_log(table, sample, intake):
            return log
    return Snapshots(place.source, first, rest, intake, is_live)


def _is_misspelt(key: str, value: object) -> bool:
    """A list of atoms under another key is no snapshot either."""
    items = list(value.values()) if isinstance(value, dict) else value
    if isinstance(items, list) and any(isinstance(item, dict) for item in items):
        return False
    close = get_close_matches(key, ALLOWED_KEYS, 1, _LIKENESS_OF_A_TYPO)
    return bool(close) and isinstance(items, list) == (close[0] not in ("episode", "action", "time", "ok", "format"))


def _is_flat(record: dict[str, Any]) -> bool:
    nested = [tidy(str(key)) for key, value in record.items() if isinstance(value, dict | list)]
    return all(usual_role(key) in (Role.IGNORE, Role.ARGUMENT) for key in nested)


def _are_untyped(records: list[dict[str, Any]]) -> bool:
    """Even numbers and truth values are text, as in the rows of a `csv.DictReader`."""
    values = [value for record in records for value in record.values()]
    is_all_text = all(isinstance(value, str) for value in values)
    return is_all_text and len(set(map(tuple, records))) == 1 and any(is_reading(tidy(value)) for value in values)


def _cells(record: dict[str, Any], header: list[str]) -> list[str]:
    found = {tidy(str(key)): value for key, value in record.items()}
    values = [found.get(name) for name in header]
    return ["" if it is None else " ".join(map(str, it)) if isinstance(it, list) else str(it).strip() for it in values]


def _rows(records: Iterator[Placed], header: list[str], intake: Intake) -> Iterator[Row]:
    seen = set(header)
    for record, place in records:
        if isinstance(record, dict):
            if late := sorted({tidy(str(key)) for key in record} - seen):
                seen.update(late)
                warn(f"the first records lack {listing(late)}, which was therefore ignored", place)
            yield place.line, _cells(record, header)
        elif isinstance(record, OaruError):
            intake.report(record, place)
        else:
            intake.report(OaruError(f"expected a JSON object, but found {excerpt(repr(record))}"), place)
