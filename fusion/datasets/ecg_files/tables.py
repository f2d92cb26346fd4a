"""From columns of numbers to one lead. Text, MAT and NumPy files all end here."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.columns import FEWEST_SAMPLES, MAX_SAMPLES, Column, Table
from fusion.datasets.ecg_files.lead_choice import Candidate, choose_lead, names_beside
from fusion.datasets.ecg_files.lead_names import find_lead
from fusion.datasets.ecg_files.options import HIGHEST_RATE, LOWEST_RATE, EcgOptions, NotARecording
from fusion.datasets.ecg_files.timing import Timing, timing_of
from fusion.datasets.ecg_files.units import millivolts_per
from fusion.errors import InputError

# Good enough to look for heartbeats, in a file that is refused later for lack of a rate.
_USUAL_RATE = 250.0

Gaps = tuple[tuple[int, int], ...]


@dataclass(frozen=True)
class Lead:
    """One lead's samples. ``millivolts_per_unit`` is None if nothing states the unit."""

    values: NDArray[np.float64]
    sampling_rate: float
    name: str | None = None
    date: datetime.date | None = None
    gaps: Gaps = ()
    millivolts_per_unit: float | None = 1.0
    other_signals: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def lead_of(table: Table, options: EcgOptions) -> Lead:
    columns = [column for column in table.columns if not column.is_axis]
    if options.lead and find_lead([column.name for column in columns], options.lead) is None:
        # What the user stated overrides what the values suggest.
        columns += [c for c in table.columns if c.name.casefold() == options.lead.casefold()]
    if not columns:
        raise NotARecording("it has no column of samples, only times or counters")
    if max(len(column.values) for column in columns) < FEWEST_SAMPLES:
        raise NotARecording(f"it has fewer than {FEWEST_SAMPLES} rows of numbers")
    timings = {n: _timing(table, n, options) for n in {len(column.values) for column in columns}}
    signals = [_candidate(column, timings[len(column.values)]) for column in columns]
    chosen, notes = choose_lead(signals, options.lead)
    column = columns[chosen]
    if column.parse_error:
        raise column.parse_error
    if (infinite := np.isinf(column.values)).any():
        raise InputError(
            f"{table.path}, {table.place_of(int(infinite.argmax()))}: the sample is infinite. "
            "Write NaN for a missing one."
        )
    if isinstance(timing := timings[len(column.values)], InputError):
        raise timing
    samples, gaps = _spread(table, column.values, timing.places)
    return Lead(
        samples,
        timing.rate,
        None if column.name.isdigit() and len(columns) == 1 else column.name or None,
        table.date,
        gaps,
        millivolts_per(column.unit) or millivolts_per(options.units or ""),
        names_beside(signals, chosen) + table.unread,
        notes + timing.notes,
    )


def _timing(table: Table, rows: int, options: EcgOptions) -> Timing | InputError:
    """The error is returned, because a file that holds no ECG is skipped and needs no rate."""
    try:
        timing = timing_of(table, rows, options.sampling_rate)
    except InputError as error:
        return error
    if LOWEST_RATE <= timing.rate <= HIGHEST_RATE:
        return timing
    return InputError(
        f"{table.path} has a sampling rate of {timing.rate:g} Hz, and an ECG needs {LOWEST_RATE} "
        f"to {HIGHEST_RATE:,}. Mend its rate or the unit of its times, or move it away."
    )


def _candidate(column: Column, timing: Timing | InputError) -> Candidate:
    rate, values = timing.rate if isinstance(timing, Timing) else _USUAL_RATE, column.values
    return Candidate(column.name, column.unit, rate, len(values), lambda a, b: values[a:b])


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
