"""Reads JSON Lines and JSON arrays one record at a time."""

import json
import re
from collections.abc import Callable, Iterator

from oaru_cli.core.errors import OaruError, Place
from oaru_cli.files.text import MAX_LINE, LongLineError, TextFile
from oaru_cli.traces.abridging import Abridger
from oaru_cli.traces.formats import COMMENT_MARKS
from oaru_cli.traces.values import Numeral

# A line that cannot be read is yielded as its error, so that the reader may go on after it.
Records = Iterator[tuple[object, Place]]

_BETWEEN_RECORDS = re.compile(r"[\s,]*(?:```\s*)?")
_STRING = re.compile(r'"(?:[^"\\\n]|\\.)*"')
_CHUNK = 2**16
_DEEPEST_INDENT = 8
_DECODER = json.JSONDecoder(parse_float=Numeral, parse_constant=Numeral)


def json_records(file: TextFile, first_text: str, one_a_line: bool, abridged: bool = False) -> Records:
    """With `one_a_line`, a broken line is never taken for the start of a longer record.

    With `abridged`, a state's list may hold passages that stand for many atoms.
    """
    decode = Abridger(_DECODER).decode if abridged else _DECODER.raw_decode
    if first_text.startswith("[") and not (one_a_line and not re.match(r"\[\s*(\{|$)", first_text)):
        yield from _Spread(file, "", decode).records(until_line_end=False)
        return
    while True:
        try:
            line = file.next_line()
        except LongLineError as error:
            yield error, file.place
            file.skip_line()
            continue
        if not line:
            return
        try:
            record, end = decode(line) if line[0] == "{" else (None, 0)
            if not end or line[end:].strip():
                record = _DECODER.decode(line)
        except (ValueError, RecursionError) as error:
            text = line.strip().strip("\x1a")
            if not text or text.startswith(COMMENT_MARKS):
                continue
            is_spread = isinstance(error, json.JSONDecodeError) and (
                error.pos >= len(line.rstrip()) or error.msg == "Extra data"
            )
            if is_spread and not one_a_line:
                yield from _Spread(file, line, decode).records(until_line_end=True)
            else:
                yield _not_json(error, file.place), file.place
        else:
            yield record, Place(file.name, file.line)


def json_members(file: TextFile) -> Iterator[tuple[str, object, Place]]:
    """Each item of each list in a document that is one object, under the list's key."""
    return _Spread(file, "", _DECODER.raw_decode).members()


class _Spread:
    """Records that do not keep to one line each, as in an array or the output of a pretty-printer."""

    def __init__(self, file: TextFile, start: str, decode_line: Callable[[str], tuple[object, int]]) -> None:
        self._decode_line = decode_line
        self._file = file
        self._text = start
        self._at = 0
        self._line = file.line + (not start)

    def records(self, until_line_end: bool) -> Records:
        opened: Place | None = None
        while True:
            self._move_to(_BETWEEN_RECORDS.match(self._text, self._at).end())  # type: ignore[union-attr]
            place = Place(self._file.name, self._line)
            if self._at == len(self._text):
                if (until_line_end and not opened) or not self._read_more():
                    break
            elif self._text[self._at] == ("]" if opened else "["):
                opened = None if opened else place
                self._at += 1
            else:
                yield self._record(place), place
        if opened:
            raise OaruError(f"the file is cut off: the array from line {opened.line} has no ']'", self._file.place)

    def members(self) -> Iterator[tuple[str, object, Place]]:
        self._expect("{")
        while self._next_mark() != "}":
            key = str(self._record(self._place))
            self._expect(":")
            if self._next_mark() != "[":
                self._record(self._place)
                continue
            self._at += 1
            while self._next_mark() != "]":
                place = self._place
                yield key, self._record(place), place
            self._at += 1
        if (self._text[self._at + 1 :] + self._file.rest()).strip(" \t\n`\x1a"):
            raise OaruError("expected the file to end with its JSON object, but more follows", self._place)

    @property
    def _place(self) -> Place:
        return Place(self._file.name, self._line)

    def _next_mark(self) -> str:
        while True:
            self._move_to(_BETWEEN_RECORDS.match(self._text, self._at).end())  # type: ignore[union-attr]
            if self._at < len(self._text):
                return self._text[self._at]
            if not self._read_more():
                raise OaruError("the JSON is cut off; export the log again", self._file.place)

    def _expect(self, mark: str) -> None:
        if self._next_mark() != mark:
            found = self._text[self._at : self._at + 20].strip()
            raise OaruError(f"this is not valid JSON: expected '{mark}', at '{found}'", self._place)
        self._at += 1

    def _record(self, place: Place) -> object:
        while True:
            try:
                record, end = self._decode()
            except json.JSONDecodeError as error:
                # A fault before the last line break cannot be mended by what follows.
                may_go_on = "\n" not in self._text[error.pos :].rstrip("\n") and not error.msg.startswith("Invalid c")
                may_go_on &= not (self._text.endswith("\n") and self._text[error.pos :].strip())
                if len(self._text) - self._at > MAX_LINE:
                    raise OaruError(f"the record is longer than the limit of {MAX_LINE >> 20} MB", place) from None
                if not may_go_on or not self._read_more(to_record_end=True):
                    line = self._line + self._text.count("\n", self._at, min(error.pos, len(self._text) - 1))
                    began = f" in the record that begins on line {place.line}" if line != place.line else ""
                    raise _not_json(error, Place(place.source, line), began) from None
            except (ValueError, RecursionError) as error:
                raise _not_json(error, place) from None
            else:
                self._move_to(end)
                return record

    def _decode(self) -> tuple[object, int]:
        """An array often has one record on each line."""
        if self._at > _DEEPEST_INDENT or self._text.find("\n", self._at) != len(self._text) - 1:
            return _DECODER.raw_decode(self._text, self._at)
        self._text, self._at = self._text[self._at :], 0
        return self._decode_line(self._text)

    def _move_to(self, position: int) -> None:
        self._line += self._text.count("\n", self._at, position)
        self._at = position

    def _read_more(self, to_record_end: bool = False) -> bool:
        pieces = [self._text[self._at :]]
        size = start = len(pieces[0])
        depth = _depth(pieces[0]) if to_record_end else 0
        # Growing pieces keep the retries on one very long record few.
        while size <= MAX_LINE and (piece := self._file.piece(max(_CHUNK, size))):
            pieces.append(piece)
            size += len(piece)
            if not to_record_end:
                break
            depth += _depth(piece)
            if "}" in piece and (depth <= 0 or size > 2 * start or not piece.endswith("\n")):
                break
        if len(pieces) > 1:
            self._text, self._at = "".join(pieces), 0
        return len(pieces) > 1


def _depth(text: str) -> int:
    """How many more braces the text opens than it closes."""
    if "{" in text or "}" in text:
        text = _STRING.sub("", text)
    return text.count("{") - text.count("}")


def _not_json(error: Exception, place: Place, context: str = "") -> OaruError:
    if isinstance(error, RecursionError):
        return OaruError("the JSON nests far deeper than the limit of a few hundred levels", place)
    if not isinstance(error, json.JSONDecodeError):
        return OaruError(f"this is not valid JSON: {error}", place)
    if not error.doc[error.pos :].strip() or error.msg.startswith(("Unterminated", "Invalid control")):
        return OaruError(f"the JSON is cut off{context}; complete the record or remove it", place)
    found = error.doc[error.pos : error.pos + 20].split("\n")[0]
    return OaruError(f"this is not valid JSON{context}: {error.msg.lower()}, at '{found}'", place)
