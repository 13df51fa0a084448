"""The simulator protocol: one JSON line in, and one out. docs/simulators.md defines it."""

import json
import sys
from collections.abc import Iterable, Mapping
from contextlib import redirect_stdout
from typing import Any, Protocol

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.files.text import STDIN, open_text

Reply = Mapping[str, Any]

DEFAULT_STEPS = 2000
DEFAULT_EPISODE_STEPS = 200
DEFAULT_TIMEOUT = 30.0  # seconds for each reply


class Simulator(Protocol):
    """A world that takes commands. Each method returns the protocol's reply."""

    def reset(self, seed: int, /) -> Reply: ...

    def do(self, command: str, /) -> Reply: ...


def serve(simulator: Simulator) -> None:
    """Answer requests until standard input ends. What the simulator prints goes to standard error."""
    replies, has_begun = sys.stdout, False
    with open_text(STDIN) as requests, redirect_stdout(sys.stderr):
        for line in iter(requests.next_line, ""):
            if not line.strip():
                continue
            request = _request(line, requests.place)
            if isinstance(request, int):
                reply, has_begun = simulator.reset(request), True
            elif has_begun:
                reply = simulator.do(request)
            else:
                raise OaruError('there is no state yet; begin with {"reset": 0}', requests.place)
            print(as_line(reply), file=replies, flush=True)


def as_line(reply: Reply) -> str:
    """A fluent may be given as its names, as an atom may, but a key of JSON must be text."""
    if isinstance(reply, Mapping) and isinstance(values := reply.get("values"), Mapping):
        named = {format_atom(tuple(map(str, f))) if isinstance(f, tuple) else f: value for f, value in values.items()}
        reply = {**reply, "values": named}
    try:
        return json.dumps(reply, default=_as_json)
    except (TypeError, ValueError) as error:
        raise OaruError(f"a reply has no form in JSON: {error}") from None


def _as_json(value: Any) -> object:
    """What a simulator in Python is likely to return, and JSON has no form for."""
    if hasattr(value, "tolist"):  # NumPy's arrays and numbers
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return list(value)
    if hasattr(value, "__float__"):
        return float(value)
    raise OaruError(f"a reply holds {excerpt(repr(value))}, which JSON has no form for")


def _request(line: str, place: Place) -> int | str:
    """The seed of a reset, or a command."""
    try:
        request = json.loads(line)
    except (ValueError, RecursionError):
        request = None
    match request:
        case {"reset": int(seed)} if "do" not in request and not isinstance(seed, bool):
            return seed
        case {"do": str(command)} if "reset" not in request:
            return command
    raise OaruError(f'expected {{"reset": NUMBER}} or {{"do": "COMMAND"}}, but found {excerpt(line)}', place)
