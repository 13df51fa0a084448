"""The commands that a simulator offers: templates such as "(pick ?ball ?room)"."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from oaru_cli.core.atoms import Atom, format_atom, is_variable
from oaru_cli.core.errors import OaruError, excerpt
from oaru_cli.traces.spelling import parse_atom

_SLOT = re.compile(r'"(?:[^"\\]|\\.)*"|\?([^\s(),"]+)')
_CALL = re.compile(r'\s*([^()"]*[^()"\s]\s*)\([^()"]*\)\s*')
_FIRST_NAME = re.compile(r'"(?:[^"\\]|\\.)*"|[^\s(),"]+')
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
            return self._written(spellings.get(name, name))

        return _SLOT.sub(filled, self.text)

    def allows(self, command: Atom) -> bool:
        return (self.name, len(self.args)) == (command[0], len(command) - 1) and all(
            is_variable(slot) or slot == arg for slot, arg in zip(self.args, command[1:], strict=True)
        )

    def imitate(self, command: Atom, spellings: Mapping[str, str]) -> str:
        """Another command, with this one's brackets and commas."""
        name, args = self._written(command[0]), [self._written(spellings.get(arg, arg)) for arg in command[1:]]
        is_namesake = command[0] == self.name
        if call := _CALL.fullmatch(self.text):
            comma = "," if "," in self.text and ", " not in self.text else ", "
            return f"{call[1] if is_namesake else name}({comma.join(args)})"
        words = " ".join([_FIRST_NAME.findall(self.text)[0] if is_namesake else name, *args])
        return f"({words})" if self.text.lstrip().startswith("(") else words

    def _written(self, name: str) -> str:
        """In `pick(a, b)` the commas set the names apart, and there are no quotes."""
        return name if _CALL.fullmatch(self.text) else format_atom((name,))[1:-1]


class Command(NamedTuple):
    template: Template
    args: tuple[str, ...]


def as_offered(command: Atom, offered: Iterable[Template], spellings: Mapping[str, str]) -> str | None:
    """A list that changes with the state may lack a later command, which is then spelled like its nearest kin."""
    kin = [template for template in offered if bool(template.args) == (len(command) > 1)]
    for template in kin:
        if template.allows(command):
            return template.fill(command[1:], spellings)
    kin = [template for template in kin if template.name == command[0]] or [other for other in kin if other.args]
    return kin[0].imitate(command, spellings) if kin else None


def command_for(text: str, offered: Iterable[Template]) -> Command:
    """A plan's command, by the template that offers it, or else as a template of its own."""
    atom = parse_atom(text)
    template = next((it for it in offered if it.allows(atom)), Template(text, atom[0], atom[1:]))
    return Command(template, atom[1:])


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
