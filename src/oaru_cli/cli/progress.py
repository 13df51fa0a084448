"""Progress bars, which appear only once the work has gone on for a moment."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TypeVar

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from oaru_cli.core.errors import counted

Item = TypeVar("Item")

_DELAY_SECONDS = 0.5


def tracked(
    items: Iterable[Item], unit: str, total: int | None, console: Console, remark: Callable[[], str]
) -> Iterator[Item]:
    done, start = 0, monotonic()

    def bar() -> Table:
        seconds = monotonic() - start
        count = f"{done:,}" if total is None else f"{done:,}/{total:,}"
        rate = done / max(seconds, 1e-9)
        return _row(done, total, f"{count} {unit}, {rate:,.{0 if rate >= 10 else 2}f}/s, {seconds:.0f} s{remark()}")

    with _shown(bar, console):
        for item in items:
            done += 1
            yield item


@contextmanager
def searching(console: Console) -> Iterator[Callable[[int, float], None]]:
    """Yields what to call with the number of actions so far, and the share of the budget that is spent."""
    text, start = "refining", monotonic()

    def note(actions: int, share: float) -> None:
        nonlocal text
        text = f"refining {counted(actions, 'action')}, {share:.0%} of the budget"

    with _shown(lambda: _row(0, None, f"{text}, {monotonic() - start:.0f} s"), console):
        yield note


def _row(done: int, total: int | None, text: str) -> Table:
    row = Table.grid(padding=(0, 1))
    row.add_row(ProgressBar(total=total, completed=done, width=24), Text(text))
    return row


@contextmanager
def _shown(bar: Callable[[], Table], console: Console) -> Iterator[None]:
    live = Live(console=console, get_renderable=bar, transient=True, redirect_stdout=False)
    timer = threading.Timer(_DELAY_SECONDS, live.start)
    timer.start()
    try:
        yield
    finally:
        timer.cancel()
        timer.join()
        live.stop()
