"""The files that no output may replace: libraries, and those that are read-only."""

import os
import re
import stat
import warnings

from oaru_cli.core.errors import OaruError, OaruWarning, Place
from oaru_cli.files.text import open_text

# The second form is a library whose keys some other tool has sorted.
_LIBRARY_START = re.compile(r'\s*\{\s*"(format"\s*:\s*"oaru-library/|actions"\s*:\s*\[)')


def refuse_read_only(path: str | os.PathLike[str]) -> None:
    """Renaming a draft over a file needs no right to write that file, so the system would not refuse."""
    if os.path.isfile(path) and not (os.stat(path).st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        raise OaruError("cannot be written: it is read-only; name a new file, or allow writing", Place(str(path)))


def refuse_library(path: str | os.PathLike[str]) -> None:
    if holds_library(path):
        raise OaruError("this is a library, and writing here would destroy it; name a new file", Place(str(path)))


def holds_library(path: str | os.PathLike[str]) -> bool:
    if not os.path.isfile(path):
        return False
    try:
        with warnings.catch_warnings(), open_text(os.path.abspath(path)) as file:
            warnings.simplefilter("ignore", OaruWarning)
            file.first_text()  # passes over blank lines
            return _LIBRARY_START.match("".join(file.piece(200) for _ in range(5))) is not None
    except OaruError:
        return False
