"""Finding the files that a folder stands for."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

from oaru_cli.core.errors import OaruError, Place


def natural_key(path: str | Path) -> list[str | int]:
    """Sorts p2 before p10."""
    pieces = re.split(r"([0-9]+)", str(path))
    return [int(piece) if number % 2 else piece.lower() for number, piece in enumerate(pieces)]


def expand_folders(paths: Iterable[str], wanted: Callable[[Path], bool], kind: str) -> list[str]:
    """The paths, with each folder replaced by its wanted files in natural order."""
    expanded = []
    for path in paths:
        if not Path(path).is_dir():
            expanded.append(path)
            continue
        files = [file for file in Path(path).iterdir() if file.is_file() and not file.name.startswith(".")]
        found = [str(file) for file in sorted(sorted(files), key=natural_key) if wanted(file)]
        if not found:
            raise OaruError(f"the folder holds no {kind}", Place(path))
        expanded += found
    return expanded
