"""Dirty logs: plans and repairs on spoiled AMLGym trajectories, their cost, a live stream, and NOLAM's files."""

import json
import tempfile
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import cycle, islice, product
from pathlib import Path
from random import Random
from subprocess import run
from time import process_time

import click

from benchmarks.common import OARU, cost_of, load_suite, report, write_trace
from oaru_cli import OaruWarning
from oaru_cli.core.repairs import GAP
from oaru_cli.denoise.pipeline import TooDirtyError
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.evaluate.plans import count_verdicts, try_plans
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.learned import LearnedDomain
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.writer import write_domain
from oaru_cli.session.learner import Learner
from oaru_cli.session.memory import Memory
from oaru_cli.traces.making import TraceStyle, run_walk, trace_records
from oaru_cli.traces.spoiling import Damage, Noise

Suite = dict[str, Benchmark]

# A fault, whether there are labels, and the fewest valid plans and the most false ones of 100.
ROWS = [
    (Noise(glitch=0.05), False, 95, 2),
    (Noise(drop=0.1), False, 88, 5),
    (Noise(flip=0.01), False, 75, 10),
    (Noise(flip=0.01), True, 90, 3),
    (Noise(flip=0.1), True, 75, 10),
]
STREAM_STEPS, WALK_STEPS = 20_000, 200
_VERDICTS: dict[tuple[str, str], Counter[str]] = {}


def learn(benchmark: Benchmark, style: TraceStyle, damage: Damage | None = None, exact: bool = False) -> LearnedDomain:
    learner = Learner(Memory(replace(load_settings(), labels=style.labels, exact=exact)))
    for _ in learner.feed(benchmark.events(learner, style, damage)):
        pass
    try:
        return learner.domain()
    except TooDirtyError:
        return LearnedDomain(learner.memory.vocabulary(), ())


def verdicts(benchmark: Benchmark, learned: LearnedDomain) -> Counter[str]:
    """Many spoiled logs give one domain, which is planned with once."""
    domain = adopt_declarations(parse_domain(write_domain(learned), benchmark.name), benchmark.truth)
    key = benchmark.name, repr((domain.vocabulary, domain.actions))
    if key not in _VERDICTS:
        outcomes = list(try_plans(domain, benchmark.truth, benchmark.tests, load_settings()))
        _VERDICTS[key] = Counter(count_verdicts(outcomes))
    return _VERDICTS[key]


def plans(suite: Suite, seed: int, rows: Iterable[tuple[Noise, bool, int, int]] = ROWS) -> None:
    for noise, labels, fewest, most in rows:
        total: Counter[str] = Counter()
        found, true, failing = set[object](), set[object](), []
        for name, benchmark in suite.items():
            damage = Damage()
            learned = learn(benchmark, TraceStyle(labels=labels, seed=seed, noise=noise), damage)
            total += (own := verdicts(benchmark, learned))
            failing += [f"{name} {own['valid']}/{own['false']}"] * (own["valid"] < len(benchmark.tests))
            true |= {(name, fact.line, fact.atom) for fact in damage.wrong} | {(name, gap.line) for gap in damage.gaps}
            for finding in learned.repairs.findings:
                line = finding.place and finding.place.line
                found.update((name, line, atom) for atom in finding.missing + finding.spurious)
                found.update([(name, line)] * (finding.kind == GAP))
        fault = ", ".join(f"{kind} {rate:.0%}" for kind, rate in noise._asdict().items() if rate)
        print(
            f"Seed {seed}, {fault}{', labels' if labels else ''}: {total['valid']} valid and {total['false']} false "
            f"(target: {fewest} and {most}). Of {len(true):,} faults, {len(true - found)} are missed, and "
            f"{len(found - true)} repairs are wrong. Valid/false where not all are valid: {', '.join(failing)}",
            flush=True,
        )


def clean(suite: Suite, _seed: int) -> None:
    touched = []
    for name, whole in suite.items():
        for benchmark in (whole, replace(whole, runs=whole.runs[:2])):
            learned, exact = (learn(benchmark, TraceStyle(labels=False), exact=exact) for exact in (False, True))
            touched += [name] * bool(learned.repairs.findings or write_domain(learned) != write_domain(exact))
    print(f"Clean logs with a repair, or unlike --exact: {len(touched)} of {2 * len(suite)}", *touched, flush=True)


