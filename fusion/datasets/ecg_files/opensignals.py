"""The text files of OpenSignals, which records BITalino and biosignalsplux devices."""

import json
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.columns import MAX_SAMPLES, Column, Table
from fusion.datasets.ecg_files.dates import stated_date
from fusion.textfiles import Row, Sheet, read_columns

# The converter's whole range at the electrodes: the supply voltage over the sensor's gain.
_BITALINO_MILLIVOLTS, _PLUX_MILLIVOLTS = 3300 / 1100, 3000 / 1019


def is_opensignals(sheet: Sheet) -> bool:
    return any("opensignals text file" in row.cells[0].lower() for row in sheet.head("\t")[:1])


def read_opensignals(sheet: Sheet) -> Table:
    rows = sheet.head("\t")
    try:
        header = json.loads(" ".join(rows[1].cells).lstrip("# "))
        devices = sorted(header.values(), key=lambda device: device.get("position", 0))
        channels = [channel for device in devices for channel in _channels(device)]
        rate, date = float(devices[0]["sampling rate"]), stated_date(devices[0].get("date", ""))
    except (ValueError, LookupError, TypeError, AttributeError):
        raise sheet.error(2, "the OpenSignals header is damaged. Export it again.") from None
    top = Row(rows[1].line, ("",) * len(channels), "\t")
    used = {at: channel for at, channel in enumerate(channels) if channel}
    read = read_columns(sheet, top, numbers={0, *used}, has_header=False, max_rows=MAX_SAMPLES)
    for line, text in read.stray_text.values():
        raise sheet.error(line, f"{text!r} is not a number. Export the recording again.")
    columns = [
        Column(name, unit, (read.numbers[at] - zero) * scale)
        for at, (name, unit, zero, scale) in used.items()
    ]
    return Table(
        sheet.path,
        columns,
        rate,
        date,
        _places(read.numbers[0]),
        lambda row: sheet.place(int(read.lines[row])),
    )


def _channels(device: dict[str, Any]) -> list[tuple[str, str, float, float] | None]:
    """Each column's name, unit, zero and scale, or None if it cannot be an ECG."""
    columns, sensors, bits = device["column"], device["sensor"], device["resolution"]
    full = _BITALINO_MILLIVOLTS if "bitalino" in device["device"].lower() else _PLUX_MILLIVOLTS
    channels: list[tuple[str, str, float, float] | None] = [None] * len(columns)
    # The sensors fill the last columns.
    for at in range(-len(sensors), 0):
        if sensors[at].upper().startswith("ECG"):
            levels = 2 ** bits[at]
            zero, scale = (0, 1) if device.get("convertedValues") else (levels / 2, full / levels)
            channels[at] = (f"ECG {columns[at]}", "mV", zero, scale)
        elif sensors[at].upper() == "RAW":
            channels[at] = (columns[at], "", 0, 1)
    return channels


def _places(sequence: NDArray[np.float64]) -> NDArray[np.int64] | None:
    """The first column counts the samples, in 4 bits or more, and so shows the lost ones."""
    if not np.isfinite(sequence).all() or not 0 < sequence.max() < 2**32:
        return None
    steps = np.diff(sequence.astype(np.int64)) % 2 ** int(sequence.max()).bit_length()
    return np.r_[0, np.cumsum(steps)] if steps.all() else None
