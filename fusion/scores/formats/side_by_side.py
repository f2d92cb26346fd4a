"""A column of genuine scores beside a column of impostor scores, as spreadsheets hold them."""

import numpy as np
import pandas as pd

from fusion.scores.formats import common
from fusion.scores.formats.common import Options, ScoreFile
from fusion.scores.labels import classes_of, is_class_word
from fusion.textfiles import Row, Sheet


def find(sheet: Sheet) -> Row | None:
    header = sheet.find(lambda row: sorted(_classes(row)) == ["genuine", "impostor"])
    below = (
        [row for row in sheet.head(header.delimiter) if row.line > header.line] if header else []
    )
    # A column of labels may be headed "genuine", and one of names "impostor".
    firsts = {row.cells[0] for row in below}
    return None if below and None not in classes_of(firsts, {}) else header


def _classes(row: Row) -> list[str]:
    words = [key.removesuffix("_scores").removesuffix("_score") for key in row.keys]
    return list(map(str, classes_of(words, {}))) if all(map(is_class_word, words)) else []


def read(sheet: Sheet, header: Row, options: Options) -> ScoreFile:
    sheet.allows_short_rows = True
    cells = common.read_cells(sheet, header, options, texts=[0, 1], scores=[0, 1], trials_per_row=2)
    sides = []
    for at, name in enumerate(_classes(header)):
        # Empty cells below the shorter column are not failed captures.
        length = np.flatnonzero(cells.texts[at] != "").max(initial=-1) + 1
        scores = common.checked_scores(sheet, cells, at, options)[:length]
        sides.append(pd.DataFrame({"genuine": name == "genuine", "score": scores}))
    return ScoreFile(pd.concat(sides, ignore_index=True), str(sheet), sheet.path)
