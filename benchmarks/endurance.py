"""A million observations in the default profile: memory, the library's size and the slow steps."""

import os
import resource
import sys
import tempfile
from collections.abc import Iterator
from itertools import count, islice
from random import Random
from time import perf_counter

from benchmarks.common import load_suite, report, z3_unifier
from oaru_cli import Recognizer
from oaru_cli.evaluate.bench_recognition import recognise
from oaru_cli.evaluate.series import Latency
from oaru_cli.evaluate.suite import Benchmark
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.replay import walk
from oaru_cli.pddl.simulator import Simulator
from oaru_cli.traces.making import TraceStyle

MARKS = (10_000, 100_000, 300_000, 1_000_000)
WALK_STEPS = 1000


def timed_steps(recognizer: Recognizer, benchmark: Benchmark) -> Iterator[float]:
    """Milliseconds for each step of ever new random walks, so that the states do not merely repeat."""
    random = Random(0)
    for number in count():
        problem = benchmark.runs[number % len(benchmark.runs)].problem
        recognizer.start_episode(problem.objects)
        recognizer.observe(problem.init)
        for _, difference in walk(Simulator(benchmark.truth, problem.objects, problem.init), WALK_STEPS, random):
            start = perf_counter()
            recognizer.observe_change(*difference)
            yield 1000 * (perf_counter() - start)


def main(library: str) -> None:
    sokoban = load_suite("paper")["sokoban"]
    recognizer, latency = Recognizer(), Latency()
    steps = timed_steps(recognizer, sokoban)
    for mark in MARKS:
        for milliseconds in islice(steps, mark - recognizer.observations):
            latency.add(milliseconds)
        recognizer.save(library)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"  {mark:>9,} observations: {peak:.0f} MB of memory, a library of {os.path.getsize(library) // 1000} kB")
    baseline = recognise(sokoban, load_settings("paper"), TraceStyle(), z3_unifier)[0].latency.spread.mean
    slow = latency.percentile(0.99)
    detail = f"{slow:.2f} ms against {baseline:.0f} ms; the slowest step took {latency.worst:.0f} ms"
    report("The baseline's mean step, against the 99th percentile", baseline / slow, "at least 20", detail)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(os.path.join(scratch, "library.oaru"))
