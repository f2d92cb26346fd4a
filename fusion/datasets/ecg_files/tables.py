"""From columns of numbers to one lead in millivolts. Text, MAT and NumPy files all end here."""

import datetime
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.options import (
    HIGHEST_RATE,
    LOWEST_RATE,
    EcgOptions,
    NotARecording,
    choose_lead,
    millivolts_per,
)
from fusion.datasets.ecg_files.timing import Irregular, regular_grid
from fusion.errors import InputError

#: Over two days at 500 Hz, gaps included.
MAX_SAMPLES = 100_000_000
FEWEST_SAMPLES = 100
SECONDS = {
    **dict.fromkeys(["s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "millis", "milliseconds"], 1e-3),
    **dict.fromkeys(["us", "μs", "micros", "microseconds"], 1e-6),
    **dict.fromkeys(["ns", "nanoseconds"], 1e-9),
    **dict.fromkeys(["min", "minutes"], 60.0),
}
_TIME = re.compile(r"(?i)t$|tm$|.*time|elapsed|zeit|temps|tiempo|tempo")
_COUNTER = re.compile(r"(?i)(n|no|nr|#|index|idx|row|n?seq|sample[ _]?(#|no|number|index))\.?$")
_UNIT_IN_NAME = re.compile(r"(.*?)\s*[(\[](.*)[)\]]|(.*?)[\s_/,]*(?<![^\s_/,])([^\s_/,]+)")

Gaps = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Column:
    """``flaw`` is raised if the column is used."""

    name: str
    unit: str
    values: NDArray[np.float64]
    flaw: InputError | None = None

    @property
    def is_time(self) -> bool:
        return self.unit.casefold() in SECONDS or bool(_TIME.match(self.name))

    @property
    def only_rises(self) -> bool:
        steps = np.diff(self.values[np.isfinite(self.values)])
        return len(steps) > 0 and bool(np.mean(steps >= 0) > 0.99 and np.mean(steps > 0) > 0.05)


@dataclass(frozen=True)
class Table:
    """A file's columns, with what else it states. ``places`` gives each row's sample."""

    path: Path
    columns: list[Column]
    sampling_rate: float | None = None
    date: datetime.date | None = None
    places: NDArray[np.int64] | None = None
    place_of: Callable[[int], str] = field(default=lambda row: f"sample {row + 1}")


@dataclass(frozen=True)
class Lead:
    """``millivolts_per_unit`` is None if nothing states the unit."""

    values: NDArray[np.float64]
    sampling_rate: float
    name: str | None = None
    date: datetime.date | None = None
    gaps: Gaps = ()
    millivolts_per_unit: float | None = 1.0


def name_and_unit(heading: str) -> tuple[str, str]:
    """Split a column's heading.

    >>> [name_and_unit(text) for text in ("ECG [uV]", "time_ms", "lead II")]
    [('ECG', 'uV'), ('time', 'ms'), ('lead II', '')]
    """
    if match := _UNIT_IN_NAME.fullmatch(heading):
        if match[2] is not None:
            return match[1], match[2].strip()
        # "Lead V" is a chest lead.
        is_lead = match[4].casefold() == "v" and match[3].casefold() == "lead"
        if not is_lead and (millivolts_per(match[4]) or match[4].casefold() in SECONDS):
            return match[3], match[4]
    return heading, ""


def lead_of(table: Table, options: EcgOptions) -> Lead:
    clocks = [c for c in table.columns if c.is_time or (c.name.isdigit() and c.only_rises)]
    signals = [
        column
        for column in table.columns
        if not any(column is clock for clock in clocks)
        and not _COUNTER.match(column.name)
        and not (column.name.casefold() in ("", "x", "sample", "samples") and column.only_rises)
    ]
    if not signals:
        raise NotARecording("it has no column of samples")
    column = signals[choose_lead([signal.name for signal in signals], options.lead)]
    if column.flaw:
        raise column.flaw
    if len(column.values) < FEWEST_SAMPLES:
        raise NotARecording(f"it has fewer than {FEWEST_SAMPLES} rows of numbers")
    if (infinite := np.isinf(column.values)).any():
        raise InputError(
            f"{table.path}, {table.place_of(int(infinite.argmax()))}: the sample is infinite. "
            "Write NaN for a missing one."
        )
    clocks = [clock for clock in clocks if len(clock.values) == len(column.values)]
    rate, places = _timing(table, clocks, options)
    if not LOWEST_RATE <= rate <= HIGHEST_RATE:
        raise InputError(
            f"{table.path} has a sampling rate of {rate:g} Hz, and an ECG needs {LOWEST_RATE} to "
            f"{HIGHEST_RATE:,}. Mend its rate or the unit of its times, or move it away."
        )
    scale = millivolts_per(column.unit) or millivolts_per(options.units or "")
    samples, gaps = _spread(table, column.values, places)
    name = None if column.name.isdigit() and len(signals) == 1 else column.name or None
    return Lead(samples, rate, name, table.date, gaps, scale)


def _timing(
    table: Table, clocks: list[Column], options: EcgOptions
) -> tuple[float, NDArray[np.int64] | None]:
    stated = table.sampling_rate or options.sampling_rate
    problems = []
    for clock in sorted(clocks, key=lambda clock: clock.unit.casefold() not in SECONDS):
        if clock.flaw:
            raise clock.flaw
        unit = SECONDS.get(clock.unit.casefold())
        try:
            rate, places = regular_grid((clock.values - clock.values[0]) * (unit or 1))
        except Irregular as problem:
            problems.append(f"{table.path}, {table.place_of(problem.row)}: {problem}")
            continue
        # Times with no unit count only if they can be nothing but seconds.
        if unit is None and not LOWEST_RATE <= rate <= HIGHEST_RATE:
            if stated:
                return stated, places
            problems.append(
                f"{table.path} has times in steps of {1 / rate:g} with no unit, as a heading "
                "like 'time (ms)' would give"
            )
        elif table.sampling_rate and abs(rate / table.sampling_rate - 1) > 0.01:
            raise InputError(
                f"{table.path} states a sampling rate of {table.sampling_rate:g} Hz, but its "
                f"times give {rate:g} Hz. Delete the one that is wrong."
            )
        else:
            return table.sampling_rate or rate, places
    if stated:
        return stated, table.places
    cause = problems[0] if problems else f"{table.path} has no time column"
    raise InputError(f"{cause}, so its sampling rate is unknown. Pass --sampling-rate HZ.")


def _spread(
    table: Table, values: NDArray[np.float64], places: NDArray[np.int64] | None
) -> tuple[NDArray[np.float64], Gaps]:
    if places is None or places[-1] + 1 == len(values):
        return values, ()
    steps = np.diff(places)
    if places[-1] >= MAX_SAMPLES:
        raise InputError(
            f"{table.path}, {table.place_of(int(steps.argmax()) + 1)}: the time jumps so far that "
            f"the recording passes the limit of {MAX_SAMPLES:,} samples. Split the file there."
        )
    samples = np.full(places[-1] + 1, np.nan)
    samples[places] = values
    gaps = tuple((int(places[at]) + 1, int(places[at + 1])) for at in np.flatnonzero(steps > 1))
    return samples, gaps
