"""Delimited text. Arrow splits the regular stretches, and the csv module all the others."""

import csv
import io
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from fusion.textfiles.decoding import MAX_LINE_BYTES, utf8_blocks
from fusion.textfiles.sheets import HEAD_LINES, Block, Row, Sheet


class TextSheet(Sheet):
    """A text file, read a block at a time so that its size does not matter."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        super().__init__(path)
        self._encoding = encoding
        self._heads: dict[str, list[Row]] = {}

    def head(self, delimiter: str) -> list[Row]:
        if delimiter not in self._heads:
            rows = (
                Row.of(number, _loosely_split(text, delimiter), delimiter)
                for number, text in enumerate(self._first_lines, start=1)
            )
            self._heads[delimiter] = [row for row in rows if row.cells]
        return self._heads[delimiter]

    def blocks(self, start: int, width: int, delimiter: str, comments: bool) -> Iterator[Block]:
        line = start
        for text in _with_closed_quotes(self._text_from(start, comments, width)):
            count = text.count(b"\n")
            if delimiter == " ":
                text = _single_spaced(text)
            if width == 1 and b'""' in text:
                # This is how a lone column tells a missing value from an empty line.
                text = re.sub(rb'(?m)^""$', b"nan", text)
            # Arrow does not tell an empty line from a row of empty cells.
            has_gaps = self.keeps_empty_rows and (text.startswith(b"\n") or b"\n\n" in text)
            columns = None if has_gaps else _split_regular(text, count, width, delimiter)
            if columns is None:
                yield from self._blocks_of(self._split_any(text, line, delimiter), width)
            else:
                yield Block(columns, np.arange(line, line + count))
            line += count

    def has_more_rows_than(self, count: int) -> bool:
        lines = 0
        for block in utf8_blocks(self.path, self._encoding, quiet=True):
            lines += block.count(b"\n")
            if lines > count + HEAD_LINES:
                return True
        return False

    @cached_property
    def _first_lines(self) -> list[str]:
        blocks = utf8_blocks(self.path, self._encoding, quiet=True)
        lines = (line for block in blocks for line in io.BytesIO(block))
        return [line.decode().rstrip("\n") for line in islice(lines, HEAD_LINES)]

    def _text_from(self, start: int, comments: bool, width: int) -> Iterator[bytes]:
        skip = start - 1
        for text in utf8_blocks(self.path, self._encoding):
            if skip:
                *skipped, text = text.split(b"\n", skip)
                skip -= len(skipped)
            if self.keeps_empty_rows and width == 1:
                text = re.sub(rb"(?m)^[ \t]*\n", b"nan\n", text)
            if comments and b"#" in text:
                text = re.sub(rb"(?m)^[ \t]*#.*", b"", text)
            if text:
                yield text

    def _split_any(
        self, text: bytes, first: int, delimiter: str
    ) -> Iterator[tuple[int, list[str]]]:
        lines = io.StringIO(text.decode())
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        line = first
        try:
            for cells in reader:
                yield line, cells
                line = first + reader.line_num
        except csv.Error as error:
            raise self.error(
                line, f"a quoted value does not end where it should ({error}). Mend its quotes."
            ) from None


def _loosely_split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = " ".join(filter(None, re.split(r"[ \t]", text)))
    try:
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]


def _with_closed_quotes(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """Merge blocks until none ends inside a quoted value."""
    pending = b""
    for block in blocks:
        pending += block
        if b'"' not in pending or pending.count(b'"') % 2 == 0 or len(pending) > MAX_LINE_BYTES:
            yield pending
            pending = b""
    if pending:
        yield pending


def _single_spaced(text: bytes) -> bytes:
    if text.startswith(b" ") or any(gap in text for gap in (b"\t", b"  ", b"\n ", b" \n")):
        return b"\n".join(b" ".join(line.split()) for line in text.split(b"\n"))
    return text


def _split_regular(text: bytes, count: int, width: int, delimiter: str) -> list[pa.Array] | None:
    """The columns, if each of the ``count`` lines is one row of ``width`` cells."""
    if b'"' in text and (text.count(b'"') % 2 or b' "' in text):
        return None
    names = [str(position) for position in range(width)]
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(text),
            arrow_csv.ReadOptions(column_names=names, block_size=len(text) + 1, use_threads=False),
            arrow_csv.ParseOptions(
                delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False
            ),
            arrow_csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string())
            ),
        )
    except pa.ArrowInvalid:
        return None
    return [column.combine_chunks() for column in table.columns] if len(table) == count else None
