"""ENHSP, for numeric tasks: greedy search with the h-mrp heuristic."""

import math
import os
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import OaruError
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.planners.child import inherited_limits, no_plan, run_child

# Java spends much of a short run on starting and compiling.
_TIME_FACTOR = 2
# Left to itself, Java reserves over a gigabyte beside its heap, and keeps a file in the system's temporary folder.
_JAVA_OPTIONS = [
    "-XX:+UseSerialGC",
    "-XX:-UsePerfData",
    "-XX:CompressedClassSpaceSize=64m",
    "-XX:ReservedCodeCacheSize=64m",
    "-Xss16m",
]
_STEP = re.compile(r"^[0-9.]+: *(\(.*\))", re.MULTILINE)
_UNSOLVABLE = re.compile(r"problem (detected as )?unsolvable|unsolvable problem", re.IGNORECASE)


def locate() -> tuple[str, Path]:
    """Java, and the planner's archive."""
    spec = find_spec("up_enhsp")
    if spec is None or spec.origin is None:
        raise OaruError(
            'numbers need the planner ENHSP, which is not installed; in a clone of oaru, run: pip install ".[numeric]"'
        )
    home = os.environ.get("JAVA_HOME")
    java = shutil.which("java") or (home and shutil.which("java", path=os.path.join(home, "bin")))
    if not java:
        raise OaruError(
            "planning with numbers needs Java 17 or later; install it, as by: apt install default-jre-headless"
        )
    return java, Path(spec.origin).parent / "ENHSP" / "enhsp.jar"


def solve(folder: Path, settings: Settings, cancelled: Event) -> str:
    """The plan for the folder's domain.pddl and problem.pddl."""
    java, archive = locate()
    seconds = math.ceil(_TIME_FACTOR * settings.planner_seconds)
    heap = int(min(settings.planner_memory_mb, inherited_limits()[1] / 3))
    command = [java, f"-Xmx{max(heap, 8)}m", *_JAVA_OPTIONS, "-jar", str(archive)]
    # The variants that prune by helpful actions call some solvable problems unsolvable.
    command += ["-o", "domain.pddl", "-f", "problem.pddl", "-planner", "sat-hmrp"]
    ending = run_child(command, folder, seconds if sys.platform == "win32" else 3 * seconds + 10, cancelled, seconds)
    output = ending.output
    if ending.status == 0 and "Problem Solved" in output:
        return "\n".join(_STEP.findall(output))
    if ending.met_a_limit or "OutOfMemoryError" in output:
        raise no_plan(is_proven=False)
    if "UnsupportedClassVersionError" in output:
        raise OaruError(f"ENHSP needs Java 17 or later, and {java} is older")
    if _UNSOLVABLE.search(output) and "Exception" not in output:
        raise no_plan(is_proven=True)
    raise ending.failure("ENHSP")
