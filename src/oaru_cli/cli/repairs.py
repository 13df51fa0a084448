"""The file that `--repairs` writes."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO

from oaru_cli.cli.console import json_text, say, write_output
from oaru_cli.core.errors import OaruError, Place, counted
from oaru_cli.core.repairs import Finding, Repairs
from oaru_cli.files.protection import refuse_library
from oaru_cli.files.text import open_text

_MOST_BYTES_IN_MEMORY = 2**22


class RepairsFile:
    """The findings of a long log wait on disk, as its steps are let go long before the file is written."""

    def __init__(self, path: str, spool: IO[str]) -> None:
        self._path, self._spool = path, spool
        self._count = 0

    def add(self, findings: Iterable[Finding]) -> None:
        self._spool.writelines(self._lines(findings))

    def write(self, repairs: Repairs) -> None:
        self._spool.seek(0)
        write_output(self._path, chain(self._spool, self._lines(repairs.findings)))
        if (older := repairs.counts.total - self._count) > 0:
            say(f"--repairs lacks {counted(older, 'finding')} in steps that an earlier run let go", "warning")

    def _lines(self, findings: Iterable[Finding]) -> Iterator[str]:
        for finding in findings:
            for line in finding.to_json():
                self._count += 1
                yield json_text(line, None)


def _refuse_other_content(path: str) -> None:
    """--repairs is easily taken for a switch, and then swallows the name of a trace."""
    if os.path.isfile(path):
        refuse_library(path)
        with open_text(path) as file:
            if (start := file.first_text()) and not start.startswith('{"kind"'):
                raise OaruError("--repairs would write over this file, which lists none; name a new file", Place(path))


@contextmanager
def repairs_file(path: str) -> Iterator[RepairsFile]:
    import tempfile

    _refuse_other_content(path)
    with tempfile.SpooledTemporaryFile(_MOST_BYTES_IN_MEMORY, "w+", encoding="utf-8", errors="surrogatepass") as spool:
        yield RepairsFile(path, spool)
