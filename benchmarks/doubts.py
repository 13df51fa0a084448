"""How well `oaru check` tells the domains that give false plans from those that solve all their problems.

Usage: python -m benchmarks.doubts [--written] [SUITE[:TRAJECTORIES]]...
With --written it judges the true domains instead, whole and without each action's first precondition.
"""

import argparse
import json
import resource
import subprocess
import tempfile
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import OARU, SUITES, report, write_trace
from oaru_cli.data.examples import Examples
from oaru_cli.doubts.examination import against_traces, find_doubts
from oaru_cli.doubts.inquiry import Inquiry
from oaru_cli.evaluate.adoption import adopt_declarations
from oaru_cli.evaluate.plans import FALSE, MISSING, count_verdicts, try_plans
from oaru_cli.evaluate.suite import Benchmark, load_benchmark, suite_folders
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.formula import all_of
from oaru_cli.pddl.model import Domain
from oaru_cli.pddl.reader import read_domain
from oaru_cli.traces.decoder import Decoder
from oaru_cli.traces.making import TraceStyle, trace_records

DEFAULT_SUITES = [f"{SUITES / 'amlgym'}", f"{SUITES / 'amlgym'}:2", f"{SUITES / 'competition'}"]
SOUND, UNSOUND = "solve all", "give a false plan"


class Outcome(NamedTuple):
    group: str
    kinds: list[str]
    slowdown: float = 0.0


def run(*args: object) -> tuple[str, float]:
    """The output of a command, and its processor time."""
    start = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    result = subprocess.run([*OARU, *map(str, args)], capture_output=True, text=True, stdin=subprocess.DEVNULL)
    if result.returncode > 1:
        raise SystemExit(result.stderr)
    return result.stdout, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - start


def learned_outcomes(benchmark: Benchmark, trace: Path) -> Iterator[Outcome]:
    written = trace.with_suffix(".pddl")
    learning = run("learn", trace, "-o", written)[1]
    domain = adopt_declarations(read_domain(str(written)), benchmark.truth)
    plans = count_verdicts(list(try_plans(domain, benchmark.truth, benchmark.tests, load_settings())))
    # A domain that only misses plans may be doubted or not.
    if plans[FALSE] or not plans[MISSING]:
        found, checking = run("check", trace, "--json")
        kinds = sorted({doubt["kind"] for doubt in json.loads(found)["doubts"]})
        yield Outcome(UNSOUND if plans[FALSE] else SOUND, kinds, checking / learning)


def written_outcomes(benchmark: Benchmark, trace: Path) -> Iterator[Outcome]:
    def kinds(domain: Domain) -> set[str]:
        decoder = Decoder(domain.vocabulary.copy(), {})
        inquiry = against_traces(Inquiry(domain, Examples()), decoder, [str(trace)], [], labels=False)
        return {doubt.kind for doubt in find_doubts(inquiry)}

    truth = benchmark.truth
    careless = [replace(action, precondition=all_of(action.conditions[1:])) for action in truth.actions]
    usual = kinds(truth)
    yield Outcome("are true", sorted(usual))
    yield Outcome("lack preconditions", sorted(kinds(replace(truth, actions=tuple(careless))) - usual))


def main(suites: list[str], are_written: bool, folder: Path) -> None:
    results: list[Outcome] = []
    for suite in suites:
        path, _, most = suite.rpartition(":") if suite.rpartition(":")[2].isdecimal() else (suite, "", "")
        own = []
        for benchmark in map(load_benchmark, suite_folders(path)):
            runs = benchmark.runs[: int(most) if most else None]
            trace = write_trace(folder / "trace.jsonl", trace_records(benchmark.truth, runs, TraceStyle()))
            for outcome in (written_outcomes if are_written else learned_outcomes)(benchmark, trace):
                own.append(outcome)
                if not benchmark.is_set_aside:
                    print(f"  {benchmark.name} ({outcome.group}): {', '.join(outcome.kinds) or 'no doubt'}", flush=True)
        print(f"{Path(suite).name}: {rates(own)}", flush=True)
        results += own
    print(f"All: {rates(results)}")
    if not are_written:
        slowdowns = sorted(outcome.slowdown for outcome in results)
        detail = f"the median is {slowdowns[len(slowdowns) // 2]:.1f}"
        report("check against learn, at worst", slowdowns[-1], "at most 10", detail)


def rates(outcomes: list[Outcome]) -> str:
    groups = {name: [it for it in outcomes if it.group == name] for name in sorted({it.group for it in outcomes})}
    counts = (f"{sum(bool(it.kinds) for it in own)} of {len(own)} that {name}" for name, own in groups.items())
    return f"doubted {', '.join(counts)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", default=DEFAULT_SUITES)
    parser.add_argument("--written", action="store_true")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        main(arguments.suites, arguments.written, Path(scratch))
