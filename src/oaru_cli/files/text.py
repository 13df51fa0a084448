"""Opens a file or standard input as text, however it was encoded or packed."""

import codecs
import io
import os
import re
import stat
import sys
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import IO, TYPE_CHECKING, cast

from oaru_cli.core.errors import OaruError, Place, cause_of, warn
from oaru_cli.files.kinds import BinaryKind, binary_kind
from oaru_cli.files.unpacking import unpacked

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

STDIN = "-"
MAX_LINE = 64 * 2**20
MAX_DOCUMENT = 256 * 2**20
_CHUNK = 2**16
_HEAD = 512

_RESIDUE = re.compile(r"\x1b\[[0-9;]*m|[\x00\x1a]")
_XML_ENCODING = re.compile(rb"""\s*<\?xml[^>]*encoding=["']((?:iso-8859|windows)-[0-9]+)""", re.IGNORECASE)
_BOM = "\ufeff"
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
]


class LongLineError(OaruError):
    """The reader stands in the middle of a line that it will not hold."""


class TextFile:
    """Lines with plain newlines and no byte-order marks, read no further ahead than is asked."""

    def __init__(self, name: str, stream: io.TextIOWrapper, is_stream: bool, kind: BinaryKind | None = None) -> None:
        self.name = name
        self.binary_kind = kind  # if it has one, only `seekable_bytes` can read it
        self.is_stream = is_stream  # so its end may be long in coming
        self.comments: deque[tuple[int, str]] = deque(maxlen=5)  # the last that `first_text` passed over, by line
        self.line = 0  # the line of the last piece read
        self._stream = stream
        self._at_line_start = True
        self._put_back: list[str] = []

    @property
    def place(self) -> Place:
        return Place(self.name, self.line)

    def piece(self, most: int = MAX_LINE) -> str:
        """The rest of the line, or `most` characters of it. Empty at the end of the file."""
        return self._counted(self._put_back.pop() if self._put_back else self._read(most))

    def next_line(self) -> str:
        text = self._put_back.pop() if self._put_back else self._read(MAX_LINE)
        if text and self._at_line_start and text[-1] == "\n":
            self.line += 1
        elif self._counted(text) and not self._at_line_start:
            text += self.piece()
            if len(text) > MAX_LINE:
                raise LongLineError(f"the line is longer than the limit of {MAX_LINE >> 20} MB", self.place)
        return text

    def block(self, least: int) -> str:
        """Text in bulk, for a parser that counts its own lines. Empty at the end of the file."""
        return self._put_back.pop() if self._put_back else self._read(least, whole_lines=True)

    @contextmanager
    def seekable_bytes(self) -> Iterator[IO[bytes]]:
        """The content as a file with a name. What comes through a pipe or is packed is copied to one."""
        content = cast(IO[bytes], self._stream.buffer)
        if content.seekable():
            yield content
            return
        import shutil
        import tempfile

        with tempfile.NamedTemporaryFile(prefix="oaru-") as copy:
            try:
                shutil.copyfileobj(content, copy)
                copy.seek(0)
            except (OSError, EOFError, zlib.error) as error:
                raise _unreadable(error, Place(self.name)) from None
            yield copy

    def not_text(self) -> OaruError:
        assert self.binary_kind is not None
        name, advice = self.binary_kind
        return OaruError(f"expected text, but this is {name}; {advice}", Place(self.name))

    def skip_line(self) -> None:
        while not self._at_line_start and self.piece():
            pass

    def first_text(
        self, comment_marks: tuple[str, ...] = (), are_rows: Callable[[str, str], bool] | None = None
    ) -> str:
        """The start of the content, which is left to be read again. Comments before it are passed over.

        `are_rows` tells when two lines only begin as comments do. The second is then the start.
        """
        pieces: list[str] = []
        line_before = self.line
        # An opening parenthesis or brace tells nothing until the word after it has come.
        while not "".join(pieces).strip("({ \t\n") and len(pieces) < 100 and (text := self.piece(2**16)):
            is_row = are_rows and self.comments and are_rows(self.comments[-1][1], text)
            if not pieces and not is_row and (text.isspace() or text.lstrip().startswith(comment_marks)):
                if not text.isspace():
                    self.comments.append(
                        (self.line, (text if self._at_line_start else text + self.piece()).rstrip("\n"))
                    )
                    self.skip_line()
                line_before = self.line - (not self._at_line_start)
            else:
                pieces.append(text)
        self._put_back += reversed(pieces)
        self.line, self._at_line_start = line_before, True
        return without_residue("".join(pieces)).strip()

    def rest(self) -> str:
        """All that is unread. Lines already skipped come back empty, so that line numbers stay true."""
        pieces = ["\n" * self.line, *reversed(self._put_back)]
        size = sum(map(len, self._put_back))
        self._put_back = []
        while text := self._read(_CHUNK, whole_lines=True):
            size += len(text)
            if size > MAX_DOCUMENT:
                raise OaruError(f"the file is larger than the limit of {MAX_DOCUMENT >> 20} MB", Place(self.name))
            pieces.append(text)
        return "".join(pieces)

    def _counted(self, text: str) -> str:
        if text:
            self.line += self._at_line_start
            self._at_line_start = text[-1] == "\n"
        return text

    def _read(self, most: int, whole_lines: bool = False) -> str:
        if self.binary_kind:
            raise self.not_text()
        try:
            text = self._stream.read(most) + self._stream.readline(most) if whole_lines else self._stream.readline(most)
            if not text.isascii():
                text = "\n".join(map(self._tidy, text.split("\n"))) or " "
        except (OSError, EOFError, zlib.error, UnicodeError) as error:
            raise _unreadable(error, Place(self.name, 0 if whole_lines else self.line + 1)) from None
        return text

    def _tidy(self, text: str) -> str:
        try:
            text.encode()
        except UnicodeEncodeError:
            warn(
                "this is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if that is wrong", Place(self.name)
            )
            text = text.encode(errors="surrogateescape").decode("cp1252", errors="replace")
        # Marks also turn up inside files that were joined with cat.
        return text.replace(_BOM, "")


