"""MAT and NumPy files: named arrays, among which are the samples and perhaps their rate."""

import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fusion.datasets.ecg_files.columns import (
    FEWEST_SAMPLES,
    MAX_SAMPLES,
    MOST_SIGNALS,
    Column,
    Table,
    name_and_unit,
)
from fusion.datasets.ecg_files.options import NotARecording
from fusion.errors import InputError

MAX_BYTES = 2 * 2**30
_RATE = re.compile(r"fs|sr|srate|sfreq|fsample|sampl(e|ing)_?(rate|freq|frequency)(_?hz)?")
_UNITS = re.compile(r"units?")
_LABELS = re.compile(r"labels?|leads?|channels?|(sig|lead|ch|channel)_?names?")


def read_arrays(path: Path) -> Table:
    variables = list(_flattened("", _load(path)))

    def named(pattern: re.Pattern[str]) -> list[Any]:
        found = (value for name, value in variables if pattern.fullmatch(name.casefold()))
        return [item for value in found for item in value.ravel().tolist()]

    labels, units = ([str(x).strip() for x in named(pattern)] for pattern in (_LABELS, _UNITS))
    columns = []
    for variable, value in variables:
        if value.dtype.kind not in "iuf" or value.ndim not in (1, 2):
            continue
        rows = np.atleast_2d(value.T if len(value) > value.shape[-1] else value)
        if rows.shape[1] < FEWEST_SAMPLES or len(rows) > MOST_SIGNALS:
            continue
        if rows.shape[1] > MAX_SAMPLES:
            raise InputError(f"{path} has over {MAX_SAMPLES:,} samples, the limit. Save a part.")
        name, unit = name_and_unit(variable)
        for at, row in enumerate(rows):
            column = Column(name if len(rows) == 1 else str(at + 1), unit, row.astype(float))
            if not column.is_time:
                label = labels[at] if len(labels) == len(rows) else column.name
                stated = units[at % len(units)] if len(units) in (1, len(rows)) else ""
                column = Column(label or "1", unit or stated, column.values)
            columns.append(column)
    if not columns:
        raise NotARecording("it has no array of samples, with a row or a column for each signal")
    rates = set(named(_RATE))
    if len(rates) > 1 or not all(isinstance(rate, int | float) for rate in rates):
        raise InputError(f"{path} does not state its sampling rate as one number. Keep just one.")
    return Table(path, columns, float(rates.pop()) if rates else None)


def _load(path: Path) -> Any:
    try:
        size = path.stat().st_size
        if zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                size = sum(member.file_size for member in archive.infolist())
        if size > MAX_BYTES:
            raise InputError(f"{path} holds over {MAX_BYTES // 2**30} GiB, the limit. Save a part.")
        if path.suffix.lower() == ".mat":
            from pymatreader import read_mat

            return read_mat(path)
        content = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(content, np.ndarray):
            return content
        with content:
            return dict(content)
    except InputError:
        raise
    except Exception as error:
        # These libraries have no one error for a damaged file.
        raise InputError(
            f"{path} is damaged, or holds more than plain arrays ({type(error).__name__}). Save "
            "it again, as arrays of numbers."
        ) from None


def _flattened(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping):
        for key, item in value.items():
            if not key.startswith("__"):
                yield from _flattened(key, item)
    elif not isinstance(value, list) or all(isinstance(x, str | int | float) for x in value):
        yield name, np.asarray(value)
