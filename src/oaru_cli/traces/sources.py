"""What may be given as a trace: a path, an open file, a DataFrame, or any iterable of records."""

import dataclasses
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from collections.abc import Set as AbstractSet
from contextlib import contextmanager
from typing import Any, NamedTuple

from oaru_cli.core.errors import OaruError, Place, excerpt
from oaru_cli.files.text import TextFile, open_text, text_from
from oaru_cli.traces.json_records import Records

Trace = str | os.PathLike[str] | Iterable[Any]

_CHUNK = 2**16
_ROWS_AT_ONCE = 5000
_PLAIN = frozenset({str, int, float, bool, type(None)})


class TraceSource(NamedTuple):
    name: str
    held: Any = None  # what the caller gave, unless it is a path

    @property
    def trace(self) -> Trace:
        return self.name if self.held is None else self.held


class RecordStream(NamedTuple):
    name: str
    records: Records
    is_stream: bool  # so its end may be long in coming


def can_be_read_again(trace: Trace) -> bool:
    if isinstance(trace, str | os.PathLike):
        return os.path.isfile(trace) or os.path.isdir(trace)
    return _is_frame(trace) or isinstance(trace, Sequence)


def source_of(trace: Trace, number: int) -> TraceSource:
    if isinstance(trace, str | os.PathLike):
        return TraceSource(os.fspath(trace))
    if isinstance(trace, bytes | bytearray | Mapping) or not (isinstance(trace, Iterable) or hasattr(trace, "read")):
        raise OaruError(
            "expected a trace as a path, an open file, a DataFrame or an iterable of records, "
            f"but found {excerpt(repr(trace))}"
        )
    name = getattr(trace, "name", None) if hasattr(trace, "readline") else None
    return TraceSource(name if isinstance(name, str) and name else f"<trace {number}>", trace)


@contextmanager
def open_source(source: TraceSource) -> Iterator[TextFile | RecordStream]:
    """A file that the caller opened is read from where it stands, and is left open."""
    name, held = source
    if held is None:
        with open_text(name) as file:
            yield file
    elif _is_frame(held):
        yield text_from(name, _frame_as_csv(held))
    elif hasattr(held, "read"):
        is_stream = hasattr(held, "seekable") and not getattr(held, "closed", False) and not held.seekable()
        yield text_from(name, _chunks(held, name), is_stream)
    else:
        yield RecordStream(name, _records(held, name), is_stream=not isinstance(held, Sequence))


def _is_frame(held: object) -> bool:
    return hasattr(held, "to_csv") and hasattr(held, "iloc")


def _frame_as_csv(frame: Any) -> Iterator[bytes]:
    for start in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
        yield frame.iloc[start : start + _ROWS_AT_ONCE].to_csv(header=not start).encode(errors="replace")


def _chunks(file: Any, name: str) -> Iterator[bytes]:
    """No more is asked for than a pipe may have ready."""
    read: Callable[[int], str | bytes] = getattr(file, "read1", None) or getattr(file, "readline", file.read)
    try:
        while chunk := read(_CHUNK):
            yield chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
    except UnicodeError:
        raise OaruError(
            "the file is not in the encoding that it was opened with; open it as 'rb'", Place(name)
        ) from None
    except ValueError as error:
        raise OaruError(f"cannot be read: {error}", Place(name)) from None


def _records(held: Iterable[Any], name: str) -> Records:
    for number, record in enumerate(held, 1):
        place = Place(name, number)
        if isinstance(record, str | os.PathLike):
            advice = "give each path as an argument of its own, and text as an open file"
            raise OaruError(f"expected a record as a dict, but found {excerpt(repr(record))}; {advice}", place)
        try:
            plain = _plain(record)
        except RecursionError:
            plain = OaruError("the record nests too deeply, or holds itself", place)
        yield plain, place


def _plain(value: Any) -> Any:
    """As JSON would give it, but for the keys of `values`, which may be tuples."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if hasattr(value, "_asdict"):
        return _plain(value._asdict())
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {field.name: _plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, AbstractSet):
        return sorted(map(_plain, value), key=repr)
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