@contextmanager
def open_text(path: str) -> Iterator[TextFile]:
    name = "<stdin>" if path == STDIN else path
    with ExitStack() as stack:
        try:
            raw = sys.stdin.buffer if path == STDIN else stack.enter_context(open(path, "rb"))
        except OSError as error:
            raise _unreadable(error, Place(name)) from None
        is_stream = _is_stream(raw)
        chunks = iter(partial(raw.read1, _CHUNK), b"")  # type: ignore[union-attr]
        yield text_from(name, chunks, is_stream, raw if path != STDIN and not is_stream and raw.seekable() else None)


def text_from(name: str, chunks: Iterable[bytes], is_stream: bool = False, plain: IO[bytes] | None = None) -> TextFile:
    """`plain` is the file that the chunks come from. Unless it is packed, it is read with no layer of ours between."""
    stream = _Peekable(chunks)
    try:
        if stream.head().startswith(b"\x1f\x8b"):
            stream, plain = _Peekable(unpacked(stream.read)), None
        kind = binary_kind(stream.head())
        encoding = "utf-8" if kind else encoding_of(stream.head(), Place(name))
        if plain:
            plain.seek(0)
    except (OSError, EOFError, zlib.error) as error:
        raise _unreadable(error, Place(name)) from None
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    text = io.TextIOWrapper(plain or io.BufferedReader(stream, _CHUNK), encoding, errors)
    text._CHUNK_SIZE = _CHUNK  # type: ignore[attr-defined]  # long lines are then seldom joined from pieces
    return TextFile(name, text, is_stream, kind)


def without_residue(text: str) -> str:
    """Text without what terminals and exports leave in it: colour codes, padding and the DOS end mark."""
    return _RESIDUE.sub("", text)


def read_text(path: str) -> tuple[str, str]:
    """The name by which messages refer to a file, and all of its text."""
    with open_text(path) as file:
        return file.name, file.rest()


def _is_stream(raw: IO[bytes]) -> bool:
    try:
        return not stat.S_ISREG(os.fstat(raw.fileno()).st_mode)
    except OSError:
        return False


def encoding_of(head: bytes, place: Place) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if declared := _XML_ENCODING.match(head):
        try:
            return codecs.lookup(declared[1].decode()).name
        except LookupError:
            raise OaruError(f"the encoding '{declared[1].decode()}' is not known; save it as UTF-8", place) from None
    zeros = [byte == 0 for byte in head[:4]]
    if not any(zeros):
        return "utf-8"
    if zeros == [False, True, False, True]:
        return "utf-16-le"
    if zeros == [True, False, True, False]:
        return "utf-16-be"
    raise OaruError("expected text, but the file holds binary data", place)


def _unreadable(error: Exception, place: Place) -> OaruError:
    if isinstance(error, UnicodeError):
        return OaruError("the text is cut off or damaged in the middle of a character", place)
    if isinstance(error, OSError) and error.strerror:
        return OaruError(f"cannot be read: {cause_of(error)}", place)
    return OaruError(f"the gzip data is cut off or damaged ({error}); pack the file again", place)


class _Peekable(io.RawIOBase):
    """A byte stream whose first bytes can be looked at, and which never waits for more than it needs."""

    def __init__(self, chunks: Iterable[bytes]) -> None:
        self._chunks = filter(None, chunks)
        self._ahead = memoryview(b"")

    def readable(self) -> bool:
        return True

    def head(self) -> bytes:
        while len(self._ahead) < 4 and (more := next(self._chunks, b"")):
            self._ahead = memoryview(bytes(self._ahead) + more)
        return bytes(self._ahead[:_HEAD])

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view, ahead = memoryview(buffer), self._ahead or memoryview(next(self._chunks, b""))
        size = min(len(view), len(ahead))
        view[:size], self._ahead = ahead[:size], ahead[size:]
        return size
