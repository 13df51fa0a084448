"""A learned domain as it is written, for a program or a notebook: plain text and numbers throughout."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape
from typing import overload

from oaru_cli.core.atoms import format_atoms
from oaru_cli.core.errors import counted, listing, suggest
from oaru_cli.core.names import with_escapes
from oaru_cli.logic.notation import format_label, format_part
from oaru_cli.pddl.reader import parse_domain

_CELL = "text-align: left; vertical-align: top"


@dataclass(frozen=True)
class WrittenAction:
    name: str
    parameters: dict[str, str]  # each with its type
    preconditions: list[str]
    effects: list[str]  # all of them, with the conditional and the numeric ones
    add: list[str]  # the atoms that it always adds
    delete: list[str]
    command: str | None  # the log's label, with the parameters that its arguments stand for
    support: int  # the steps that it was learned from

    def _repr_html_(self) -> str:
        return _table([self])


@dataclass(frozen=True, repr=False)
class WrittenDomain(Sequence[WrittenAction]):
    """A sequence of its actions, which a name picks out too. As a string, it is the PDDL."""

    name: str
    actions: list[WrittenAction]
    pddl: str

    @classmethod
    def parse(cls, pddl: str) -> "WrittenDomain":
        """Reading the text back gives just the names and the actions that a planner will see."""
        domain = parse_domain(pddl, "the learned domain")
        actions = [
            WrittenAction(
                action.name,
                dict(action.parameters),
                [format_part(part) for part in action.conditions],
                [format_part(part) for part in action.parts[len(action.conditions) :]],
                format_atoms(action.add),
                format_atoms(action.delete),
                format_label(action.command) if action.command else None,
                domain.supports[action.name],
            )
            for action in domain.actions
        ]
        return cls(str(domain.vocabulary.name), actions, pddl)

    @overload
    def __getitem__(self, key: int | str) -> WrittenAction: ...

    @overload
    def __getitem__(self, key: slice) -> list[WrittenAction]: ...

    def __getitem__(self, key: int | str | slice) -> WrittenAction | list[WrittenAction]:
        if not isinstance(key, str):
            return self.actions[key]
        by_name = {action.name: action for action in self.actions}
        if key not in by_name:
            raise KeyError(f"the domain has no action '{key}'; {suggest(key, by_name)}")
        return by_name[key]

    def __contains__(self, item: object) -> bool:
        return any(item in (action, action.name) for action in self.actions)

    def __iter__(self) -> Iterator[WrittenAction]:
        return iter(self.actions)

    def __len__(self) -> int:
        return len(self.actions)

    def __str__(self) -> str:
        return self.pddl

    def __repr__(self) -> str:
        return f"<WrittenDomain {self.name}: {listing((action.name for action in self), 20) or 'no actions'}>"

    def _repr_html_(self) -> str:
        title = f"<p><b>{_text(self.name)}</b>: {counted(len(self), 'action')}</p>"
        return f"{title}{_table(self)}<details><summary>PDDL</summary><pre>{_text(self.pddl)}</pre></details>"


def _table(actions: Sequence[WrittenAction]) -> str:
    head = "".join(f'<th style="{_CELL}">{title}</th>' for title in ("action", "preconditions", "effects", "steps"))
    rows = []
    for action in actions:
        parameters = [f"{name} - {kind}" for name, kind in action.parameters.items()]
        command = [f"command: {action.command}"] if action.command else []
        cells = [
            f"<b>{_text(action.name)}</b><br>{_lines(parameters + command)}",
            _lines(action.preconditions),
            _lines(action.effects),
            f"{action.support:,}",
        ]
        rows.append("<tr>" + "".join(f'<td style="{_CELL}">{cell}</td>' for cell in cells) + "</tr>")
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"


def _lines(texts: Sequence[str]) -> str:
    return "<br>".join(f"<code>{_text(text)}</code>" for text in texts)


def _text(text: str) -> str:
    return escape(with_escapes(text))
