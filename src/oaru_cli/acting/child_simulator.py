"""A simulator that is another program. However it misbehaves, it gets one message, and it ends with the run."""

import json
import os
import queue
import shlex
import signal
import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from oaru_cli.acting.protocol import Reply
from oaru_cli.core.errors import OaruError, cause_of, counted, excerpt, warn
from oaru_cli.files.text import MAX_LINE
from oaru_cli.pddl.child import watched_group

_SECONDS_TO_END = 2.0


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
    simulator.report_remarks()


class ChildSimulator:
    """Threads do the reading and the writing, as either may block for ever."""

    def __init__(self, process: "subprocess.Popen[bytes]", timeout: float) -> None:
        self._process, self._timeout = process, timeout
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._remarks, self._last_remark = 0, ""
        self._has_replied = False
        self._listener = threading.Thread(target=self._read_remarks, daemon=True)
        self._listener.start()
        threading.Thread(target=self._exchange, daemon=True).start()

    def reset(self, seed: int, /) -> Reply:
        return self._ask({"reset": seed})

    def do(self, command: str, /) -> Reply:
        return self._ask({"do": command})

    def end_input(self) -> None:
        self._requests.put(b"")

    def report_remarks(self) -> None:
        self._listener.join(_SECONDS_TO_END)
        if self._remarks:
            count = counted(self._remarks, "line")
            warn(f"the simulator wrote {count} to standard error, the last being: {self._last_remark}")

    def _ask(self, request: dict[str, int | str]) -> Reply:
        self._requests.put(json.dumps(request).encode() + b"\n")
        try:
            line = self._replies.get(timeout=min(self._timeout, threading.TIMEOUT_MAX))
        except queue.Empty:
            hint = "" if self._has_replied else "; it must end each reply with a newline, and flush it"
            raise self._failure(f"no reply came within {self._timeout:g} s (--timeout allows more){hint}") from None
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
        self._has_replied = True
        return reply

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

    def _exchange(self) -> None:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        with suppress(OSError), replies, requests:
            for request in iter(self._requests.get, b""):
                # What it printed before it ended says more than the broken pipe does.
                with suppress(OSError):
                    requests.write(request)
                    requests.flush()
                while (line := replies.readline(MAX_LINE)).isspace():
                    pass
                self._replies.put(line)
            requests.close()
            while replies.read(2**16):  # it may still print as it ends
                pass

    def _read_remarks(self) -> None:
        assert self._process.stderr is not None
        with self._process.stderr as remarks:
            while line := remarks.readline(2**16):
                if not line.isspace():
                    self._remarks += 1
                    self._last_remark = excerpt(line.decode(errors="replace"), 200)


def words_of(command: str) -> list[str]:
    try:
        return shlex.split(command.replace("\\", "\\\\") if os.name == "nt" else command)
    except ValueError as error:
        raise OaruError(f"the simulator's command cannot be split into words: {str(error).lower()}") from None
