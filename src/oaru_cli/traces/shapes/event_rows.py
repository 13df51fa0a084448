"""Reads a table that has a row for each event. A case is an episode, however its rows are spread."""

from collections.abc import Iterator, Sequence
from typing import Any

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError, Place, inform
from oaru_cli.states.events import LogEvent
from oaru_cli.traces.shapes.chronology import Chronology, TimedRow
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.tables import cells, labels
from oaru_cli.traces.tables.cells import NOTHING, tidy
from oaru_cli.traces.tables.columns import Layout
from oaru_cli.traces.tables.description import describe
from oaru_cli.traces.tables.names import words_of
from oaru_cli.traces.tables.records import episode_named, success_in, time_in
from oaru_cli.traces.tables.roles import Role
from oaru_cli.traces.tables.rows import Cells, LogTable, whole_rows

_COMPLETE = "complete"
# The other transitions of XES's standard life cycle.
_UNFINISHED = frozenset(
    {"schedule", "assign", "reassign", "start", "suspend", "resume", "withdraw", "ate_abort", "pi_abort"}
    | {"autoskip", "manualskip"}
)


class EventRows(Log):
    def __init__(self, table: LogTable, layout: Layout, sample: Sequence[Cells], intake: Intake) -> None:
        self._table, self._layout, self._sample, self._intake = table, layout, sample, intake
        (self._activity,) = layout.having(Role.ACTIVITY)
        self._cases, self._times = layout.having(Role.EPISODE), layout.having(Role.TIME)
        self._arguments, self._oks = layout.having(Role.ARGUMENT), layout.having(Role.OK)
        self._completed: set[str] = set()

    def survey(self) -> None:
        self._intake.findings.names.update(self._table.header)

    def events(self, episode: str | None) -> Iterator[LogEvent]:
        source, decoder = self._table.place.source, self._intake.decoder
        inform(describe(self._layout, "an event log, with a row for each event"), Place(source))
        clock = "" if self._table.is_event_log else " ".join(column.name for column in self._times)
        sample = [(episode_named(row, self._cases), time_in(row, self._times)) for row in self._sample]
        chronology = Chronology(source, clock, sample, names_episodes=bool(self._cases))
        try:
            self._gather(chronology)
            current = None
            for entry in chronology:
                place = Place(source, entry.line)
                activity, transition, *_ = entry.cells
                if transition in _UNFINISHED and activity in self._completed:
                    continue
                if entry.episode != current:
                    current = entry.episode
                    decoder.decode({"episode": entry.name or episode}, place)
                try:
                    yield from decoder.decode_any(self._record(entry), place)
                except OaruError as error:
                    self._intake.refuse(error, place)
        finally:
            chronology.close()

    def _gather(self, chronology: Chronology) -> None:
        layout, case = self._layout, ""
        lifecycles, starts, ends = (layout.having(role) for role in (Role.LIFECYCLE, Role.START, Role.END))
        for line, row in whole_rows(self._table, self._intake.refuse):
            if not row or any(cells.truth(tidy(row[column.position])) for column in starts):
                chronology.end_episodes()
                case = ""
            if not row:
                continue
            case = episode_named(row, self._cases) or case
            activity = tidy(row[self._activity.position])
            transition = tidy(row[lifecycles[0].position]) if lifecycles else ""
            if transition == _COMPLETE:
                self._completed.add(activity)
            others = [tidy(row[column.position]) for column in (*self._oks[:1], *self._arguments)]
            try:
                if not activity:
                    name = self._activity.name
                    raise OaruError(f"this event has no '{name}'; fill it in, or give --column NAME=activity")
                chronology.add(case, None, line, time_in(row, self._times), (activity, transition, *others))
            except OaruError as error:
                self._intake.refuse(error, Place(self._table.place.source, line))
            if any(cells.truth(tidy(row[column.position])) for column in ends):
                chronology.end_episodes()

    def _record(self, entry: TimedRow) -> dict[str, Any]:
        activity, _, *others = entry.cells
        record: dict[str, Any] = {"time": entry.time or None}
        if self._oks:
            record["ok"] = success_in(self._oks[0].name, others.pop(0))
        activity = cells.code(activity)
        calls: list[Atom] = labels.calls_in(activity)
        if not calls:
            calls = [labels.activity_in(activity) if self._activity.is_one_name else words_of(activity)]
        arguments = [word for cell in others if cell not in NOTHING for word in words_of(cells.code(cell))]
        record["actions"] = [(*call, *arguments) for call in calls]
        return record
