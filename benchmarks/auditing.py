"""`oaru audit`: the steps that it flags by a true and by a learned domain, and its time and memory."""

import argparse
import tempfile
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle, islice
from pathlib import Path
from random import Random

from benchmarks.common import OARU, cost_of, report, write_trace
from oaru_cli import OaruWarning, Recognizer, audit
from oaru_cli.core.atoms import format_atom, format_atoms
from oaru_cli.evaluate.suite import Benchmark, load_benchmark, suite_folders
from oaru_cli.logic.formula import all_of
from oaru_cli.logic.notation import values_to_json
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.simulator import Move, TaskSimulator

RIGHT, SKIPPING, GLITCH = "right", "skipping", "glitch"
EPISODE_STEPS, LEARNED_STEPS, AUDITED_STEPS, TIMED_STEPS = 25, 500, 500, 50_000
FAULT_RATE, GLITCH_RATE = 0.1, 0.02
MOVES_DRAWN_FROM = 50


class Agent:
    """Acts at random. Now and then it tries a move that lacks just one precondition."""

    def __init__(self, truth: Domain, seed: int) -> None:
        self._truth, self._dice = truth, Random(seed)
        self._lax = [
            (action, condition, replace(action, precondition=all_of(it for it in action.conditions if it != condition)))
            for action in truth.actions
            for condition in action.conditions
        ]

    def log(
        self, problems: Sequence[Problem], is_enforced: bool, glitches: float = 0
    ) -> Iterator[tuple[dict, str | None]]:
        """Endless records, each with what its step is. Where the rules are enforced, such a move changes nothing."""
        for number, problem in enumerate(cycle(problems)):
            world = TaskSimulator.at_start(self._truth, problem)
            yield {"episode": f"e{number}", "objects": dict(problem.objects), **_state(world)}, None
            seen = set(world.state)
            for _ in range(EPISODE_STEPS):
                faulty = self._faulty_move(world) if self._dice.random() < FAULT_RATE else None
                move = faulty or self._right_move(world)
                if move is None:
                    break
                if not (faulty and is_enforced):
                    world.take(move)
                seen |= world.state
                record = _state(world) | {"action": format_atom((move.action.name, *move.args))}
                if self._dice.random() < glitches:
                    yield record | {"state": format_atoms(world.state ^ {self._dice.choice(sorted(seen))})}, GLITCH
                else:
                    yield record, SKIPPING if faulty and not is_enforced else RIGHT

    def _right_move(self, world: TaskSimulator) -> Move | None:
        for action in self._dice.sample(self._truth.actions, len(self._truth.actions)):
            if moves := list(islice(world.moves(action, shuffle=self._dice), MOVES_DRAWN_FROM)):
                return self._dice.choice(moves)
        return None

    def _faulty_move(self, world: TaskSimulator) -> Move | None:
        """It would change something, as no audit could tell it from a refusal otherwise."""
        for action, condition, lax in self._dice.sample(self._lax, len(self._lax)):
            for found in islice(world.moves(lax, shuffle=self._dice), MOVES_DRAWN_FROM):
                move = Move(action, found.args)
                if not world.holds(condition, move.binding) and any(world.difference(move)):
                    return move
        return None


def _state(world: TaskSimulator) -> dict:
    return {"state": format_atoms(world.state)} | ({"values": values_to_json(world.values)} if world.values else {})


def write_log(path: Path, log: Iterator[tuple[dict, str | None]], steps: int, labels: bool = True) -> dict[int, str]:
    """Returns what the step on each line is."""
    truths: dict[int, str] = {}

    def records() -> Iterator[dict]:
        for line, (record, truth) in enumerate(log, 1):
            yield {key: value for key, value in record.items() if labels or key != "action"}
            if truth:
                truths[line] = truth
            if len(truths) == steps:
                return

    write_trace(path, records())
    return truths


