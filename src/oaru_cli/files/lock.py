"""Keeps a second writer away from a file. The system releases the lock if its holder is killed."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.atomic import remove_leftovers, unwritable
from oaru_cli.files.protection import refuse_read_only
from oaru_cli.files.text import STDIN


@contextmanager
def sole_writer(path: str | os.PathLike[str]) -> Iterator[None]:
    if path == STDIN:
        raise OaruError("a library that is saved needs a file; name one in place of '-'")
    target = Path(os.path.realpath(path))
    if not target.parent.is_dir():
        raise OaruError("cannot be written: its folder does not exist", Place(str(path)))
    refuse_read_only(path)
    # The file itself is replaced on each save, so the lock needs a file that stays.
    lock = FileLock(target.with_name(f".{target.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise OaruError(
            "another process is writing this library; wait for it, or read the library with --frozen", Place(str(path))
        ) from None
    except OSError as error:
        raise unwritable(path, error) from None
    try:
        remove_leftovers(target)
        yield
    finally:
        lock.release()
