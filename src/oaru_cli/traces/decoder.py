"""Turns the records of the native format into events. Other formats are translated to it first."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from operator import itemgetter
from typing import TypeGuard

from oaru_cli.core.atoms import Atom, fold
from oaru_cli.core.errors import OaruError, Place, excerpt, listing, suggest, warn
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import Change, Episode, Event, Label, LogEvent, Occurrence, Transition
from oaru_cli.traces.header import TRACE_FORMAT, check_format, objects_from_json, vocabulary_from_json
from oaru_cli.traces.native.atom_table import AtomTable, declared_name
from oaru_cli.traces.native.idle_labels import IdleLabels
from oaru_cli.traces.native.narrow_floats import NarrowFloats
from oaru_cli.traces.native.states import Record, StateTracker
from oaru_cli.traces.spelling import parse_atom
from oaru_cli.traces.values import EquationError

_HEADER = frozenset({"format", "domain"})
_EPISODE = frozenset({"episode", "objects"})
_OCCURRENCE = frozenset({"action", "actions", "ok", "time"})
_STATE = _OCCURRENCE | {"state", "unknown", "false", "values"}
_CHANGE = _OCCURRENCE | {"add", "del", "unknown", "values"}
_TRANSITION = _OCCURRENCE | {"before", "after", "possible", "values"}
_STEP = _STATE | _CHANGE | _TRANSITION
_KEYS = _HEADER | _EPISODE | _STEP
ALLOWED_KEYS = _KEYS | {"meta"}  # this one is the user's own, and is ignored

_Reader = Callable[[StateTracker, Record, Place], Change | Transition]


class Decoder:
    def __init__(self, vocabulary: Vocabulary, arities: dict[str, int]) -> None:
        """Declarations are added to the `vocabulary`, and undeclared predicates to the `arities`."""
        self.vocabulary = vocabulary
        self._table = AtomTable(vocabulary, arities)
        self.idle_labels = IdleLabels()
        self._readers: dict[tuple[object, ...], _Reader] = {}  # by the keys of a record
        self._labels: dict[str | Atom, Label] = {}
        self.command_spellings: dict[str, str] = {}  # the first, of each name that has had capitals
        # Asked as each episode begins, for the types that the trace itself does not give.
        self.outside_objects: Callable[[], Mapping[str, str]] = dict
        # For tables: the role that the user gives to a column, and whether a pipe's rows must be answered as they come.
        self.column_roles: Mapping[str, str] = {}
        self.is_live = False
        self._episode = Episode(None, {})
        self._states: StateTracker | None = None
        self._is_continuation = self._is_event_log = False
        self._headings: Record = {}

    def declare(self, vocabulary: Vocabulary) -> None:
        self.vocabulary.merge(vocabulary)
        self._table.declarations_changed()

    def afresh(self) -> "Decoder":
        """One that reads the same input in the same way, and changes nothing of this one's."""
        decoder = Decoder(self.vocabulary.copy(), dict(self._table.arities))
        decoder.column_roles = self.column_roles
        return decoder

    def known_arities(self) -> tuple[dict[str, int], dict[str, int]]:
        """Of the predicates, and of the functions, that are declared or have been used."""
        return self._table.known_arities()

    def end_episode(self) -> None:
        self._episode, self._states, self._is_continuation = Episode(None, {}), None, False
        self._headings, self._is_event_log = {}, False

    def break_episode(self) -> None:
        """Go on with the same objects, but with no transition from the last state."""
        self._is_continuation |= self._states is not None
        self._states = None

    def foresee(self, atoms: Iterable[Atom], sizes: Iterable[int], place: Place) -> list[Event]:
        """Learn of all the episode's atoms, and how many each state lists, to tell what its states leave unknown."""
        self._table.place = place
        events = self._begin()
        if events and self._states:
            self._states.universe.foresee([self._table[atom] for atom in atoms if self._admits(atom)], sizes)
        return events

    def decode(self, record: object, place: Place) -> list[Event]:
        """For a caller that needs states."""
        return list(with_states(self.decode_any(record, place)))

    def decode_any(self, record: object, place: Place) -> list[LogEvent]:
        self._table.place = place
        try:
            return self._decode(record, place)
        except OaruError as error:
            error.place = error.place or place
            raise

    def _decode(self, record: object, place: Place) -> list[LogEvent]:
        if not isinstance(record, dict):
            raise OaruError(f'expected a record such as {{"state": [...]}}, but found {excerpt(repr(record))}')
        if (read := self._readers.get(tuple(record))) is None or None in record.values():
            record = _tidied(record)
            if not _STEP.issuperset(record):
                record = self._read_headings(record)
                if record.keys() <= {"time"}:
                    return []
            if record.keys() <= _OCCURRENCE and ("action" in record or "actions" in record):
                return self._occurrences(record, place)
            read = self._readers[tuple(record)] = _reader_for(record)
        is_first = self._states is None
        events: list[LogEvent] = [*self._begin()] if is_first else []
        assert self._states is not None
        if self._is_event_log:
            raise OaruError("this record has a state, and those before it have none; begin a new episode here")
        try:
            event = read(self._states, record, place)
        except EquationError:
            # Only a trace that has values among its atoms pays for looking for them.
            self._table.has_equations = True
            event = read(self._states, record, place)
        if "action" in record:
            written = record["action"]
            event.label = (type(written) is str and self._labels.get(written)) or self._label(written)
        if "actions" in record:
            labels = self._labels_in(record)
            event.label, event.actions = (labels[0], ()) if len(labels) == 1 else (None, labels)
        if "ok" in record:
            event.ok = _ok(record)
        if "time" in record:
            event.time = _time(record)
        if event.label and not is_first and isinstance(event, Change):
            self.idle_labels.note(event.label, event)
        if is_first and isinstance(event, Change):
            self._warn_of_strangers(event)
        events.append(event)
        return events

    def _occurrences(self, record: Record, place: Place) -> list[LogEvent]:
        if self._states is not None and self._states.has_state:
            raise OaruError(
                "this record has an action and no state, and those before it have states; "
                "give it 'state', or 'add' and 'del', or begin a new episode here"
            )
        labels, ok, time = self._labels_in(record), _ok(record), _time(record)
        if not labels and "action" in record:
            raise OaruError("the record has neither a state nor an action's name")
        self._is_event_log = True
        return [*self._begin(), *(Occurrence(label, place, ok, time) for label in labels)]

    def _labels_in(self, record: Record) -> tuple[Label, ...]:
        if "action" in record and "actions" in record:
            raise OaruError("the record has both 'action' and 'actions'; keep one")
        written = record["actions"] if "actions" in record else [record["action"]]
        if not isinstance(written, list | tuple):
            raise OaruError(f"expected 'actions' to be a list of actions, but found {excerpt(repr(written))}")
        labels = [(_is_text(one) and self._labels.get(one)) or self._label(one) for one in written]
        return tuple(filter(None, labels))

    def _read_headings(self, record: Record) -> Record:
        """Take in a header or the start of an episode, and return the rest of the record."""
        rest = {key: value for key, value in record.items() if key not in _HEADER and key not in _EPISODE}
        headings = {key: value for key, value in record.items() if key not in rest}
        # A log may name the episode on each of its lines.
        if (
            rest.keys() - {"time"}
            and headings.get("episode") is not None
            and headings.items() <= self._headings.items()
        ):
            return rest
        if "format" in record:
            check_format(record["format"], TRACE_FORMAT)
        if "domain" in record:
            self.declare(vocabulary_from_json(record["domain"]))
        self.end_episode()
        name = record.get("episode")
        if isinstance(name, list | dict):
            raise OaruError(f"expected 'episode' to be a name, but found {excerpt(repr(name))}")
        objects = objects_from_json(record.get("objects", {}), "objects")
        is_typed = isinstance(record.get("objects"), Mapping)
        self._episode = Episode(None if name is None else str(name), objects if is_typed else {})
        self._table.expect_names([*objects, *self.vocabulary.constants, *self.vocabulary.predicates])
        if self._table.spaced_names:
            self._labels.clear()
        self._headings = headings
        return rest

    def _begin(self) -> list[Event]:
        if self._states is not None:
            return []
        if not self._is_continuation:
            objects = {**self.outside_objects(), **self._episode.objects}
            types = {kind: declared_name(kind, self.vocabulary.types) for kind in set(objects.values())}
            if any(kind != declared for kind, declared in types.items()):
                objects = {name: types[kind] for name, kind in objects.items()}
            self._episode = Episode(self._episode.name, objects)
        for kind in dict.fromkeys(self._episode.objects.values()):
            self.vocabulary.declare_type(kind)
        self._states = StateTracker(self._table, self.vocabulary, self._episode.objects)
        return [self._episode]

    def _admits(self, atom: Atom) -> bool:
        """A faulty atom is reported when its own line is reached."""
        try:
            return bool(self._table[atom])
        except OaruError:
            return False

    def _label(self, written: object) -> Label | None:
        if isinstance(written, str) and not written.strip():
            return None
        try:
            name, *args = parse_atom(written, self._table.spaced_names)
        except OaruError:
            raise OaruError(
                f'expected \'action\' to be "(name a b)" or "name", but found {excerpt(repr(written))}'
            ) from None
        if not isinstance(written, str) and name.startswith("(") and name.endswith(")"):
            raise OaruError("'action' takes one label; list the labels of a step that has several under 'actions'")
        is_bare = isinstance(written, str) and "(" not in written and not args
        label = Label(name, None if is_bare else tuple(args))
        if (found := re.search(re.escape(name), str(written), re.IGNORECASE)) and found[0] != name:
            self.command_spellings.setdefault(name, found[0])
        if _is_text(written) and len(self._labels) < 10_000 and not self._table.spaced_names:
            self._labels[written] = label
        return label

    def _warn_of_strangers(self, first: Change) -> None:
        objects = self._episode.objects
        names = set[str]().union(*map(itemgetter(slice(1, None)), first.on if objects else ()))
        strangers = names.difference(objects, self.vocabulary.constants)
        if strangers := strangers and strangers - _stage_words(first.on, objects):
            warn(
                f"no type is given for {listing(sorted(strangers))}; "
                "do the episode's objects, or its problem, belong with this trace?",
                first.place,
            )


