"""One trial of learning: make a log of a benchmark, learn from it, and count the plans for its unseen problems."""

import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import click

from oaru_cli import OaruWarning, Planner
from oaru_cli.core.atoms import fold
from oaru_cli.core.errors import NoPlanError
from oaru_cli.core.names import legal_names
from oaru_cli.doubts.examination import find_doubts
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.evaluate.plans import check_plan
from oaru_cli.evaluate.suite import Benchmark, load_benchmark, suite_folders
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.planners.planner import find_plan
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.simulator import Move
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.session.recognizer import recognizer_for
from oaru_cli.traces.making import TraceStyle
from oaru_cli.traces.spoiling import Noise

Figures = dict[str, int]


class Log(NamedTuple):
    style: TraceStyle
    has_walks: bool = True


LOGS = {
    "plain": Log(TraceStyle(labels=False)),
    "labels": Log(TraceStyle(labels=True)),
    "plans": Log(TraceStyle(labels=False), has_walks=False),
    "glitches": Log(TraceStyle(labels=False, noise=Noise(glitch=0.05))),
    "gaps": Log(TraceStyle(labels=False, noise=Noise(drop=0.1))),
}


def learner_for(benchmark: Benchmark, log: Log) -> Learner:
    runs = [run for run in benchmark.runs if log.has_walks or not Path(run.problem.source).stem.endswith("-walk")]
    learner = Learner(Memory(replace(load_settings(), labels=log.style.labels)))
    for _ in learner.feed(replace(benchmark, runs=runs).events(learner, log.style)):
        pass
    return learner


def trial(folder: Path, log: Log, with_library: bool, with_doubts: bool = False) -> Figures:
    warnings.simplefilter("ignore", OaruWarning)
    benchmark = load_benchmark(folder)
    learner = learner_for(benchmark, log)
    planner = Planner(recognizer_for(learner.memory))
    inquiry = planner._source.inquiry
    counts = written_plans(benchmark, write_domain(inquiry.learned))
    if with_doubts and (counts["false"] or counts["valid"] == counts.total()):
        sort = "false" if counts["false"] else "sound"
        counts.update({f"{sort}_domains": 1, f"{sort}_domains_doubted": int(bool(find_doubts(inquiry)))})
    if with_library:
        counts.update(library_plans(benchmark, planner, inquiry.learned))
    return dict(counts)


def library_plans(benchmark: Benchmark, planner: Planner, learned: LearnedDomain) -> Counter[str]:
    """As `oaru plan --library` finds them. A plan is sure if it assumes nothing."""
    domain = adopt_declarations(Domain.from_learned(learned), benchmark.truth)
    names = legal_names(action.name for action in domain.actions)
    actions = {names[action.name]: action for action in domain.actions}
    counts: Counter[str] = Counter()
    for problem in benchmark.tests:
        try:
            steps = planner.plan(problem.source)
        except NoPlanError as error:
            counts["library_late" if error.met_a_limit else "library_missing"] += 1
            continue
        plan = [Move(actions[step.action], tuple(map(fold, step.args))) for step in steps]
        verdict = check_plan(plan, domain, benchmark.truth, problem).verdict
        counts[f"library_{verdict}"] += 1
        if not any(step.assumes for step in steps):
            counts[f"library_sure_{verdict}"] += 1
    return counts


def written_plans(benchmark: Benchmark, text: str) -> Counter[str]:
    """With the text that a user would give to another planner."""
    domain = adopt_declarations(parse_domain(text, benchmark.name), benchmark.truth)
    counts: Counter[str] = Counter()
    for problem in benchmark.tests:
        try:
            plan = find_plan(domain, problem, load_settings())
        except NoPlanError as error:
            counts["late" if error.met_a_limit else "missing"] += 1
        else:
            counts[check_plan(plan, domain, benchmark.truth, problem).verdict] += 1
    return counts


@click.command(help=__doc__)
@click.argument("suite")
@click.argument("log", type=click.Choice(list(LOGS)))
@click.option("--library", is_flag=True, help="Also plan as `oaru plan --library` does.")
@click.option("--doubts", is_flag=True, help="Also count the domains that `oaru check` doubts.")
def main(suite: str, log: str, library: bool, doubts: bool) -> None:
    total: Counter[str] = Counter()
    with ProcessPoolExecutor() as pool:
        for figures in pool.map(
            partial(trial, log=LOGS[log], with_library=library, with_doubts=doubts), suite_folders(suite)
        ):
            total.update(figures)
    print(", ".join(f"{count} {key}" for key, count in sorted(total.items())))


if __name__ == "__main__":
    main()
