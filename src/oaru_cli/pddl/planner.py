"""Runs Fast Downward in a subprocess, with limits on its time and memory."""

import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from threading import Event

from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.core.settings import Settings
from oaru_cli.pddl.model import Domain, Problem
from oaru_cli.pddl.plans import parse_plan
from oaru_cli.pddl.simulator import Move
from oaru_cli.pddl.task_writer import write_task

_SEARCH = "let(hff, ff(), lazy_greedy([hff], preferred=[hff]))"
_UNSOLVABLE = (10, 11, 12)
_OUT_OF_RESOURCES = (20, 21, 22, 23, 24)
_OUT_OF_LIMITS = "no plan within the planner's limits"


class NoPlanError(OaruError):
    """The planner ran, and found no plan."""


def planner_script() -> Path:
    # Importing the package would import unified-planning, which it does not install.
    spec = find_spec("up_fast_downward")
    if spec is None or spec.origin is None:
        raise OaruError(
            'planning needs Fast Downward, which is not installed; in a clone of oaru, run: pip install ".[planner]"'
        )
    return Path(spec.origin).parent / "downward" / "fast-downward.py"


def find_plan(domain: Domain, problem: Problem, settings: Settings, cancelled: Event | None = None) -> list[Move]:
    """A plan by lazy greedy search with the FF heuristic. Raises NoPlanError if none is found."""
    place = Place(problem.source)
    command = [sys.executable, str(planner_script()), "--plan-file", "plan"]
    # The driver counts whole seconds of processor time, and the clock below is a backstop.
    command += ["--overall-time-limit", str(math.ceil(settings.planner_seconds) + 1)]
    if sys.platform == "linux":
        command += ["--overall-memory-limit", f"{settings.planner_memory_mb}M"]
    command += ["domain.pddl", "problem.pddl", "--search", _SEARCH]
    with tempfile.TemporaryDirectory(prefix="oaru-") as name:
        folder = Path(name)
        for file, text in zip(("domain.pddl", "problem.pddl"), write_task(domain, problem), strict=True):
            (folder / file).write_text(_ascii(text), encoding="ascii")
        status, output = _run(command, folder, 3 * settings.planner_seconds + 10, cancelled or Event())
        if status == 0:
            steps = parse_plan((folder / "plan").read_text(encoding="ascii"), "the planner's plan")
            names = {_ascii(name): name for name in [*domain.vocabulary.constants, *problem.objects]}
            return [Move(domain.actions[int(s.name[1:])], tuple(names[arg] for arg in s.args)) for s in steps]
    if status in _UNSOLVABLE:
        raise NoPlanError("no plan exists", place)
    if status in _OUT_OF_RESOURCES or not 0 <= status < 128 or "MemoryError" in output:
        raise NoPlanError(_OUT_OF_LIMITS, place)
    raise OaruError(f"Fast Downward failed with status {status}: {excerpt(output[-300:], 300)}", place)


def _ascii(text: str) -> str:
    return text.encode("ascii", "backslashreplace").decode().replace("\\", "_")


def _run(command: list[str], folder: Path, seconds: float, cancelled: Event) -> tuple[int, str]:
    with subprocess.Popen(
        command,
        cwd=folder,
        env=os.environ | {"PYTHONHASHSEED": "0"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        deadline = time.monotonic() + seconds
        try:
            while time.monotonic() < deadline and not cancelled.is_set():
                with suppress(subprocess.TimeoutExpired):
                    output, _ = process.communicate(timeout=0.2)
                    return process.returncode, output
        finally:
            if process.poll() is None:
                _kill_with_children(process)
    return _OUT_OF_RESOURCES[-1], ""


def _kill_with_children(process: "subprocess.Popen[str]") -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
