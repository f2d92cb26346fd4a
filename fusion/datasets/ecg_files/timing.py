"""From time stamps and counters to a sampling rate, and to each row's place among the samples."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.ecg_files.columns import Column, Table
from fusion.datasets.ecg_files.options import HIGHEST_RATE, LOWEST_RATE, UnknownRate
from fusion.datasets.ecg_files.units import seconds_per
from fusion.errors import InputError

_MOST_GAPS = 0.02
_MOST_REPEATS = 0.55
# Seconds since 1970, for the years 2001 to 2100.
_UNIX_TIMES = (1e9, 4.1e9)


@dataclass(frozen=True)
class Timing:
    """``places`` gives each row's sample, unless the rows are taken as consecutive."""

    rate: float
    places: NDArray[np.int64] | None
    notes: tuple[str, ...] = ()


class Irregular(Exception):
    """The stamps follow no one rate. The message says why, and ``row`` says where."""

    def __init__(self, row: int | np.integer, problem: str) -> None:
        super().__init__(problem)
        self.row = int(row)


def timing_of(table: Table, rows: int, given: float | None) -> Timing:
    """The timing of a table's columns of that length. ``given`` serves if the file tells none."""
    stated = table.sampling_rate or given
    axes = [column for column in table.columns if column.is_axis and len(column.values) == rows]
    problems, places = [], table.places
    for axis in sorted(axes, key=lambda axis: (not seconds_per(axis.unit), not axis.is_time)):
        is_clock = axis.is_time or bool((np.modf(axis.values)[0] > 0).any())
        if axis.parse_error and is_clock:
            raise axis.parse_error
        unit = seconds_per(axis.unit) or _unit_of_unix_times(axis)
        times = (_unwrapped(axis) - axis.values[0]) * (unit or 1)
        try:
            rate, grid = regular_grid(times)
        except Irregular as problem:
            if not stated and (coarse := coarse_grid(times)):
                note = f"the times repeat, so the rate of {coarse[0]:g} Hz is an estimate"
                return Timing(*coarse, (f"{note} (--sampling-rate gives the true one)",))
            if is_clock:
                problems.append(f"{table.path}, {table.place_of(problem.row)}: {problem}")
            continue
        # Times with no unit count only if they can be nothing but seconds.
        if unit or LOWEST_RATE <= rate <= HIGHEST_RATE:
            return _reconciled(
                table, Timing(rate, grid), given, is_sure=bool(seconds_per(axis.unit))
            )
        places = grid if places is None else places
        problems.append(
            f"{table.path} has times in steps of {1 / rate:g} with no unit, as a heading like "
            "'time (ms)' would give"
        )
    if stated:
        uneven = problems and places is None
        note = "the times are not evenly spaced, and the rows are taken as consecutive"
        return Timing(stated, places, (note,) if uneven else ())
    cause = problems[0] if problems else f"{table.path} has no time column"
    raise UnknownRate(f"{cause}, so its sampling rate is unknown. Pass --sampling-rate HZ.")


def _unwrapped(axis: Column) -> NDArray[np.float64]:
    """The values of a counter or a timer as if it never overflowed."""
    values, steps = axis.values, np.diff(axis.values)
    if not (steps < 0).any() or not np.isfinite(values).all() or (values % 1).any():
        return values
    period = 2.0 ** int(values.max()).bit_length()
    if values.max() + 2 * np.median(steps) < period:
        # A time that restarts marks another recording, but a counter may wrap at any value.
        if axis.is_time:
            return values
        period = np.ptp(values) + 1
    return values + period * np.r_[0, np.cumsum(steps < -period / 2)]


def _unit_of_unix_times(axis: Column) -> float | None:
    """The size of a time since 1970 tells its unit."""
    low, high = _UNIX_TIMES
    return next((unit for unit in (1e-3, 1e-6, 1e-9) if low < axis.values[0] * unit < high), None)


