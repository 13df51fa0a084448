"""Fast Downward, for classical tasks: lazy greedy search with the FF heuristic."""

import math
import sys
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import OaruError
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.planners.child import inherited_limits, no_plan, run_child

_SEARCH = "let(hff, ff(), lazy_greedy([hff], preferred=[hff]))"
# Greedy search pays little heed to what a plan costs.
_COSTED_SEARCH = "let(hff, ff(), eager_wastar([hff], preferred=[hff], w=2))"
_UNSOLVABLE = (10, 11, 12)
_OUT_OF_RESOURCES = (20, 21, 22, 23, 24)


def locate() -> Path:
    # Importing the package would import unified-planning, which it does not install.
    spec = find_spec("up_fast_downward")
    if spec is None or spec.origin is None:
        raise OaruError("planning needs Fast Downward, which is not installed; run: pip install up-fast-downward")
    return Path(spec.origin).parent / "downward" / "fast-downward.py"


def limit_options(settings: Settings, platform: str) -> list[str]:
    """The driver can limit time everywhere but on Windows, and memory only on Linux."""
    seconds, megabytes = inherited_limits()
    options = []
    if platform != "win32":
        # It counts whole seconds of processor time, and rounds down what is left for each stage.
        options += ["--overall-time-limit", str(int(min(math.ceil(settings.planner_seconds) + 1, seconds)))]
    if platform == "linux":
        options += ["--overall-memory-limit", f"{int(min(settings.planner_memory_mb, megabytes))}M"]
    return options


def solve(folder: Path, settings: Settings, cancelled: Event) -> str:
    """The plan for the folder's domain.pddl and problem.pddl."""
    limits = limit_options(settings, sys.platform)
    command = [sys.executable, str(locate()), "--plan-file", "plan", *limits]
    has_costs = "(:metric " in (folder / "problem.pddl").read_text(encoding="ascii")
    command += ["domain.pddl", "problem.pddl", "--search", _COSTED_SEARCH if has_costs else _SEARCH]
    # Where the driver keeps the time, the clock is only a backstop.
    seconds = 3 * settings.planner_seconds + 10 if limits else settings.planner_seconds + 1
    ending = run_child(command, folder, seconds, cancelled)
    if ending.status == 0:
        return (folder / "plan").read_text(encoding="ascii")
    if ending.status in _UNSOLVABLE:
        raise no_plan(is_proven=True)
    if ending.status in _OUT_OF_RESOURCES or ending.met_a_limit or "MemoryError" in ending.output:
        raise no_plan(is_proven=False)
    raise ending.failure("Fast Downward")
