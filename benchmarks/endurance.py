"""Long live runs in the default profile: the slow steps, memory, the library's size and the domain at the end."""

import argparse
import multiprocessing
import os
import resource
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import count, islice
from random import Random
from time import perf_counter, process_time

from benchmarks.common import SUITES, report, z3_unifier
from oaru_cli import Recognizer
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.evaluate.bench_recognition import recognise
from oaru_cli.evaluate.next_states import sample_states, score_next_states
from oaru_cli.evaluate.series import Latency
from oaru_cli.evaluate.suite import Benchmark, load_benchmark
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.reader import parse_domain
from oaru_cli.pddl.replay import walk
from oaru_cli.pddl.simulator import TaskSimulator
from oaru_cli.traces.making import TraceStyle

MARKS = (5_000, 10_000, 20_000, 50_000, 100_000, 300_000, 1_000_000)
STALL_MARK = 20_000
WALK_STEPS, SHORT_LOG_STEPS, STATES = 1000, 1000, 200


def timed_steps(recognizer: Recognizer, benchmark: Benchmark, walk_steps: int) -> Iterator[tuple[float, float]]:
    """Milliseconds on the clock, and of all threads on the processor, for each step of ever new random walks."""
    random = Random(0)
    for number in count():
        problem = benchmark.runs[number % len(benchmark.runs)].problem
        recognizer.start_episode(problem.objects)
        recognizer.observe(problem.init)
        for _, difference in walk(TaskSimulator(benchmark.truth, problem.objects, problem.init), walk_steps, random):
            clock, processor = perf_counter(), process_time()
            recognizer.observe_change(difference.added, difference.deleted)
            yield 1000 * (perf_counter() - clock), 1000 * (process_time() - processor)


def print_stalls(name: str, latencies: dict[str, Latency]) -> None:
    for kind, latency in latencies.items():
        median, slow = latency.percentile(0.5), latency.percentile(0.99)
        detail = f"{latency.worst:.0f} ms against {slow:.2f} ms; the median is {median:.2f} ms"
        claim = f"{name}: the slowest step {kind}, against the 99th percentile"
        report(claim, latency.worst / slow, "at most 150", detail)


def print_domains(benchmark: Benchmark, after_long_log: Recognizer) -> None:
    """The short log walks in the same problems, so only its length differs."""
    after_short_log, truth = Recognizer(), benchmark.truth
    for _ in islice(timed_steps(after_short_log, benchmark, SHORT_LOG_STEPS // len(benchmark.runs)), SHORT_LOG_STEPS):
        pass
    probes = sample_states(truth, [run.problem for run in benchmark.runs], STATES, 1)
    for recognizer in (after_short_log, after_long_log):
        domain = adopt_declarations(parse_domain(recognizer.to_pddl(), benchmark.name), truth)
        score = score_next_states(domain, truth, probes)
        print(
            f"  the domain from {recognizer.observations:,} observations: {len(domain.actions)} actions, "
            f"precision {score.precision:.3f}, recall {score.recall:.3f}",
            flush=True,
        )


def endure(name: str, observations: int) -> None:
    benchmark, recognizer = load_benchmark(SUITES / "paper" / name), Recognizer()
    clock, processor = Latency(), Latency()
    steps = timed_steps(recognizer, benchmark, WALK_STEPS)
    with tempfile.TemporaryDirectory() as scratch:
        library = os.path.join(scratch, "library.oaru")
        for mark in [*(mark for mark in MARKS if mark < observations), observations]:
            for waited, worked in islice(steps, mark - recognizer.observations):
                clock.add(waited)
                processor.add(worked)
            recognizer.save(library)
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
            size = os.path.getsize(library) // 1000
            print(f"  {name}, {mark:>9,} observations: {peak:.0f} MB of memory, a library of {size} kB", flush=True)
            if mark == STALL_MARK:
                print_stalls(name, {"on the clock": clock, "on the processor": processor})
    print_domains(benchmark, recognizer)
    if observations >= MARKS[-1]:
        baseline = recognise(benchmark, load_settings("paper"), TraceStyle(), z3_unifier)[0].latency.spread.mean
        slow = clock.percentile(0.99)
        detail = f"{slow:.2f} ms against {baseline:.0f} ms; the slowest step took {clock.worst:.0f} ms"
        report(f"{name}: the baseline's mean step, against the 99th percentile", baseline / slow, "at least 20", detail)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*", default=["sokoban", "depot"], help="of the paper's suite")
    parser.add_argument("--observations", type=int, default=MARKS[-1])
    arguments = parser.parse_args()
    for name in arguments.domains:
        # Each has a process of its own, as peak memory cannot be reset.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(endure, name, arguments.observations).result()


if __name__ == "__main__":
    main()
