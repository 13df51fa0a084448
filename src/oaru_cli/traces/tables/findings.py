"""What one run has found out about its columns. A column is taken for the same thing in all its inputs."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field

from oaru_cli.core.errors import OaruError, Place, suggest
from oaru_cli.traces.tables.cells import tidy
from oaru_cli.traces.tables.roles import Role, is_named, parse_roles
from oaru_cli.traces.tables.survey import ColumnSurvey

# A step, as the old and the new cell of each column that it changes, and of the action's.
Shifts = dict[str, tuple[str, str]]

_MOST_SHIFTS = 20_000


@dataclass
class StepSample:
    """The first few thousand steps of the inputs that have the same columns, and what they were found to show."""

    steps: list[Shifts] = field(default_factory=list)
    # For a column of many objects: in how many of the steps that changed it some of them stayed as they were.
    partial: Counter[str] = field(default_factory=Counter)
    roles: dict[str, Role] | None = None
    ends_late: bool = False
    _size: int = 0

    @property
    def is_full(self) -> bool:
        return self._size >= _MOST_SHIFTS

    def add(self, shifts: Shifts) -> None:
        self.steps.append(shifts)
        self._size += 1 + len(shifts)


class Findings:
    def __init__(self, column_roles: Mapping[str, str]) -> None:
        self.stated = {tidy(name): role for name, role in parse_roles(column_roles).items()}
        self.surveys: defaultdict[str, ColumnSurvey] = defaultdict(ColumnSurvey)
        self.samples: defaultdict[Hashable, StepSample] = defaultdict(StepSample)
        # For each attribute, the values with which sensors first reported after their episode had begun.
        self.first_readings: defaultdict[str, Counter[str]] = defaultdict(Counter)
        self.names: set[str] = set()  # all that --column may name
        self.surveyed: set[str] = set()  # the inputs
        self.is_event_log: dict[tuple[str, ...], bool] = {}  # by a table's header

    def note_pairs(self, pairs: Counter[tuple[str, str, str]]) -> None:
        """Take in, and clear, how often each column had each cell after each other."""
        for (name, old, new), count in pairs.items():
            self.surveys[name].add_cell(new, count)
            self.surveys[name].add_step(old, new, count)
        pairs.clear()

    def check_stated_names(self, place: Place) -> None:
        for pattern in self.stated:
            if not any(is_named(name, pattern) for name in self.names):
                raise OaruError(f"no column is named '{pattern}'; {suggest(pattern, self.names)}", place)
