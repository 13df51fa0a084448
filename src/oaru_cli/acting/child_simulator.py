"""A simulator that is another program. However it misbehaves, it gets one message, and it ends with the run."""

import json
import os
import queue
import shlex
import signal
import subprocess
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress

from oaru_cli.acting.protocol import Reply
from oaru_cli.core.errors import OaruError, cause_of, counted, excerpt, warn
from oaru_cli.files.text import MAX_LINE
from oaru_cli.pddl.planners.child import watched_group

_SECONDS_TO_END = 2.0
_SECONDS_BETWEEN_LOOKS = 0.25


@contextmanager
def started(command: str | Sequence[str], timeout: float) -> Iterator["ChildSimulator"]:
    """Text is split as a shell would split it. `timeout` is the seconds that each reply may take."""
    words = words_of(command) if isinstance(command, str) else list(command)
    if not words:
        raise OaruError('the simulator\'s command is empty; give one such as "python world.py"')
    pipe = subprocess.PIPE
    try:
        # In a session of its own, Ctrl-C does not reach it, and what it starts can be ended with it.
        process = subprocess.Popen(words, stdin=pipe, stdout=pipe, stderr=pipe, start_new_session=True)
    except OSError as error:
        hint = '; it is run without a shell, so name the program first, as in "python world.py"'
        raise OaruError(f"the simulator '{excerpt(words[0])}' cannot be started: {cause_of(error)}{hint}") from None
    with watched_group(process):
        simulator = ChildSimulator(process, timeout)
        try:
            yield simulator
        finally:
            simulator.end_input()
        with suppress(subprocess.TimeoutExpired):
            process.wait(_SECONDS_TO_END)
    simulator.review_output()


class ChildSimulator:
    """Threads do the reading and the writing, as either may block for ever."""

    def __init__(self, process: "subprocess.Popen[bytes]", timeout: float) -> None:
        self._process, self._timeout = process, timeout
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._remarks, self._last_remark = 0, ""
        self._asked = self._answered = 0
        self._stray_line = b""  # the first that came while no reply was due
        self._listener, self._reader = _in_thread(self._read_remarks), _in_thread(self._read_replies)
        _in_thread(self._write_requests)

    def reset(self, seed: int, /) -> Reply:
        return self._ask({"reset": seed})

    def do(self, command: str, /) -> Reply:
        return self._ask({"do": command})

    def end_input(self) -> None:
        self._requests.put(b"")

    def review_output(self) -> None:
        """It may print as it ends, but a state that is left over means that the replies lagged behind."""
        self._reader.join(_SECONDS_TO_END)
        if b'"state"' in self._stray_line:
            raise OaruError(f"the simulator failed: {self._surplus()}")
        self._listener.join(_SECONDS_TO_END)
        if self._remarks:
            count = counted(self._remarks, "line")
            warn(f"the simulator wrote {count} to standard error, the last being: {self._last_remark}")

    def _ask(self, request: dict[str, int | str]) -> Reply:
        self._asked += 1
        self._requests.put(json.dumps(request).encode() + b"\n")
        line = self._next_line()
        if not line:
            raise self._failure(self._ending())
        if len(line) >= MAX_LINE:
            raise OaruError(f"the reply is longer than the limit of {MAX_LINE >> 20} MB")
        try:
            text = line.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = line.decode("cp1252", errors="replace")  # as a program on Windows prints
        try:
            reply: Reply = json.loads(text)
        except (ValueError, RecursionError):
            if not line.endswith(b"\n"):
                raise self._failure(f"{self._ending()} in the middle of its reply") from None
            raise OaruError(
                f"expected one line of JSON, but found '{excerpt(text)}'; all else must go to standard error"
            ) from None
        if self._stray_line:
            raise OaruError(self._surplus())
        return reply

    def _next_line(self) -> bytes:
        """Empty if it has ended. Its output alone need not show that, as a child of its own may hold the pipe open."""
        deadline = time.monotonic() + self._timeout
        while (left := deadline - time.monotonic()) > 0:
            has_crashed = bool(self._process.poll())
            with suppress(queue.Empty):
                return self._replies.get(timeout=min(left, _SECONDS_BETWEEN_LOOKS))
            if has_crashed:
                break
        if self._process.poll() is not None:
            return b""
        hint = "" if self._answered else "; it must end each reply with a newline, and flush it"
        raise self._failure(f"no reply came within {self._timeout:g} s (--timeout allows more){hint}")

    def _surplus(self) -> str:
        line = excerpt(self._stray_line.decode(errors="replace"))
        if b'"state"' in self._stray_line:
            return f"it gave more replies than there were requests, so steps may have the wrong commands: '{line}'"
        return f"it wrote a line that answers no request, '{line}'; all else must go to standard error"

    def _ending(self) -> str:
        try:
            status = self._process.wait(_SECONDS_TO_END)
        except subprocess.TimeoutExpired:
            return "it closed its standard input or output"
        self._listener.join(_SECONDS_TO_END)
        if -status in list(signal.Signals):
            return f"it was ended by {signal.Signals(-status).name}"
        return f"it ended with status {status}"

    def _failure(self, cause: str) -> OaruError:
        return OaruError(cause + (f"; it last said: {self._last_remark}" if self._last_remark else ""))

    def _write_requests(self) -> None:
        assert self._process.stdin is not None
        # What it printed before it ended says more than the broken pipe does.
        with suppress(OSError), self._process.stdin as requests:
            for request in iter(self._requests.get, b""):
                requests.write(request)
                requests.flush()

    def _read_replies(self) -> None:
        assert self._process.stdout is not None
        with suppress(OSError), self._process.stdout as replies:
            while line := replies.readline(MAX_LINE):
                if line.isspace():
                    continue
                if self._answered < self._asked:
                    self._answered += 1
                    self._replies.put(line)
                else:
                    self._stray_line = self._stray_line or line
        self._replies.put(b"")

    def _read_remarks(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as remarks:
            while line := remarks.readline(2**16):
                if not line.isspace():
                    self._remarks += 1
                    self._last_remark = excerpt(line.decode(errors="replace"), 200)


def _in_thread(work: Callable[[], None]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread


def words_of(command: str) -> list[str]:
    try:
        return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise OaruError(f"the simulator's command cannot be split into words: {str(error).lower()}") from None
