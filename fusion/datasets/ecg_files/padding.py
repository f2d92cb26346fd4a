"""Where a signal ends, in a file that is filled up to a fixed length or whose lead came off."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fusion.datasets.base import Recording

Reader = Callable[[int, int], NDArray[np.float64]]
AnyRecording = TypeVar("AnyRecording", bound=Recording)

_LEAST_FLAT_SECONDS = 1.0
_LEAST_BEAT_SECONDS = 0.2
_LONGEST_READ = 2**20


def without_padding(recording: AnyRecording, stored: Reader | None = None) -> AnyRecording:
    """The recording up to the end of its signal, with a note of what follows.

    ``stored`` reads the numbers as the file has them, before they are scaled to millivolts.
    """
    read = stored or (lambda start, stop: recording.read(start, stop).millivolts)
    length, rate = recording.samples, recording.sampling_rate
    flat = _start_of_last_run(read, length, rate)
    if flat == 0:
        # It stays in the study, where its captures count as failed.
        return replace(recording, notes=(*recording.notes, "the whole signal is flat"))
    if length - flat < _LEAST_FLAT_SECONDS * rate:
        flat = length
    end = _start_of_peak_list(read, flat, length, rate)
    if end == length:
        return recording
    kinds = ["a list of peak positions"] * (end < flat) + ["a flat line"] * (flat < length)
    note = (
        f"the last {(length - end) / rate:,.1f} s are padding ({', then '.join(kinds)}), and are "
        "left out"
    )
    return replace(
        recording,
        samples=end,
        padding=length - end,
        gaps=tuple((start, min(stop, end)) for start, stop in recording.gaps if start < end),
        notes=(*recording.notes, note),
    )


def _start_of_last_run(read: Reader, length: int, rate: float) -> int:
    """Where the samples stop changing. Missing samples are no change."""
    stop, step, level, held = length, round(2 * rate) + 1, np.nan, 0
    while stop > 0:
        start = max(stop - step, 0)
        values = read(start, stop)
        known = np.flatnonzero(~np.isnan(values))
        if len(known) and np.isnan(level):
            level = values[known[-1]]
        changed = known[values[known] != level]
        held += int(np.count_nonzero(known > changed.max(initial=-1)))
        if len(changed):
            # A level that is held for one sample only is the signal's own last sample.
            return start + int(changed[-1]) + 1 + (held == 1)
        stop, step = start, min(2 * step, _LONGEST_READ)
    return 0


def _start_of_peak_list(read: Reader, stop: int, length: int, rate: float) -> int:
    """Some recorders append the sample numbers of the R peaks to the signal itself."""
    beat = _LEAST_BEAT_SECONDS * rate
    start = max(stop - round(stop / beat + rate), 0)
    values = read(start, stop)
    is_whole = values == np.round(values)
    is_position = is_whole & (values != 0) & (np.abs(values) <= length)
    first = int(np.flatnonzero(np.r_[True, ~is_position])[-1])
    if is_whole[: round(rate / 2)].all() and first < len(values) - 1:
        # The samples are whole numbers too, so only the size of the steps tells them apart.
        if stop == length:
            return stop
        votes = np.where(np.abs(np.diff(values[first:])) >= beat, 1, -2)
        first += int(np.r_[np.cumsum(votes[::-1])[::-1], 0].argmax())
        while first < len(values) - 1 and values[first + 1] - values[first] < beat:
            first += 1
    peaks, end = values[first:], start + first
    is_list = len(peaks) >= 3 and np.median(np.diff(peaks)) >= beat and peaks.max() > end / 2
    return end if is_list else stop
