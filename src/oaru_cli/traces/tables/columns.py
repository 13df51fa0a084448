"""A table's columns, each with its role and its atom."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from oaru_cli.core.atoms import Atom
from oaru_cli.traces.tables.cells import POINT
from oaru_cli.traces.tables.roles import NUMERIC, Role
from oaru_cli.traces.tables.survey import ColumnSurvey


@dataclass(eq=False)
class Column:
    position: int
    name: str
    atom: Atom
    survey: ColumnSurvey
    role: Role = Role.IGNORE
    is_stated: bool = False
    is_one_name: bool = False  # of an action, whose words are then no arguments
    mark: str | None = POINT  # the decimal one; None where a comma might be either kind

    @property
    def signature(self) -> tuple[bool, int]:
        """Whether it gives a function, and the length of the atoms that it gives."""
        return self.role in NUMERIC, len(self.atom) + (self.role is Role.CATEGORY)


@dataclass
class Known:
    """The arities of the names that are declared, or that earlier input has used."""

    predicates: Mapping[str, int]
    functions: Mapping[str, int]

    def __contains__(self, name: str) -> bool:
        return name in self.predicates or name in self.functions


@dataclass
class Layout:
    columns: list[Column]
    objects: dict[str, str] = field(default_factory=dict)  # each one's type, if the header gives them
    following: dict[int, int] = field(default_factory=dict)  # each column of the state, and its value after the step
    members: set[str] = field(default_factory=set)  # the objects of snapshots, which no column's name shows
    ends_late: bool = False  # the step after an end flag is spent on the reset

    def having(self, *roles: Role) -> list[Column]:
        return [column for column in self.columns if column.role in roles]
