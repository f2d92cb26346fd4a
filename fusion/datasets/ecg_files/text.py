"""ECG as text or xlsx: spreadsheets' tables, and the exports of watches and loggers."""

import datetime
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.datasets.ecg_files.columns import MAX_SAMPLES, Column, Table
from fusion.datasets.ecg_files.dates import stated_date
from fusion.datasets.ecg_files.opensignals import is_opensignals, read_opensignals
from fusion.datasets.ecg_files.options import NotARecording
from fusion.datasets.ecg_files.text_layout import MISSING, find_layout
from fusion.datasets.names import SUBJECT_COLUMNS
from fusion.textfiles import Row, Sheet, header_key, open_sheets, read_columns


def read_text_table(path: Path) -> Table:
    """The first sheet that holds numbers."""
    reason = NotARecording("it is empty")
    for sheet in open_sheets(path):
        try:
            return read_opensignals(sheet) if is_opensignals(sheet) else _read(sheet)
        except NotARecording as error:
            reason = error
    raise reason


def _read(sheet: Sheet) -> Table:
    layout = find_layout(sheet)
    # Loggers fill a column like the heart rate only now and then.
    sheet.allows_short_rows = True
    people = [
        at for at, (name, _) in enumerate(layout.headings) if header_key(name) in SUBJECT_COLUMNS
    ]
    top = Row(layout.first.line - 1, ("",) * len(layout.headings), layout.first.delimiter)
    read = read_columns(
        sheet,
        top,
        texts=layout.clocks + people,
        numbers=layout.numbers,
        missing=MISSING,
        max_rows=MAX_SAMPLES,
    )
    if any(len(set(read.texts[at].categories) - {""}) > 1 for at in people):
        raise NotARecording("it has rows for several subjects, and a recording is of one")
    columns, date = [], layout.preamble.date
    for at in layout.numbers:
        error = None
        if at in read.stray_text:
            line, text = read.stray_text[at]
            error = sheet.error(line, f"{text!r} is not a number. Write NaN for a missing sample.")
        if at not in people and (error or not np.isnan(read.numbers[at]).all()):
            columns.append(Column(*layout.headings[at], read.numbers[at], error))
    if layout.implies_axis and len(columns) == len(layout.numbers) and not columns[0].is_axis:
        raise sheet.error(
            layout.first.line,
            "the row has one number more than the header has leads, and it is no time. If a "
            "spreadsheet split the samples at a decimal comma, use the original export.",
        )
    for at in layout.clocks:
        columns.append(Column("time", "s", _seconds(read.texts[at])))
        date = date or stated_date(read.texts[at][0])
    used = {*layout.numbers, *layout.clocks, *people}
    return Table(
        sheet.path,
        columns,
        layout.preamble.sampling_rate,
        date,
        place_of=lambda row: sheet.place(int(read.lines[row])),
        rate_is_labelled=layout.preamble.rate_is_labelled,
        unread=tuple(
            name for at, (name, _) in enumerate(layout.headings) if name and at not in used
        ),
    )


def _seconds(stamps: pd.Categorical) -> NDArray[np.float64]:
    """Times of day as seconds that run on past midnight. NaN where there is no time."""
    pattern = r"(?:(\d+):)?(\d+):(\d\d(?:\.\d+)?)"
    texts = pd.Series(stamps.categories).str.replace(",", ".")
    hours, minutes, seconds = texts.str.extract(pattern).astype(float).to_numpy().T
    times = (3600 * np.nan_to_num(hours) + 60 * minutes + seconds)[stamps.codes]
    day = datetime.timedelta(days=1).total_seconds()
    return times + day * np.r_[0, np.cumsum(np.diff(times) < -day / 2)]
