"""Decides by a table's first rows what each row stands for."""

from itertools import chain, islice

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.traces.shapes.containers import spread_containers
from oaru_cli.traces.shapes.event_columns import lay_out_events, may_hold_events
from oaru_cli.traces.shapes.event_rows import EventRows
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.shapes.reading_columns import lay_out_readings
from oaru_cli.traces.shapes.reading_rows import ReadingRows
from oaru_cli.traces.shapes.state_rows import StateRows
from oaru_cli.traces.tables.cells import MISSING, tidied, tidy
from oaru_cli.traces.tables.columns import Known
from oaru_cli.traces.tables.layout import sampled_layout
from oaru_cli.traces.tables.names import usual_role
from oaru_cli.traces.tables.roles import stated_role
from oaru_cli.traces.tables.rows import LogTable, Row, padded
from oaru_cli.traces.tables.text.headers import wrong_width

_SAMPLE_ROWS = 1000
_MOST_LIVE_ROWS = 20


def table_log(table: LogTable, intake: Intake, is_live: bool) -> Log:
    is_live = is_live and not may_hold_events(table.header)
    first = first_rows(table, intake, is_live)
    if log := stateless_log(table, first, intake):
        return log
    intake.findings.names.update(table.header)
    if spread_containers(table, padded(first, len(table.header)), intake.findings.stated):
        first = list(islice(table.rows, len(first)))
        table.rows = chain(first, table.rows)
    return StateRows(table, first, intake, is_live)


def stateless_log(table: LogTable, first: list[Row], intake: Intake) -> Log | None:
    """For a table whose rows are no states."""
    known = Known(*intake.decoder.known_arities())
    written = padded(first, len(table.header))
    sample = [tidied(row) for row in written]
    layout = sampled_layout(table, sample, intake.findings.stated, known)
    if not table.is_event_log and lay_out_readings(layout, table, sample):
        return ReadingRows(table, layout, written, intake)
    if lay_out_events(layout, table, sample, intake.findings, known):
        return EventRows(table, layout, written, intake)
    return None


def first_rows(table: LogTable, intake: Intake, is_live: bool) -> list[Row]:
    """They are left in the table, to be read again."""
    first = _live_rows(table, intake) if is_live else list(islice(table.rows, _SAMPLE_ROWS))
    if not first:
        raise OaruError("the table has a header but no rows", table.place)
    if all(len(cells) > len(table.header) for _, cells in first):
        raise wrong_width(len(table.header), len(first[0][1]), Place(table.place.source, first[0][0]))
    table.rows = chain(first, table.rows)
    return first


def _live_rows(table: LogTable, intake: Intake) -> list[Row]:
    """A live table is judged by as few rows as show a value in each column."""
    rows: list[Row] = []
    stated = intake.findings.stated
    wanted = {at for at, name in enumerate(table.header) if not (stated_role(name, stated) or usual_role(name))}
    for row in table.rows:
        rows.append(row)
        wanted -= {at for at, cell in enumerate(row[1]) if tidy(cell) not in MISSING}
        if len(rows) >= (_MOST_LIVE_ROWS if wanted else 2):
            break
    return rows
