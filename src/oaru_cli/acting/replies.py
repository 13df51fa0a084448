"""Checks a simulator's replies, and reads them as the records of a trace."""

import json
from collections.abc import Collection, Iterable
from contextlib import suppress
from typing import Any, NamedTuple

from oaru_cli.acting.commands import Command, Template, parse_template
from oaru_cli.acting.protocol import Reply
from oaru_cli.acting.spellings import spellings_in
from oaru_cli.core.atoms import ROOT_TYPE, Atom, fold, format_atom, format_atoms, is_variable, terms_of, type_atom
from oaru_cli.core.errors import OaruError, Place, excerpt, suggest, warn
from oaru_cli.states.events import Change, Episode, Event
from oaru_cli.states.usage import typed_by_use
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.header import TRACE_FORMAT, objects_from_json, vocabulary_from_json, vocabulary_to_json
from oaru_cli.traces.spelling import parse_atom

Record = dict[str, Any]


class Start(NamedTuple):
    records: list[Record]
    events: list[Event]
    atoms: set[Atom]  # with the objects' types
    goal: set[Atom]


class Result(NamedTuple):
    """An atom that has become unknown is taken to be as it was."""

    records: list[Record]
    events: list[Event]
    true: Collection[Atom]
    false: Collection[Atom]
    functions: frozenset[str]  # those whose values changed


class ReplyReader:
    def __init__(self, decoder: Decoder) -> None:
        self.templates: list[Template] = []
        self.spellings: dict[str, str] = {}  # of the objects, as the simulator has them
        self.is_done = True
        self._latest: Record = {}
        self._unknown: frozenset[Atom] = frozenset()
        self._decoder = decoder
        self._header: Record = {}
        self._domain: object = None
        self._hidden: set[Atom] = set()
        self._parsed: dict[str, Template] = {}
        self._missing_types: set[str] = set()

    def start(self, answer: object, name: str, place: Place) -> Start:
        reply, declared = _checked(answer, "state", "commands"), self._decoder.vocabulary
        written = reply.get("objects", {})
        records = [{"episode": name, "objects": written}, _state_of(reply)]
        if reply.get("domain", self._domain) != self._domain:
            self._decoder.declare(vocabulary_from_json(reply["domain"]))
            self._domain, self._header = reply["domain"], {}
        events = [event for record in records for event in self._decoder.decode(record, place)]
        if not self._header:
            self._header = {"format": TRACE_FORMAT, "domain": vocabulary_to_json(declared)}
            records.insert(0, self._header)
        episode, first = events
        assert isinstance(episode, Episode) and isinstance(first, Change)
        names = objects_from_json(written, "objects") or terms_of([*first.on, *first.values])
        given = {**dict.fromkeys(names, ROOT_TYPE), **episode.objects}
        objects = {**typed_by_use(given, first.on, first.values, declared), **declared.constants}
        self.spellings = spellings_in(reply)
        goal = _goal_atoms(reply.get("goal"))
        # An object stays one when no atom names it any more.
        named = [self.spellings.get(name, name) for name in sorted({*names, *terms_of(goal)})]
        self._hidden, self._unknown, self._latest = set(), first.unknown, {"objects": named}
        self._read_offer(reply)
        types = declared.type_atoms(objects) + [type_atom(ROOT_TYPE, name) for name in objects]
        return Start(records, events, {*first.on, *types}, goal)

    def result(self, answer: object, command: Command, text: str, place: Place) -> Result:
        reply = _checked(answer, "state")
        record = _state_of(reply) | {"action": _label(command, text)}
        (change,) = events = self._decoder.decode(record, place)
        assert isinstance(change, Change)
        gone = {*change.off, *self._hidden}.difference(change.on)
        self._hidden, self._unknown = gone & change.unknown, change.unknown
        self._read_offer(reply)
        return Result([record], events, change.on, gone - self._hidden, frozenset(f[0] for f in change.values))

    @property
    def situation(self) -> Record:
        """The latest, as a planner takes it."""
        return self._latest | {"state": [*self._latest["state"], *format_atoms(self._hidden)]}

    def assume(self, added: Iterable[str], deleted: Iterable[str]) -> None:
        """Take the last step to have made these changes, as far as its reply leaves them unknown."""
        if self._unknown:
            self._hidden = (
                self._hidden.union(map(parse_atom, added)).difference(map(parse_atom, deleted)) & self._unknown
            )

    def _read_offer(self, reply: Reply) -> None:
        self.is_done = bool(reply.get("done"))
        self._latest |= {key: reply[key] for key in ("objects", "goal", "commands", "state") if key in reply}
        self._latest["values"] = reply.get("values", {})
        if "commands" in reply:
            self.templates = list(dict.fromkeys(map(self._template, reply["commands"])))

    def _template(self, written: Any) -> Template:
        if not isinstance(written, str) or written not in self._parsed:
            self._parsed[written] = parse_template(written)
        template, types = self._parsed[written], self._decoder.vocabulary.types
        if not types:
            return template._replace(args=tuple(f"?{ROOT_TYPE}" if is_variable(a) else a for a in template.args))
        for kind in (arg[1:] for arg in template.args if is_variable(arg)):
            if kind not in types and kind != ROOT_TYPE and kind not in self._missing_types:
                self._missing_types.add(kind)
                warn(f"{excerpt(written)} waits for an object of type '{kind}'; {suggest(kind, types)}")
        return template


def _checked(reply: object, *needed: str) -> Reply:
    """Keys that the protocol does not know are the simulator's own."""
    known = {fold(key): value for key, value in reply.items() if value is not None} if isinstance(reply, dict) else {}
    for key in needed:
        if key not in known:
            raise OaruError(f"expected a reply with '{key}', but found {excerpt(json.dumps(reply), 200)}")
    for key, kind, wanted in (("commands", list, "a list"), ("done", int, "true or false")):
        if key in known and not isinstance(known[key], kind):
            raise OaruError(f"expected '{key}' to be {wanted}, but found {excerpt(json.dumps(known[key]))}")
    return known


def _state_of(reply: Reply) -> Record:
    return {key: reply[key] for key in ("state", "unknown", "values") if key in reply}


def _label(command: Command, text: str) -> str:
    """The text that was sent, unless a trace would read other names in it."""
    names = (command.template.name, *command.args)
    with suppress(OaruError):
        if parse_atom(text) == names:
            return text
    return format_atom(names)


def _goal_atoms(goal: object) -> set[Atom]:
    """The goal only guides, so the parts that are not plain atoms are passed over."""
    atoms = set()
    for part in goal if isinstance(goal, list) else [goal]:
        with suppress(OaruError):
            atoms.add(parse_atom(part))
    return atoms
