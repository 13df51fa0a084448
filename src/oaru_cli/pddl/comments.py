"""The comments in which a written domain keeps what PDDL has no place for."""

import json
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from oaru_cli.core.numbers import decimal_places
from oaru_cli.logic.chance import Chance
from oaru_cli.logic.notation import format_number
from oaru_cli.states.events import Label

_PLAIN = r"[A-Za-z0-9_?.:/+-]+"
_NAME = re.compile(rf'"(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[0-9a-fA-F]{{4}})*"|{_PLAIN}')
_WORD = f"(?:{_NAME.pattern})"
_COMMAND = re.compile(rf"[^;]*;+\s*command:\s*({_WORD}|\(\s*{_WORD}(?:\s+{_WORD})*\s*\))\s*", re.IGNORECASE)
_SUPPORT = re.compile(r"; Seen ([0-9][0-9,]{0,20}) times?\b[^\n]*\s*\(:action\s+([^\s()]+)")
_ODDS = re.compile(r"\s*;\s*odds:\s*([-0-9./]+)\s*", re.IGNORECASE)
_TALLY = re.compile(r";\s*seen((?:\s+[0-9]{1,20})+)\s+in\s+([0-9]{1,20})\s+tr(?:y|ies)\s*$", re.IGNORECASE)


class OutcomeCounts(NamedTuple):
    seen: tuple[int, ...]
    tried: int


def counts_comment(chance: Chance) -> str:
    """`; seen 40 10 in 60 tries`, with a count for each outcome."""
    seen = " ".join(str(outcome.seen) for outcome in chance.outcomes)
    return f"; seen {seen} in {chance.tried} {'try' if chance.tried == 1 else 'tries'}"


def odds_comment(odds: Fraction) -> str:
    """Exact, so that the odds of one command's outcomes still add up."""
    places = decimal_places(odds)
    return f"; odds: {odds if places is None else format_number(odds)}"


def read_odds(text: str) -> dict[int, str]:
    """By the number of the line, as they are written."""
    lines = enumerate(text.split("\n"), 1)
    return {number: found[1] for number, line in lines if ";" in line and (found := _ODDS.fullmatch(line))}


def read_counts(text: str) -> dict[int, OutcomeCounts]:
    """By the number of the line, which is the one that opens their `probabilistic`."""
    counts = {}
    for number, line in enumerate(text.split("\n"), 1):
        if ";" in line and (found := _TALLY.search(line)):
            counts[number] = OutcomeCounts(tuple(map(int, found[1].split())), int(found[2]))
    return counts


def command_comment(command: Label, variables: Mapping[str, str]) -> str:
    """`; command: (pick ?ball)`, or `; command: toggle` for a bare name."""
    if command.args is None:
        return f"; command: {_quoted(command.name)}"
    names = [command.name, *(variables.get(term, term) for term in command.args)]
    return f"; command: ({' '.join(map(_quoted, names))})"


def read_commands(text: str) -> dict[int, Label]:
    """By the number of the line."""
    commands = {}
    for number, line in enumerate(text.split("\n"), 1):
        if ";" in line and (found := _COMMAND.fullmatch(line)):
            name, *args = _names(found[1])
            commands[number] = Label(name, tuple(args) if found[1][0] == "(" else None)
    return commands


def read_supports(text: str) -> dict[str, int]:
    return {name.lower(): int(count.replace(",", "")) for count, name in _SUPPORT.findall(text)}


def _quoted(name: str) -> str:
    """In ASCII on one line, so that no planner stumbles and no name can end the comment."""
    return name if re.fullmatch(_PLAIN, name) else json.dumps(name)


def _names(text: str) -> list[str]:
    return [json.loads(name) if name[0] == '"' else name for name in _NAME.findall(text)]
