"""From commands in real environments to plans that are carried out in ten unseen worlds, larger where there are such.

Usage: python -m benchmarks.simulators [--steps N] [--runs N] [--only chosen|random] [ENVIRONMENT...]
"""

import argparse
import warnings
from collections import Counter
from pathlib import Path

from benchmarks.environments import DoorKey, FrozenLake
from examples.taxi import Taxi
from oaru_cli import NoPlanError, OaruWarning, Planner, Simulator, explore

# Where each is learned, and where its plans are carried out.
ENVIRONMENTS = {
    "taxi": (Taxi(), Taxi()),
    "frozenlake": (FrozenLake(4), FrozenLake(8)),
    "doorkey": (DoorKey(5, 6), DoorKey(8, 10)),
}
WAYS = ("random", "chosen")
SEEDS_OF_A_RUN = 10_000
WORLDS = 10


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("environments", nargs="*", default=ENVIRONMENTS)
    parser.add_argument("--steps", type=int, default=2000)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--only", choices=WAYS)
    parser.add_argument("--keep", type=Path, help="a folder for the traces and the domains")
    given = parser.parse_args()
    warnings.simplefilter("ignore", OaruWarning)  # a plan is carried out whether it is doubted or not
    print("goal reached / plan failed / no plan, for each run")
    for name in given.environments:
        small, large = ENVIRONMENTS[name]
        for way in [given.only] if given.only else WAYS:
            cells = []
            for run in range(given.runs):
                seed, trace = run * SEEDS_OF_A_RUN, given.keep and given.keep / f"{name}-{way}-{run}.jsonl"
                recognizer = explore(small, given.steps, seed, random=way == "random", trace=trace)
                if trace:
                    trace.with_suffix(".pddl").write_text(recognizer.to_pddl())
                planner, unseen = Planner(recognizer), range(seed + SEEDS_OF_A_RUN - WORLDS, seed + SEEDS_OF_A_RUN)
                found = Counter(carry_out(planner, large, world) for world in unseen)
                cells.append(f"{found['reached']} / {found['failed']} / {found['no plan']}")
            print(f"{name:11} {way:7}", "    ".join(cells), flush=True)


def carry_out(planner: Planner, world: Simulator, seed: int) -> str:
    reply = situation = world.reset(seed)
    try:
        steps = planner.plan(situation)
    except NoPlanError:
        return "no plan"
    for step in steps:
        if reply.get("done"):
            return "failed"
        reply = world.do(step.command)
    return "reached" if set(situation["goal"]) <= set(reply["state"]) else "failed"


if __name__ == "__main__":
    main()
