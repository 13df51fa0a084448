"""A trace that is written as it happens, so that no crash loses it."""

import json
import os
from collections.abc import Iterable, Mapping
from io import FileIO

from oaru_cli.files.atomic import unwritable
from oaru_cli.files.protection import refuse_library, refuse_read_only


class TraceFile:
    """An older file stands until there is a first record."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        refuse_library(path)
        refuse_read_only(path)
        self._path = path
        self._file: FileIO | None = None

    def write(self, records: Iterable[Mapping[str, object]]) -> None:
        data = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records).encode(errors="replace")
        try:
            self._file = self._file or FileIO(self._path, "w")
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise unwritable(self._path, error) from None

    def close(self) -> None:
        if self._file:
            self._file.close()
