"""Names are read in lower case, but a simulator must get them back as it wrote them."""

import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from oaru_cli.core.atoms import fold

_CALL_WITH_COMMAS = re.compile(r'\s*[^\s()"][^()"]*\(([^()"]*,[^()"]*)\)\s*')
_NAME = re.compile(r'"([^"]+)"|([^\s(),"]+)')


def spellings_in(situation: Mapping[str, Any]) -> dict[str, str]:
    """How a checked reply or situation writes its objects. Its `objects` have the last word."""
    goal = situation.get("goal", ())
    wanted = goal if isinstance(goal, list | tuple | set | frozenset) else [goal]
    atoms = [*wanted, *situation.get("values", ()), *situation["state"]]
    return {fold(name): name for name in (*_arguments(atoms), *map(str, situation.get("objects", ())))}


def _arguments(atoms: Iterable[object]) -> Iterator[str]:
    for atom in atoms:
        if isinstance(atom, list | tuple):
            yield from map(str, atom[1:])
        elif call := _CALL_WITH_COMMAS.fullmatch(str(atom)):
            yield from map(str.strip, call[1].split(","))
        else:
            yield from map("".join, _NAME.findall(str(atom))[1:])
