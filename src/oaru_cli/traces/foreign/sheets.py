"""Reads workbooks and Parquet files, as the text that the same table has in CSV."""

import csv
import io
import os
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from itertools import islice
from typing import IO, Any

from oaru_cli.core.errors import OaruError, Place, excerpt, listing, warn
from oaru_cli.files.text import MAX_DOCUMENT, TextFile, text_from
from oaru_cli.files.unpacking import GRACE, MAX_RATIO
from oaru_cli.traces.tables.rows import LogTable, open_table

_ROWS_AT_ONCE = 1000
_OTHER_ARCHIVES = {
    "xl/workbook.bin": "a binary workbook; save it as .xlsx or CSV",
    "content.xml": "an OpenDocument file; save the sheet as .xlsx or CSV",
    "word/document.xml": "a Word document; save its table as CSV",
}
_TOO_TIGHT = f"it unpacks to over {MAX_RATIO} times its size, which is the limit"


def workbook_tables(content: IO[bytes], name: str, stack: ExitStack) -> list[LogTable]:
    """The table of the largest sheet, and those of the other sheets that have the same columns."""
    sizes = _checked_members(content, name)
    _require("defusedxml", "a workbook", name, "openpyxl defusedxml")  # with it, openpyxl expands no entities
    openpyxl = _require("openpyxl", "a workbook", name, "openpyxl defusedxml")
    with _blamed_on("the workbook", Place(name)):
        book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
    stack.callback(book.close)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    found: dict[Any, LogTable | OaruError] = {}
    for sheet in sheets:
        source = name if len(sheets) == 1 else f"{name}[{sheet.title}]"
        sheet.reset_dimensions()  # many programs state them wrongly
        file = _as_csv(source, _sheet_rows(sheet, source))
        if file.first_text(comment_marks=()).strip(","):
            try:
                found[sheet] = open_table(file, is_live=False)
            except OaruError as error:
                found[sheet] = error
    if not found:
        raise OaruError("the workbook is empty", Place(name))
    largest = found[max(found, key=lambda sheet: sizes.get(sheet._worksheet_path, 0))]
    if isinstance(largest, OaruError):
        raise largest
    tables = [it for it in found.values() if isinstance(it, LogTable) and set(it.header) == set(largest.header)]
    if others := [sheet.title for sheet, table in found.items() if not any(table is own for own in tables)]:
        warn(f"only sheets with the columns of the largest were read, and not {listing(others)}", Place(name))
    return tables


def parquet_table(content: IO[bytes], name: str) -> LogTable:
    parquet = _require("pyarrow.parquet", "Parquet", name, "pyarrow")
    with _blamed_on("the Parquet file", Place(name)):
        file = parquet.ParquetFile(content)
        groups = [file.metadata.row_group(at) for at in range(file.num_row_groups)]
        columns = [group.column(at) for group in groups for at in range(group.num_columns)]
    # A run of one value takes no room at all, so each value counts as a byte at least.
    size = sum(max(column.total_uncompressed_size, column.num_values) for column in columns)
    if size > max(GRACE, MAX_RATIO * os.fstat(content.fileno()).st_size):
        raise OaruError(f"cannot be read: {_TOO_TIGHT}", Place(name))
    return open_table(_as_csv(name, _parquet_rows(file, name)), is_live=False)


def _require(module: str, kind: str, name: str, packages: str) -> Any:
    try:
        return import_module(module)
    except ImportError:
        advice = f"run: pip install {packages} (the extra 'tables'), or save the table as CSV"
        raise OaruError(f"reading {kind} needs a package that is missing; {advice}", Place(name)) from None


