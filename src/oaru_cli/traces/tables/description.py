"""Says in one line how a table's columns were understood."""

from oaru_cli.core.atoms import format_atom
from oaru_cli.core.errors import counted, listing
from oaru_cli.traces.tables.columns import Column, Layout
from oaru_cli.traces.tables.roles import NUMERIC, Role

_SAID = {
    Role.THING: "thing",
    Role.ATTRIBUTE: "what was read",
    Role.VALUE: "value",
    Role.ATOM: "true or false",
    Role.CATEGORY: "categories",
    Role.NUMBER: "numbers",
    Role.DECIMAL_COMMA: "numbers with a decimal comma",
    Role.FACTS: "lists of facts",
    Role.NEXT: "the state after the row's step",
    Role.ACTION: "action taken from the row",
    Role.LAST_ACTION: "action that led to the row",
    Role.ACTIVITY: "activity",
    Role.ARGUMENT: "its arguments",
    Role.OK: "whether it succeeded",
    Role.EPISODE: "episode",
    Role.START: "start of an episode",
    Role.END: "end of an episode",
    Role.TIME: "time or count, not learned from",
    Role.LIFECYCLE: "life cycle, of which only completions count",
    Role.IGNORE: "ignored",
}


def describe(layout: Layout, shape: str | None = None) -> str:
    return f"{shape or counted(len(layout.columns), 'column')}; {roles_in(layout)}. --column NAME=ROLE overrules this."


def roles_in(layout: Layout) -> str:
    parts = []
    for role, words in _SAID.items():
        if columns := layout.having(role):
            shown = [_shown(column) for column in columns]
            parts.append(f"{words}: {listing(shown, 3 if role is Role.ATOM else 8)}")
    return "; ".join(parts)


def _shown(column: Column) -> str:
    if column.role is Role.CATEGORY:
        return f"{column.name} as {format_atom((*column.atom, '...'))}"
    return format_atom(column.atom) if column.role in (Role.ATOM, *NUMERIC) else column.name or "(no name)"