def cost(suite: Suite, seed: int) -> None:
    """Of the whole command. Each copy in the longer log has its own faults."""
    totals = [0.0, 0.0, 0.0]
    worst = (0.0, "")
    with tempfile.TemporaryDirectory() as scratch:
        for name, benchmark in suite.items():
            seconds = []
            for flip, copies in ((0, 1), (0.02, 1), (0.02, 10)):
                style = TraceStyle(labels=False, seed=seed, noise=Noise(flip))
                records = trace_records(benchmark.truth, list(benchmark.runs) * copies, style)
                seconds.append(cost_of(*OARU, "learn", write_trace(Path(scratch, "log.jsonl"), records)).seconds)
            print(
                f"  {name}: {seconds[0]:.1f} s clean, {seconds[1]:.1f} s dirty, {seconds[2]:.1f} s for ten times that"
            )
            totals = [total + own for total, own in zip(totals, seconds, strict=True)]
            worst = max(worst, (seconds[1] / seconds[0], name))
    report("2% flipped, against clean", totals[1] / totals[0], "at most 3", f"the worst is {worst[1]}, {worst[0]:.1f}")
    report("Ten times the log, against once", totals[2] / totals[1], "about 10", f"{totals[2]:.0f} s")


def live(suite: Suite, seed: int) -> None:
    benchmark, random = suite["blocksworld"], Random(seed)
    problems = cycle(it.problem for it in benchmark.runs)
    runs = [run_walk(benchmark.truth, it, WALK_STEPS, random) for it in islice(problems, STREAM_STEPS // WALK_STEPS)]
    style = TraceStyle(labels=False, seed=seed, noise=Noise(0.002, 0.05, 0.05))
    learner = Learner(Memory(load_settings()), is_live=True)
    recognitions = learner.feed(replace(benchmark, runs=runs).events(learner, style))
    for _ in range(4):
        start = process_time()
        statuses = Counter(recognition.status for recognition in islice(recognitions, STREAM_STEPS // 4))
        print(
            f"  {learner.memory.library.tally.observations:>6,} steps: {len(learner.memory.library.entries)} actions, "
            f"{1000 * (process_time() - start) / statuses.total():.2f} ms a step, "
            f"{statuses['known'] / statuses.total():.0%} known"
        )
    own = verdicts(benchmark, learner.domain())
    print(f"The stream's library gives {own['valid']} valid and {own['false']} false plans", flush=True)


def nolam(folders: Iterable[Path]) -> None:
    for folder in folders:
        truth = folder.parent / "domain.pddl"
        learned = run([*OARU, "learn", "--labels", "--signature", truth, folder], capture_output=True, check=True)
        scored = run([*OARU, "eval", "--gt", truth, "--json"], input=learned.stdout, capture_output=True, check=True)
        score = json.loads(scored.stdout)
        print(
            f"{folder.parent.name} at {folder.name}: {score['actions']} actions of {score['true_actions']}, "
            f"precision {score['precision']:.3f}, recall {score['recall']:.3f}",
            flush=True,
        )


PARTS: dict[str, Callable[[Suite, int], None]] = {"plans": plans, "clean": clean, "cost": cost, "live": live}
# Single rows of `plans`.
ROW_PARTS = {"glitches": partial(plans, rows=ROWS[:1]), "gaps": partial(plans, rows=ROWS[1:2])}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice([*PARTS, *ROW_PARTS]))
@click.option("--seed", "seeds", default=[0], multiple=True)
@click.option("--only", multiple=True, help="One of the suite's domains.")
@click.option("--nolam", "folder", type=Path, help="Score NOLAM's files instead: DOMAIN/RATE/ and DOMAIN/domain.pddl.")
def main(parts: tuple[str, ...], seeds: tuple[int, ...], only: tuple[str, ...], folder: Path | None) -> None:
    warnings.simplefilter("ignore", OaruWarning)
    if folder:
        nolam(sorted(path for path in folder.glob("*/*") if path.is_dir()))
        return
    suite = {name: benchmark for name, benchmark in load_suite("amlgym").items() if name in only or not only}
    for part, seed in product(parts or PARTS, seeds):
        {**PARTS, **ROW_PARTS}[part](suite, seed)


if __name__ == "__main__":
    main()
