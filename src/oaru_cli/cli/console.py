"""Everything that reaches the terminal: data on standard output, and the rest on standard error."""

import io
import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import click

from oaru_cli.cli.streams import discard
from oaru_cli.core.errors import OaruError
from oaru_cli.files.atomic import unwritable, write_atomically
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line

if TYPE_CHECKING:
    from rich.console import Console, RenderableType

Item = TypeVar("Item")

_LEAST_WIDTH, _USUAL_WIDTH = 40, 80


def say(message: str, kind: str = "") -> None:
    """Write one line to standard error. `kind` is "error", "warning" or nothing."""
    prefix = f"{kind}: " if kind else ""
    if kind and not os.environ.get("NO_COLOR"):
        prefix = click.style(prefix, fg="red" if kind == "error" else "yellow", bold=True)
    click.echo(prefix + one_line(message), file=sys.stderr)


def write_output(path: str | None, pieces: Iterable[str]) -> None:
    if path is not None and path != STDIN:
        write_atomically(path, pieces)
        return
    with _writing_out():
        sys.stdout.writelines(pieces)


def write_bytes(path: str | None, content: bytes) -> None:
    if path is not None and path != STDIN:
        write_atomically(path, [content])
        return
    with _writing_out():
        sys.stdout.buffer.write(content)


@contextmanager
def _writing_out() -> Iterator[None]:
    try:
        yield
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        discard(sys.stdout)
        raise unwritable("<stdout>", error) from None


def write_json(data: object, indent: int | None = 2) -> None:
    write_output(None, [json_text(data, indent)])


def json_text(data: object, indent: int | None) -> str:
    text = json.dumps(data, indent=indent, ensure_ascii=False)
    # JSON may hold the rarer control characters as they are, but a terminal acts on them.
    if not text.isascii() and not text.replace("\n", "").isprintable():
        text = json.dumps(data, indent=indent)
    return text + "\n"


def rich_console(stderr: bool = False) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, highlight=False, color_system=None if os.environ.get("NO_COLOR") else "auto")
    if console.width < _LEAST_WIDTH or not console.height:
        console.size = (max(console.width or _USUAL_WIDTH, _LEAST_WIDTH), console.height or 25)
    return console


def show(renderables: "Iterable[RenderableType]") -> None:
    console = rich_console()
    console.file = drawn = io.StringIO()  # rich would answer a failing stream with an exit of its own
    for renderable in renderables:
        console.print(renderable)
    write_output(None, [line.rstrip() + "\n" for line in drawn.getvalue().splitlines()])


@contextmanager
def failing_with(status: int) -> Iterator[None]:
    """End with this status, unless it is 0, whatever becomes of the output that the block writes."""
    try:
        yield
    except BrokenPipeError:
        discard(sys.stdout)
    except OaruError as error:
        if not status:
            raise
        say(str(error), "error")
    if status:
        raise SystemExit(status)


def refuse_waiting_on_terminal(paths: Iterable[str], wanted: str) -> None:
    if not list(paths) and sys.stdin.isatty():
        raise OaruError(f"no input: name {wanted}, or pipe one in; to type it, give -")


def with_progress(
    items: Iterable[Item], unit: str, total: int | None = None, remark: Callable[[], str] = str
) -> Iterator[Item]:
    """Pass the items through, with a progress bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        return iter(items)
    from oaru_cli.cli.progress import tracked

    return tracked(items, unit, total, rich_console(stderr=True), remark)


@contextmanager
def refinement_progress() -> Iterator[Callable[[int, float], None] | None]:
    """What to tell of a search as it goes, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from oaru_cli.cli.progress import searching

    with searching(rich_console(stderr=True)) as progress:
        yield progress