def _reconciled(table: Table, timing: Timing, given: float | None, *, is_sure: bool) -> Timing:
    """Choose between the rates that the time stamps, the header and the user give."""
    own = table.sampling_rate
    if own and abs(timing.rate / own - 1) <= 0.01:
        return Timing(own, timing.places)
    if own and table.rate_is_labelled:
        raise InputError(
            f"{table.path} states a sampling rate of {own:g} Hz, but its times give "
            f"{timing.rate:g} Hz. Delete the one that is wrong."
        )
    if given and not is_sure and abs(timing.rate / given - 1) > 0.01:
        note = f"the times give {timing.rate:.4g} Hz, which is used in place of {given:g} Hz"
        return Timing(timing.rate, timing.places, (note,))
    return timing


def coarse_grid(seconds: NDArray[np.float64]) -> tuple[float, NDArray[np.int64]] | None:
    """Like ``regular_grid``, for stamps that are rounded to a little more than a sample's time.

    >>> coarse_grid(np.round(np.r_[0:200, 220:400] / 1024, 3))[0]
    1024.0
    """
    steps = np.diff(seconds)
    repeats = np.count_nonzero(steps == 0)
    if not (steps >= 0).all() or not 3 <= repeats <= _MOST_REPEATS * len(steps):
        return None
    tick = 10.0 ** np.round(np.log10(steps[steps > 0].min()))
    jumps = np.flatnonzero(steps > 1.5 * tick) + 1
    if len(jumps) > _MOST_GAPS * len(steps):
        return None
    runs = np.split(seconds, jumps)
    longest = max(runs, key=len)
    fitted = 1 / np.polyfit(np.arange(len(longest)), longest, 1)[0]
    # The roundest rate that rounding alone would turn into these stamps.
    for rate in (2 ** round(np.log2(fitted)), *(round(fitted, n) for n in (-2, -1, 0, 2))):
        if not LOWEST_RATE <= rate <= HIGHEST_RATE:
            continue
        starts = [run - np.arange(len(run)) / rate for run in runs]
        if all(np.ptp(start) < 1.01 * tick for start in starts):
            firsts = [round((start.mean() - starts[0].mean()) * rate) for start in starts]
            places = [first + np.arange(len(run)) for first, run in zip(firsts, runs, strict=True)]
            return float(rate), np.concatenate(places)
    return None


def regular_grid(times: NDArray[np.float64]) -> tuple[float, NDArray[np.int64]]:
    """The samples in a unit of time, and each row's sample. Stamps may be rounded, and may jump.

    >>> regular_grid(np.r_[0:100, 103:200] / 250)[0]
    250.0
    """
    steps = np.diff(times)
    if not np.isfinite(times).all():
        raise Irregular(np.isfinite(times).argmin(), "the time is missing")
    if (steps <= 0).any():
        raise Irregular((steps <= 0).argmax() + 1, "the time does not advance")
    usual = steps[steps < 2.5 * np.median(steps)].mean()
    jumps = steps > 1.5 * usual
    if jumps.mean() > _MOST_GAPS or steps.min() < 0.5 * usual:
        # Rounded or jittery stamps: one long step does not show that a sample was lost.
        jumps = steps > 2.5 * usual
    step = steps[~jumps].mean()
    drift = np.abs(np.cumsum(np.where(jumps, 0, steps / step - 1)))
    # A device's clock may wander, but not by a thousandth of the recording.
    if jumps.mean() > _MOST_GAPS or drift.max() > max(1.5, len(times) / 1000):
        raise Irregular(np.abs(steps - step).argmax() + 1, "the times are not evenly spaced")
    rate = 1 / step
    if abs(round(rate) / rate - 1) * len(times) < 0.5 * np.sqrt(1 + jumps.sum()):
        rate = round(rate)
    counts = np.where(jumps, np.rint(np.minimum(steps * rate, 2.0**40)), 1).astype(np.int64)
    return float(f"{rate:.7g}"), np.r_[0, np.cumsum(counts)]
