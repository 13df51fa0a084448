"""The gate on learning: learns a fixed set of logs, and fails if a domain's plans are worse than those on record.

A suite that is not at hand is passed over, and named.
"""

import json
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import click

from benchmarks.common import SUITES
from benchmarks.trials import LOGS, Figures, trial
from oaru_cli.evaluate.suite import suite_folders

ROOT = Path(__file__).resolve().parents[1]
RECORD = Path(__file__).with_name("gate.json")
SHARED = Path(os.environ.get("OARU_SUITES", ROOT.parent / "shared" / "suites"))
SOME_OF_AMLGYM = ("barman", "blocksworld", "childsnack", "ferry", "nomystery", "parking", "satellite", "spanner", "tpp")


class Entry(NamedTuple):
    suite: Path
    log: str
    only: Sequence[str] = ()
    with_library: bool = False


ENTRIES = [
    Entry(ROOT / "data" / "worlds", "plain", with_library=True),
    Entry(ROOT / "data" / "worlds", "labels"),
    Entry(ROOT / "data" / "worlds", "plans"),
    Entry(SHARED / "rich", "plain"),
    Entry(SHARED / "numeric", "labels"),
    Entry(SUITES / "amlgym", "plain", SOME_OF_AMLGYM),
    Entry(SUITES / "amlgym", "labels", SOME_OF_AMLGYM[::2]),
    Entry(SUITES / "amlgym", "glitches", SOME_OF_AMLGYM[1::2]),
    Entry(SUITES / "amlgym", "gaps", SOME_OF_AMLGYM[1::2]),
]


class Job(NamedTuple):
    folder: Path
    log: str
    with_library: bool

    @property
    def name(self) -> str:
        return f"{self.folder.parent.name}/{self.log}/{self.folder.name}"


def jobs_at_hand() -> Iterator[Job]:
    for entry in ENTRIES:
        if not entry.suite.is_dir():
            print(f"{entry.suite.name}/{entry.log}: not at hand")
            continue
        for folder in suite_folders(str(entry.suite)):
            if folder.name in entry.only or not entry.only:
                yield Job(folder, entry.log, entry.with_library)


def run(job: Job) -> Figures:
    return trial(job.folder, LOGS[job.log], job.with_library)


def losses(now: Figures, recorded: Figures) -> list[str]:
    """Machines differ, so one more plan may run out of time, and one that did so on record may turn out either way."""
    found = []
    for valid, false, late in (("valid", "false", "late"), ("library_valid", "library_sure_false", "library_late")):
        if now.get(valid, 0) + min(now.get(late, 0), 1) < recorded.get(valid, 0):
            found.append(f"{valid} {recorded[valid]} -> {now.get(valid, 0)}")
        if now.get(false, 0) > recorded.get(false, 0) + recorded.get(late, 0):
            found.append(f"{false} {recorded.get(false, 0)} -> {now[false]}")
    return found


@click.command(help=__doc__)
@click.argument("patterns", nargs=-1)
@click.option("--record", is_flag=True, help="Take the figures of this run as the new record.")
def main(patterns: tuple[str, ...], record: bool) -> None:
    recorded = json.loads(RECORD.read_text()) if RECORD.exists() else {}
    jobs = [job for job in jobs_at_hand() if not patterns or any(pattern in job.name for pattern in patterns)]
    totals: dict[str, Counter[str]] = {}
    worse = 0
    with ProcessPoolExecutor() as pool:
        for job, figures in zip(jobs, pool.map(run, jobs), strict=True):
            totals.setdefault(job.name.rpartition("/")[0], Counter()).update(figures)
            found = losses(figures, recorded[job.name]) if job.name in recorded else ["it is not on record"]
            if found:
                worse += 1
                print(f"{job.name}: {', '.join(found)}", flush=True)
            recorded[job.name] = figures
    for name, total in totals.items():
        print(f"{name}: {', '.join(f'{count} {key}' for key, count in total.items())}")
    if record:
        lines = (f"{json.dumps(name)}: {json.dumps(recorded[name], sort_keys=True)}" for name in sorted(recorded))
        RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    elif worse:
        raise SystemExit(f"{worse} of {len(jobs)} logs give worse plans than those on record")


if __name__ == "__main__":
    main()
