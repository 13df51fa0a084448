"""Reads nested JSON objects as states. Each path, such as `pods.*.phase`, is judged as a table's column is."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import OaruError, Place, excerpt, inform
from oaru_cli.states.events import Event
from oaru_cli.traces.json_records import Records
from oaru_cli.traces.shapes.log import Intake, Log
from oaru_cli.traces.shapes.outline import ANY, NONE, Kind, Leaf, Outline
from oaru_cli.traces.shapes.spool import Spool, batches
from oaru_cli.traces.shapes.stepping import Stepper
from oaru_cli.traces.tables import cells, labels, names
from oaru_cli.traces.tables.cells import tidied, tidy
from oaru_cli.traces.tables.columns import Column, Known, Layout
from oaru_cli.traces.tables.description import describe
from oaru_cli.traces.tables.layout import role_by_name, settle_roles
from oaru_cli.traces.tables.objections import check_clocks
from oaru_cli.traces.tables.records import CellFacts, RowReader
from oaru_cli.traces.tables.roles import ACTIONS, OF_THE_STATE, Role, stated_role
from oaru_cli.traces.tables.rows import LogTable

_CODE = re.compile("0[0-9]+")
_SAMPLE_KEY = "snapshots"
_ROWS_TO_ALIGN_BY = 500
_MOST_PAIRS_HELD = 10_000
_NAMES_OF_A_COMMAND = ("name", "type", "action", "command", "verb", "op", "kind")


class _Snapshot(NamedTuple):
    line: int
    leaves: list[Leaf]
    heading: str | None = None  # of a record that only names the episode that follows


class Snapshots(Log):
    def __init__(
        self, source: str, first: Sequence[tuple[object, Place]], rest: Records, intake: Intake, is_live: bool
    ) -> None:
        """Live snapshots are judged by the `first` alone, and a path that turns up later by its first value."""
        self._file, self._intake, self._is_live = Place(source), intake, is_live
        self._first, self._rest = first, rest
        if intake.outline is None:
            try:
                intake.outline = Outline([self._with_labels(record) for record, _ in first if isinstance(record, dict)])
            except OaruError as error:
                raise OaruError(error.message, first[0][1]) from None
        self._outline = intake.outline
        self._spool = Spool[_Snapshot]()
        self._early: list[_Snapshot] = []
        self._paths: dict[str, None] = {}
        self._members: defaultdict[str, set[str]] = defaultdict(set)  # at each path, in the first snapshots

    def survey(self) -> None:
        findings = self._intake.findings
        snapshots = self._kept(self._flattened(self._first if self._is_live else chain(self._first, self._rest)))
        if self._file.source in findings.surveyed:
            for _ in snapshots:
                pass
        else:
            findings.surveyed.add(self._file.source)
            self._survey(snapshots)
        findings.names.update(self._paths)

    def events(self, episode: str | None) -> Iterator[Event]:
        decoder, findings = self._intake.decoder, self._intake.findings
        table = LogTable(self._file, list(self._paths), iter(()))
        known = Known(*decoder.known_arities())
        layout = Layout(
            [self._column(at, path, table, known) for at, path in enumerate(table.header)],
            members=set().union(*self._members.values()),
        )
        settle_roles(layout, table, findings.samples[_SAMPLE_KEY], known)
        if not layout.having(*OF_THE_STATE):
            raise OaruError("no key of the snapshots holds part of a state; name one with --column", self._file)
        for at, column in enumerate(layout.columns):
            _keep_apart(column, layout.columns[:at])
        check_clocks(layout, table)
        needless = self._needless_lists(layout, known)
        for column in needless:
            column.role = Role.IGNORE
        columns = {column.name: column for column in layout.columns}
        reader = RowReader(layout)
        rows = [tidied(_row(snapshot, table.header)) for snapshot in self._early if snapshot.leaves]
        reader.align_action(rows, is_whole=not self._is_live, is_usually_last=True)
        inform(describe(Layout([c for c in layout.columns if c not in needless]), "snapshots"), self._file)
        stepper = Stepper(layout, reader, decoder, episode)
        for snapshot in chain(self._spool, self._flattened(self._rest) if self._is_live else ()):
            place = Place(self._file.source, snapshot.line)
            if snapshot.heading is not None:
                stepper.begin_afresh(snapshot.heading)
                continue
            for leaf in snapshot.leaves:
                if leaf.path not in columns or (self._is_live and _is_blank(columns[leaf.path])):
                    self._add_column(leaf, columns, table, known)
            try:
                written = _row(snapshot, table.header)
                events = stepper.take(written, tidied(written), _state(snapshot.leaves, columns), place)
            except OaruError as error:
                self._intake.refuse(error, place)
                stepper.lose_row()
            else:
                yield from events

    def close(self) -> None:
        self._spool.close()

    def _flattened(self, records: Iterable[tuple[object, Place]]) -> Iterator[_Snapshot]:
        for record, place in records:
            try:
                if isinstance(record, OaruError):
                    raise record
                if not isinstance(record, dict):
                    raise OaruError(f"expected a snapshot as a JSON object, but found {excerpt(repr(record))}")
                if list(record) == ["episode"]:
                    yield _Snapshot(place.line, [], str(record["episode"] or ""))
                else:
                    yield _Snapshot(place.line, self._outline.leaves(self._with_labels(record)))
            except OaruError as error:
                self._intake.report(error, place)
                yield _Snapshot(place.line, [], "")

    def _with_labels(self, record: dict[str, Any]) -> dict[str, Any]:
        """With each command as text, and without what is nested under a key such as `meta`."""
        plain = {}
        for key, value in record.items():
            if isinstance(value, dict | list):
                name = tidy(str(key))
                role = stated_role(name, self._intake.findings.stated) or names.usual_role(name)
                if role in (*ACTIONS, Role.ACTIVITY):
                    value = _command_text(value, is_plural=name.endswith("s"))
                elif role is Role.ARGUMENT:
                    value = " ".join(_words(value))
                elif role is Role.IGNORE or name in ("time", "timestamp"):
                    value = None
            plain[key] = value
        return plain

    def _kept(self, snapshots: Iterator[_Snapshot]) -> Iterator[_Snapshot]:
        for batch in batches(snapshots, size=20):
            self._spool.add(batch)
            for snapshot in batch:
                self._paths.update((leaf.path, None) for leaf in snapshot.leaves)
                if len(self._early) < _ROWS_TO_ALIGN_BY:
                    self._early.append(snapshot._replace(leaves=_digest(snapshot.leaves)))
                    for leaf in snapshot.leaves:
                        self._members[leaf.path].update(leaf.args)
                yield snapshot

    def _survey(self, snapshots: Iterator[_Snapshot]) -> None:
        findings = self._intake.findings
        sample = findings.samples[_SAMPLE_KEY]
        pairs: Counter[tuple[str, str, str]] = Counter()
        last: dict[tuple[str, tuple[str, ...]], str] = {}
        for snapshot in snapshots:
            now = {(leaf.path, leaf.args): tidy(leaf.cell) for leaf in snapshot.leaves}
            roles = {
                path: stated_role(path, findings.stated) or names.usual_role(path) for path, args in now if not args
            }
            if any(role is Role.EPISODE and last.get((path, ())) != now[path, ()] for path, role in roles.items()):
                last = {}
            for path, kind in {(leaf.path, leaf.kind) for leaf in snapshot.leaves}:
                self._outline.kinds[path].add(kind)
            pairs.update((key[0], last.get(key, ""), cell) for key, cell in now.items())
            if last and now and last.keys() != now.keys():
                self._outline.turnover.update(path for path, _ in last.keys() ^ now.keys())
            if last and now and not sample.is_full:
                shifts = {key[0]: (last.get(key, ""), cell) for key, cell in now.items() if last.get(key) != cell}
                shifts |= {key[0]: (cell, "") for key, cell in last.items() if key not in now and key[0] not in shifts}
                sample.partial.update(
                    {key[0] for key, cell in now.items() if key[0] in shifts and last.get(key) == cell}
                )
                for path in (path for path, role in roles.items() if role in ACTIONS):
                    shifts.setdefault(path, (now[path, ()], now[path, ()]))
                sample.add(shifts)
            if len(pairs) > _MOST_PAIRS_HELD:
                findings.note_pairs(pairs)
            last = now
        findings.note_pairs(pairs)

    def _column(self, position: int, path: str, table: LogTable, known: Known) -> Column:
        findings = self._intake.findings
        column = Column(position, path, self._outline.atoms[path], findings.surveys[path])
        role = stated_role(path, findings.stated)
        column.is_stated = role is not None
        if role is None and "." not in path and len(column.atom) == 1:
            role = role_by_name(column, table, known)
        column.role = role or self._role_by_kind(column, known)
        if column.role is Role.ACTIVITY:
            column.role, column.is_one_name = Role.ACTION, True
        return column

    def _role_by_kind(self, column: Column, known: Known) -> Role:
        """JSON says what a value is, so 0 and 1 are numbers, and "on" is a word."""
        kinds = self._outline.kinds[column.name] - {Kind.NULL}
        survey, head = column.survey, column.atom[0]
        if Kind.FACTS in kinds:
            return Role.FACTS
        if Kind.MEMBER in kinds:
            return Role.ATOM
        if head not in known and (
            names.usual_role(column.name.rpartition(".")[2]) is Role.IGNORE or names.is_stamp(column.name)
        ):
            return Role.IGNORE
        if not kinds:
            if head in known:
                return (
                    Role.NUMBER
                    if head in known.functions
                    else (Role.CATEGORY if known.predicates[head] == len(column.atom) else Role.ATOM)
                )
            return Role.IGNORE
        if Kind.WORD in kinds and len(kinds) > 1 and not survey.words - cells.NO_READING:
            kinds.remove(Kind.WORD)
        if kinds == {Kind.TRUTH}:
            return Role.ATOM
        # Some programs put numbers in quotes, but a code such as "007" is a name.
        is_code = head.endswith("id") or head in known.predicates or any(map(_CODE.fullmatch, survey.values))
        is_quoted = Kind.TRUTH not in kinds and survey.kinds["number"] and not survey.words and not is_code
        if kinds == {Kind.NUMBER} or is_quoted or (Kind.NUMBER in kinds and survey.mostly("number") and not is_code):
            return Role.NUMBER
        is_id = len(column.atom) == 1 and survey.is_never_repeated
        return Role.IGNORE if head not in known and (is_id or survey.mostly("moment", "prose")) else Role.CATEGORY

    def _needless_lists(self, layout: Layout, known: Known) -> list[Column]:
        """That p1 is among the `pods` is worth an atom only if pods come and go, or could be taken for other things."""
        state = layout.having(*OF_THE_STATE)
        lists = [c for c in state if Kind.MEMBER in self._outline.kinds[c.name] and len(c.atom) == 2]
        fields = {column: [it for it in state if it.name.startswith(f"{column.name}.{ANY}.")] for column in lists}
        lists = [column for column in lists if fields[column]]
        predicates = Counter(head for column in lists for head in {field.atom[0] for field in fields[column]})
        values = [column.survey.values - {NONE} for column in state if column.role is Role.CATEGORY]
        needless = []
        for column in lists:
            members = self._members[column.name]
            is_mixed = any(own & members and own - members for own in values)
            is_shared = any(predicates[field.atom[0]] > 1 for field in fields[column])
            may_turn_over = column.name in self._outline.turnover or (self._is_live and not known.predicates)
            if not (column.is_stated or column.atom[0] in known or is_mixed or is_shared or may_turn_over):
                needless.append(column)
        return needless

    def _add_column(self, leaf: Leaf, columns: dict[str, Column], table: LogTable, known: Known) -> None:
        self._outline.kinds[leaf.path].add(leaf.kind)
        self._intake.findings.surveys[leaf.path].add([tidy(leaf.cell)])
        column = self._column(len(columns), leaf.path, table, known)
        columns.pop(leaf.path, None)
        _keep_apart(column, columns.values())
        columns[leaf.path] = column


def _is_blank(column: Column) -> bool:
    return not column.survey.filled and column.role is Role.IGNORE and not column.is_stated


def _keep_apart(column: Column, earlier: Iterable[Column]) -> None:
    """Two paths may end in one key, and mean different things. The later then takes more of its path for a name."""
    if column.role not in OF_THE_STATE:
        return
    for other in earlier:
        if other.role in OF_THE_STATE and other.atom[0] == column.atom[0] and other.signature != column.signature:
            keys = [key for key in column.name.split(".") if key != ANY]
            head = "_".join(keys) if len(keys) > 1 else f"all_{keys[0]}"
            column.atom = (head, *column.atom[1:])
            return


def _digest(leaves: list[Leaf]) -> list[Leaf]:
    """One leaf for each path, whose cell differs if anything at the path does."""
    paths: dict[str, list[Leaf]] = {}
    for leaf in leaves:
        paths.setdefault(leaf.path, []).append(leaf)
    return [
        Leaf(path, (), own[0].kind, f"#{hash(frozenset(own))}") if own[0].args else own[0]
        for path, own in paths.items()
    ]


def _row(snapshot: _Snapshot, header: Sequence[str]) -> list[str]:
    found = {leaf.path: leaf.cell for leaf in snapshot.leaves if leaf.kind is not Kind.NULL}
    return [found.get(path, "") for path in header]


def _state(leaves: list[Leaf], columns: dict[str, Column]) -> dict[str, Any]:
    facts = CellFacts()
    for path, args, kind, written in leaves:
        column, cell = columns[path], tidy(written)
        atom = (column.atom[0], *args)
        if column.role is Role.CATEGORY:
            facts.true.append((*atom, NONE if cell == "?" else labels.one_name(cells.code(cell)) or NONE))
        elif kind is Kind.MEMBER and column.role in OF_THE_STATE:
            facts.true.append(atom)
        elif column.role in OF_THE_STATE and (kind is not Kind.NULL or len(atom) == len(column.atom)):
            facts.add(column, "[]" if column.role is Role.FACTS and kind is Kind.NULL else cell, atom)
    return facts.as_state()


def _words(value: object) -> list[str]:
    if isinstance(value, dict | list):
        return [word for item in (value.values() if isinstance(value, dict) else value) for word in _words(item)]
    return [] if value is None else [labels.one_name(str(value))]


def _command_text(value: dict[str, Any] | list[Any], is_plural: bool) -> str:
    """From `{"name": "go", "args": ["a"]}`, `["go", "a"]`, or a list of several commands."""
    if isinstance(value, dict):
        key = next((key for wanted in _NAMES_OF_A_COMMAND for key in value if tidy(str(key)) == wanted), None)
        if key is None and len(value) == 1:
            return format_atom((*_words(list(value)), *_words(value)))
        words = _words([value.get(key or ""), *(item for own, item in value.items() if own != key)])
    elif is_plural or any(isinstance(item, dict | list) or "(" in str(item) for item in value[:1]):
        texts = (
            _command_text(it, False) if isinstance(it, dict | list) else format_atom(names.words_of(str(it)))
            for it in value
        )
        return " ".join(texts)
    else:
        words = _words(value)
    return format_atom(tuple(words)) if words else ""
