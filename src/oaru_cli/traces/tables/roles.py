"""The roles that a column may have, and those that the user gives."""

from collections.abc import Mapping
from enum import Enum
from fnmatch import fnmatchcase

from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import OaruError, suggest


class Role(Enum):
    """The values are the words of --column."""

    ATOM = "atom"
    CATEGORY = "category"
    NUMBER = "number"
    DECIMAL_COMMA = "decimal-comma"
    FACTS = "facts"
    VECTOR = "vector"
    NEXT = "next"
    ACTION = "action"
    LAST_ACTION = "last-action"
    ACTIVITY = "activity"
    ARGUMENT = "argument"
    OK = "ok"
    EPISODE = "episode"
    START = "start"
    END = "end"
    TIME = "time"
    LIFECYCLE = "lifecycle"
    THING = "thing"
    ATTRIBUTE = "attribute"
    VALUE = "value"
    IGNORE = "ignore"


NUMERIC = (Role.NUMBER, Role.DECIMAL_COMMA)
ACTIONS = (Role.ACTION, Role.LAST_ACTION)
OF_THE_STATE = (Role.ATOM, Role.CATEGORY, Role.FACTS, *NUMERIC)


def parse_roles(stated: Mapping[str, str]) -> dict[str, Role]:
    roles = {role.value: role for role in Role}
    for name, word in stated.items():
        if fold(str(word)) not in roles:
            raise OaruError(f"unknown role '{word}' for the column '{name}'; {suggest(str(word), roles)}")
    return {str(name): roles[fold(str(word))] for name, word in stated.items()}


def is_named(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern.replace("[", "[[]"))


def stated_role(name: str, stated: Mapping[str, Role]) -> Role | None:
    """A column's own name goes before a pattern, and a later pattern before an earlier one."""
    return stated.get(name) or next((stated[key] for key in reversed(list(stated)) if is_named(name, key)), None)
