"""What all readers have in common: a log is surveyed if its columns need it, and then read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.states.events import LogEvent
from oaru_cli.traces.decoder import Decoder

if TYPE_CHECKING:
    from oaru_cli.traces.shapes.outline import Outline
    from oaru_cli.traces.tables.findings import Findings


@dataclass
class Intake:
    """What the inputs of one run share."""

    decoder: Decoder
    on_bad_record: Callable[[OaruError], None] | None
    outline: "Outline | None" = None  # of the snapshots

    @cached_property
    def findings(self) -> "Findings":
        from oaru_cli.traces.tables.findings import Findings

        return Findings(self.decoder.column_roles)

    def refuse(self, error: OaruError, place: Place) -> None:
        """As `report`, for a record that no step may pass over."""
        self.report(error, place)
        self.decoder.break_episode()

    def report(self, error: OaruError, place: Place) -> None:
        """Raise the error of one record, unless bad records are to be skipped."""
        error.place = error.place or place
        if self.on_bad_record is None:
            raise error
        self.on_bad_record(error)


class Log:
    has_columns = True

    def survey(self) -> None:
        """Add what the columns hold to the run's findings. This comes once, before `events`."""

    def events(self, episode: str | None) -> Iterator[LogEvent]:
        """`episode` names those that the log does not."""
        raise NotImplementedError

    def close(self) -> None:
        """Let go of what was kept aside."""
