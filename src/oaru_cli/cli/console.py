"""Everything that reaches the terminal: data on standard output, and the rest on standard error."""

import json
import os
import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

import click

from oaru_cli.core.errors import OaruError
from oaru_cli.files.atomic import unwritable, write_atomically
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line

if TYPE_CHECKING:
    from rich.console import RenderableType

Item = TypeVar("Item")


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
    try:
        sys.stdout.writelines(pieces)
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        discard_output()
        raise unwritable("<stdout>", error) from None


def write_json(data: object, indent: int | None = 2) -> None:
    text = json.dumps(data, indent=indent, ensure_ascii=False)
    # JSON may hold the rarer control characters as they are, but a terminal acts on them.
    if not text.isascii() and not text.replace("\n", "").isprintable():
        text = json.dumps(data, indent=indent)
    write_output(None, [text, "\n"])


def show(renderables: "Iterable[RenderableType]") -> None:
    from rich.console import Console

    console = Console(highlight=False, color_system=None if os.environ.get("NO_COLOR") else "auto")
    with console.capture() as captured:
        for renderable in renderables:
            console.print(renderable)
    write_output(None, [line.rstrip() + "\n" for line in captured.get().splitlines()])


def discard_output() -> None:
    """Python flushes standard output as it exits, and would complain again if that failed."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def refuse_waiting_on_terminal(paths: Iterable[str], wanted: str) -> None:
    if not list(paths) and sys.stdin.isatty():
        raise OaruError(f"no input: name {wanted}, or pipe one in; to type it, give -")


def with_progress(items: Iterable[Item], unit: str, total: int | None = None) -> Iterator[Item]:
    """Pass the items through, with a progress bar if standard error is a terminal."""
    if not sys.stderr.isatty():
        return iter(items)
    from oaru_cli.cli.progress import tracked

    return tracked(items, unit, total)
