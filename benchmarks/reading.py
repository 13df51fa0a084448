"""The time and memory that reading takes in each form of log, at two lengths. Nothing is learned."""

import argparse
import json
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import groupby
from pathlib import Path
from random import Random

from benchmarks.common import cost_of, report

READ = (
    "import sys; from oaru_cli.core.vocabulary import Vocabulary; from oaru_cli.traces.decoder import Decoder; "
    "from oaru_cli.traces.reader import read_logs; "
    "assert sum(1 for _ in read_logs(sys.argv[1:2], Decoder(Vocabulary(), {}))) >= int(sys.argv[2])"
)
STAGES = ("Open ticket", "Check form", "Ask customer", "Send invoice", "Close ticket")
CASES_AT_ONCE, LAMPS = 20, 10


def events(count: int) -> Iterator[tuple[str, str, str]]:
    """Each one's case, activity and time, with the cases interleaved."""
    for number in range(count):
        wave, position = divmod(number, CASES_AT_ONCE * len(STAGES))
        stage, case = divmod(position, CASES_AT_ONCE)
        time = datetime(2024, 1, 1) + timedelta(seconds=number)
        yield f"t{wave * CASES_AT_ONCE + case}", STAGES[stage], time.isoformat()


def switchings(count: int) -> Iterator[tuple[int, list[bool], str]]:
    """The lamp that is switched, all the lamps after it, and the time."""
    dice, lit = Random(0), [False] * LAMPS
    for _, _, time in events(count):
        lamp = dice.randrange(LAMPS)
        lit[lamp] = not lit[lamp]
        yield lamp, lit, time


def event_table(count: int) -> Iterator[str]:
    yield "case,activity,time"
    yield from map(",".join, events(count))


def xes(count: int) -> Iterator[str]:
    yield "<log>"
    for case, own in groupby(sorted(events(count), key=lambda event: event[0]), lambda event: event[0]):
        yield f'<trace><string key="concept:name" value="{case}"/>'
        for _, name, time in own:
            yield f'<event><string key="concept:name" value="{name}"/>'
            yield f'<date key="time:timestamp" value="{time}"/></event>'
        yield "</trace>"
    yield "</log>"


def ocel(count: int) -> Iterator[str]:
    objects = [{"id": f"t{number}", "type": "ticket"} for number in range(count // len(STAGES))]
    yield f'{{"objectTypes": [], "eventTypes": [], "objects": {json.dumps(objects)}, "events": ['
    for number, (case, name, time) in enumerate(events(count)):
        event = {"id": number, "type": name, "time": time, "relationships": [{"objectId": case, "qualifier": "of"}]}
        yield ("," if number else "") + json.dumps(event)
    yield "]}"


def readings(count: int) -> Iterator[str]:
    yield "time,sensor,value"
    yield from (f"{time},l{lamp}.lit,{lit[lamp]}" for lamp, lit, time in switchings(count))


def snapshots(count: int) -> Iterator[str]:
    for _, lit, time in switchings(count):
        yield json.dumps({"time": time, "lamps": [{"id": f"l{at}", "lit": value} for at, value in enumerate(lit)]})


FORMS = {form.__name__: form for form in (event_table, xes, ocel, readings, snapshots)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", help=f"some of: {', '.join(FORMS)}")
    parser.add_argument(
        "--steps", type=int, default=50_000, help="of the shorter log; the longer has ten times as many"
    )
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log"
        for name in arguments.forms or FORMS:
            costs = []
            for count in (arguments.steps, 10 * arguments.steps):
                with path.open("w") as file:
                    file.writelines(line + "\n" for line in FORMS[name](count))
                costs.append(cost_of(sys.executable, "-c", READ, path, count))
            short, long = costs
            detail = f"{short.seconds:.1f} s and {long.seconds:.1f} s; {long.megabytes:.0f} MB"
            report(f"{name}: time for ten times the steps", long.seconds / short.seconds, "at most 11", detail)


if __name__ == "__main__":
    main()
