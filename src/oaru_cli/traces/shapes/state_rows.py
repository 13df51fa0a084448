"""Reads a table in two passes: one to see what its columns hold, and one to take each row as a state."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from oaru_cli.core.errors import OaruError, Place, inform
from oaru_cli.states.events import Event
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.shapes.resets import find_reset_rows, without_resets
from oaru_cli.traces.shapes.spool import Spool, batches
from oaru_cli.traces.shapes.stepping import Stepper
from oaru_cli.traces.tables.cells import tidied
from oaru_cli.traces.tables.columns import Known
from oaru_cli.traces.tables.description import describe
from oaru_cli.traces.tables.layout import lay_out, note_steps, survey_rows
from oaru_cli.traces.tables.objections import check_layout, point_out_doubts
from oaru_cli.traces.tables.records import RowReader
from oaru_cli.traces.tables.rows import LogTable, Row, padded


class StateRows(Log):
    def __init__(self, table: LogTable, first: list[Row], intake: Intake, is_live: bool) -> None:
        """A live table is judged by its `first` rows alone."""
        self._table, self._first, self._intake, self._is_live = table, first, intake, is_live
        self._spool = Spool[Row]()

    def survey(self) -> None:
        findings, source = self._intake.findings, self._table.place.source
        findings.names.update(self._table.header)
        if self._is_live:
            self._survey(self._first)
            return
        for batch in batches(self._table.rows):
            if source not in findings.surveyed:
                self._survey(batch)
            self._spool.add(batch)
        findings.surveyed.add(source)

    def events(self, episode: str | None) -> Iterator[Event]:
        table, decoder, file = self._table, self._intake.decoder, Place(self._table.place.source)
        layout = lay_out(table, self._intake.findings, Known(*decoder.known_arities()), frozenset(table.header))
        check_layout(layout, table)
        reader = RowReader(layout)
        find_reset_rows(layout, [tidied(cells) for cells in padded(self._first, len(table.header))], file)
        first: Iterable[Row] = self._first
        rows: Iterable[Row] = table.rows if self._is_live else self._spool
        if layout.ends_late:
            first, rows = without_resets(first, layout), without_resets(rows, layout)
        reader.align_action([tidied(cells) for _, cells in first], is_whole=not self._is_live)
        if self._is_live:
            inform(describe(layout), file)
        stepper = Stepper(layout, reader, decoder, episode)
        for line, cells in rows:
            place = Place(file.source, line)
            if not cells:
                stepper.begin_afresh()
                continue
            try:
                written = reader.whole(cells)
                row = tidied(written)
                events = stepper.take(written, row, reader.state(row), place)
            except OaruError as error:
                self._intake.refuse(error, place)
                stepper.lose_row()
            else:
                yield from events
        inform(describe(layout), file)
        point_out_doubts(layout, table)

    def close(self) -> None:
        self._spool.close()

    def _survey(self, batch: Sequence[Row]) -> None:
        header, findings = self._table.header, self._intake.findings
        rows = [tidied(cells) for cells in padded(batch, len(header))]
        survey_rows(header, rows, findings.surveys, findings.stated)
        if not (sample := findings.samples[frozenset(header)]).is_full:
            for is_header, run in groupby(batch, lambda row: not row[1]):
                if not is_header:
                    note_steps(header, [tidied(cells) for cells in padded(run, len(header))], sample, findings.stated)
