"""Strings rows that are states into episodes, and gives each step its label."""

from typing import Any

from oaru_cli.core.errors import Place, warn
from oaru_cli.states.events import Event
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.tables.columns import Layout
from oaru_cli.traces.tables.records import RowReader
from oaru_cli.traces.tables.rows import Cells

_MOST_EPISODE_NAMES = 100_000


class Stepper:
    def __init__(self, layout: Layout, reader: RowReader, decoder: Decoder, default_name: str | None) -> None:
        self._layout, self._reader, self._decoder, self._default_name = layout, reader, decoder, default_name
        self._last: Cells = []
        self._episode: str | None = None
        self._earlier: set[str] = set()

    def begin_afresh(self, name: str | None = None) -> None:
        """As at the top of a file."""
        self._default_name = name or self._default_name
        self._last, self._episode = [], None
        self._earlier.clear()

    def lose_row(self) -> None:
        self._last = []

    def take(self, written: Cells, row: Cells, record: dict[str, Any], place: Place) -> list[Event]:
        """`row` is the tidied form of `written`, and `record` has its state."""
        reader, decoder, last = self._reader, self._decoder, self._last
        own = reader.episode(row) or self._episode or ""
        if own != self._episode or (last and reader.is_restart(last, row, place)):
            if own != self._episode and own in self._earlier:
                advice = "sort the rows by episode, or its steps are lost"
                warn(f"an episode goes on after another; {advice}", Place(place.source))
            if len(self._earlier) < _MOST_EPISODE_NAMES:
                self._earlier.add(own)
            last, self._episode = [], own
            name = reader.episode_name(written) if reader.episode(row) else own
            decoder.decode({"episode": name or self._default_name, "objects": self._layout.objects}, place)
        events: list[Event] = []
        if self._layout.following:
            if not last or reader.state(reader.after(last)) != record:
                decoder.break_episode()
                events = decoder.decode(record, place)
            last, record = row, reader.state(reader.after(row))
        events += decoder.decode(record | reader.remarks(last, row, written), place)
        self._last = row
        return events
