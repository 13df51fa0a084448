"""Shows notes and warnings: each once, and only the first few of a kind, so that no kind crowds out another."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from oaru_cli.cli.console import say
from oaru_cli.core.errors import LOGGER, OaruWarning, excerpt, listing

_SHOWN_OF_A_KIND = 3
_REMEMBERED_OF_A_KIND = 10_000


@dataclass
class _Kind:
    seen: set[str] = field(default_factory=set)
    held_back: list[OaruWarning] = field(default_factory=list)

    def note(self, warning: OaruWarning) -> None:
        text = str(warning)
        if text not in self.seen and len(self.seen) < _REMEMBERED_OF_A_KIND:
            self.seen.add(text)
            if len(self.seen) <= _SHOWN_OF_A_KIND:
                say(text, "warning")
            else:
                self.held_back.append(warning)

    def sum_up(self) -> None:
        if len(self.held_back) == 1:
            say(str(self.held_back[0]), "warning")
        elif self.held_back:
            files = dict.fromkeys(warning.place.source for warning in self.held_back if warning.place)
            count = f"{'at least ' * (len(self.seen) == _REMEMBERED_OF_A_KIND)}{len(self.held_back):,}"
            where = f", in {listing(files, 20)}" if files else ""
            say(f'{count} more like "{excerpt(self.held_back[0].message, 100)}"{where}', "warning")


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self._said: set[object] = set()

    def emit(self, record: logging.LogRecord) -> None:
        """The same is not said again of another file."""
        *_, message = record.args or [record.msg]
        if message not in self._said and len(self._said) < _SHOWN_OF_A_KIND:
            self._said.add(message)
            say(record.getMessage())


@contextmanager
def shown_notes() -> Iterator[None]:
    logger, handler = logging.getLogger(LOGGER), _Notes()
    level, propagates = logger.level, logger.propagate
    logger.setLevel(logging.INFO)
    logger.propagate = False
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
        logger.propagate = propagates


@contextmanager
def grouped_warnings() -> Iterator[None]:
    """Warnings are of one kind if they come from one line of the source."""
    kinds: dict[tuple[str, int], _Kind] = {}

    def show(message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: object) -> None:
        if isinstance(message, OaruWarning):
            kinds.setdefault((filename, lineno), _Kind()).note(message)

    with warnings.catch_warnings():
        warnings.simplefilter("always", OaruWarning)
        warnings.showwarning = show  # type: ignore[assignment]
        try:
            yield
        finally:
            for kind in kinds.values():
                kind.sum_up()
