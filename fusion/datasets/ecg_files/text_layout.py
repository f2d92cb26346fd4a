"""Where the samples of a text file start, how they are split, and what stands above them."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, pairwise, repeat

from fusion.datasets.ecg_files.columns import MOST_SIGNALS, is_unit, name_and_unit
from fusion.datasets.ecg_files.lead_names import is_lead
from fusion.datasets.ecg_files.options import NotARecording
from fusion.datasets.ecg_files.preamble import (
    Preamble,
    listed_channels,
    read_preamble,
    statement_in,
)
from fusion.textfiles import Row, Sheet, is_number

MISSING = "NA"
_CLOCK = re.compile(r"['\[]?([\d./-]{8,10}[T ])?\d+:\d\d(:\d\d)?([.,]\d+)?(Z|[+-][\d:]+)?['\]]?")
_NO_VALUE = re.compile(r"(?i)n/a|null|none|#\S+!|#n/a")
# A lone column goes to the tab, under which either decimal mark is plain.
_DELIMITERS = ("\t", ";", "|", ",", " ")
_SAMPLE_LIST = re.compile(r"(?:[-+]?[\d.]+[,; ]+){100}")
_SAVE_AS_COLUMN = "which is not read. Save each recording as a CSV file with one sample a row"

Heading = tuple[str, str]


@dataclass(frozen=True)
class Layout:
    """``first`` is the first row of samples, and ``headings`` has each column's name and unit."""

    first: Row
    headings: list[Heading]
    numbers: list[int]
    clocks: list[int]
    preamble: Preamble

    @property
    def implies_axis(self) -> bool:
        """Whether the preamble names every column but the first, which has no heading either."""
        is_unnamed = self.headings[self.numbers[0]][0].isdigit()
        return is_unnamed and 0 < len(self.preamble.names) == len(self.numbers) - 1


def find_layout(sheet: Sheet) -> Layout:
    _refuse_lists_in_cells(sheet)
    rows = _best_split(sheet)
    last = rows[-20:]
    numbers, clocks = (
        [at for at in range(max(len(row.cells) for row in last)) if _mostly(last, at, test)]
        for test in (is_number, _CLOCK.fullmatch)
    )
    clocks = [at for at in clocks if at not in numbers]
    start = next((at for at, row in enumerate(rows) if _is_data(row, numbers + clocks)), None)
    if not numbers or start is None:
        raise NotARecording("it holds no table of numbers")
    if start > 1 and _is_malformed_data(rows[start - 1], rows[start - 2]):
        start -= 1
    above = [row for row in rows[:start] if not _is_row_of_lengths(row)]
    headings, preamble = _read_top(above, max(numbers + clocks) + 1)
    if len(numbers) > MOST_SIGNALS and not any(is_lead(name) for name, _ in headings):
        raise NotARecording(f"its samples seem to run along the rows, a layout {_SAVE_AS_COLUMN}")
    widest = max(len(row.cells) for row in (last if headings else rows[start:]))
    headings += [(str(at + 1), "") for at in range(len(headings), widest)]
    if channels := listed_channels(above[:-1], len(numbers)):
        for at, channel in zip(reversed(numbers), reversed(channels), strict=False):
            headings[at] = channel
        if len(above) == start < len(rows) - 1 and _is_row_of_lengths(rows[start]):
            start += 1
    return Layout(rows[start], _completed(headings, numbers, preamble), numbers, clocks, preamble)


def _refuse_lists_in_cells(sheet: Sheet) -> None:
    for delimiter in ",;":
        rows = [row for row in sheet.head(delimiter)[:5] if 1 < len(row.cells) <= MOST_SIGNALS]
        if any(_SAMPLE_LIST.match(cell.lstrip("[")) for row in rows for cell in row.cells):
            raise NotARecording(
                "it has a whole recording in one cell, the format of Withings and Fitbit "
                f"exports, {_SAVE_AS_COLUMN}"
            )


def _read_top(rows: list[Row], width: int) -> tuple[list[Heading], Preamble]:
    """The columns' headings, and what the other lines above the samples state."""
    statements = [statement_in(row) for row in rows]
    if statements and (last := statements[-1]) and last.kind in ("units", "names"):
        # A last line like "time,mV" heads the columns, and "ECG, mV" the only one.
        is_wide = len(rows[-1].cells) == width > 1 and not _is_assignment(rows[-1])
        if is_wide or (not last.is_labelled and is_lead(re.split(r"\W", rows[-1].cells[0])[0])):
            statements[-1] = None
    # Above a statement, a line like "Name,Ana" heads no column unless it is split as they are.
    stated = max((at for at, one in enumerate(statements) if one), default=0)
    others = [
        row
        for at, row in enumerate(rows)
        if not statements[at]
        and not _is_assignment(row)
        and (at >= stated or len(row.cells) == width > 1)
    ]
    return _headings(others, width), read_preamble([one for one in statements if one])


def _completed(headings: list[Heading], numbers: list[int], preamble: Preamble) -> list[Heading]:
    """Add the names and units that the preamble lists. Its lists may leave out the first column."""

    def by_column(values: list[str]) -> dict[int, str]:
        values = values[0].split() if len(values) == 1 and len(numbers) > 2 else values
        fits = 0 <= len(numbers) - len(values) <= 1
        return dict(zip(reversed(numbers), reversed(values), strict=False)) if fits else {}

    names, units = by_column(preamble.names), by_column(preamble.units)
    shared = preamble.units[0] if len(preamble.units) == 1 else ""
    return [
        (
            name if is_lead(name) and len(numbers) > 1 else names.get(at, name),
            unit or units.get(at, shared),
        )
        for at, (name, unit) in enumerate(headings)
    ]