def with_states(events: Iterable[LogEvent]) -> Iterator[Event]:
    for event in events:
        if isinstance(event, Occurrence):
            raise OaruError("this log has actions and no states, and states are needed here", event.place)
        yield event


def _stage_words(atoms: Collection[Atom], objects: Collection[str]) -> set[str]:
    """Words such as `queued` in (status j1 queued), which stand only last, where no listed object does."""
    of_objects = {atom[0] for atom in atoms if atom[-1] in objects}
    words, others = set[str](), set[str]()
    for predicate, *names in atoms:
        if len(names) > 1 and names[0] in objects and (predicate not in of_objects or names[-1] == "none"):
            words.add(names.pop())
        others.update(names)
    return {word for word in words - others if not any(map(str.isdigit, word))}


def is_native(record: Record) -> bool | None:
    """Whether it has a state as this format writes one, or nothing that the format lacks. None for a heading."""
    tidy = {fold(str(key)): value for key, value in record.items() if value is not None}
    lists = [tidy[key] for key in ("state", "add", "del", "before", "after") if key in tidy]
    if any(isinstance(atoms, list) and not any(isinstance(it, dict) for it in atoms[:1]) for atoms in lists):
        return True
    objects = tidy.get("objects", ())
    has_records = isinstance(objects, dict | list) and any(
        isinstance(it, dict) for it in (objects.values() if isinstance(objects, dict) else objects)
    )
    if str(tidy.get("format")).lower().startswith("oaru"):
        return True
    if has_records or isinstance(tidy.get("state"), dict) or not ALLOWED_KEYS.issuperset(tidy):
        return False
    return None if tidy.keys() <= {"episode"} else True


