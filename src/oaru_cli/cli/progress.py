"""A progress bar with a rate, which appears only once the work has gone on for a moment."""

import threading
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

Item = TypeVar("Item")

_DELAY_SECONDS = 0.5


def tracked(items: Iterable[Item], unit: str, total: int | None, console: Console) -> Iterator[Item]:
    done, start = 0, monotonic()

    def bar() -> Table:
        seconds = monotonic() - start
        count = f"{done:,}" if total is None else f"{done:,}/{total:,}"
        rate = done / max(seconds, 1e-9)
        row = Table.grid(padding=(0, 1))
        text = Text(f"{count} {unit}, {rate:,.{0 if rate >= 10 else 2}f}/s, {seconds:.0f} s")
        row.add_row(ProgressBar(total=total, completed=done, width=24), text)
        return row

    live = Live(console=console, get_renderable=bar, transient=True, redirect_stdout=False)
    timer = threading.Timer(_DELAY_SECONDS, live.start)
    timer.start()
    try:
        for item in items:
            done += 1
            yield item
    finally:
        timer.cancel()
        timer.join()
        live.stop()
