"""oaru run"""

import os
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

import click

from oaru_cli.acting.protocol import DEFAULT_EPISODE_STEPS
from oaru_cli.cli import options, simulators
from oaru_cli.cli.console import json_text, say, with_progress, write_output
from oaru_cli.cli.session import open_session
from oaru_cli.core.errors import OaruError, counted
from oaru_cli.files.text import STDIN
from oaru_cli.report.plain import one_line
from oaru_cli.session.recognizer import learner_of

if TYPE_CHECKING:
    from oaru_cli.acting.running.runner import EpisodeResult

GOAL_MISSED = 1


@click.command("run")
@simulators.simulator
@click.option("--library", metavar="FILE", type=options.PATH, help="Plan with this library, and save what is learned.")
@click.option("--domain", metavar="FILE", type=options.PATH, help="Plan with this PDDL or PPDDL domain.")
@click.option(
    "--episodes", metavar="N", type=click.IntRange(min=1), default=1, show_default=True, help="Resets to make."
)
@click.option(
    "--steps", metavar="N", type=click.IntRange(min=1), default=DEFAULT_EPISODE_STEPS, show_default=True,
    help="The most commands in an episode.",
)  # fmt: skip
@click.option("--seed", metavar="N", type=int, default=0, help="The number of the first reset.")
@click.option("--frozen", is_flag=True, help="Neither learn nor explore.")
@simulators.timeout
@options.config
@options.exact
@simulators.trace
@click.option("--json", "as_json", is_flag=True, help="Write a JSON line for each episode.")
def run_command(
    simulator: str,
    library: str | None,
    domain: str | None,
    episodes: int,
    steps: int,
    seed: int,
    frozen: bool,
    timeout: float,
    config: str | None,
    exact: bool,
    trace: str | None,
    as_json: bool,
) -> None:
    """Reach a simulator's goals: plan, act, and plan anew.

    It learns from surprises, and explores when it has no plan. The exit status is 1 if a goal was missed.

    \b
    Example:
      oaru run --simulator "python world.py" --library world.oaru --episodes 10
    """
    from oaru_cli.acting.child_simulator import words_of
    from oaru_cli.acting.running.running import given_beliefs, learning_beliefs, running
    from oaru_cli.doubts.sources import open_source

    source = library or domain
    if source is None or (library and domain):
        raise click.UsageError("give either --library or --domain")
    if trace == STDIN:
        raise OaruError("--trace needs a file, as standard output carries the episodes")
    words, saved = words_of(simulator), None if frozen else library
    options.check_outputs([saved, trace], [None if saved else source, config, *simulators.files_named(words)])
    results: list[EpisodeResult] = []
    with ExitStack() as stack:
        session = None
        if saved:
            flags = options.flag_settings(labels=not os.path.exists(saved), exact=exact)
            session = stack.enter_context(open_session(saved, config, flags, saves_on_bad_input=True))
            beliefs = learning_beliefs(learner_of(session.recognizer), saved)
        else:
            beliefs = given_beliefs(open_source(source, config, options.flag_settings(exact=exact)), frozen)
        runner = stack.enter_context(running(words, beliefs, steps, seed, trace, timeout))
        news = session.with_checkpoints(runner.run(episodes)) if session else runner.run(episodes)

        def remark() -> str:
            return f"; {sum(result.reached for result in results[:])} reached, {counted(runner.commands, 'command')}"

        try:
            for result in with_progress(_reported(news, as_json), "episodes", episodes, remark):
                results.append(result)
        except KeyboardInterrupt:
            with suppress(OSError):  # the terminal may be gone
                say(f"Stopped after {counted(len(results), 'episode')}; {simulators.what_is_kept(saved, trace)}.")
            raise
    reached = sum(result.reached for result in results)
    say(f"Reached {reached:,} of {counted(len(results), 'goal')} with {counted(runner.commands, 'command')}.")
    if reached < len(results):
        raise SystemExit(GOAL_MISSED)


def _reported(news: "Iterator[EpisodeResult | None]", as_json: bool) -> "Iterator[EpisodeResult]":
    for result in filter(None, news):
        write_output(None, [json_text(result.to_json(), None) if as_json else one_line(str(result)) + "\n"])
        yield result
