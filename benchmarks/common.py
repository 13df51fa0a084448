"""What the benchmark scripts share."""

import subprocess
import sys
from collections.abc import Iterable, Iterator
from itertools import count
from pathlib import Path
from typing import NamedTuple

from oaru_cli.core.action import Action
from oaru_cli.core.settings import Settings
from oaru_cli.engine.unify import Unification, merge
from oaru_cli.evaluate.suite import Benchmark, load_benchmark, suite_folders
from oaru_cli.traces.making import Record, TraceStyle, json_lines, trace_records
from tests.oracle import labelled_atoms, literal_unification

SUITES = Path(__file__).resolve().parents[1] / "data" / "suites"
OARU = [sys.executable, "-m", "oaru_cli"]

# A child's peak memory starts from its parent's, so a small process does the measuring.
_MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def load_suite(name: str) -> dict[str, Benchmark]:
    return {folder.name: load_benchmark(folder) for folder in suite_folders(str(SUITES / name))}


def z3_unifier(left: Action, right: Action, _settings: Settings, _nearer_than: float) -> Unification | None:
    """The baseline: the paper's literal encoding, to be put behind oaru's own filter and broad phase."""
    found = literal_unification(labelled_atoms(left), labelled_atoms(right), prove=False)
    return None if found is None else merge(left, right, found[1])


def cost_of(*command: object, repeats: int = 1) -> Cost:
    """The least processor time and memory of a whole process, over some runs."""
    costs = []
    for _ in range(repeats):
        measure = [sys.executable, "-S", "-c", _MEASURE, *map(str, command)]
        seconds, peak = subprocess.run(
            measure, check=True, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL
        ).stdout.split()
        costs.append(Cost(float(seconds), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)))
    return Cost(*map(min, zip(*costs, strict=True)))


def write_trace(path: Path, records: Iterable[Record]) -> Path:
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(json_lines(records))
    return path


def cycled(benchmark: Benchmark, observations: int, style: TraceStyle) -> Iterator[Record]:
    """The benchmark's trace, over and over, up to a number of observations."""
    header, *records = trace_records(benchmark.truth, benchmark.runs, style)
    yield header
    for _ in count():
        for record in records:
            yield record
            observations -= "action" in record
            if not observations:
                return


def report(claim: str, ratio: float, target: str, detail: str) -> None:
    print(f"{claim}: {ratio:,.2f} (target: {target}; {detail})", flush=True)
