"""How `oaru learn` scales in the paper profile: many objects, many unknown atoms, long traces, large worlds."""

import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from statistics import fmean
from time import perf_counter

from benchmarks.common import OARU, Cost, cost_of, cycled, load_suite, report, write_trace
from oaru_cli import Recognizer
from oaru_cli.evaluate.bench_recognition import hidden_style
from oaru_cli.traces.making import Record, TraceStyle, run_walk, trace_records

ONLY_JSON = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def learn(trace: Path, repeats: int = 1) -> Cost:
    return cost_of(*OARU, "learn", "--config", "paper", trace, "-o", trace.with_suffix(".pddl"), repeats=repeats)


def gripper(balls: int, steps: int) -> Iterator[Record]:
    """A robot that carries all the balls to the other room, two at a time, and then back."""
    names = [f"ball{number}" for number in range(balls)]
    fixed = ["(room a)", "(room b)", "(gripper left)", "(gripper right)", *(f"(ball {name})" for name in names)]
    yield {"state": [*fixed, "(at-robby a)", "(free left)", "(free right)", *(f"(at {name} a)" for name in names)]}
    for trip in range(steps // 6):
        here, there = ("a", "b") if 2 * trip // balls % 2 == 0 else ("b", "a")
        load = {hand: names[(2 * trip + number) % balls] for number, hand in enumerate(("left", "right"))}
        for hand, ball in load.items():
            yield {"add": [f"(carry {ball} {hand})"], "del": [f"(at {ball} {here})", f"(free {hand})"]}
        yield {"add": [f"(at-robby {there})"], "del": [f"(at-robby {here})"]}
        for hand, ball in load.items():
            yield {"add": [f"(at {ball} {there})", f"(free {hand})"], "del": [f"(carry {ball} {hand})"]}
        yield {"add": [f"(at-robby {here})"], "del": [f"(at-robby {there})"]}
        if 2 * (trip + 1) % balls == 0:
            yield {"add": [f"(at-robby {there})"], "del": [f"(at-robby {here})"]}


def step_seconds(balls: int) -> float:
    """The time of a change record, once the library has settled in a small world."""
    recognizer = Recognizer("paper")
    best = float("inf")
    for size in (4, balls, balls, balls):
        first, *changes = gripper(size, 12_000)
        recognizer.start_episode()
        recognizer.observe(first["state"])
        start = perf_counter()
        for change in changes:
            recognizer.observe_change(change["add"], change["del"])
        best = min(best, (perf_counter() - start) / len(changes)) if size == balls else best
    return best


def against_json(claim: str, trace: Path) -> Cost:
    # Taking turns lets a slow spell of the machine fall on both.
    turns = [(cost_of(sys.executable, "-c", ONLY_JSON, trace), learn(trace)) for _ in range(5)]
    reading, learning = map(min, zip(*turns, strict=True))
    detail = f"{learning.seconds:.2f} s against {reading.seconds:.2f} s"
    report(f"{claim}, against json.loads alone", learning.seconds / reading.seconds, "at most 2.5", detail)
    return learning


def main(folder: Path) -> None:
    suite = load_suite("paper")
    sokoban = suite["sokoban"]
    unit = learn(write_trace(folder / "unit.jsonl", trace_records(sokoban.truth, sokoban.runs, TraceStyle())), 3)

    seconds = learn(write_trace(folder / "gripper.jsonl", gripper(100, 300))).seconds
    actions = (folder / "gripper.pddl").read_text().count("(:action")
    detail = f"{seconds:.2f} s against {unit.seconds:.2f} s; {actions} actions"
    report("Gripper with 100 balls, against sokoban", seconds / unit.seconds, "at most 20", detail)

    runs = {
        (name, seed): learn(
            write_trace(folder / "hidden.jsonl", trace_records(b.truth, b.runs, hidden_style((0, 10), seed)))
        )
        for name, b in suite.items()
        for seed in range(10)
    }
    (name, seed), worst = max(runs.items(), key=lambda run: run[1].seconds)
    detail = f"{name}, seed {seed}, {worst.seconds:.2f} s"
    report("Slowest of 90 runs with 0-10 hidden, against sokoban", worst.seconds / unit.seconds, "at most 20", detail)

    trace = write_trace(folder / "long.jsonl", cycled(sokoban, 50_000, TraceStyle()))
    short = against_json("50,000 observations of plans, over and over", trace)
    random = Random(0)
    walks = [run_walk(sokoban.truth, run.problem, 50_000 // len(sokoban.runs), random) for run in sokoban.runs]
    walked = write_trace(folder / "walks.jsonl", trace_records(sokoban.truth, walks, TraceStyle()))
    against_json("50,000 observations of random walks", walked)
    longer = write_trace(folder / "longer.jsonl", cycled(sokoban, 500_000, TraceStyle()))
    with ThreadPoolExecutor(1) as pool:
        # Short runs go on beside the long one, so that both meet the same machine.
        pending = pool.submit(learn, longer)
        typical = fmean(learn(trace).seconds for _ in range(10))
    long = pending.result()
    report("Ten times the observations, time", long.seconds / typical, "at most 11", f"{long.seconds:.1f} s")
    report(
        "Ten times the observations, memory",
        long.megabytes / short.megabytes,
        "at most 1.2",
        f"{long.megabytes:.0f} MB",
    )

    small, large = step_seconds(100), step_seconds(1000)
    detail = f"{1e6 * large:.0f} µs with 1,000 balls, {1e6 * small:.0f} µs with 100"
    report("A change record with ten times the objects", large / small, "at most 1.5", detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
