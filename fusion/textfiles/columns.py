"""Read a sheet's columns as text or as numbers."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.textfiles.numbers import Cell, DecimalMarks, NumberParser
from fusion.textfiles.sheets import PADDING, Block, Row, Sheet, clean


class TooManyRowsError(InputError):
    """A sheet is longer than its reader allows."""


@dataclass(frozen=True)
class Columns:
    """A sheet's content, by column position.

    Attributes
    ----------
    texts
        Cleaned cells. Nothing is taken for a number or for a missing value.
    numbers
        NaN stands for an empty cell, and for text. Infinities are kept.
    stray_text
        The line and content of the first text in each number column that holds any. The caller
        decides what that means.
    lines
        Each row's line in the file.
    """

    texts: dict[int, pd.Categorical]
    numbers: dict[int, NDArray[np.float64]]
    stray_text: dict[int, Cell]
    lines: NDArray[np.int64]


def read_columns(
    sheet: Sheet,
    top: Row,
    *,
    texts: Iterable[int] = (),
    numbers: Iterable[int] = (),
    has_header: bool = True,
    missing: str | None = None,
    max_rows: int = 100_000_000,
) -> Columns:
    """Read the rows of a table, less the empty ones.

    Parameters
    ----------
    sheet
        From :func:`open_sheets`.
    top
        The table's first row, which sets its delimiter and width.
    texts, numbers
        The positions of the columns to read.
    has_header
        Whether ``top`` is a header. If not it is data, and lines that begin with ``#`` are skipped.
    missing
        A word that stands for a missing number.
    max_rows
        A longer table raises :class:`TooManyRowsError`.
    """
    marks = DecimalMarks(sheet, top.delimiter)
    parsers = {position: NumberParser(marks, missing) for position in numbers}
    number_parts: dict[int, list[NDArray[np.float64]]] = {position: [] for position in parsers}
    text_parts: dict[int, list[pa.Array]] = {position: [] for position in texts}
    lines, count = [], 0
    for raw in sheet.blocks(top.line + has_header, len(top.cells), top.delimiter, not has_header):
        # Counting ahead takes a pass of its own, so only a table that is already long pays for it.
        looks_long = count <= max_rows // 4 < count + len(raw.lines)
        count += len(raw.lines)
        if count > max_rows or (looks_long and sheet.has_more_rows_than(max_rows)):
            raise TooManyRowsError(f"{sheet} has more than {max_rows:,} rows. Use a part of it.")
        block = raw if sheet.keeps_empty_rows else _without_empty_rows(raw)
        lines.append(block.lines)
        for position, parts in text_parts.items():
            parts.append(
                block.columns[position].cast(pa.string()).fill_null("").dictionary_encode()
            )
        for position, parse in parsers.items():
            number_parts[position].append(parse(block.columns[position], block.lines))
    if not any(map(len, lines)):
        raise InputError(f"{sheet} has no rows of data. Check that it was exported whole.")
    marks.check()
    columns = Columns(
        texts={at: _categorical(text_parts.pop(at)) for at in list(text_parts)},
        numbers={at: np.concatenate(number_parts.pop(at)) for at in parsers},
        stray_text={at: parser.first_text for at, parser in parsers.items() if parser.first_text},
        lines=np.concatenate(lines),
    )
    pa.default_memory_pool().release_unused()
    return columns


def _without_empty_rows(block: Block) -> Block:
    is_empty = np.ones(len(block.lines), dtype=bool)
    for column in block.columns:
        cells = pc.utf8_trim(column.cast(pa.string()).fill_null(""), PADDING)
        is_empty &= pc.binary_length(cells).to_numpy() == 0
        if not is_empty.any():
            return block
    return Block([column.filter(~is_empty) for column in block.columns], block.lines[~is_empty])


def _categorical(parts: list[pa.Array]) -> pd.Categorical:
    whole = pa.chunked_array(parts).unify_dictionaries().combine_chunks()
    cleaned = np.array([clean(text) for text in whole.dictionary.to_pylist()], dtype=object)
    # Not pandas.factorize, which takes a NUL for the end of a string.
    names, codes = np.unique(cleaned, return_inverse=True)
    return pd.Categorical.from_codes(codes.astype(np.int32)[whole.indices.to_numpy()], names)
