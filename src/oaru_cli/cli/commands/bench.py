"""oaru bench"""

from time import perf_counter

import click

from oaru_cli.cli import options
from oaru_cli.cli.console import say, show, with_progress, write_json, write_output
from oaru_cli.cli.noise import noise_options
from oaru_cli.core.errors import counted


@click.command("bench")
@click.argument("suite", type=options.PATH)
@options.config
@options.hide("Atoms hidden in each state. The default is 0-5 for the paper's experiments, and none for planning.")
@noise_options
@click.option("--seed", metavar="N", type=int, default=0, help="The first seed for --hide and the faults.")
@options.labels
@click.option("--seeds", metavar="N", type=click.IntRange(min=1), default=5, help="Runs with hidden atoms (5).")
@click.option(
    "--convergence",
    metavar="N",
    type=click.IntRange(min=0),
    default=10_000,
    help="Observations in the convergence experiment (10000); 0 leaves it out.",
)
@options.as_json
@options.report
def bench_command(
    suite: str,
    config: str | None,
    hide: tuple[int, int] | None,
    flip: float,
    glitch: float,
    drop: float,
    seed: int,
    labels: bool,
    seeds: int,
    convergence: int,
    as_json: bool,
    report: str | None,
) -> None:
    """Run a benchmark suite.

    SUITE holds a folder for each domain, with domain.pddl, problems and their plans or trajectories. A
    domain with unseen problems in test/ is scored by planning; any other gets the paper's experiments.

    \b
    Example:
      oaru bench data/suites/paper --config paper --report bench.html
    """
    from oaru_cli.cli.inputs import run_inputs
    from oaru_cli.evaluate.bench import BenchRun
    from oaru_cli.evaluate.suite import suite_folders
    from oaru_cli.report.page import bench_page
    from oaru_cli.report.sheets import bench_sheets
    from oaru_cli.report.terminal import sheet_tables
    from oaru_cli.traces.spoiling import Noise

    options.check_outputs([], [config], report)
    start, folders = perf_counter(), suite_folders(suite)
    run = BenchRun(options.settings_from(config, labels), hide, seeds, convergence, Noise(flip, glitch, drop), seed)
    for _ in with_progress(run.run(folders), "domains", len(folders)):
        pass
    if report:
        write_output(report, [bench_page(run_inputs(), suite, run)])
    if as_json:
        write_json(run.to_json())
    else:
        show(sheet_tables(bench_sheets(run)))
    say(f"Ran {counted(len(folders), 'domain')} in {perf_counter() - start:.0f} s.")