def flag_counts(benchmark: Benchmark, folder: Path, seed: int) -> dict[str, Counter]:
    """By trial, the number of steps of each sort that were flagged and that were not."""
    truth, problems = benchmark.truth, [run.problem for run in benchmark.runs]
    write_log(folder / "learned.jsonl", Agent(truth, seed).log(problems, is_enforced=True), LEARNED_STEPS)
    library = Recognizer(labels=True)
    for _ in library.read(folder / "learned.jsonl"):
        pass
    trials = {
        "a learned library": (library, True, 0),
        "the true domain": (truth.source, True, 0),
        "the true domain, with glitches": (truth.source, True, GLITCH_RATE),
        "the true domain, with glitches and no labels": (truth.source, False, GLITCH_RATE),
    }
    counts = {}
    for name, (domain, labels, glitches) in trials.items():
        log = Agent(truth, seed + 1).log(benchmark.tests, is_enforced=bool(glitches), glitches=glitches)
        truths = write_log(folder / "audited.jsonl", log, AUDITED_STEPS, labels)
        flagged = {breach.line for breach in audit(folder / "audited.jsonl", domain=domain)}
        counts[name] = Counter((sort, line in flagged) for line, sort in truths.items())
    return counts


def describe(counts: Counter) -> str:
    parts = []
    for sort in (SKIPPING, GLITCH, RIGHT):
        if total := counts[sort, True] + counts[sort, False]:
            parts.append(f"{counts[sort, True]:,} of {total:,} {sort} ({counts[sort, True] / total:.1%})")
    return ", ".join(parts)


def measure_flags(benchmarks: Sequence[Benchmark], folder: Path, seed: int) -> None:
    totals: dict[str, Counter] = {}
    for benchmark in benchmarks:
        counts = flag_counts(benchmark, folder, seed)
        print(f"  {benchmark.name}, by a learned library: {describe(counts['a learned library'])}", flush=True)
        for name, found in counts.items():
            totals.setdefault(name, Counter()).update(found)
    for name, found in totals.items():
        print(f"Steps flagged by {name}: {describe(found)}")


def measure_cost(benchmark: Benchmark, folder: Path) -> None:
    name, source, problems = benchmark.name, benchmark.truth.source, [run.problem for run in benchmark.runs]
    log, library = folder / "long.jsonl", folder / "library.oaru"
    write_log(log, Agent(benchmark.truth, 0).log(problems, is_enforced=True), TIMED_STEPS)
    baseline = cost_of(*OARU, "recognize", log, repeats=2)
    recognizer = Recognizer(labels=True)
    for _ in islice(recognizer.read(log), LEARNED_STEPS):
        pass
    recognizer.save(library)
    for flag, path in (("--domain", source), ("--library", library)):
        cost = cost_of(*_audit(log, flag, path), repeats=2)
        detail = f"{cost.seconds:.1f} s against {baseline.seconds:.1f} s for {TIMED_STEPS:,} steps"
        report(f"{name}: audit {flag}, against recognize", cost.seconds / baseline.seconds, "at most 2", detail)
    write_log(log, Agent(benchmark.truth, 0).log(problems, False, GLITCH_RATE), TIMED_STEPS // 2)
    short, long = (cost_of(*_audit(*[log] * copies, "--domain", source)) for copies in (1, 10))
    detail = f"{long.megabytes:.0f} MB against {short.megabytes:.0f} MB, with one step in eight flagged"
    report(f"{name}: memory for ten times the steps", long.megabytes / short.megabytes, "at most 1.1", detail)


def _audit(*arguments: object) -> list[object]:
    """Status 1 only says that some step was flagged."""
    return ["sh", "-c", '"$@"; test $? -le 1', "sh", *OARU, "audit", *arguments]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", help="a folder of worlds, or one world")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--cost", action="store_true", help="measure time and memory, and not what is flagged")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", OaruWarning)
    benchmarks = [load_benchmark(folder) for folder in suite_folders(arguments.suite)]
    with tempfile.TemporaryDirectory() as scratch:
        if arguments.cost:
            for benchmark in benchmarks:
                measure_cost(benchmark, Path(scratch))
        else:
            measure_flags(benchmarks, Path(scratch), arguments.seed)


if __name__ == "__main__":
    main()
