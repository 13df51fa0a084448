"""Writes a file so that a reader finds either the old content or all of the new."""

import os
import stat
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from oaru_cli.core.errors import OaruError, Place, cause_of
from oaru_cli.files.protection import holds_library, refuse_library, refuse_read_only
from oaru_cli.files.text import MAX_DOCUMENT

_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")


def write_atomically(path: str | os.PathLike[str], pieces: Iterable[str | bytes]) -> None:
    try:
        if is_stream(path):
            with open(path, "ab") as device:
                device.writelines(map(_encoded, pieces))
        else:
            refuse_read_only(path)
            _replace(path, pieces)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise unwritable(path, error) from None


def _encoded(piece: str | bytes) -> bytes:
    return piece if isinstance(piece, bytes) else piece.encode(errors="replace")


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe or a stream must be written to and never replaced, even where it leads to a file."""
    return os.path.exists(path) and (not os.path.isfile(path) or os.path.abspath(path).startswith(_STREAMS))


def is_packed(path: str | os.PathLike[str]) -> bool:
    """Whether its name promises gzip."""
    return os.fspath(path).lower().endswith(".gz")


def packed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """As gzip with no name or time in it, so that the same text gives the same bytes."""
    packer = zlib.compressobj(wbits=16 + zlib.MAX_WBITS)
    yield from map(packer.compress, chunks)
    yield packer.flush()


def unwritable(path: str | os.PathLike[str], error: OSError) -> OaruError:
    return OaruError(f"cannot be written: {cause_of(error)}", Place(str(path)))


def remove_leftovers(path: Path) -> None:
    """Remove the drafts of writers that were killed. The caller must be the only writer."""
    prefix = f".{path.name}."
    for draft in path.parent.glob(".*.draft"):
        if draft.name.startswith(prefix) and draft.name[len(prefix) : -len(".draft")].isdigit():
            draft.unlink(missing_ok=True)


def _check_draft(draft: Path, size: int, path: str | os.PathLike[str]) -> None:
    """Only a library that can be opened again may take the place of a library."""
    if not holds_library(draft):
        refuse_library(path)
    elif size > MAX_DOCUMENT:
        raise OaruError(
            f"the library has outgrown the limit of {MAX_DOCUMENT >> 20} MB, so its last save was left as it is; "
            "learn from fewer or smaller states, or with a lower evidence_per_action",
            Place(str(path)),
        )


def _replace(path: str | os.PathLike[str], pieces: Iterable[str | bytes]) -> None:
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name}.{os.getpid()}.draft")
    size = 0

    def encoded() -> Iterator[bytes]:
        nonlocal size
        for piece in pieces:
            chunk = _encoded(piece)
            size += len(chunk)
            yield chunk

    try:
        with open(draft, "wb") as file:
            with suppress(FileNotFoundError):
                os.chmod(draft, stat.S_IMODE(target.stat().st_mode))
            file.writelines(packed(encoded()) if is_packed(path) else encoded())
            file.flush()
            os.fsync(file.fileno())
        _check_draft(draft, size, path)
        os.replace(draft, target)
    finally:
        draft.unlink(missing_ok=True)
    # The new name lasts only once its folder is synced. Some systems cannot sync a folder.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
