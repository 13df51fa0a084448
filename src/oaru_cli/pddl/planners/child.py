"""A planner or a simulator as a child process: its limits, and the certainty that it ends."""

import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from threading import Event
from typing import NamedTuple

from oaru_cli.core.errors import NoPlanError, OaruError, excerpt

_WARDEN = Path(__file__).with_name("warden.py")
_LIMIT_SIGNALS = ("SIGXCPU", "SIGKILL")


class Ending(NamedTuple):
    status: int | None  # None if it was stopped by the clock, or cancelled
    output: str

    @property
    def signal_name(self) -> str | None:
        """A driver passes on the death of its own child as a negative status, which wraps around."""
        number = -(self.status or 0) % 256
        return signal.Signals(number).name if number in list(signal.Signals) else None

    @property
    def met_a_limit(self) -> bool:
        return self.status is None or self.signal_name in _LIMIT_SIGNALS

    def failure(self, planner: str) -> OaruError:
        if self.signal_name == "SIGXFSZ" or "No space left" in self.output or "File too large" in self.output:
            return OaruError(f"{planner} could not write its temporary files; make room, or set TMPDIR")
        if self.signal_name:
            return OaruError(f"{planner} crashed with {self.signal_name}")
        return OaruError(f"{planner} failed with status {self.status}: {excerpt(self.output[-300:], 300)}")


def no_plan(is_proven: bool) -> NoPlanError:
    if is_proven:
        return NoPlanError("no plan exists", is_proven=True)
    return NoPlanError("no plan within the planner's limits", met_a_limit=True)


def inherited_limits() -> tuple[float, float]:
    """The seconds and megabytes that this process's own limits leave to a child, which cannot raise them."""
    if sys.platform == "win32":
        return math.inf, math.inf
    import resource

    soft = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_CPU, resource.RLIMIT_AS)]
    seconds, size = (math.inf if limit == resource.RLIM_INFINITY else limit for limit in soft)
    return max(seconds - 1, 1), size / 2**20


def run_child(command: list[str], folder: Path, seconds: float, cancelled: Event, cpu_seconds: int = 0) -> Ending:
    """`seconds` are by the clock. If oaru is killed outright, the warden ends the child and removes the folder."""
    watched, held = os.pipe()
    try:
        with subprocess.Popen(
            [sys.executable, "-I", "-S", str(_WARDEN), str(cpu_seconds), *command],
            cwd=folder,
            # More arenas cost a child with threads more address space than a ulimit may allow.
            env=os.environ | {"PYTHONHASHSEED": "0", "MALLOC_ARENA_MAX": "2"},
            stdin=watched,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                deadline = time.monotonic() + seconds
                while time.monotonic() < deadline and not cancelled.is_set():
                    with suppress(subprocess.TimeoutExpired):
                        output, _ = process.communicate(timeout=0.2)
                        return Ending(process.returncode, output)
            finally:
                if process.returncode is None:
                    _kill_with_children(process)
        return Ending(None, "")
    finally:
        os.close(watched)
        os.close(held)


@contextmanager
def watched_group(process: "subprocess.Popen[bytes]") -> Iterator[None]:
    """End a child that has a session of its own, and all that it started, with the block or with oaru."""
    with ExitStack() as stack:
        try:
            watcher = [sys.executable, "-I", "-S", str(_WARDEN), "--group", str(process.pid)]
            quiet = subprocess.DEVNULL
            warden = subprocess.Popen(
                watcher, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, start_new_session=True
            )
            stack.enter_context(warden)
            stack.callback(warden.kill)
            yield
        finally:
            _kill_with_children(process)
            process.wait()


def _kill_with_children(process: "subprocess.Popen[str] | subprocess.Popen[bytes]") -> None:
    if os.name == "nt":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
