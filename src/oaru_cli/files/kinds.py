"""Names a file that holds no text, by its first bytes."""

from typing import NamedTuple


class BinaryKind(NamedTuple):
    name: str
    advice: str


_AS_TRACE = "it can only be given as a trace"
_UNPACK = "unpack it first, or pack it with gzip"
_SAVE_AS_TABLE = "load it, and save the table as CSV or Parquet"

ZIP = BinaryKind("a workbook or an archive", "unpack an archive, and give a workbook only as a trace")
SQLITE = BinaryKind("an SQLite database", _AS_TRACE)
PARQUET = BinaryKind("a Parquet table", _AS_TRACE)

_STARTS = {
    b"PK\x03\x04": ZIP,
    b"SQLite format 3\0": SQLITE,
    b"PAR1\x15": PARQUET,
    b"\xd0\xcf\x11\xe0": BinaryKind("an old or encrypted Office file", "save the sheet as CSV, or as a plain .xlsx"),
    b"BZh91AY&SY": BinaryKind("packed with bzip2", _UNPACK),
    b"\xfd7zXZ\0": BinaryKind("packed with xz", _UNPACK),
    b"\x28\xb5\x2f\xfd": BinaryKind("packed with zstd", _UNPACK),
    b"7z\xbc\xaf\x27\x1c": BinaryKind("a 7z archive", _UNPACK),
    b"Rar!\x1a\x07": BinaryKind("a RAR archive", _UNPACK),
    b"\x89HDF\r\n": BinaryKind("an HDF5 file", _SAVE_AS_TABLE),
    b"ARROW1\0": BinaryKind("an Arrow or Feather table", _SAVE_AS_TABLE),
    b"\x93NUMPY": BinaryKind("a NumPy array", _SAVE_AS_TABLE),
    b"\x80\x04\x95": BinaryKind("a Python pickle", _SAVE_AS_TABLE),
    b"\x80\x05\x95": BinaryKind("a Python pickle", _SAVE_AS_TABLE),
    b"Obj\x01": BinaryKind("an Avro file", _SAVE_AS_TABLE),
    b"#ROSBAG V": BinaryKind("a ROS bag", "export its topics as CSV"),
    b"\x89MCAP": BinaryKind("an MCAP recording", "export its topics as CSV"),
    b"%PDF-": BinaryKind("a PDF document", "export the log as CSV"),
    b"\x89PNG": BinaryKind("an image", "export the log as CSV"),
    b"\xff\xd8\xff": BinaryKind("an image", "export the log as CSV"),
}
_TAR_MARK, _TAR_MARK_AT = b"ustar", 257


def binary_kind(head: bytes) -> BinaryKind | None:
    if head.startswith(_TAR_MARK, _TAR_MARK_AT) and b"\0" in head:
        return BinaryKind("a tar archive", "unpack it, and give the folder")
    return next((kind for start, kind in _STARTS.items() if head.startswith(start)), None)
