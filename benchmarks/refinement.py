"""What refinement costs, and a check of the planning measure itself.

Given a suite's folder, it sets the slowest domain there against a plain one instead.
"""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.common import OARU, SUITES, cost_of, load_suite, report, write_trace
from oaru_cli.evaluate.bench_planning import judge, planning_totals
from oaru_cli.evaluate.suite import load_benchmark, suite_folders
from oaru_cli.files.profiles import load_settings
from oaru_cli.logic.formula import Junction, conjuncts
from oaru_cli.pddl.model import Domain
from oaru_cli.traces.making import TraceStyle, trace_records


def weakened(domain: Domain) -> Domain:
    """The domain with each action's first precondition removed."""
    actions = (replace(a, precondition=Junction(True, tuple(conjuncts(a.precondition)[1:]))) for a in domain.actions)
    return replace(domain, actions=tuple(actions))


def slowest_against_plain(suite: str) -> None:
    seconds = {}
    with tempfile.TemporaryDirectory() as scratch:
        for folder in [SUITES / "competition" / "blocks_3", *suite_folders(suite)]:
            benchmark = load_benchmark(folder)
            trace = write_trace(Path(scratch) / "trace", trace_records(benchmark.truth, benchmark.runs, TraceStyle()))
            seconds[folder.name] = cost_of(*OARU, "learn", trace).seconds
    slowest = max(seconds, key=seconds.__getitem__)
    detail = ", ".join(f"{name} {own:.1f} s" for name, own in seconds.items())
    report(f"Learning {slowest}, against blocks", seconds[slowest] / seconds["blocks_3"], "at most 25", detail)


def main() -> None:
    suite, settings = load_suite("amlgym"), load_settings()
    seconds = {"paper": 0.0, "default": 0.0}
    for name in suite:
        folder = SUITES / "amlgym" / name
        inputs = [folder / "trajectories", "--signature", folder / "domain.pddl"]
        inputs += [word for problem in folder.glob("p*.pddl") for word in ("--problems", problem)]
        for profile in seconds:
            seconds[profile] += cost_of(*OARU, "learn", "--config", profile, *inputs).seconds
    detail = f"{seconds['default']:.1f} s against {seconds['paper']:.1f} s"
    report("Learning all 20, against the paper profile", seconds["default"] / seconds["paper"], "at most 20", detail)

    for title, change in (("The true domains", lambda domain: domain), ("Without first preconditions", weakened)):
        totals = planning_totals([judge(change(benchmark.truth), benchmark, settings) for benchmark in suite.values()])
        print(f"{title}: {totals['valid']} valid, {totals['false']} false, {totals['missing']} missing", flush=True)


if __name__ == "__main__":
    slowest_against_plain(sys.argv[1]) if sys.argv[1:] else main()
