"""Score matrices: one row a probe, one column a reference."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores.formats import common
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.textfiles import DELIMITERS, Columns, Row, Sheet, is_number

_CORNER = "probe"
_SUMMARIES = {"total", "sum", "mean", "average"}


def find(sheet: Sheet, *, is_stated: bool = False) -> Row | None:
    """The header of a matrix with names, or if stated the first row of one without."""
    for delimiter in DELIMITERS:
        rows = sheet.head(delimiter)
        for index, row in enumerate(rows[:-1]):
            # With spaces as the delimiter, an empty top left cell cannot be seen.
            lacks_corner = delimiter == " " and len(rows[index + 1].cells) == len(row.cells) + 1
            header = Row(row.line, (_CORNER, *row.cells), " ") if lacks_corner else row
            if _is_header(header, rows[index + 1 :]):
                return header
            if len(row.cells) == len(rows[index + 1].cells) > 2 and is_number(row.cells[-1]):
                break  # The data has begun, and none of it may be skipped as a title.
    if not is_stated:
        return None
    for delimiter in (";", "\t", " ", ","):
        first = common.first_data_row(sheet, delimiter)
        if first and len(first.cells) > 1 and all(map(is_number, first.cells)):
            return first
    # Whatever is wrong with this header, reading it says so.
    return sheet.find(lambda row: row.delimiter != " " and len(row.cells) > 2)


def names_a_subject_twice(sheet: Sheet, header: Row) -> bool:
    """Whether one of the first rows has the name of a column, as no list of scores has."""
    below = [row.cells[0] for row in sheet.head(header.delimiter) if row.line > header.line]
    return not set(header.cells[1:]).isdisjoint(below)


def _is_header(row: Row, below: Sequence[Row]) -> bool:
    corner, *references = row.cells
    if len(references) < 2 or is_number(corner):
        return False
    probing = {probe.cells[0] for probe in below} - {""}
    if probing.isdisjoint(references) and (corner or not all(references)):
        return False
    scores = [cell for probe in below[:10] for cell in probe.cells[1:20] if cell]
    words = [cell for cell in scores if not is_number(cell)]
    seconds = {cell for probe in below[:10] for cell in probe.cells[1:2] if cell}
    if len(seconds) > 1 and not any(map(is_number, seconds)):
        return False
    # In a list of trials the subjects' names turn up again among the other cells.
    return len(words) < len(scores) / 2 and {corner, *probing}.isdisjoint(words)


def read(sheet: Sheet, top: Row, options: Options) -> ScoreFile:
    has_names = not is_number(top.cells[0])
    positions = range(has_names, len(top.cells))
    cells = common.read_cells(
        sheet,
        top,
        options,
        texts=[0] if has_names else [],
        scores=positions,
        has_header=has_names,
        trials_per_row=len(positions),
    )
    scores = np.column_stack([common.checked_scores(sheet, cells, at, options) for at in positions])
    references, probing = _names(sheet, top, cells) if has_names else _numbering(sheet, scores)
    if references == probing:
        _check_all_against_all(sheet, scores)
    probes, repeat = _probe_names(sheet, probing, cells)
    rows, columns = np.indices(scores.shape, dtype=np.int32).reshape(2, -1)
    trials = {
        "reference_subject": pd.Categorical(references)[columns],
        "probe_subject": pd.Categorical(probing)[rows],
        "probe": pd.Categorical(probes)[rows],
        "score": scores.ravel(),
    }
    return ScoreFile(pd.DataFrame(trials, copy=False), str(sheet), sheet.path, repeat=repeat)


def _names(sheet: Sheet, header: Row, cells: Columns) -> tuple[list[str], list[str]]:
    references = list(header.cells[1:])
    probing = list(common.checked_subjects(sheet, cells, 0, "probe's subject"))
    for at, (name, count) in enumerate(Counter(references).items()):
        if not name:
            raise sheet.error(header.line, f"column {at + 2} has no name. Name its subject.")
        if count > 1:
            raise sheet.error(
                header.line,
                f"{name!r} heads {count} columns. Keep one, or use a table with a row for each "
                "trial and a reference column.",
            )
    for line, name in ((header.line, references[-1]), (cells.lines[-1], probing[-1])):
        if name.lower() in _SUMMARIES:
            raise sheet.error(line, f"{name!r} looks like a summary and not a subject. Delete it.")
    if set(references).isdisjoint(probing):
        raise InputError(
            f"{sheet} looks like a score matrix, but no row has the name of a column, so no trial "
            "is genuine. Name both rows and columns after their subjects. If it has a row for each "
            f"trial, {common.NAME_THE_COLUMNS}."
        )
    return references, probing


def _numbering(sheet: Sheet, scores: NDArray[np.float64]) -> tuple[list[str], list[str]]:
    rows, columns = scores.shape
    if rows != columns:
        raise InputError(
            f"{sheet} has {rows} rows, {columns} columns and no names, so its genuine trials "
            "cannot be told. Put subjects above the columns and before the rows, and leave the "
            "corner empty."
        )
    if np.array_equal(scores[0], scores[:, 0]) and not np.array_equal(scores, scores.T):
        raise InputError(
            f"The first row and column of {sheet} are equal, so they look like the subjects' "
            "numbers. Leave the corner empty to have them read as names."
        )
    names = [str(number).zfill(len(str(rows))) for number in range(1, rows + 1)]
    return names, names


def _check_all_against_all(sheet: Sheet, scores: NDArray[np.float64]) -> None:
    """Catch the two ways in which comparing a set with itself flatters a matcher."""
    if len(scores) < 3:
        return
    below = np.tri(len(scores), k=-1, dtype=bool)
    is_blank = np.isnan(scores)
    if is_blank[below].all() != is_blank.T[below].all():
        raise InputError(
            f"{sheet} is empty on one side of its diagonal, and those cells would count as "
            "rejected impostors. Fill them in, or use a table with a row for each trial."
        )
    if np.array_equal(scores, scores.T, equal_nan=True):
        warn(
            f"{sheet} is symmetric. If its diagonal compares each capture with itself, those are "
            "not genuine trials and the error rates are too low."
        )


def _probe_names(sheet: Sheet, probing: list[str], cells: Columns) -> tuple[list[str], str | None]:
    rows = pd.DataFrame({"probe_subject": probing})
    repeat = common.repeated_trial(sheet, rows, cells.lines)
    if repeat is None:
        return probing, None
    warn(f"{sheet}: {repeat}. Each row counts as a probe of its own.")
    return [f"{name}-{line}" for name, line in zip(probing, cells.lines, strict=True)], repeat
