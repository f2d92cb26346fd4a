"""Columns of numbers, as text, MAT and NumPy files hold them."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.evidence import is_ramp
from fusion.datasets.ecg_files.lead_names import is_lead
from fusion.datasets.ecg_files.units import millivolts_per, seconds_per
from fusion.errors import InputError

#: Over two days at 500 Hz, gaps included.
MAX_SAMPLES = 100_000_000
FEWEST_SAMPLES = 100
MOST_SIGNALS = 64
_ROWS_JUDGED = 100_000
_TIME = re.compile(r"(?i)t$|tm$|.*time|elapsed|zeit|temps$|tiempo|tempo$")
_COUNTER = re.compile(r"(?i)(n|no|nr|#|index|idx|row|n?seq|sample[ _]?(#|no|number|index))\.?$")
_UNIT_IN_NAME = re.compile(r"(.*?)\s*[(\[](.*)[)\]]|(.*?)[\s_/,]*(?<![^\s_/,])([^\s_/,]+)")


@dataclass(frozen=True)
class Column:
    """One column of numbers. Its ``parse_error`` is raised only if the column is used."""

    name: str
    unit: str
    values: NDArray[np.float64]
    parse_error: InputError | None = None

    @property
    def is_time(self) -> bool:
        """Whether its heading says so."""
        if millivolts_per(self.unit) and is_lead(self.name):
            return False
        return bool(seconds_per(self.unit) or _TIME.match(self.name))

    @cached_property
    def is_axis(self) -> bool:
        """Whether it times or counts the rows, by its heading or by its values."""
        if self.is_time or _COUNTER.match(self.name):
            return True
        return not is_lead(self.name) and is_ramp(self.values[:_ROWS_JUDGED])


@dataclass(frozen=True)
class Table:
    """A file's columns, with what else it states. ``places`` gives each row's sample.

    ``rate_is_labelled`` is false for a frequency in the header that is only taken to be the rate.
    ``unread`` names the columns that hold no numbers.
    """

    path: Path
    columns: list[Column]
    sampling_rate: float | None = None
    date: datetime.date | None = None
    places: NDArray[np.int64] | None = None
    place_of: Callable[[int], str] = field(default=lambda row: f"sample {row + 1}")
    rate_is_labelled: bool = True
    unread: tuple[str, ...] = ()


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a column's heading.

    >>> [name_and_unit(text) for text in ("ECG [uV]", "time_ms", "lead II")]
    [('ECG', 'uV'), ('time', 'ms'), ('lead II', '')]
    """
    if match := _UNIT_IN_NAME.fullmatch(heading):
        if match[2] is not None:
            return match[1], match[2].strip()
        is_chest_lead = match[4].casefold() == "v" and match[3].casefold() == "lead"
        if not is_chest_lead and is_unit(match[4]):
            return match[3], match[4]
    return heading, ""


def is_unit(text: str) -> bool:
    return bool(millivolts_per(text) or seconds_per(text))
