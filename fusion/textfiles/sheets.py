"""A sheet: rows of cells, each row with its line number, whatever kind of file holds them."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from fusion.errors import InputError

#: A space stands for any run of spaces and tabs.
DELIMITERS = (",", ";", "\t", "|", " ")
HEAD_LINES = 100
#: White space, and the invisible characters that exports leave around a value.
PADDING = " \t\n\r\v\f\0\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"
_ROWS_AT_ONCE = 50_000


def clean(cell: str) -> str:
    """A cell without its padding, and with accents in their composed form.

    Examples
    --------
    >>> clean(" Jose\\u0301 ") == "Jos\\u00e9"
    True
    """
    return unicodedata.normalize("NFC", cell.strip(PADDING))


def header_key(name: str) -> str:
    """A column's name, less what varies with who typed it.

    Examples
    --------
    >>> header_key("Sampling Rate"), header_key("samplingRate"), header_key("# SAMPLING-RATE")
    ('sampling_rate', 'sampling_rate', 'sampling_rate')
    """
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", clean(name).lstrip("# "))
    return re.sub(r"[\s_.-]+", "_", words.lower())


@dataclass(frozen=True)
class Row:
    """One of a sheet's first rows, as one delimiter splits it, less any empty cells at its end."""

    line: int
    cells: tuple[str, ...]
    delimiter: str

    @classmethod
    def of(cls, line: int, cells: Iterable[str], delimiter: str = ",") -> "Row":
        cleaned = [clean(cell) for cell in cells]
        while cleaned and not cleaned[-1]:
            cleaned.pop()
        return cls(line, tuple(cleaned), delimiter)

    @property
    def keys(self) -> list[str]:
        return [header_key(cell) for cell in self.cells]


@dataclass(frozen=True)
class Block:
    """Consecutive rows, column by column."""

    columns: Sequence[pa.Array]
    lines: NDArray[np.int64]


class Sheet(ABC):
    """A table whose header has yet to be found. It prints as its name in messages."""

    unit = "line"
    is_for_spreadsheets = True
    #: Whether a row may leave out its last cells, which then count as empty.
    allows_short_rows = False
    #: Whether a row of empty cells counts. An empty line is one only in a lone column.
    keeps_empty_rows = False
    #: Whether the first row is known to be a header.
    has_named_columns = False

    def __init__(self, path: Path, title: str | None = None) -> None:
        self.path = path
        self.title = title

    def __str__(self) -> str:
        return f"{self.path}, sheet {self.title!r}" if self.title else str(self.path)

    def place(self, line: int) -> str:
        return f"{self.unit} {line}"

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self}, {self.place(line)}: {problem}")

    def find(self, is_header: Callable[[Row], object]) -> Row | None:
        """The first row near the top that passes the test under any delimiter."""
        found = (next(filter(is_header, self.head(d)), None) for d in DELIMITERS)
        return min(filter(None, found), key=lambda row: row.line, default=None)

    @abstractmethod
    def head(self, delimiter: str) -> list[Row]:
        """The first rows that are not empty."""

    @abstractmethod
    def blocks(self, start: int, width: int, delimiter: str, comments: bool) -> Iterator[Block]:
        """Every row from line ``start`` on, less those that begin with ``#`` if ``comments``."""

    def has_more_rows_than(self, count: int) -> bool:
        """Whether that is so, and can be told faster than by reading them."""
        return False

    def _blocks_of(self, rows: Iterator[tuple[int, list[str]]], width: int) -> Iterator[Block]:
        filled = (
            (line, cells)
            for line, cells in rows
            if "".join(cells).strip(PADDING) or (self.keeps_empty_rows and len(cells) >= width)
        )
        while batch := list(islice(filled, _ROWS_AT_ONCE)):
            for line, cells in batch:
                if self.allows_short_rows:
                    cells += [""] * (width - len(cells))
                if len(cells) < width or "".join(cells[width:]).strip(PADDING):
                    raise self._ragged(line, len(cells), width)
            columns = islice(zip(*(cells for _, cells in batch), strict=False), width)
            yield Block(
                [pa.array(column, pa.string()) for column in columns],
                np.array([line for line, _ in batch]),
            )

    def _ragged(self, line: int, found: int, width: int) -> InputError:
        remedy = (
            "Complete or delete the row, and check that the file was not cut short."
            if found < width
            else "Name every column, and put quotes around a value that holds the delimiter."
        )
        cells = "1 cell" if found == 1 else f"{found} cells"
        return self.error(line, f"the row has {cells} where the table has {width}. {remedy}")
