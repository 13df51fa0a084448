"""What the commands that start a simulator share."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress

import click

from oaru_cli.acting.protocol import DEFAULT_TIMEOUT
from oaru_cli.cli import options
from oaru_cli.core.errors import OaruError


def _a_number(_context: click.Context, _option: click.Parameter, seconds: float) -> float:
    if math.isnan(seconds):
        raise OaruError("--timeout needs a number of seconds")
    return seconds


simulator = click.option(
    "--simulator", metavar="COMMAND", required=True, help="The program to start. It is run without a shell."
)
timeout = click.option(
    "--timeout", metavar="SECONDS", type=click.FloatRange(min=0, min_open=True), default=DEFAULT_TIMEOUT,
    callback=_a_number, show_default=True, help="How long each reply may take.",
)  # fmt: skip
trace = click.option(
    "--trace", metavar="FILE", type=options.OUTPUT, help="Also keep the steps here, as a labelled trace."
)


def files_named(words: Sequence[str]) -> Iterator[str]:
    """A folder stands for the problems in it, as it does for `oaru simulate`."""
    from oaru_cli.pddl.reader import find_problems

    yield from filter(os.path.isfile, words)
    for folder in filter(os.path.isdir, words):
        with suppress(OaruError):
            yield from find_problems([folder])


def what_is_kept(library: str | None, trace: str | None) -> str:
    kept = " and ".join(filter(None, [library, trace]))
    return f"the steps so far are kept in {kept}" if kept else "nothing is kept without --library or --trace"
