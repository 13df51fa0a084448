"""Reads traces of any known format from files, folders and standard input."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from oaru_cli.core.errors import OaruError, Place, counted, listing, warn
from oaru_cli.files.paths import expand_folders
from oaru_cli.files.protection import holds_library
from oaru_cli.files.text import STDIN, TextFile, open_text
from oaru_cli.states.events import Event, LogEvent
from oaru_cli.traces.decoder import Decoder, with_states
from oaru_cli.traces.formats import (
    is_surely_table,
    may_start_table,
    names_table_columns,
    starts_pddl,
    starts_trajectory,
    trace_start,
)
from oaru_cli.traces.json_records import json_records

if TYPE_CHECKING:
    from oaru_cli.traces.tables.events import Tables

_TRACE_NAME = re.compile(r"(\.jsonl?|\.ndjson|\.[ct]sv|\.observation|traj|trajectory)(\.gz)?$", re.IGNORECASE)
_OTHER_NAME = re.compile(r"\.(pddl|plan|soln|solution|oaru|md|ya?ml|html|lock)(\.gz)?$", re.IGNORECASE)


class EmptyInputError(OaruError):
    """A file or standard input held nothing at all."""


def find_traces(paths: Sequence[str]) -> list[str]:
    """The paths, with each folder replaced by the traces in it. No path means standard input."""
    strays: list[str] = []

    def is_wanted(path: Path) -> bool:
        is_trace = _is_trace(path)
        if is_trace is None:
            strays.append(str(path))
        return bool(is_trace)

    try:
        return expand_folders(paths or [STDIN], is_wanted, "trace")
    finally:
        if strays:
            warn(f"passed over {counted(len(strays), 'file')} that did not look like a trace: {listing(strays)}")


def holds_pddl(file: TextFile) -> bool:
    return starts_pddl(trace_start(file))


def read_traces(
    paths: Sequence[str],
    decoder: Decoder,
    problems: Sequence[str] = (),
    on_bad_record: Callable[[OaruError], None] | None = None,
    opened: TextFile | None = None,
) -> Iterator[Event]:
    """As `read_logs`, for a caller that needs states."""
    return with_states(read_logs(paths, decoder, problems, on_bad_record, opened))


def read_logs(
    paths: Sequence[str],
    decoder: Decoder,
    problems: Sequence[str] = (),
    on_bad_record: Callable[[OaruError], None] | None = None,
    opened: TextFile | None = None,
) -> Iterator[LogEvent]:
    """`problems` give their objects' types to the traces. With `on_bad_record`, bad lines and rows are skipped.

    `opened` is the first trace, if the caller has looked into it already.
    """
    traces = find_traces(paths)
    pairing = None
    if problems:
        from oaru_cli.traces.pairing import ProblemPairing

        pairing = ProblemPairing(traces, problems, decoder)

    @cache
    def tables() -> "Tables":
        from oaru_cli.traces.tables.events import Tables

        return Tables(decoder, traces)

    if decoder.column_roles:
        tables()  # a faulty role is refused before any work is done
    for number, path in enumerate(traces):
        if pairing:
            decoder.outside_objects = pairing.objects_for(path)
        with nullcontext(opened) if opened and not number else open_text(path) as file:
            yield from _file_events(file, decoder, tables, on_bad_record)
            decoder.idle_labels.end_file(file.name)
    if pairing:
        pairing.check_all_used()
    if decoder.column_roles:
        tables().check_roles_used()
    decoder.idle_labels.end_input()


def _file_events(
    file: TextFile, decoder: Decoder, tables: Callable[[], "Tables"], on_bad_record: Callable[[OaruError], None] | None
) -> Iterator[LogEvent]:
    start = trace_start(file)
    if not start:
        raise EmptyInputError("the input is empty; expected a trace", Place(file.name, 1))
    decoder.end_episode()
    name = None if file.name.startswith("<") else Path(file.name).name
    # With bad records to skip, text that looks like nothing may be the end of a JSON line that was cut.
    is_doubtful = on_bad_record is not None and not (starts_trajectory(start) or starts_pddl(start))
    if may_start_table(start):
        if not is_doubtful or is_surely_table(start, file.name):
            yield from tables().events(file, name, on_bad_record)
            return
    elif start.startswith("(") and not is_doubtful:
        from oaru_cli.traces.trajectories import trajectory_events

        yield from trajectory_events(file.rest(), file.name, name, decoder)
        return
    for record, place in json_records(file, start, one_a_line=on_bad_record is not None, abridged=True):
        try:
            if isinstance(record, OaruError):
                raise record
            events = decoder.decode_any(record, place)
        except OaruError as error:
            if on_bad_record is None:
                raise
            on_bad_record(error)
            decoder.break_episode()
        else:
            yield from events


def _is_trace(path: Path) -> bool | None:
    """None for a file of no known kind."""
    try:
        with open_text(str(path)) as file:
            start = trace_start(file)
    except OaruError:
        start = ""
    if holds_library(path):
        return False
    if start.startswith(("{", "[{")) or starts_trajectory(start) or names_table_columns(start) or start == "[":
        return True
    if _TRACE_NAME.search(path.name):
        return True
    return False if _OTHER_NAME.search(path.name) else None
