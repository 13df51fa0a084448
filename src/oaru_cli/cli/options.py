"""Options that several commands share."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.core.settings import CAUTIONS, Settings
from oaru_cli.files.profiles import load_settings
from oaru_cli.files.protection import refuse_library, refuse_read_only
from oaru_cli.files.text import STDIN, open_text
from oaru_cli.traces.reader import find_traces
from oaru_cli.traces.tables.roles import Role, parse_roles

Command = TypeVar("Command", bound=Callable[..., None])

# Files are checked where they are opened, so that all messages about them have one form.
PATH = click.Path(readable=False, allow_dash=True)


class _Output(click.Path):
    """A file to be written. One that may not be replaced is refused before any work is done."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value != STDIN:
            refuse_library(value)
            refuse_read_only(value)
        return super().convert(value, param, ctx)


OUTPUT = _Output(readable=False, allow_dash=True)


def _parse_range(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", text.strip())
    if not found or int(found[1]) > int(found[2] or found[1]):
        raise click.BadParameter(f"expected MIN-MAX such as 0-5, or one number, but found '{text}'")
    return int(found[1]), int(found[2] or found[1])


def _parse_columns(_context: click.Context, _option: click.Parameter, given: Sequence[str]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise click.BadParameter(f"expected NAME=ROLE such as battery=number, but found '{text}'")
    roles = {name: role for name, _, role in (text.rpartition("=") for text in given)}
    parse_roles(roles)
    return roles


def hide(help_text: str) -> Callable[[Command], Command]:
    return click.option("--hide", metavar="MIN-MAX", callback=_parse_range, help=help_text)


config = click.option("--config", metavar="NAME|FILE", help="A profile (default, paper) or a YAML file of settings.")
output = click.option("-o", "--output", metavar="FILE", type=OUTPUT, help="Write here, and not to standard output.")
report = click.option("--report", metavar="FILE.html", type=OUTPUT, help="Also write a self-contained HTML report.")
as_json = click.option("--json", "as_json", is_flag=True, help="Write one JSON object instead of tables.")
labels = click.option("--labels", is_flag=True, help="Use action names and arguments where the trace has them.")
library = click.option(
    "--library", metavar="FILE", type=PATH, help="Go on from this library, and save it. It is created if missing."
)
signature = click.option(
    "--signature", metavar="DOMAIN", type=PATH, help="Take the name, types, constants and predicates from this PDDL."
)
typing_problems = click.option(
    "--problems",
    metavar="PATH",
    type=PATH,
    multiple=True,
    help="PDDL problems, or a folder of them, that give objects their types. Paired with the traces in natural order.",
)
columns = click.option(
    "--column",
    "columns",
    metavar="NAME=ROLE",
    multiple=True,
    callback=_parse_columns,
    help=f"Take a table's column for one of: {', '.join(role.value for role in Role)}. NAME may hold *.",
)
min_support = click.option(
    "--min-support", metavar="N", type=click.IntRange(min=1), help="Leave out actions seen fewer than N times."
)
strips = click.option("--strips", is_flag=True, help="Write no quantifier, conditional effect or number.")
caution = click.option(
    "--caution",
    type=click.Choice(CAUTIONS),
    help="Which conditions that always held to write: those that pay (low), likely ones too (normal), or all (high).",
)
exact = click.option("--exact", is_flag=True, help="Believe every state, and repair none.")


def flag_settings(
    labels: bool = False, min_support: int | None = None, **switches: bool | str | None
) -> dict[str, bool | int | str]:
    """The settings that flags give. A flag that was left out overrides nothing."""
    return {key: value for key, value in {"labels": labels, "min_support": min_support, **switches}.items() if value}


def settings_from(
    config: str | None, labels: bool = False, min_support: int | None = None, **switches: bool
) -> Settings:
    return load_settings(config).overridden(flag_settings(labels, min_support, **switches))


def files_read(traces: Sequence[str], problems: Sequence[str], *others: str | None) -> Iterator[str | None]:
    """The inputs, with each folder replaced by what will be read from it. It is lazy, as that opens every file."""
    yield from (*find_traces(traces), *others)
    if problems:
        from oaru_cli.pddl.reader import find_problems

        yield from find_problems(problems)


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None], report: str | None = None) -> None:
    """Refuse before any work is done, and never write over a file that is also read or written."""
    targets = [path for path in (*outputs, report) if path is not None and path != STDIN]
    in_use = {_identity(path) for path in inputs if path} if targets else set()
    for path in targets:
        if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
            continue
        if Path(path).is_dir() or not Path(path).parent.is_dir():
            cause = "it is a folder" if Path(path).is_dir() else "its folder does not exist"
            raise OaruError(f"cannot be written: {cause}", Place(path))
        if _identity(path) in in_use:
            raise OaruError("this file is in use twice, and writing it would destroy it; name a new file", Place(path))
        in_use.add(_identity(path))
    # --report is easily taken for a switch, and then swallows the name of a trace.
    if report and os.path.isfile(report) and os.path.getsize(report) and not _may_be_page(report):
        raise OaruError("--report would write over this file, which is not HTML; name a new file", Place(report))


def _identity(path: str) -> object:
    try:
        status = os.fstat(sys.stdin.fileno()) if path == STDIN else os.stat(path)
    except (OSError, ValueError):
        return os.path.realpath(path)
    return status.st_dev, status.st_ino


def _may_be_page(path: str) -> bool:
    if path.lower().endswith((".html", ".htm")):
        return True
    with open_text(path) as file:
        return file.first_text().startswith("<")
