"""Unpacks gzip data as it arrives, and refuses data that was made to exhaust the machine."""

import zlib
from collections import deque
from collections.abc import Callable, Iterator

# Real traces pack about 100 to 1.
MAX_RATIO = 900
GRACE = 64 * 2**20
_CHUNK = 2**18
_GZIP = 16 + zlib.MAX_WBITS


def unpacked(read: Callable[[int], bytes]) -> Iterator[bytes]:
    """A stretch that is packed too tightly is held back until it ends, so that no time goes into parsing a bomb."""
    held: deque[bytes] = deque()
    size = packed_size = 0
    for data, used in _inflated(read):
        held.append(data)
        size += len(data)
        packed_size += used
        if size <= max(MAX_RATIO * packed_size, _CHUNK // 2):
            while held:
                yield held.popleft()
            size = packed_size = 0
        elif size > GRACE:
            raise OSError(0, f"it unpacks to over {MAX_RATIO} times its size, which is the limit")
    yield from held


def _inflated(read: Callable[[int], bytes]) -> Iterator[tuple[bytes, int]]:
    """Pieces of the data, each with the number of bytes that it was packed in."""
    inflater, packed, is_full = zlib.decompressobj(_GZIP), b"", False
    while packed or is_full or (packed := read(_CHUNK)):
        if inflater.eof:
            # Files may be joined with cat, and padded with zeros.
            if not (packed := packed.lstrip(b"\0")):
                continue
            inflater = zlib.decompressobj(_GZIP)
        data = inflater.decompress(packed, _CHUNK)
        rest = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
        yield data, len(packed) - len(rest)
        packed, is_full = rest, len(data) == _CHUNK and not inflater.eof
    if not inflater.eof:
        raise EOFError("it ends before its end mark")
