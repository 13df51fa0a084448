"""Makes the standard streams safe to use, however the process was given them."""

import io
import os
import select
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, suppress
from typing import Any, TextIO


@contextmanager
def safe_streams() -> Iterator[None]:
    """Data is UTF-8 everywhere, a closed stream fails only when it is used, and standard error never fails."""
    # /dev/null, opened the wrong way round, also keeps the stream's number from going to some other file.
    for name, mode, flag in (("stdin", "r", os.O_WRONLY), ("stdout", "w", os.O_RDONLY), ("stderr", "w", os.O_WRONLY)):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, flag), mode, errors="replace"))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    with redirect_stderr(_Unfailing(sys.stderr)):
        yield


def discard(stream: TextIO) -> None:
    """Python flushes a stream as it exits, and would complain again if that failed."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


def wait_for_room(stream: TextIO) -> None:
    """Until a pipe's reader has made room for a line. Where the system cannot tell, this returns at once."""
    with suppress(OSError, ValueError):
        select.select([], [stream], [])


def has_piped_input() -> bool:
    """False for a terminal, /dev/null or an empty pipe. It waits for the first byte, and leaves it unread."""
    try:
        if isinstance(sys.stdin.buffer, io.BytesIO):  # a caller in this process supplies it
            return bool(sys.stdin.buffer.getbuffer().nbytes)
        if stat.S_ISCHR(os.fstat(sys.stdin.fileno()).st_mode):
            return False
        return bool(sys.stdin.buffer.peek(1))  # type: ignore[union-attr]
    except (OSError, ValueError, AttributeError):
        return True


class _Unfailing:
    """Messages and progress are never worth the work that they are about."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            discard(self._stream)
        return len(text)

    def flush(self) -> None:
        """Each write has flushed."""

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
