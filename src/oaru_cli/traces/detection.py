"""Finds the reader for an input, by its content."""

from collections.abc import Iterator

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.text import TextFile
from oaru_cli.states.events import LogEvent
from oaru_cli.traces.formats import (
    is_surely_table,
    may_start_table,
    starts_pddl,
    starts_trajectory,
    starts_xml,
    trace_start,
)
from oaru_cli.traces.json_records import Records, json_records
from oaru_cli.traces.shapes.log import Intake, Log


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


def logs_in(file: TextFile, intake: Intake) -> list[Log]:
    """Only a workbook holds more than one."""
    if file.binary_kind:
        raise file.not_text()
    start = trace_start(file)
    if not start:
        raise EmptyInputError("the input is empty; expected a trace", Place(file.name, 1))
    # With bad records to skip, text that looks like nothing may be the end of a JSON line that was cut.
    skips = intake.on_bad_record is not None
    is_doubtful = skips and not (starts_trajectory(start) or starts_pddl(start))
    if starts_xml(start):
        return [_xes_log(file, intake)]
    if may_start_table(start):
        if not is_doubtful or is_surely_table(start, file.name):
            return [_table_log(file, intake)]
    elif start.startswith("(") and not is_doubtful:
        return [_TrajectoryLog(file, intake)]
    return [_NativeLog(json_records(file, start, one_a_line=skips, abridged=True), intake)]


def _table_log(file: TextFile, intake: Intake) -> Log:
    from oaru_cli.traces.shapes.choice import table_log
    from oaru_cli.traces.tables.rows import open_table

    is_live = intake.decoder.is_live and file.is_stream
    return table_log(open_table(file, is_live), intake, is_live)


def _xes_log(file: TextFile, intake: Intake) -> Log:
    from oaru_cli.traces.foreign.xes import xes_table
    from oaru_cli.traces.shapes.choice import table_log

    return table_log(xes_table(file), intake, is_live=False)
