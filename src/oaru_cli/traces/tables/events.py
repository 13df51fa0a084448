"""Reads a table in two passes: one to see what its columns hold, and one to take each row as a state."""

import marshal
import os
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice
from tempfile import SpooledTemporaryFile
from typing import IO

from oaru_cli.core.errors import OaruError, OaruWarning, Place, inform, suggest, warn
from oaru_cli.files.text import TextFile, open_text
from oaru_cli.states.events import Event
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.formats import may_start_table, trace_start
from oaru_cli.traces.tables.cells import MISSING, tidy
from oaru_cli.traces.tables.description import describe
from oaru_cli.traces.tables.headers import wrong_width
from oaru_cli.traces.tables.layout import Known, Layout, following_columns, lay_out
from oaru_cli.traces.tables.names import usual_role
from oaru_cli.traces.tables.objections import check_layout, point_out_doubts
from oaru_cli.traces.tables.records import Cells, RowReader
from oaru_cli.traces.tables.roles import Role, is_named, parse_roles, stated_role
from oaru_cli.traces.tables.rows import Row, Table, open_table
from oaru_cli.traces.tables.survey import Survey

_BATCH = 500
_MOST_LIVE_ROWS = 20
_MOST_BYTES_IN_MEMORY = 2**24
_MOST_EPISODE_NAMES = 100_000


class Tables:
    """The tables of one run. A column is taken for the same thing in all of them."""

    def __init__(self, decoder: Decoder, paths: Iterable[str]) -> None:
        self._decoder = decoder
        self._stated = {tidy(name): role for name, role in parse_roles(decoder.column_roles).items()}
        self._unsurveyed = list(paths)
        self._surveyed: set[str] = set()
        self._surveys: defaultdict[str, Survey] = defaultdict(Survey)

    def events(
        self, file: TextFile, name: str | None, on_bad_record: Callable[[OaruError], None] | None
    ) -> Iterator[Event]:
        is_live = self._decoder.is_live and file.is_stream
        table = open_table(file, is_live)
        with SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY) as spool:
            first = self._first_rows(table) if is_live else list(islice(table.rows, _BATCH))
            if not first:
                raise OaruError("the table has a header but no rows", table.place)
            if all(len(cells) > len(table.header) for _, cells in first):
                raise wrong_width(len(table.header), len(first[0][1]), Place(file.name, first[0][0]))
            rest = table.rows if is_live else self._spooled(table, spool, file.name not in self._surveyed)
            if file.name not in self._surveyed:
                self._survey(table, first)
            self._survey_others(file.name)
            layout = lay_out(table, self._surveys, self._stated, Known(*self._decoder.known_arities()))
            check_layout(layout, table)
            reader = RowReader(layout)
            reader.align_action([cells for _, cells in first], is_whole=not is_live)
            if is_live:
                inform(describe(layout), Place(file.name))
            yield from self._row_events(chain(first, rest), layout, reader, Place(file.name), name, on_bad_record)
            inform(describe(layout), Place(file.name))
            point_out_doubts(layout, table)

    def check_roles_used(self) -> None:
        if self._stated and not self._surveys:
            warn("--column had no effect, as no input is a table")

    def _first_rows(self, table: Table) -> list[Row]:
        """A live table is judged by as few rows as show a value in each column."""
        rows: list[Row] = []
        wanted = {
            at for at, name in enumerate(table.header) if not (stated_role(name, self._stated) or usual_role(name))
        }
        for row in table.rows:
            rows.append(row)
            wanted -= {at for at, cell in enumerate(row[1]) if cell not in MISSING}
            if len(rows) >= (_MOST_LIVE_ROWS if wanted else 2):
                break
        return rows

    def _spooled(self, table: Table, spool: IO[bytes], needs_survey: bool) -> Iterator[Row]:
        """The rest of the rows, all read now and kept aside, as a pipe cannot be read twice."""
        sizes = []
        for batch in _batches(table.rows):
            if needs_survey:
                self._survey(table, batch)
            sizes.append(spool.write(marshal.dumps(batch)))
        spool.seek(0)
        return (row for size in sizes for row in marshal.loads(spool.read(size)))

    def _survey(self, table: Table, batch: Sequence[Row]) -> None:
        width = len(table.header)
        rows = [cells + [""] * (width - len(cells)) for _, cells in batch if 0 < len(cells) <= width]
        for at, later in following_columns(table.header, self._stated).items():
            self._surveys[table.header[at]].add([row[later] for row in rows])
        roles = [stated_role(name, self._stated) or usual_role(name) for name in table.header]
        keys = [at for at, role in enumerate(roles) if role is Role.EPISODE]
        episodes = [[row[at] for at in keys] for row in rows]
        for name, role, column in zip(table.header, roles, zip(*rows, strict=True), strict=False):
            survey = self._surveys[name]
            survey.add(column)
            if role or not survey.is_truth:
                survey.follow(column, [None] * len(rows) if role is Role.EPISODE else episodes)

    def _survey_others(self, current: str) -> None:
        paths, self._unsurveyed = self._unsurveyed, []
        for path in dict.fromkeys(paths):
            if path != current and os.path.isfile(path):
                # What is wrong with a file is said when its own turn comes.
                with suppress(OaruError), warnings.catch_warnings(), open_text(path) as file:
                    warnings.simplefilter("ignore", OaruWarning)
                    if may_start_table(trace_start(file)):
                        table = open_table(file, is_live=False)
                        self._surveyed.add(path)
                        for batch in _batches(table.rows):
                            self._survey(table, batch)
        for pattern in self._stated:
            if not any(is_named(name, pattern) for name in self._surveys):
                raise OaruError(f"no column is named '{pattern}'; {suggest(pattern, self._surveys)}", Place(current))

    def _row_events(
        self,
        rows: Iterable[Row],
        layout: Layout,
        reader: RowReader,
        file: Place,
        name: str | None,
        on_bad_record: Callable[[OaruError], None] | None,
    ) -> Iterator[Event]:
        decoder = self._decoder
        last: Cells = []
        episode: str | None = None
        earlier: set[str] = set()
        for line, cells in rows:
            place = Place(file.source, line)
            if not cells:
                last, episode = [], None
                earlier.clear()
                continue
            try:
                row = reader.whole(cells)
                record = reader.state(row)
                own = reader.episode(row) or episode or ""
                if own != episode or (last and reader.is_restart(last, row, place)):
                    if own != episode and own in earlier:
                        warn("an episode goes on after another; sort the rows by episode, or its steps are lost", file)
                    if len(earlier) < _MOST_EPISODE_NAMES:
                        earlier.add(own)
                    last, episode = [], own
                    decoder.decode({"episode": own or name, "objects": layout.objects}, place)
                events: list[Event] = []
                if layout.following:
                    if not last or reader.state(reader.after(last)) != record:
                        decoder.break_episode()
                        events = decoder.decode(record, place)
                    last, record = row, reader.state(reader.after(row))
                if last and (label := reader.label(last, row)):
                    record["action"] = label
                if last and (ok := reader.ok(last, row)) is not None:
                    record["ok"] = ok
                if time := reader.time(row):
                    record["time"] = time
                events += decoder.decode(record, place)
                last = row
            except OaruError as error:
                error.place = error.place or place
                if on_bad_record is None:
                    raise
                on_bad_record(error)
                decoder.break_episode()
                last = []
            else:
                yield from events


def _batches(rows: Iterator[Row]) -> Iterator[list[Row]]:
    return iter(lambda: list(islice(rows, _BATCH)), [])