def _best_split(sheet: Sheet) -> list[Row]:
    def numeric_share(rows: list[Row]) -> tuple[float, int]:
        cells = [cell for row in rows[-20:] for cell in row.cells if cell]
        values = sum(map(_is_value, cells))
        return round(values / max(len(cells), 1), 1), values

    rows = max((sheet.head(delimiter) for delimiter in _DELIMITERS), key=numeric_share)
    if not rows:
        raise NotARecording("it is empty")
    whole = sheet.head("\t")
    is_one_number = all(len(row.cells) == 1 and is_number(row.cells[0]) for row in whole[-20:])
    if is_one_number and rows[0].delimiter == "," and _has_decimal_commas(sheet, rows):
        return whole
    return rows


def _has_decimal_commas(sheet: Sheet, rows: list[Row]) -> bool:
    """Whether lines like ``12,5`` are one number, and not two."""
    data = [row for row in rows if all(map(is_number, row.cells))]
    pairs = [row.cells for row in data if len(row.cells) == 2]
    if not pairs or any(a == "-0" or re.match(r"0\d", b) for a, b in pairs):
        return True
    above = [row for row in rows if row.line < data[0].line]
    if above and not _states_something(above[-1]):
        return len(above[-1].cells) == 1
    if all(float(a[0]) < float(b[0]) for a, b in pairwise(pairs)):
        return False
    if above or len(pairs) < len(data):
        return True
    raise sheet.error(
        data[0].line,
        f"{','.join(pairs[0])!r} may be two numbers, or one with a decimal comma. Add a header "
        "that names each column.",
    )


def _is_value(cell: str) -> bool:
    return is_number(cell) or bool(_CLOCK.fullmatch(cell))


def _mostly(rows: list[Row], at: int, test: Callable[[str], object]) -> bool:
    cells = [row.cells[at] for row in rows if row.cells[at : at + 1] not in ((), ("",), (MISSING,))]
    return 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)


def _is_data(row: Row, columns: list[int]) -> bool:
    cells = [row.cells[at] for at in columns if at < len(row.cells) and row.cells[at]]
    if not cells or _states_something(row):
        return False
    # A row that starts well is data, so that a error further on in it is reported.
    return _is_value(cells[0]) or cells[0] == MISSING


def _is_assignment(row: Row) -> bool:
    """Whether the first cell labels the others, as in LabChart's ``Range=``."""
    return row.cells[0].endswith((":", "=")) and not row.cells[-1].endswith(":")


def _is_row_of_lengths(row: Row) -> bool:
    """Whether a row counts each channel's samples, as one under Biopac's headings does."""
    cells = row.cells[not row.cells[0] :]
    is_alike = not row.cells[0] or len(set(cells)) == 1
    return is_alike and all(re.fullmatch(r"[1-9]\d{2,}( samples)?", cell) for cell in cells)


def _is_malformed_data(row: Row, above: Row) -> bool:
    """Whether a row between the header and the samples is one of these, and no second header."""
    is_under_header = len(above.cells) == len(row.cells) and not any(map(is_number, above.cells))
    has_sample = any(is_number(cell) or _NO_VALUE.fullmatch(cell) for cell in row.cells)
    is_plain = row.delimiter != " " and not _states_something(row) and not _states_something(above)
    return is_under_header and has_sample and is_plain


def _states_something(row: Row) -> bool:
    return statement_in(row) is not None


def _headings(above: list[Row], width: int) -> list[Heading]:
    """From the last rows that are wide enough: one of names, and perhaps one of units."""
    rows = [cells for cells in map(_labels, above) if len(cells) >= width]
    if not rows:
        return []
    units = rows.pop() if len(rows) > 1 and _is_row_of_units(rows[-1]) else []
    names = rows.pop()
    # A row of few words, like "CAL,CAL,RAW", may stand between the two.
    if units and rows and len(rows[-1]) == len(names) and len(set(names)) < min(len(names), 3):
        names = max(names, rows[-1], key=lambda cells: len(set(cells)))
    pairs = zip(map(name_and_unit, names), chain(units, repeat("")), strict=False)
    return [(name, own or unit.strip("()[]")) for (name, own), unit in pairs]


def _is_row_of_units(cells: list[str]) -> bool:
    """A row like ``sec,ECG`` holds names, although one of them is a unit."""
    is_bracketed = all(re.fullmatch(r"-?|[(\[].*[)\]]", cell) for cell in cells)
    others = [cell for cell in cells if not is_unit(cell.strip("()[]"))]
    return is_bracketed or (len(others) < len(cells) and not any(map(is_lead, others)))


def _labels(row: Row) -> list[str]:
    cells = [unicodedata.normalize("NFKC", cell).strip("'") for cell in row.cells]
    if row.delimiter == " ":
        return re.findall(r"\S+(?: [(\[]\S+)?", " ".join(cells).lstrip("#% "))
    return [cells[0].lstrip("#% ") or cells[0], *cells[1:]]
