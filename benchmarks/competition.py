"""Builds a suite of further competition domains, with the problem generators of pypddl-datasets.

Each domain has eight small problems to learn from, each with a planner's plan and a random walk,
and five unseen problems that the true domain can solve within the planner's limits.
"""

import importlib
import inspect
import shutil
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from random import Random
from types import ModuleType

from oaru_cli.core.atoms import format_atom
from oaru_cli.files.profiles import load_settings
from oaru_cli.pddl.planners.planner import NoPlanError
from oaru_cli.pddl.reader import read_domain, read_problem
from oaru_cli.traces.making import Run, run_planner, run_walk

TRAINING_PROBLEMS, TEST_PROBLEMS, WALK_STEPS = 8, 5, 20

# Each generator's arguments, for a size from 0 to 2.
Sizes = dict[str, Callable[[int], tuple[object, ...]]]
TUNED_ON: Sizes = {
    "blocks_3": lambda n: (4 + n,),
    "citycar": lambda n: (2 + n // 2, 2, 1 + n % 2, 1),
    "data_network": lambda n: (5 + n, 3, 10 + n, "tiny-network"),
    "delivery": lambda n: (3 + n, 2 + n),
    "driverlog": lambda n: (3 + n, 2, 2 + n, 2),
    "freecell": lambda n: (2 + n, 3, 4),
    "ged": lambda n: (3 + n,),
    "grid": lambda n: (3 + n, 4, 2, 3, 2 + n, 0.8),
    "hiking": lambda n: (1 + n // 2, 2, 3 + n % 2),
    "logistics": lambda n: (2 + n, 2, 3 + n, 1 + n // 2),
    "movie": lambda n: (3 + n,),
    "mystery": lambda n: (4 + n, 2, 3 + n, 5, 3, 2),
    "nurikabe": lambda n: (4 + n // 2,),
    "openstacks": lambda n: (4 + n, 4 + n, 40),
    "pegsol": lambda n: (5 + 2 * n,),
    "pipesworld_tankage": lambda n: (1, 6 + 2 * n, 2 + n),
    "ricochet_robots": lambda n: (4 + n,),
    "scanalyzer": lambda n: (2 + n,),
    "snake": lambda n: (4, 4 + n // 2, 30, 2 + n),
    "sokoban": lambda n: (6 + n, 6, 14 + 2 * n, 2),
    "storage": lambda n: (2 + n, 1 + n // 2, 4 + 2 * n),
    "termes": lambda n: (3, 3 + n // 2, 1, 2, 1 + n % 2),
    "tetris": lambda n: (4 + 2 * (n // 2),),
    "tidybot": lambda n: (5 + n // 2, 0),
    "trucks": lambda n: (1, 3, 2 + n, 2),
    "visitall": lambda n: (3 + n,),
    "woodworking": lambda n: (3 + n, 1, 1.4),
    "zenotravel": lambda n: (3 + n, 1 + n, 3 + n),
}
SET_ASIDE: Sizes = {
    "folding": lambda n: ("zigzag", 4 + n, 2),
    "gripper": lambda n: (4 + 2 * n,),
    "labyrinth": lambda n: (2 + n // 2, 1 + n),
    "mprime": lambda n: (4 + n, 2, 3 + n, 5, 3, 2),
    "pipesworld_notankage": lambda n: (1 + n // 2, 8 + 2 * n, 2 + n),
    "slitherlink": lambda n: (3, 3 + n // 2),
    "thoughtful": lambda n: (4 + n // 2, 4),
}


def build_competition(package: Path, suite: Path) -> None:
    # The package's own __init__ wants a downloader that the generators do not need.
    bare = sys.modules[package.name] = ModuleType(package.name)
    bare.__path__ = [str(package)]
    (suite / "set-aside.txt").write_text("\n".join(SET_ASIDE) + "\n")
    for name, sizes in (TUNED_ON | SET_ASIDE).items():
        print(f"Generating {name}", flush=True)
        (suite / name / "test").mkdir(parents=True)
        shutil.copy(package / "generators" / "classical" / "ipc" / name / "domain.pddl", suite / name)
        module = importlib.import_module(f"{package.name}.generators.classical.ipc.{name}.generator")
        write_problems(suite / name, generated(module.make_problem, sizes))


def generated(make: Callable[..., str], sizes: Callable[[int], tuple[object, ...]]) -> Iterator[str]:
    for seed in range(1, 100):
        seeded = {"seed": seed} if "seed" in inspect.signature(make).parameters else {}
        try:
            yield make(*sizes(seed % 3), **seeded)
        except ValueError:
            continue


def write_problems(folder: Path, texts: Iterator[str]) -> None:
    domain, settings = read_domain(str(folder / "domain.pddl")), load_settings()
    paths = [folder / f"p{number}.pddl" for number in range(TRAINING_PROBLEMS)]
    paths += [folder / "test" / f"p{number}.pddl" for number in range(TEST_PROBLEMS)]
    for number, path in enumerate(paths):
        for text in texts:
            path.write_text(text)
            problem = read_problem(str(path), domain)
            try:
                solution = run_planner(domain, problem, settings)
            except NoPlanError:
                continue
            if solution.moves:
                break
        else:
            raise SystemExit(f"the generator gave too few solvable problems for {folder.name}")
        if number < TRAINING_PROBLEMS:
            write_plan(path.with_suffix(".plan"), solution)
            shutil.copy(path, folder / f"walk{number}.pddl")
            write_plan(folder / f"walk{number}.plan", run_walk(domain, problem, WALK_STEPS, Random(number)))


def write_plan(path: Path, run: Run) -> None:
    steps = [format_atom((move.action.name, *move.args)) for move, _ in run.moves]
    path.write_text("\n".join([f"; {len(steps)} steps", *steps, ""]))
