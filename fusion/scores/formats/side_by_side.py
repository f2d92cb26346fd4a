"""A column of genuine scores beside a column of impostor scores, as spreadsheets hold them."""

import re

import numpy as np
import pandas as pd

from fusion.scores.formats import common
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.scores.labels import classes_of
from fusion.scores.names import label_column
from fusion.textfiles import Row, Sheet, header_key

_HEADINGS = (
    re.compile(r"(genuine|mated|target)s?(_scores?)?"),
    re.compile(r"(impost[eo]r|non_?mated|non_?target)s?(_scores?)?"),
)


def find(sheet: Sheet) -> Row | None:
    header = sheet.find(_positions)
    if header is None or set(map(label_column, header.cells)) - {None, "genuine"}:
        return None
    at = _positions(header)[0]
    below = [row for row in sheet.head(header.delimiter) if row.line > header.line]
    # A column of labels may have such a heading too.
    cells = {cell for row in below for cell in row.cells[at : at + 1] if cell}
    return header if None in classes_of(cells, {}) else None


def _positions(row: Row) -> list[int]:
    """Where the genuine and the impostor scores are, if there is one column of each."""
    keys = {at: header_key(cell) for at, cell in enumerate(row.cells) if cell[:1].isalpha()}
    found = [[at for at, key in keys.items() if side.fullmatch(key)] for side in _HEADINGS]
    return [places[0] for places in found] if all(len(places) == 1 for places in found) else []


def read(sheet: Sheet, header: Row, options: Options) -> ScoreFile:
    # With spaces as the delimiter, a short row does not show which cell it lacks.
    sheet.allows_short_rows = header.delimiter != " "
    places = _positions(header)
    cells = common.read_cells(sheet, header, options, texts=places, scores=places, trials_per_row=2)
    if unread := [repr(cell) for at, cell in enumerate(header.cells) if cell and at not in places]:
        warn(f"{sheet}: {common.not_read(unread)}.")
    sides = []
    for at in places:
        # Empty cells below the shorter column are not failed captures.
        length = np.flatnonzero(cells.texts[at] != "").max(initial=-1) + 1
        scores = common.checked_scores(sheet, cells, at, options)[:length]
        sides.append(pd.DataFrame({"genuine": at == places[0], "score": scores}))
    return ScoreFile(pd.concat(sides, ignore_index=True), str(sheet), sheet.path)
