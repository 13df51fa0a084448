"""A text file as it was saved, so that an edited one keeps its encoding and its line ends."""

import codecs
import re
import sys
from collections.abc import Iterator
from difflib import SequenceMatcher, unified_diff

from oaru_cli.core.errors import OaruError, Place, cause_of
from oaru_cli.files.text import MAX_DOCUMENT, STDIN, encoding_of, text_from

_LINE = re.compile(r"[^\r\n]*(?:\r\n|\r|\n)|[^\r\n]+")
_GZIP_MARK, _BOM = b"\x1f\x8b", "\ufeff"


class SavedText:
    def __init__(self, path: str) -> None:
        self.name = "<stdin>" if path == STDIN else path
        content = _read_bytes(path, Place(self.name))
        self.text = text_from(self.name, [content]).rest()  # with plain newlines
        if content.startswith(_GZIP_MARK):
            content = self.text.encode()
        self._encoding = _encoding(content, Place(self.name))
        self._lines = _LINE.findall(content.decode(self._encoding, "surrogateescape"))

    def content(self, edited: str) -> bytes:
        return self._encoded("".join(self._saved_lines(edited)))

    def diff(self, edited: str) -> bytes:
        """In the form that `patch` applies."""
        lines = unified_diff(self._lines, list(self._saved_lines(edited)), self.name, self.name)
        ended = (line if line.endswith(("\n", "\r")) else f"{line}\n\\ No newline at end of file\n" for line in lines)
        return self._encoded("".join(ended))

    def line_before(self, edited: str, line: int) -> int:
        """The number that a line of the edited text had, or that of the line before it if it is new."""
        for tag, start, end, new_start, new_end in self._opcodes(edited):
            if new_start < line <= new_end:
                return max(start, 1) if tag == "insert" else min(start + line - new_start, end)
        return len(self._lines)

    def _encoded(self, text: str) -> bytes:
        return text.encode(self._encoding, "surrogateescape")

    def _opcodes(self, edited: str) -> list[tuple[str, int, int, int, int]]:
        return list(SequenceMatcher(None, _LINE.findall(self.text), _LINE.findall(edited), False).get_opcodes())

    def _saved_lines(self, edited: str) -> Iterator[str]:
        first = self._lines[0]
        newline, lines = first[len(first.rstrip("\r\n")) :] or "\n", _LINE.findall(edited)
        for tag, start, end, new_start, new_end in self._opcodes(edited):
            if tag == "equal":
                yield from self._lines[start:end]
                continue
            for number in range(new_start, new_end):
                mark = _BOM if number == 0 and first.startswith(_BOM) else ""
                yield mark + lines[number].replace("\n", newline)


def _read_bytes(path: str, place: Place) -> bytes:
    """One byte past the limit is enough for the text to be refused."""
    try:
        if path == STDIN:
            return sys.stdin.buffer.read(MAX_DOCUMENT + 1)
        with open(path, "rb") as file:
            return file.read(MAX_DOCUMENT + 1)
    except OSError as error:
        raise OaruError(f"cannot be read: {cause_of(error)}", place) from None


def _encoding(content: bytes, place: Place) -> str:
    encoding = encoding_of(content[:512], place)
    try:
        codecs.decode(content, encoding)
    except UnicodeDecodeError:
        return "cp1252"
    return encoding
