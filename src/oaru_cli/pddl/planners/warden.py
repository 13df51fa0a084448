"""Runs a planner, and ends it when oaru is gone, however that came about. It is run as a script.

Usage: warden.py SECONDS COMMAND...  The seconds are of processor time, and 0 sets no limit.
Or: warden.py --group PID, which only watches over a process that oaru has started itself.
oaru holds the other end of standard input, and never writes to it.
"""

import os
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import suppress


def _end_with_parent(child: "subprocess.Popen[bytes]") -> None:
    os.read(0, 1)
    shutil.rmtree(os.getcwd(), ignore_errors=True)
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(child.pid)], check=False)
    else:
        os.killpg(os.getpid(), signal.SIGKILL)


def _end_group_with_parent(leader: int) -> None:
    os.read(0, 1)
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], check=False)
    else:
        with suppress(ProcessLookupError):
            os.killpg(leader, signal.SIGKILL)


def main() -> None:
    if sys.argv[1] == "--group":
        _end_group_with_parent(int(sys.argv[2]))
        return
    seconds, command = int(sys.argv[1]), sys.argv[2:]
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        if seconds:
            with suppress(ValueError):  # a lower limit is in force
                resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds + 1))
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    threading.Thread(target=_end_with_parent, args=[child], daemon=True).start()
    os._exit(child.wait() % 256)


if __name__ == "__main__":
    main()
