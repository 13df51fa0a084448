"""Reads the parenthesised trajectories of AMLGym, SAM, Filuta, FAMA and OffLAM."""

from collections.abc import Iterator
from typing import Any

from oaru_cli.core.atoms import EQUALS, Atom
from oaru_cli.core.errors import OaruError, Place, warn
from oaru_cli.core.vocabulary import Vocabulary
from oaru_cli.files.sexpr import Node, parse_sexpr
from oaru_cli.pddl.sections import typed_objects
from oaru_cli.states.events import Event
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.values import Numeral

_CLOSED_WORLD = (":trajectory", "trajectory", "")
_OPEN_WORLD = (":observation", "observation")
_STATES = (":state", ":init")
_JOINT_ACTIONS = ("operators:", ":operators")  # one for each of several agents
_ACTIONS = (":action", "operator:", ":operator", *_JOINT_ACTIONS)
_NO_ACTION = ("nop", "noop", "no-op")
_EXPECTED = "(:state ...), (:init ...), (:action ...), (operator: ...) or (:objects ...)"


def trajectory_events(text: str, source: str, episode: str | None, decoder: Decoder) -> Iterator[Event]:
    top = parse_sexpr(text, source)
    for item in top:
        node = top.child(item, "a trajectory in parentheses")
        if node.head == "define":
            raise node.error("expected a trace, but this is PDDL; make a trace from it with: oaru trace")
        if node.head not in _CLOSED_WORLD + _OPEN_WORLD or not node:
            raise node.unexpected("a trajectory, such as (:trajectory (:state ...) ...)")
        yield from _episode_events(node, episode, decoder)


def _episode_events(node: Node, name: str | None, decoder: Decoder) -> Iterator[Event]:
    entries = [node.child(item, _EXPECTED) for item in (node[1:] if node.head else node)]
    for entry in entries:
        if entry.head not in (*_STATES, *_ACTIONS, ":objects", ":goal"):
            raise entry.unexpected(_EXPECTED)
    objects = typed_objects([entry for entry in entries if entry.head == ":objects"], Vocabulary())
    decoder.decode({"episode": name, "objects": objects}, node.place)
    steps = [entry for entry in entries if entry.head in _STATES + _ACTIONS]
    states = sum(entry.head in _STATES for entry in steps)
    if not states:
        raise OaruError("the trajectory holds no state", node.place)
    is_open = node.head in _OPEN_WORLD
    # A file of nothing but states is a log without action names, unless it is only a start and an end.
    is_unlabelled = states == len(steps) and (states > 2 or node.head in (":trajectory", ""))
    literals = [_literals(entry) for entry in steps if entry.head in _STATES]
    mentioned = sorted({atom for true, false, _ in literals for atom in true + false}) if is_open else []
    sizes = [len({*true, *false}) for true, false, _ in literals] if is_open else []

    whole_file = Place(node.place.source)
    actions: list[Node] = []
    upcoming = iter(literals)
    for number, entry in enumerate(steps):
        if entry.head in _ACTIONS:
            actions.append(entry)
            continue
        true, false, values = next(upcoming)
        record: dict[str, Any] = {"state": true, "false": false} if is_open else {"state": true}
        if values:
            record["values"] = values
        labels = _labels(actions[0]) if len(actions) == 1 else []
        if len(labels) > 1:
            record["actions"] = labels
        elif len(actions) == 1:
            record["action"] = labels[0] if labels else None
        elif number and not is_unlabelled:
            warn("steps across a gap were skipped: two states or two actions came in a row", whole_file)
            decoder.break_episode()
        if is_open:
            yield from decoder.foresee(mentioned, sizes, entry.place)
        yield from decoder.decode(record, entry.place)
        actions = []


def _literals(state: Node) -> tuple[list[Atom], list[Atom], dict[Atom, Numeral]]:
    true: list[Atom] = []
    false: list[Atom] = []
    values: dict[Atom, Numeral] = {}
    for item in state[1:]:
        literal = state.child(item, "an atom in parentheses")
        if literal.head == EQUALS:
            if len(literal) == 3 and literal[1] == literal[2]:
                continue  # some planners list (= a a) for every object
            fluent, value = _equation(literal)
            if values.setdefault(fluent, value) != value:
                raise literal.error(f"({' '.join(fluent)}) is given two values; list it once")
        elif literal.head == "not" and len(literal) == 2 and isinstance(literal[1], Node):
            false.append(literal[1].names("an atom such as (at a b)"))
        else:
            true.append(literal.names("an atom such as (at a b)"))
    if both := set(false).intersection(true):
        raise state.error(f"({' '.join(min(both))}) is both true and false; list it once")
    return true, false, values


def _equation(literal: Node) -> tuple[Atom, Numeral]:
    expected = "a value such as (= (fuel t1) 2.5)"
    if len(literal) != 3 or not isinstance(literal[2], str):
        raise literal.unexpected(expected)
    return literal[1].names(expected) if isinstance(literal[1], Node) else (literal[1],), Numeral(literal[2])


def _labels(action: Node) -> list[Atom]:
    if action.head in _JOINT_ACTIONS:
        expected = "an action such as (go a)"
        calls = [action.child(item, expected).names(expected) for item in action[1:]]
        return [call for call in calls if call[0] not in _NO_ACTION]
    call: Node | list[Node | str] = action[1:]
    if len(call) == 1 and isinstance(call[0], Node):
        call = call[0]
    if any(isinstance(item, Node) for item in call):
        raise action.unexpected("one action, such as (:action (go a))")
    return [tuple(map(str, call))] if call else []
