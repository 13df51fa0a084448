"""oaru explore"""

import os
from contextlib import suppress
from time import perf_counter
from typing import TYPE_CHECKING

import click

from oaru_cli.acting.protocol import DEFAULT_STEPS
from oaru_cli.cli import options, simulators
from oaru_cli.cli.console import refinement_progress, say, with_progress, write_output
from oaru_cli.cli.session import open_session
from oaru_cli.cli.summary import summarise_learning
from oaru_cli.core.errors import OaruError, Place, counted, listing
from oaru_cli.files.text import STDIN
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.recognizer import learner_of

if TYPE_CHECKING:
    from oaru_cli.acting.dialogue import CommandCounts


@click.command("explore")
@simulators.simulator
@click.option(
    "--steps", metavar="N", type=click.IntRange(min=1), default=DEFAULT_STEPS, show_default=True,
    help="The most commands to send.",
)  # fmt: skip
@click.option(
    "--seed", metavar="N", type=int, default=0, help="The number of the first reset. It seeds the choices too."
)
@click.option("--random", "is_random", is_flag=True, help="Choose commands and arguments by chance, as a baseline.")
@simulators.timeout
@options.config
@options.exact
@options.signature
@options.library
@simulators.trace
@options.report
@options.output
def explore_command(
    simulator: str,
    steps: int,
    seed: int,
    is_random: bool,
    timeout: float,
    config: str | None,
    exact: bool,
    signature: str | None,
    library: str | None,
    trace: str | None,
    report: str | None,
    output: str | None,
) -> None:
    """Learn a PDDL domain by acting in a simulator.

    It sends the commands that teach it most, and plans its way to the states where it can try them.
    If the simulator fails, what was learned until then is still written, and the exit status is 2.

    \b
    Example:
      oaru explore --simulator "python world.py" --library world.oaru -o learned.pddl
    """
    from oaru_cli.acting.child_simulator import words_of
    from oaru_cli.acting.dialogue import SimulatorError
    from oaru_cli.acting.exploration import exploring

    if trace == STDIN:
        raise OaruError("--trace needs a file, as standard output carries the domain")
    words = words_of(simulator)
    options.check_outputs([library, trace, output], [signature, config, *simulators.files_named(words)], report)
    start, failure = perf_counter(), None
    # A library that goes on brings its own setting.
    flags = options.flag_settings(labels=not (library and os.path.exists(library)), exact=exact)
    with open_session(library, config, flags, saves_on_bad_input=True) as session:
        if not session.memory.settings.labels:
            raise OaruError(
                "this library was learned without --labels, and exploring needs them; name a new one",
                Place(str(library)),
            )
        if signature:
            session.recognizer.use_signature(signature)
        try:
            with exploring(words, learner_of(session.recognizer), trace, timeout) as exploration:
                tally = exploration.tally
                recognitions = session.with_checkpoints(exploration.run(steps, seed, is_random))
                for _ in with_progress(recognitions, "commands", steps, lambda: _commands_that_work(tally)):
                    pass
        except SimulatorError as error:
            if not any(tally.successes.values()):
                raise
            failure = error
        except KeyboardInterrupt:
            _say_what_is_kept(session.memory.library.tally.observations, library, trace)
            raise
        session.save()
        with refinement_progress() as progress:
            domain, doubts = session.examined_domain(progress, is_thorough=bool(report))
    if report:
        from oaru_cli.cli.inputs import run_inputs
        from oaru_cli.report.page import learning_page

        write_output(report, [learning_page(run_inputs(), session.memory, domain, {}, doubts=doubts)])
    write_output(output, [write_domain(domain)])
    _summarise(tally)
    summarise_learning(session.memory, domain, perf_counter() - start, doubts)
    if failure:
        raise failure


def _commands_that_work(tally: "CommandCounts") -> str:
    counts = list(tally.successes.values())  # the progress bar has a thread of its own
    return f"; {sum(map(bool, counts))} of {len(counts)} kinds have worked"


def _say_what_is_kept(steps: int, library: str | None, trace: str | None) -> None:
    fate = simulators.what_is_kept(library, trace)
    with suppress(OSError):  # the terminal may be gone
        say(f"Stopped, and no domain was written{f'; {fate}' if steps else ''}.")


def _summarise(tally: "CommandCounts") -> None:
    say(f"Sent {counted(tally.commands, 'command')} in {counted(tally.episodes, 'episode')}.")
    if idle := sorted(name for name, count in tally.successes.items() if not count):
        say(
            f"these commands never changed the state, so they give no action: {listing(idle, 15)}; "
            "if they can, allow more --steps, or begin in worlds where they are within reach",
            "warning",
        )
