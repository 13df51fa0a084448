"""oaru trace"""

import os
from collections.abc import Iterator
from random import Random
from typing import TYPE_CHECKING

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import say, with_progress, write_output
from oaru_cli.cli.noise import noise_options
from oaru_cli.core.errors import counted, warn

if TYPE_CHECKING:
    from oaru_cli.traces.making import Run


@click.command("trace")
@click.argument("domain_path", metavar="DOMAIN", type=options.PATH)
@click.argument("problem_paths", metavar="PROBLEM...", type=options.PATH, nargs=-1, required=True)
@click.option("--plan", metavar="FILE", type=options.PATH, help="The plan, for a single problem.")
@click.option("--solve", is_flag=True, help="Find each plan with Fast Downward, or with ENHSP if it has numbers.")
@click.option("--walk", metavar="N", type=click.IntRange(min=0), help="Take N random steps in each problem.")
@click.option("--seed", metavar="N", type=int, default=0, help="The seed for --walk, odds, --hide and the faults.")
@options.hide("Make this many true atoms of each state unknown.")
@noise_options
@click.option("--types-as-facts", is_flag=True, help="Write types as atoms, so that they can be hidden too.")
@click.option("--no-labels", is_flag=True, help="Leave out the action of each step.")
@click.option("--changes", is_flag=True, help="Write each state as a change to the last.")
@options.config
@options.output
def trace_command(
    domain_path: str,
    problem_paths: tuple[str, ...],
    plan: str | None,
    solve: bool,
    walk: int | None,
    seed: int,
    hide: tuple[int, int] | None,
    flip: float,
    glitch: float,
    drop: float,
    types_as_facts: bool,
    no_labels: bool,
    changes: bool,
    config: str | None,
    output: str | None,
) -> None:
    """Make a trace from a PDDL domain and problems.

    Each problem gives one episode. Its plan is the file beside it (p1.plan, p1.pddl.plan, p1.soln or
    p1.pddl.soln), unless --plan, --solve or --walk is given. The output is JSON Lines, or one JSON
    array if FILE ends in .json.

    \b
    Example:
      oaru trace domain.pddl p1.pddl p2.pddl -o trace.json
    """
    from oaru_cli.pddl.plans import plan_beside, plan_names
    from oaru_cli.pddl.reader import find_problems, read_domain, read_problem
    from oaru_cli.traces import making
    from oaru_cli.traces.spoiling import Damage, Noise

    if (plan is not None) + solve + (walk is not None) > 1:
        raise click.UsageError("give only one of --plan, --solve and --walk")
    # A pattern such as *.pddl names the domain too.
    paths = [path for path in find_problems(problem_paths) if path != domain_path] or [domain_path]
    if plan is not None and len(paths) > 1:
        raise click.UsageError("--plan is for one problem; put each problem's plan beside it instead")
    plans = [name for path in paths for name in plan_names(path) if os.path.exists(name)]
    options.check_outputs([output], [domain_path, *paths, *plans, plan, config])
    settings, domain = options.settings_from(config), read_domain(domain_path)
    random = Random(seed)

    def run_each() -> "Iterator[Run]":
        for path in paths:
            problem = read_problem(path, domain)
            if walk is not None:
                yield making.run_walk(domain, problem, walk, random)
            elif solve:
                yield making.run_planner(domain, problem, settings, random)
            else:
                yield making.run_plan(domain, problem, plan or plan_beside(path), random)

    # Every plan is checked before anything is written, so that a pipe never gets half a trace.
    runs = list(with_progress(run_each(), "problems", len(paths)))
    if domain.axioms:
        warn("this domain has derived predicates, which a trace leaves out, so a learned one will approximate it")
    style = making.TraceStyle(hide or (0, 0), types_as_facts, not no_labels, changes, seed, Noise(flip, glitch, drop))
    damage = Damage()
    layout = making.json_array if output and output.lower().endswith(".json") else making.json_lines
    write_output(output, layout(making.trace_records(domain, runs, style, damage)))
    say(f"Traced {counted(sum(len(run.moves) for run in runs), 'step')} in {counted(len(runs), 'episode')}.")
    if any(style.noise):
        say(f"Made {counted(len(damage.wrong), 'fact')} wrong, and lost {counted(damage.lost_states, 'state')}.")
