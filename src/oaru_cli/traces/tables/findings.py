"""What one run has found out about its columns. A column is taken for the same thing in all its inputs."""

from collections import defaultdict
from collections.abc import Mapping

from oaru_cli.core.errors import OaruError, Place, suggest
from oaru_cli.traces.tables.cells import tidy
from oaru_cli.traces.tables.roles import is_named, parse_roles
from oaru_cli.traces.tables.survey import Survey

# A step, as the old and the new cell of each column that it changes.
Shifts = dict[str, tuple[str, str]]

_MOST_SHIFTS = 20_000


class Findings:
    def __init__(self, column_roles: Mapping[str, str]) -> None:
        self.stated = {tidy(name): role for name, role in parse_roles(column_roles).items()}
        self.surveys: defaultdict[str, Survey] = defaultdict(Survey)
        self.names: set[str] = set()  # all that --column may name
        self.surveyed: set[str] = set()  # the inputs
        self.is_event_log: dict[tuple[str, ...], bool] = {}  # by a table's header
        self.steps: list[Shifts] = []  # the first few thousand
        self._shifts = 0

    @property
    def wants_steps(self) -> bool:
        return self._shifts < _MOST_SHIFTS

    def note_step(self, shifts: Shifts) -> None:
        self.steps.append(shifts)
        self._shifts += 1 + len(shifts)

    def check_stated_names(self, place: Place) -> None:
        for pattern in self.stated:
            if not any(is_named(name, pattern) for name in self.names):
                raise OaruError(f"no column is named '{pattern}'; {suggest(pattern, self.names)}", place)
