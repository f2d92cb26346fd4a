"""Tell text from xlsx and Parquet by content, and read the last two as sheets."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fusion.errors import InputError
from fusion.files import PathLike
from fusion.textfiles import decoding
from fusion.textfiles.decoding import damaged, explaining_failure, too_large
from fusion.textfiles.delimited import TextSheet
from fusion.textfiles.sheets import HEAD_LINES, Block, Row, Sheet

MAX_WORKBOOK_BYTES = 2**30
_CELLS_AT_ONCE = 2_000_000
# Neither zipfile nor openpyxl has one error for a damaged file.
_WORKBOOK_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),
    *(LookupError, SyntaxError, TypeError, ValueError),
)


def open_sheets(path: PathLike, *, encoding: str | None = None) -> list[Sheet]:
    """The one sheet of a text or Parquet file, or every visible sheet of an xlsx workbook.

    Parameters
    ----------
    path
        The file. Its content tells its kind, and its name does not matter.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8.
    """
    path = Path(path)
    with explaining_failure(path):
        if path.exists() and not (path.is_file() or path.is_dir()):
            raise InputError(f"{path} is a pipe or a device. Save its content to a file first.")
        with path.open("rb") as file:
            magic = file.read(5)
    if magic == b"PAR1\x15":
        return [ParquetSheet(path)]
    if magic.startswith(b"PK\x03\x04"):
        with _workbook(path) as book:
            titles = [tab.title for tab in book.worksheets if tab.sheet_state == "visible"]
        return [WorkbookSheet(path, title) for title in titles]
    if magic.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an xls or a locked workbook. Save it as plain xlsx or CSV.")
    return [TextSheet(path, encoding)]


class WorkbookSheet(Sheet):
    unit = "row"

    def head(self, delimiter: str) -> list[Row]:
        return self._head

    def blocks(self, start: int, width: int, delimiter: str, comments: bool) -> Iterator[Block]:
        rows = (
            (number, cells + [""] * (width - len(cells)))
            for number, cells in self._rows()
            if number >= start and not (comments and "".join(cells[:1]).startswith("#"))
        )
        return self._blocks_of(rows, width)

    @cached_property
    def _head(self) -> list[Row]:
        rows = [Row.of(number, cells) for number, cells in islice(self._rows(), HEAD_LINES)]
        return [row for row in rows if row.cells]

    def _rows(self) -> Iterator[tuple[int, list[str]]]:
        # openpyxl gives either formulas or their results, so results are read only where needed.
        results = enumerate(self._cells(data_only=True), start=1)
        for number, cells in enumerate(self._cells(data_only=False), start=1):
            if any(cell.data_type == "f" for cell in cells):
                shown = next(row for at, row in results if at == number)
                cells = [
                    formula if result.value is None and result.data_type == "n" else result
                    for formula, result in zip(cells, shown, strict=True)
                ]
            yield number, [_as_text(cell) for cell in cells]

    def _cells(self, *, data_only: bool) -> Iterator[Any]:
        with _workbook(self.path, data_only=data_only) as book:
            tab = book[self.title]
            # Some writers state a wrong size, which would hide the rows beyond it.
            tab.reset_dimensions()
            yield from tab.iter_rows()


def _as_text(cell: Any) -> str:
    if cell.value is None:
        return ""
    if type(cell.value) is int and re.fullmatch("0+", cell.number_format):
        return str(cell.value).zfill(len(cell.number_format))
    return str(cell.value)


@contextmanager
def _workbook(path: Path, *, data_only: bool = False) -> Iterator[Any]:
    import openpyxl

    try:
        with zipfile.ZipFile(path) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{path} is an archive but not xlsx. Unpack it, or export a CSV.")
            if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
                raise too_large(path, MAX_WORKBOOK_BYTES)
        with warnings.catch_warnings():
            # They are about styles and extensions, which do not touch the values.
            warnings.filterwarnings("ignore", module="openpyxl")
            content = io.BytesIO(path.read_bytes())
            book = openpyxl.load_workbook(content, read_only=True, data_only=data_only)
        with closing(book):
            yield book
    except InputError:
        raise
    except _WORKBOOK_FAULTS as error:
        raise damaged(path, error) from None


class ParquetSheet(Sheet):
    """The column names are row 0."""

    unit = "row"
    is_for_spreadsheets = False
    has_named_columns = True

    def head(self, delimiter: str) -> list[Row]:
        with self._file() as file:
            return [Row.of(0, _data_columns(file))]

    def blocks(self, start: int, width: int, delimiter: str, comments: bool) -> Iterator[Block]:
        row = 1
        with self._file() as file:
            for batch in file.iter_batches(max(1, _CELLS_AT_ONCE // width), use_threads=False):
                columns = batch.select(_data_columns(file)).columns
                yield Block([_plain(column) for column in columns], row + np.arange(len(batch)))
                row += len(batch)

    def has_more_rows_than(self, count: int) -> bool:
        with self._file() as file:
            return file.metadata.num_rows > count

    @contextmanager
    def _file(self) -> Iterator[Any]:
        import pyarrow.parquet as pq

        try:
            with pq.ParquetFile(self.path) as file:
                groups = map(file.metadata.row_group, range(file.num_row_groups))
                if sum(group.total_byte_size for group in groups) > decoding.MAX_UNPACKED_BYTES:
                    raise too_large(self.path, decoding.MAX_UNPACKED_BYTES)
                yield file
        except pa.ArrowNotImplementedError as error:
            raise InputError(
                f"{self.path} has a column of neither text nor numbers ({error}). Drop it."
            ) from None
        except (pa.ArrowException, OSError, KeyError) as error:
            raise damaged(self.path, error) from None


class FrameSheet(Sheet):
    """A DataFrame, read as the file that it would be saved as. Rows count from 0."""

    unit = "row"
    is_for_spreadsheets = False
    has_named_columns = True

    def __init__(self, frame: pd.DataFrame) -> None:
        super().__init__(Path("DataFrame"))
        named = [name for name in frame.index.names if name is not None and name not in frame]
        self._frame = frame.reset_index(named) if named else frame

    def place(self, line: int) -> str:
        return super().place(line) if line >= 0 else "header"

    def head(self, delimiter: str) -> list[Row]:
        return [Row.of(-1, map(str, self._frame.columns))] if len(self._frame.columns) else []

    def blocks(self, start: int, width: int, delimiter: str, comments: bool) -> Iterator[Block]:
        columns = [_plain(_as_arrow(column)) for _, column in self._frame.items()]
        yield Block(columns, np.arange(len(self._frame)))


def _as_arrow(column: pd.Series) -> pa.Array:
    is_plain = pd.api.types.is_numeric_dtype(column)
    array = pa.array(column if is_plain else column.astype("string"), from_pandas=True)
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array


def _data_columns(file: Any) -> list[str]:
    return [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]


def _plain(column: pa.Array) -> pa.Array:
    if pa.types.is_floating(column.type):
        return column.cast(pa.float64())
    return column.cast(pa.string()).fill_null("")