def _is_text(written: object) -> TypeGuard[str | Atom]:
    return type(written) is str or (type(written) is tuple and all(type(name) is str for name in written))


def _ok(record: Record) -> bool | None:
    ok = record.get("ok")
    if ok is not None and not isinstance(ok, bool):
        raise OaruError(f"expected 'ok' to be true or false, but found {excerpt(repr(ok))}")
    return ok


def _time(record: Record) -> str | None:
    """It may hold anything, but nested data is not kept."""
    time = record.get("time")
    return None if time is None or isinstance(time, list | dict) else str(time)


def _tidied(record: Record) -> Record:
    tidy = {fold(str(key)): value for key, value in record.items()}
    if "format" in tidy:
        check_format(tidy["format"], TRACE_FORMAT)
    for key in tidy:
        if key not in ALLOWED_KEYS:
            hint = suggest(key, ALLOWED_KEYS)
            raise OaruError(f"unknown key '{excerpt(key)}' in a record; {hint} (other data can go under 'meta')")
    return {key: value for key, value in tidy.items() if key in _KEYS and (value is not None or key == "episode")}


def _reader_for(record: Record) -> _Reader:
    keys = [key for key in record if key != "time"]
    if "state" in keys and _STATE.issuperset(keys):
        return StateTracker.full_state
    if ("add" in keys or "del" in keys or "values" in keys) and _CHANGE.issuperset(keys):
        return StateTracker.changed_state
    if "before" in keys and "after" in keys and _TRANSITION.issuperset(keys):
        return _transition
    found = f"the keys {listing(keys)}" if keys else "no keys"
    raise OaruError(f"expected 'state', or 'add' and 'del', or 'before' and 'after', but found {found}")


def _transition(states: StateTracker, record: Record, place: Place) -> Transition:
    possible = record.get("possible", True)
    if not isinstance(possible, bool):
        raise OaruError(f"expected 'possible' to be true or false, but found {excerpt(repr(possible))}")
    values = record.get("values", {})
    if not isinstance(values, dict) or not values.keys() <= {"before", "after"}:
        raise OaruError('expected the \'values\' of two states as {"before": {...}, "after": {...}}')
    floats = NarrowFloats()
    before, after = (states.lone_state(record, key, values.get(key, {}), floats) for key in ("before", "after"))
    return Transition(before, after, possible, None, place)
