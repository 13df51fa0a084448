"""The entry point, and the one place that turns failures into messages and exit statuses."""

import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

import click

from oaru_cli.cli.console import say
from oaru_cli.cli.notices import grouped_warnings, shown_notes
from oaru_cli.cli.signals import Stopped, stopping_tidily
from oaru_cli.cli.streams import discard, safe_streams
from oaru_cli.core.errors import OaruError, cause_of

Result = TypeVar("Result")

BAD_INPUT, INTERRUPTED = 2, 130
_NO_MEMORY = "out of memory; allow the process more, or give it smaller inputs"

# Each command's module in cli/commands/, which defines NAME_command. The help lists them in this order.
_MODULES = {
    "trace": "trace",
    "learn": "learn",
    "recognize": "recognize",
    "check": "check",
    "mend": "mend",
    "audit": "audit",
    "plan": "plan",
    "eval": "evaluate",
    "explain": "explain",
    "explore": "explore",
    "run": "run",
    "simulate": "simulate",
    "bench": "bench",
}


class _LazyCommands(Mapping[str, click.Command]):
    """A run pays only for the imports of its own command."""

    def __getitem__(self, name: str) -> click.Command:
        command: click.Command = getattr(import_module(f"oaru_cli.cli.commands.{_MODULES[name]}"), f"{name}_command")
        return command

    def __iter__(self) -> Iterator[str]:
        return iter(_MODULES)

    def __len__(self) -> int:
        return len(_MODULES)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which they are used."""
        return list(self.commands)

    def main(self, *args: Any, **options: Any) -> Any:
        with safe_streams():
            return super().main(*args, **options)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        return _with_exit_status(partial(super().parse_args, ctx, args))

    def invoke(self, ctx: click.Context) -> Any:
        return _with_exit_status(partial(super().invoke, ctx))


def _with_exit_status(work: Callable[[], Result]) -> Result:
    try:
        with grouped_warnings(), shown_notes(), stopping_tidily():
            return work()
    except OaruError as error:
        message = str(error)
    except KeyboardInterrupt as stop:
        raise SystemExit(stop.status if isinstance(stop, Stopped) else INTERRUPTED) from None
    except BrokenPipeError:
        discard(sys.stdout)
        raise SystemExit(0) from None
    except OSError as error:
        discard(sys.stdout)
        message = f"{error.filename}: {cause_of(error)}" if error.filename else cause_of(error)
    except MemoryError:
        message = _NO_MEMORY
    except ImportError as error:
        if "failed to map segment" not in str(error):
            raise
        message = _NO_MEMORY
    # Only now is the exception gone, and with it all the memory that it held.
    say(message, "error")
    raise SystemExit(BAD_INPUT)


@click.group("oaru", cls=_Commands, commands=_LazyCommands(), context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="oaru-cli", prog_name="oaru", message="%(prog)s %(version)s")
def main() -> None:
    """Watch states go by, and work out the actions behind them.

    \b
    Example:
      oaru trace domain.pddl p1.pddl p2.pddl -o trace.json
      oaru learn trace.json | oaru eval --gt domain.pddl

    \b
    For shell completion, with bash or zsh in place of SHELL:
      eval "$(_OARU_COMPLETE=SHELL_source oaru)"
    """
