"""The commands that a simulator offers: templates such as "(pick ?ball ?room)"."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from oaru_cli.core.atoms import format_atom, is_variable
from oaru_cli.core.errors import OaruError, excerpt
from oaru_cli.traces.spelling import parse_atom

_SLOT = re.compile(r'"(?:[^"\\]|\\.)*"|\?([^\s(),"]+)')
_SLOT_MARK = "\ue000"  # stands in for "?" while a template is read as an atom


class Template(NamedTuple):
    """An argument is an object, or "?" and a type."""

    text: str
    name: str
    args: tuple[str, ...]

    def fill(self, args: Sequence[str], spellings: Mapping[str, str]) -> str:
        """The command as the simulator spells it."""
        chosen = (arg for slot, arg in zip(self.args, args, strict=True) if is_variable(slot))

        def filled(found: re.Match[str]) -> str:
            if found[1] is None:
                return found[0]
            name = next(chosen)
            return format_atom((spellings.get(name, name),))[1:-1]

        return _SLOT.sub(filled, self.text)


class Command(NamedTuple):
    template: Template
    args: tuple[str, ...]


def parse_template(written: object) -> Template:
    if isinstance(written, str):
        marked = _SLOT.sub(lambda found: found[0] if found[1] is None else _SLOT_MARK + found[1], written)
        try:
            name, *args = parse_atom(marked)
        except OaruError:
            pass
        else:
            if _SLOT_MARK not in name and not any(_SLOT_MARK in arg[1:] for arg in args):
                return Template(written, name, tuple(arg.replace(_SLOT_MARK, "?") for arg in args))
    raise OaruError(f'expected a command such as "wait" or "(pick ?ball ?room)", but found {excerpt(repr(written))}')
