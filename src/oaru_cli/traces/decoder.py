"""Turns the records of the native format into events. Other formats are translated to it first."""

import re
from collections.abc import Callable, Iterable, Mapping
from operator import itemgetter

from oaru_cli.core.atoms import Atom, fold
from oaru_cli.core.errors import OaruError, Place, excerpt, listing, suggest, warn
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.states.events import Change, Episode, Event, Label, Transition
from oaru_cli.traces.atom_table import AtomTable, declared_name
from oaru_cli.traces.header import TRACE_FORMAT, check_format, objects_from_json, vocabulary_from_json
from oaru_cli.traces.idle_labels import IdleLabels
from oaru_cli.traces.spelling import parse_atom
from oaru_cli.traces.states import Record, StateTracker
from oaru_cli.traces.values import EquationError

_HEADER = frozenset({"format", "domain"})
_EPISODE = frozenset({"episode", "objects"})
_STATE = frozenset({"state", "unknown", "false", "values", "action"})
_CHANGE = frozenset({"add", "del", "unknown", "values", "action"})
_TRANSITION = frozenset({"before", "after", "possible", "values", "action"})
_STEP = _STATE | _CHANGE | _TRANSITION
_KEYS = _HEADER | _EPISODE | _STEP
_ALLOWED_KEYS = _KEYS | {"time", "meta"}  # these two are the user's own, and are ignored

_Reader = Callable[[StateTracker, Record, Place], Change | Transition]


class Decoder:
    def __init__(self, vocabulary: Vocabulary, arities: dict[str, int]) -> None:
        """Declarations are added to the `vocabulary`, and undeclared predicates to the `arities`."""
        self.vocabulary = vocabulary
        self._table = AtomTable(vocabulary, arities)
        self.idle_labels = IdleLabels()
        self._readers: dict[tuple[object, ...], _Reader] = {}  # by the keys of a record
        self._labels: dict[str, Label] = {}
        self.command_spellings: dict[str, str] = {}  # the first, of each name that has had capitals
        # Asked as each episode begins, for the types that the trace itself does not give.
        self.outside_objects: Callable[[], Mapping[str, str]] = dict
        # For tables: the role that the user gives to a column, and whether a pipe's rows must be answered as they come.
        self.column_roles: Mapping[str, str] = {}
        self.is_live = False
        self._episode = Episode(None, {})
        self._states: StateTracker | None = None
        self._is_continuation = False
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
        self._headings = {}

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
        self._table.place = place
        try:
            return self._decode(record, place)
        except OaruError as error:
            error.place = error.place or place
            raise

    def _decode(self, record: object, place: Place) -> list[Event]:
        if not isinstance(record, dict):
            raise OaruError(f'expected a record such as {{"state": [...]}}, but found {excerpt(repr(record))}')
        if (read := self._readers.get(tuple(record))) is None or None in record.values():
            record = _tidied(record)
            if not _STEP.issuperset(record) and not (record := self._read_headings(record)):
                return []
            read = self._readers[tuple(record)] = _reader_for(record)
        is_first = self._states is None
        events = self._begin() if is_first else []
        assert self._states is not None
        try:
            event = read(self._states, record, place)
        except EquationError:
            # Only a trace that has values among its atoms pays for looking for them.
            self._table.has_equations = True
            event = read(self._states, record, place)
        if "action" in record:
            written = record["action"]
            event.label = (type(written) is str and self._labels.get(written)) or self._label(written)
            if event.label and not is_first and isinstance(event, Change):
                self.idle_labels.note(event.label, event)
        if is_first and isinstance(event, Change):
            self._warn_of_strangers(event)
        events.append(event)
        return events

    def _read_headings(self, record: Record) -> Record:
        """Take in a header or the start of an episode, and return the rest of the record."""
        rest = {key: value for key, value in record.items() if key not in _HEADER and key not in _EPISODE}
        headings = {key: value for key, value in record.items() if key not in rest}
        # A log may name the episode on each of its lines.
        if rest and headings.get("episode") is not None and headings.items() <= self._headings.items():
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
        is_bare = isinstance(written, str) and "(" not in written and not args
        label = Label(name, None if is_bare else tuple(args))
        if (found := re.search(re.escape(name), str(written), re.IGNORECASE)) and found[0] != name:
            self.command_spellings.setdefault(name, found[0])
        if isinstance(written, str) and len(self._labels) < 10_000 and not self._table.spaced_names:
            self._labels[written] = label
        return label

    def _warn_of_strangers(self, first: Change) -> None:
        objects = self._episode.objects
        names = set[str]().union(*map(itemgetter(slice(1, None)), first.on if objects else ()))
        if strangers := names.difference(objects, self.vocabulary.constants):
            warn(
                f"no type is given for {listing(sorted(strangers))}; "
                "do the episode's objects, or its problem, belong with this trace?",
                first.place,
            )


def _tidied(record: Record) -> Record:
    tidy = {fold(key): value for key, value in record.items()}
    if "format" in tidy:
        check_format(tidy["format"], TRACE_FORMAT)
    for key in tidy:
        if key not in _ALLOWED_KEYS:
            hint = suggest(key, _ALLOWED_KEYS)
            raise OaruError(f"unknown key '{excerpt(key)}' in a record; {hint} (other data can go under 'meta')")
    return {key: value for key, value in tidy.items() if key in _KEYS and (value is not None or key == "episode")}


def _reader_for(record: Record) -> _Reader:
    keys = record.keys()
    if "state" in keys and keys <= _STATE:
        return StateTracker.full_state
    if ("add" in keys or "del" in keys or "values" in keys) and keys <= _CHANGE:
        return StateTracker.changed_state
    if "before" in keys and "after" in keys and keys <= _TRANSITION:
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
    before, after = (states.lone_state(record, key, values.get(key, {})) for key in ("before", "after"))
    return Transition(before, after, possible, None, place)