@contextmanager
def _blamed_on(subject: str, place: Place) -> Iterator[None]:
    """These libraries meet a damaged file with errors of any class, and warn of styles that do not matter here."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except MemoryError:
        raise
    except Exception as error:
        cause = excerpt(error.__cause__ or error, 100)
        if cause.startswith("EntitiesForbidden"):
            raise OaruError(f"{subject} declares an XML entity, and none is expanded; save it again", place) from None
        raise OaruError(f"{subject} is cut off or damaged ({cause}); save it again", place) from None


def _checked_members(content: IO[bytes], name: str) -> dict[str, int]:
    """The size of each part. None is unpacked beyond the size that it states."""
    with _blamed_on("the workbook or archive", Place(name)), zipfile.ZipFile(content) as archive:
        members = archive.infolist()
    sizes = {member.filename: member.file_size for member in members}
    if "xl/workbook.xml" not in sizes:
        other = next((kind for member, kind in _OTHER_ARCHIVES.items() if member in sizes), None)
        raise OaruError(f"this is {other or 'a zip archive; unpack it, and give the folder'}", Place(name))
    if sum(sizes.values()) > max(GRACE, MAX_RATIO * sum(member.compress_size for member in members)):
        raise OaruError(f"cannot be read: {_TOO_TIGHT}", Place(name))
    if any(size > MAX_DOCUMENT for member, size in sizes.items() if not member.startswith("xl/worksheets/")):
        raise OaruError(f"the workbook's texts are larger than the limit of {MAX_DOCUMENT >> 20} MB", Place(name))
    return sizes


def _sheet_rows(sheet: Any, source: str) -> Iterator[list[Sequence[object]]]:
    rows, count = sheet.iter_rows(values_only=True), 0
    while True:
        batch: list[Sequence[object]] = []
        try:
            with _blamed_on("the sheet", Place(source)):
                batch += islice(rows, _ROWS_AT_ONCE)
        except OaruError as error:
            raise OaruError(error.message, Place(source, count + len(batch) + 1)) from None
        if not batch:
            return
        count += len(batch)
        yield batch


def _parquet_rows(file: Any, name: str) -> Iterator[list[Sequence[object]]]:
    import pyarrow

    batches, has_header = file.iter_batches(_ROWS_AT_ONCE), False
    while True:
        with _blamed_on("the Parquet file", Place(name)):
            if (batch := next(batches, None)) is None:
                break
            table = pyarrow.Table.from_batches([batch])
            while any(pyarrow.types.is_struct(kind) for kind in table.schema.types):
                table = table.flatten()
            # pandas saves its index last, and without a name of its own.
            order = sorted(range(table.num_columns), key=lambda at: not _is_index(table.column_names[at]))
            columns = [_parquet_cells(table.column(at)) for at in order]
        if not has_header:
            yield [["" if _is_index(table.column_names[at]) else table.column_names[at] for at in order]]
            has_header = True
        yield list(zip(*columns, strict=True))
    if not has_header:
        raise OaruError("the table has a header but no rows", Place(name))


def _is_index(name: str) -> bool:
    return name.startswith("__index_level_")


def _parquet_cells(column: Any) -> list[object]:
    import pyarrow

    if pyarrow.types.is_duration(column.type):
        column = column.cast(pyarrow.int64())
    elif pyarrow.types.is_temporal(column.type) or pyarrow.types.is_float32(column.type):
        column = column.cast(pyarrow.string())
    return list(column.to_pylist())


def _as_csv(name: str, batches: Iterable[list[Sequence[object]]]) -> TextFile:
    """A row stays on one line, so that messages give its number."""

    def chunks() -> Iterator[bytes]:
        width = 1
        for batch in batches:
            text = io.StringIO()
            # The comma at the end shows the separator, even of a single column.
            width = max(width, *(len(row) + 1 for row in batch))
            rows = (
                [*map(_cell_text, row), *[""] * (width - len(row))] if any(map(_is_filled, row)) else []
                for row in batch
            )
            csv.writer(text).writerows(rows)
            yield text.getvalue().encode(errors="replace")

    return text_from(name, chunks())


def _is_filled(value: object) -> bool:
    return value is not None and value != ""


def _cell_text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    return "" if value is None else " ".join(str(value).splitlines())
