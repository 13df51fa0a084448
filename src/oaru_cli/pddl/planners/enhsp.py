"""ENHSP, for numeric tasks: greedy search with the h-mrp heuristic."""

import math
import re
import sys
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import OaruError
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.planners.child import inherited_limits, no_plan, run_child
from oaru_cli.pddl.planners.java import find_javas, run_java

# Java spends much of a short run on starting and compiling.
_TIME_FACTOR = 2
# The first heuristic throws an exception on some nested conditions, and the second takes them. The variants that
# prune by helpful actions call some solvable problems unsolvable.
_SEARCHES = ("sat-hmrp", "sat-hadd")
_STEP = re.compile(r"^[0-9.]+: *(\(.*\))", re.MULTILINE)
_UNSOLVABLE = re.compile(r"problem (detected as )?unsolvable|unsolvable problem", re.IGNORECASE)


class EnhspError(OaruError):
    """ENHSP ran, and threw an exception of its own on this task."""


def locate() -> Path:
    """The planner's archive, if there is a Java to run it."""
    spec = find_spec("up_enhsp")
    if spec is None or spec.origin is None:
        raise OaruError("numbers need the planner ENHSP, which is not installed; run: pip install up-enhsp")
    find_javas()
    return Path(spec.origin).parent / "ENHSP" / "enhsp.jar"


def solve(folder: Path, settings: Settings, cancelled: Event) -> str:
    """The plan for the folder's domain.pddl and problem.pddl."""
    seconds = math.ceil(_TIME_FACTOR * settings.planner_seconds)
    by_the_clock = seconds if sys.platform == "win32" else 3 * seconds + 10
    heap = int(min(settings.planner_memory_mb, inherited_limits()[1] / 3))
    for search in _SEARCHES:
        arguments = ["-jar", str(locate()), "-o", "domain.pddl", "-f", "problem.pddl", "-planner", search]
        ending = run_java(arguments, max(heap, 8), lambda it: run_child(it, folder, by_the_clock, cancelled, seconds))
        if "computeEstimate" not in ending.output:
            break
    output = ending.output
    if ending.status == 0 and "Problem Solved" in output:
        return "\n".join(_STEP.findall(output))
    if ending.met_a_limit or "OutOfMemoryError" in output:
        raise no_plan(is_proven=False)
    if "at com.hstairs." in output:
        raise EnhspError(ending.failure("ENHSP").message)
    if _UNSOLVABLE.search(output) and "Exception" not in output:
        raise no_plan(is_proven=True)
    raise ending.failure("ENHSP")
