"""A trace that is written as it happens, so that no crash loses it."""

import json
import os
import shutil
from collections.abc import Iterable, Mapping
from io import FileIO

from oaru_cli.core.names import fresh_name
from oaru_cli.files.atomic import is_packed, is_stream, packed, unwritable
from oaru_cli.files.protection import refuse_library, refuse_read_only


class TraceFile:
    """An older file stands until the run ends, and for good if it took no step.

    Until then the records go to NAME.partial beside it, where they are found if the run is killed.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        refuse_library(path)
        refuse_read_only(path)
        self._path = path
        self._file: FileIO | None = None
        self._partial: str | None = None
        self._has_step = False

    def write(self, records: Iterable[Mapping[str, object]]) -> None:
        records = list(records)
        data = "".join(json.dumps(record, ensure_ascii=False) + "\n" for record in records).encode(errors="replace")
        if is_packed(self._path):
            # Each write is a whole gzip member, so the file can be read wherever it ends.
            data = b"".join(packed([data]))
        try:
            self._file = self._file or self._opened()
            while data:
                data = data[self._file.write(data) :]
        except OSError as error:
            raise unwritable(self._path, error) from None
        self._has_step = self._has_step or any("action" in record for record in records)

    def close(self) -> None:
        if self._file is None:
            return
        try:
            with self._file:
                if self._partial:
                    os.fsync(self._file.fileno())
            if self._partial and self._has_step:
                os.replace(self._partial, os.path.realpath(self._path))
            elif self._partial:
                os.remove(self._partial)
        except OSError as error:
            raise unwritable(self._path, error) from None

    def _opened(self) -> FileIO:
        if is_stream(self._path) or not os.path.exists(self._path):
            return FileIO(self._path, "a")
        folder, name = os.path.split(os.path.realpath(self._path))
        partial = os.path.join(folder, fresh_name(f"{name}.partial", set(os.listdir(folder))))
        file = FileIO(partial, "x")
        self._partial = partial
        shutil.copymode(self._path, partial)
        return file
