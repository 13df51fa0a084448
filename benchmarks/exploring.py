"""`oaru explore` against each domain of a suite, with no log, and random commands beside it.

Usage: python -m benchmarks.exploring [--suite FOLDER] [--steps N] [--seed N] [--only chosen|random] [DOMAIN...]
"""

import argparse
import resource
import shlex
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from benchmarks.common import OARU, SUITES
from oaru_cli.evaluate.bench_planning import judge
from oaru_cli.evaluate.plans import count_verdicts
from oaru_cli.evaluate.suite import load_benchmark, suite_folders
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.reader import read_domain

WAYS = {"chosen": [], "random": ["--random"]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("domains", nargs="*")
    parser.add_argument("--suite", default=str(SUITES / "amlgym"))
    parser.add_argument("--steps", default="2000")
    parser.add_argument("--seed", default="0")
    parser.add_argument("--only", choices=WAYS)
    parser.add_argument("--keep", type=Path, help="a folder for the traces and the domains")
    given = parser.parse_args()
    totals = {way: Counter() for way in WAYS if given.only in (None, way)}
    print("valid / false / no plan, next-state precision and recall, and processor time with the simulator's")
    with tempfile.TemporaryDirectory() as scratch:
        for folder in suite_folders(given.suite):
            if given.domains and folder.name not in given.domains:
                continue
            benchmark, cells = load_benchmark(folder), []
            for way, total in totals.items():
                learned = (given.keep or Path(scratch)) / f"{folder.name}-{way}.pddl"
                seconds = explore(folder, learned, "--steps", given.steps, "--seed", given.seed, *WAYS[way])
                result = judge(read_domain(str(learned)), benchmark, load_settings())
                total.update(verdicts := count_verdicts(result.outcomes))
                scores = f"{result.next_states.precision:.2f} {result.next_states.recall:.2f}"
                cells.append(f"{way} {slashed(verdicts)}  {scores} {seconds:4.0f} s")
            print(f"{folder.name + '*' * benchmark.is_set_aside:14}", "    ".join(cells), flush=True)
    for way, total in totals.items():
        print(f"{way}: {slashed(total)}")


def explore(folder: Path, learned: Path, *flags: str) -> float:
    domain, before = str(folder / "domain.pddl"), processor_seconds()
    simulator = shlex.join([*OARU, "simulate", domain, str(folder)])
    outputs = ["-o", learned, "--trace", learned.with_suffix(".jsonl")]
    command = [*OARU, "explore", "--simulator", simulator, "--signature", domain, *outputs, *flags]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise SystemExit(done.stderr)
    return processor_seconds() - before


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def slashed(verdicts: dict[str, int]) -> str:
    return " / ".join(map(str, verdicts.values()))


if __name__ == "__main__":
    main()
