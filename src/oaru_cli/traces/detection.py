"""Finds the reader for an input, by its content."""

from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.kinds import PARQUET, SQLITE, ZIP
from oaru_cli.files.text import TextFile
from oaru_cli.states.events import LogEvent
from oaru_cli.traces.decoder import is_native
from oaru_cli.traces.formats import (
    is_surely_table,
    may_start_table,
    starts_ocel,
    starts_pddl,
    starts_trajectory,
    starts_xml,
    trace_start,
)
from oaru_cli.traces.json_records import Records, json_members, json_records
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.sources import RecordStream


class EmptyInputError(OaruError):
    """A file or standard input held nothing at all."""


class _NativeLog(Log):
    has_columns = False

    def __init__(self, records: Records, intake: Intake) -> None:
        self._records, self._intake = records, intake

    def events(self, episode: str | None) -> Iterator[LogEvent]:
        decode = self._intake.decoder.decode_any
        for record, place in self._records:
            try:
                if isinstance(record, OaruError):
                    raise record
                events = decode(record, place)
            except OaruError as error:
                self._intake.refuse(error, place)
            else:
                yield from events


class _TrajectoryLog(Log):
    has_columns = False

    def __init__(self, file: TextFile, intake: Intake) -> None:
        self._file, self._intake = file, intake

    def events(self, episode: str | None) -> Iterator[LogEvent]:
        from oaru_cli.traces.foreign.trajectories import trajectory_events

        return trajectory_events(self._file.rest(), self._file.name, episode, self._intake.decoder)


def logs_in(file: TextFile | RecordStream, intake: Intake, stack: ExitStack) -> list[Log]:
    """Only a workbook holds more than one. They can be read until the `stack` is closed."""
    if isinstance(file, RecordStream):
        logs = [_records_log(file, intake)]
    else:
        logs = _binary_logs(file, intake, stack) if file.binary_kind else [_text_log(file, intake)]
    for log in logs:
        stack.callback(log.close)
    return logs


def _binary_logs(file: TextFile, intake: Intake, stack: ExitStack) -> list[Log]:
    from oaru_cli.traces.foreign import ocel, sheets
    from oaru_cli.traces.shapes.choice import table_log

    if file.binary_kind not in (SQLITE, PARQUET, ZIP):
        raise file.not_text()
    content = stack.enter_context(file.seekable_bytes())
    if file.binary_kind is SQLITE:
        return [ocel.OcelLog(file.name, ocel.sqlite_parts(content.name, file.name), intake)]
    if file.binary_kind is PARQUET:
        return [table_log(sheets.parquet_table(content, file.name), intake, is_live=False)]
    return [table_log(table, intake, is_live=False) for table in sheets.workbook_tables(content, file.name, stack)]


def _text_log(file: TextFile, intake: Intake) -> Log:
    start = trace_start(file)
    if not start:
        raise EmptyInputError("the input is empty; expected a trace", Place(file.name, 1))
    # With bad records to skip, text that looks like nothing may be the end of a JSON line that was cut.
    skips = intake.on_bad_record is not None
    is_doubtful = skips and not (starts_trajectory(start) or starts_pddl(start))
    if starts_xml(start):
        return _xes_log(file, intake)
    if may_start_table(start):
        if not is_doubtful or is_surely_table(start, file.name):
            return _table_log(file, intake)
    elif start.startswith("(") and not is_doubtful:
        return _TrajectoryLog(file, intake)
    if starts_ocel(start):
        from oaru_cli.traces.foreign.ocel import OcelLog, json_parts

        return OcelLog(file.name, json_parts(json_members(file)), intake)
    records = json_records(file, start, one_a_line=skips, abridged=True)
    return _records_log(RecordStream(file.name, records, file.is_stream), intake)


def _records_log(stream: RecordStream, intake: Intake) -> Log:
    """One native record makes a native trace. Anything else is told by two, as a step needs two anyway."""
    first, foreign = [], 0
    for record, place in stream.records:
        first.append((record, place))
        verdict = is_native(record) if isinstance(record, dict) else None
        foreign += verdict is False
        if verdict or foreign == 2 or (not isinstance(record, dict) and not (foreign and intake.on_bad_record)):
            foreign = 0 if verdict else foreign
            break
    if foreign:
        from oaru_cli.traces.shapes.json_choice import foreign_log

        if log := foreign_log(first, stream.records, intake, intake.decoder.is_live and stream.is_stream):
            return log
    return _NativeLog(chain(first, stream.records), intake)


def _table_log(file: TextFile, intake: Intake) -> Log:
    from oaru_cli.traces.shapes.choice import table_log
    from oaru_cli.traces.tables.rows import open_table

    is_live = intake.decoder.is_live and file.is_stream
    return table_log(open_table(file, is_live), intake, is_live)


def _xes_log(file: TextFile, intake: Intake) -> Log:
    from oaru_cli.traces.foreign.xes import xes_table
    from oaru_cli.traces.shapes.choice import table_log

    return table_log(xes_table(file), intake, is_live=False)
