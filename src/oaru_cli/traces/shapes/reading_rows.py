"""Reads a table that has a row for each reading. Rows of one time are one step, and a value holds until the next."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from oaru_cli.core.atoms import Atom
from oaru_cli.core.errors import OaruError, Place, inform, warn
from oaru_cli.states.events import Event
from oaru_cli.traces.shapes.chronology import Chronology
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.tables import cells, labels, names
from oaru_cli.traces.tables.cells import NOTHING, tidied, tidy
from oaru_cli.traces.tables.columns import Column, Known, Layout
from oaru_cli.traces.tables.description import describe, roles_in
from oaru_cli.traces.tables.layout import lay_out
from oaru_cli.traces.tables.objections import check_state
from oaru_cli.traces.tables.records import CellFacts, episode_named, success_in, time_in
from oaru_cli.traces.tables.roles import ACTIONS, OF_THE_STATE, Role, stated_role
from oaru_cli.traces.tables.rows import Cells, LogTable, whole_rows

_SAMPLE_KEY = "readings"
_BIRTHS_TO_JUDGE_BY = 12
_NOBODY = frozenset({"system", "world", "log", "logger", "env", "controller", "operator", "global", "-"})
_MOST_PAIRS_HELD = 10_000


class _Said(NamedTuple):
    """What one row says. Any part may be blank."""

    sensor: str
    cell: str
    command: str
    ok: str


@dataclass
class _Moment:
    """The rows of one time."""

    episode: int
    name: str  # the episode's
    line: int
    time: str
    readings: dict[str, tuple[str, int]] = field(default_factory=dict)  # each sensor's cell and line
    commands: list[str] = field(default_factory=list)
    ok: str = ""


class ReadingRows(Log):
    def __init__(self, table: LogTable, layout: Layout, sample: Sequence[Cells], intake: Intake) -> None:
        self._table, self._layout, self._intake = table, layout, intake
        self._source = table.place.source
        self._things, self._attributes = layout.having(Role.THING), layout.having(Role.ATTRIBUTE)
        self._episodes, self._times = layout.having(Role.EPISODE), layout.having(Role.TIME)
        self._value, self._oks = layout.having(Role.VALUE)[0], layout.having(Role.OK)
        self._of_command = [*layout.having(*ACTIONS)[:1], *layout.having(Role.ARGUMENT)]
        self._has_commands = bool(self._of_command)
        self._sensors: dict[str, Atom | None] = {}  # with each one's atom, unless its name is to give it
        self._sensors_of: defaultdict[int, dict[str, None]] = defaultdict(dict)  # by episode
        strands = [(episode_named(row, self._episodes), self._sensor(row)[0]) for row in sample]
        timed = [(strand, time_in(row, self._times)) for strand, row in zip(strands, sample, strict=True)]
        clock = " ".join(column.name for column in self._times)
        self._chronology = Chronology(self._source, clock, timed, names_episodes=bool(self._episodes))

    def survey(self) -> None:
        findings = self._intake.findings
        self._gather()
        findings.names.update(self._table.header, self._sensors)
        if self._source not in findings.surveyed:
            findings.surveyed.add(self._source)
            self._survey_sensors()

    def events(self, episode: str | None) -> Iterator[Event]:
        decoder, findings = self._intake.decoder, self._intake.findings
        atoms = {name: atom for name, atom in self._sensors.items() if atom}
        sensors = LogTable(self._table.place, list(self._sensors), iter(()), self._table.separator, atoms=atoms)
        layout = lay_out(sensors, findings, Known(*decoder.known_arities()), _SAMPLE_KEY)
        check_state(layout, sensors)
        shape = f"a row for each reading; {roles_in(self._layout)}. Of {len(self._sensors):,} read"
        inform(describe(layout, shape), Place(self._source))
        columns = {column.name: column for column in layout.having(*OF_THE_STATE)}
        for number, moments in groupby(self._moments(), lambda moment: moment.episode):
            present = {name: columns[name] for name in self._sensors_of[number] if name in columns}
            yield from self._episode_events(moments, present, layout, episode)

    def close(self) -> None:
        self._chronology.close()

    def _sensor(self, row: Cells) -> tuple[str, Atom | None]:
        things = [labels.one_name(cells.code(tidy(row[column.position]))) for column in self._things]
        attribute = "_".join(cells.code(tidy(row[column.position])) for column in self._attributes)
        things = [thing for thing in things if thing]
        if things and attribute:
            return ".".join([*things, attribute]), ("_".join(names.without_unit(attribute).split()), *things)
        name = (attribute or ".".join(things)).strip("/").replace("/", ".")
        return labels.one_name(name) if "." in name and "(" not in name else name, None

    def _gather(self) -> None:
        episode = ""
        for line, row in whole_rows(self._table, self._intake.refuse):
            if not row:
                self._chronology.end_episodes()
                continue
            episode = episode_named(row, self._episodes) or episode
            try:
                said = self._said_in(row)
                self._chronology.add(episode, said.sensor, line, time_in(row, self._times), tuple(said))
            except OaruError as error:
                self._intake.refuse(error, Place(self._source, line))

    def _said_in(self, row: Cells) -> _Said:
        """Commands, and whether they succeeded, may have columns, or be logged as if a sensor read them."""
        (sensor, atom), cell = self._sensor(row), tidy(row[self._value.position])
        words = tidied(row[column.position] for column in self._of_command)
        command = ""
        if words and words[0] not in NOTHING:
            command = " ".join(word for word in words if word not in NOTHING)
        ok = tidy(row[self._oks[0].position]) if self._oks else ""
        findings = self._intake.findings
        stated = stated_role(sensor, findings.stated)
        role = stated or names.usual_role(atom[0] if atom else sensor)
        if role in ACTIONS and (stated or (cells.truth(cell) is None and cells.magnitude(cell) is None)):
            findings.names.add(sensor)
            self._has_commands = True
            return _Said("", "", _command_of(cell, atom), ok)
        if stated is Role.OK or (not stated and self._has_commands and names.names_success(sensor)):
            findings.names.add(sensor)
            return _Said("", "", command, cell)
        if sensor:
            self._sensors.setdefault(sensor, atom)
        elif cell not in NOTHING and not command:
            raise OaruError(f"the reading '{cell}' does not say what was read")
        return _Said(sensor, cell, command, ok)

    def _moments(self) -> Iterator[_Moment]:
        for _, entries in groupby(self._chronology, lambda entry: (entry.episode, entry.instant)):
            moment = None
            for entry in entries:
                moment = moment or _Moment(entry.episode, entry.name, entry.line, entry.time)
                sensor, cell, command, ok = entry.cells
                if sensor:
                    if moment.readings.get(sensor, (cell,))[0] != cell:
                        place = Place(self._source, entry.line)
                        warn(f"'{sensor}' has two values at one time, and the later row was kept", place)
                    moment.readings[sensor] = (cell, entry.line)
                    self._sensors_of[entry.episode][sensor] = None
                if command and command not in moment.commands:
                    moment.commands.append(command)
                moment.ok = ok or moment.ok
            assert moment is not None
            yield moment

    def _survey_sensors(self) -> None:
        """A sensor that is not read in a step has stayed as it was."""
        findings = self._intake.findings
        sample = findings.samples[_SAMPLE_KEY]
        pairs: Counter[tuple[str, str, str]] = Counter()
        steps, read = 0, Counter[str]()
        for _, moments in groupby(self._moments(), lambda moment: moment.episode):
            held: dict[str, str] = {}
            for number, moment in enumerate(moments):
                shifts = {}
                for sensor, (cell, _) in moment.readings.items():
                    pairs[sensor, held.get(sensor, ""), cell] += 1
                    read[sensor] += number > 0
                    if number and sensor not in held and "." in sensor:
                        findings.first_readings[sensor.rpartition(".")[2]][cell] += 1
                    if held.get(sensor, cell) != cell:
                        shifts[sensor] = (held[sensor], cell)
                    held[sensor] = cell
                steps += number > 0
                if number and moment.readings and not sample.is_full:
                    sample.add(shifts)
                if len(pairs) > _MOST_PAIRS_HELD:
                    findings.note_pairs(pairs)
        findings.note_pairs(pairs)
        for sensor in self._sensors:
            findings.surveys[sensor].steps += steps - read[sensor]

    def _episode_events(
        self, moments: Iterator[_Moment], columns: dict[str, Column], sensors: Layout, default_name: str | None
    ) -> Iterator[Event]:
        decoder = self._intake.decoder
        born = self._born_later(columns)
        held = {name: CellFacts() if name in born else CellFacts.of(column, "") for name, column in columns.items()}
        bounds = {column.name: column.role for column in sensors.having(Role.EPISODE, Role.START, Role.END)}
        is_first, name = True, default_name
        read = set(born)
        for moment in _with_commands_joined(moments):
            place = Place(self._source, moment.line)
            flags = {bounds[sensor]: cell for sensor, (cell, _) in moment.readings.items() if sensor in bounds}
            is_first |= bool(cells.truth(flags.get(Role.START, ""))) or flags.get(Role.EPISODE, name) != name
            name = flags.get(Role.EPISODE, name)
            change = self._change(moment, columns, held)
            # Sensors that report for the first time show more of a state, and no step.
            is_news = not moment.commands and read.isdisjoint(moment.readings)
            read.update(moment.readings)
            try:
                if is_first:
                    decoder.decode({"episode": moment.name or name}, place)
                elif is_news:
                    decoder.break_episode()
                if is_first or is_news:
                    record = CellFacts.together(held.values()).as_state()
                else:
                    record = change | self._remarks(moment)
                yield from decoder.decode(record | {"time": moment.time or None}, place)
                is_first = bool(cells.truth(flags.get(Role.END, "")))
            except OaruError as error:
                self._intake.refuse(error, place)
                is_first = True

    def _born_later(self, sensors: Collection[str]) -> set[str]:
        """The sensors of things that are made as the log goes on. Many such things begin with the same reading."""
        firsts = self._intake.findings.first_readings.items()
        marks = {name for name, values in firsts if len(values) == 1 and values.total() >= _BIRTHS_TO_JUDGE_BY}
        things = {sensor.rpartition(".")[0] for sensor in sensors if sensor.rpartition(".")[2] in marks} - {""}
        return {sensor for sensor in sensors if sensor.rpartition(".")[0] in things}

    def _change(self, moment: _Moment, columns: dict[str, Column], held: dict[str, CellFacts]) -> dict[str, Any]:
        olds, news = [], []
        for sensor, (cell, line) in moment.readings.items():
            if sensor not in columns:
                continue
            try:
                new = CellFacts.of(columns[sensor], cell)
            except OaruError as error:
                self._intake.report(error, Place(self._source, line))
                new = CellFacts.of(columns[sensor], "")
            olds.append(held[sensor])
            news.append(new)
            held[sensor] = new
        return CellFacts.together(news).as_change(CellFacts.together(olds))

    def _remarks(self, moment: _Moment) -> dict[str, Any]:
        calls: list[Atom | str] = []
        for text in moment.commands:
            calls += labels.calls_in(text) or [text]
        return {"actions": calls, "ok": success_in("ok", moment.ok)}


def _command_of(cell: str, atom: Atom | None) -> str:
    """A bare verb is about the thing that it was logged under."""
    if cell in NOTHING:
        return ""
    is_bare = " " not in cell and "(" not in cell
    return " ".join([cell, *atom[1:]]) if atom and is_bare and atom[1] not in _NOBODY else cell


def _with_commands_joined(moments: Iterator[_Moment]) -> Iterator[_Moment]:
    """A command that is logged alone belongs with the readings that follow it, unless they have their own."""
    waiting = None
    for moment in moments:
        if waiting and moment.readings and not moment.commands:
            moment.commands, moment.ok = waiting.commands, moment.ok or waiting.ok
        elif waiting:
            yield waiting
        waiting = None if moment.readings else moment
        if moment.readings:
            yield moment
    if waiting:
        yield waiting
