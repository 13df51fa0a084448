"""The entry point, and the one place that turns failures into messages and exit statuses."""

import io
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from oaru_cli.cli.bench import bench_command
from oaru_cli.cli.console import discard_output, say
from oaru_cli.cli.evaluate import eval_command
from oaru_cli.cli.explain import explain_command
from oaru_cli.cli.learn import learn_command
from oaru_cli.cli.recognize import recognize_command
from oaru_cli.cli.session import Stopped, raise_stopped
from oaru_cli.cli.trace import trace_command
from oaru_cli.core.errors import OaruError, OaruWarning

BAD_INPUT, INTERRUPTED = 2, 130
_MOST_WARNINGS = 50


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        """In the order in which they are used."""
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _process_setup():
                return super().invoke(ctx)
        except OaruError as error:
            say(str(error), "error")
            raise SystemExit(BAD_INPUT) from None
        except KeyboardInterrupt as stop:
            raise SystemExit(stop.status if isinstance(stop, Stopped) else INTERRUPTED) from None
        except BrokenPipeError:
            discard_output()
            return None


@contextmanager
def _process_setup() -> Iterator[None]:
    """Data is UTF-8 everywhere, each warning is said once, and SIGTERM tidies up as Ctrl-C does."""
    said: set[str] = set()

    def show_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
        if issubclass(category, OaruWarning) and str(message) not in said and len(said) <= _MOST_WARNINGS:
            said.add(str(message))
            say(str(message) if len(said) <= _MOST_WARNINGS else "further warnings are not shown", "warning")

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    with warnings.catch_warnings(), ExitStack() as stack:
        warnings.simplefilter("always", OaruWarning)
        warnings.showwarning = show_warning
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, raise_stopped))
        yield


@click.group(
    "oaru",
    cls=_Commands,
    commands=[trace_command, learn_command, recognize_command, eval_command, explain_command, bench_command],
    context_settings={"help_option_names": ["-h", "--help"]},
)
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
