"""Reads traces of any known format from files, folders and standard input."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from oaru_cli.core.errors import OaruError, OaruWarning, Place, counted, listing, warn
from oaru_cli.files.kinds import PARQUET
from oaru_cli.files.paths import expand_folders
from oaru_cli.files.protection import holds_library
from oaru_cli.files.text import STDIN, TextFile, open_text
from oaru_cli.states.events import Event, LogEvent
from oaru_cli.traces.decoder import Decoder, with_states
from oaru_cli.traces.detection import EmptyInputError as EmptyInputError
from oaru_cli.traces.detection import logs_in
from oaru_cli.traces.formats import names_table_columns, starts_pddl, starts_trajectory, trace_start
from oaru_cli.traces.shapes.log import Intake
from oaru_cli.traces.sources import Trace, TraceSource, can_be_read_again, open_source, source_of

_TRACE_NAME = re.compile(
    r"(\.jsonl?|\.ndjson|\.[ct]sv|\.observation|traj|trajectory|\.xes|\.jsonocel|\.sqlite|\.xls[xm])(\.gz)?$",
    re.IGNORECASE,
)
_OTHER_NAME = re.compile(r"\.(pddl|plan|soln|solution|oaru|md|ya?ml|html|lock)(\.gz)?$", re.IGNORECASE)
_OFFICE_LOCK = "~$"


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
    traces: Sequence[Trace],
    decoder: Decoder,
    problems: Sequence[str] = (),
    on_bad_record: Callable[[OaruError], None] | None = None,
    opened: TextFile | None = None,
) -> Iterator[Event]:
    """As `read_logs`, for a caller that needs states."""
    return with_states(read_logs(traces, decoder, problems, on_bad_record, opened))


def read_logs(
    traces: Sequence[Trace],
    decoder: Decoder,
    problems: Sequence[str] = (),
    on_bad_record: Callable[[OaruError], None] | None = None,
    opened: TextFile | None = None,
) -> Iterator[LogEvent]:
    """`problems` give their objects' types to the traces. With `on_bad_record`, bad lines and rows are skipped.

    `opened` is the first trace, if the caller has looked into it already.
    """
    sources = _sources(traces)
    pairing = None
    if problems:
        from oaru_cli.traces.pairing import ProblemPairing

        pairing = ProblemPairing([source.name for source in sources], problems, decoder)
    intake = Intake(decoder, on_bad_record)
    # A faulty role is refused before any work is done.
    has_stated_roles = bool(decoder.column_roles and intake.findings.stated)
    is_surveyed = False
    for number, source in enumerate(sources):
        if pairing:
            decoder.outside_objects = pairing.objects_for(source.name)
        with ExitStack() as stack:
            file = opened if opened and not number else stack.enter_context(open_source(source))
            logs = logs_in(file, intake, stack)
            for log in logs:
                log.survey()
            if not is_surveyed and any(log.has_columns for log in logs):
                is_surveyed = True
                _survey_ahead(sources[number + 1 :], intake)
                intake.findings.check_stated_names(Place(file.name))
            for log in logs:
                decoder.end_episode()
                yield from log.events(None if file.name.startswith("<") else Path(file.name).name)
            decoder.idle_labels.end_file(file.name)
    if pairing:
        pairing.check_all_used()
    if has_stated_roles and not is_surveyed:
        warn("--column had no effect, as no input is a table")
    decoder.idle_labels.end_input()


def _sources(traces: Sequence[Trace]) -> list[TraceSource]:
    given = [source_of(trace, number) for number, trace in enumerate(traces or [STDIN], 1)]
    sources: list[TraceSource] = []
    for are_paths, group in groupby(given, lambda source: source.held is None):
        run = list(group)
        sources += map(TraceSource, find_traces([source.name for source in run])) if are_paths else run
    return sources


def _survey_ahead(sources: Sequence[TraceSource], intake: Intake) -> None:
    """What is wrong with a file is said when its own turn comes."""
    quiet = replace(intake, on_bad_record=intake.on_bad_record and (lambda _: None))
    quiet.findings = intake.findings
    for source in sources:
        if can_be_read_again(source.trace) and source.name not in intake.findings.surveyed:
            with suppress(OaruError), warnings.catch_warnings(), ExitStack() as stack:
                warnings.simplefilter("ignore", OaruWarning)
                for log in logs_in(stack.enter_context(open_source(source)), quiet, stack):
                    log.survey()
    intake.outline = quiet.outline


def _is_trace(path: Path) -> bool | None:
    """None for a file of no known kind."""
    try:
        with open_text(str(path)) as file:
            start, kind = trace_start(file), file.binary_kind
    except OaruError:
        start, kind = "", None
    if holds_library(path) or path.name.startswith(_OFFICE_LOCK):
        return False
    if start.startswith(("{", "[{")) or starts_trajectory(start) or names_table_columns(start) or start == "[":
        return True
    if kind is PARQUET or _TRACE_NAME.search(path.name):
        return True
    return False if _OTHER_NAME.search(path.name) else None
