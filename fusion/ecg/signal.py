"""One lead of an ECG."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion.errors import InputError

_LOWEST_RATE_HZ = 50


@dataclass(frozen=True, eq=False)
class Ecg:
    """One lead, unfiltered.

    Parameters
    ----------
    millivolts
        The samples. NaN marks a gap in the recording.
    sampling_rate
        Samples per second.
    joins
        Where :func:`join_records` put several records end to end: the index of the one NaN that
        stands between each record and the next.

    Examples
    --------
    >>> Ecg(np.zeros(1000), 250).seconds
    4.0
    """

    millivolts: NDArray[np.float64]
    sampling_rate: float
    joins: tuple[int, ...] = ()

    @property
    def seconds(self) -> float:
        """How long the recording lasts, over all its records."""
        return (len(self.millivolts) - len(self.joins)) / self.sampling_rate

    @property
    def starts(self) -> tuple[int, ...]:
        """The index of each record's first sample."""
        return (0, *(join + 1 for join in self.joins))

    @property
    def records(self) -> list["Ecg"]:
        """Each of the joined records alone."""
        spans = zip(self.starts, (*self.joins, None), strict=True)
        return [Ecg(self.millivolts[start:stop], self.sampling_rate) for start, stop in spans]


def join_records(records: Sequence[Ecg]) -> Ecg:
    """Put several records of one person into one capture, to enrol from all of them.

    The capture remembers where they meet. Each record is filtered and searched for beats alone, so
    no beat and no R-R interval reaches from one into the next.

    Parameters
    ----------
    records
        One or more records of the same lead. Any at a lower sampling rate than the others are
        interpolated to the highest.

    Returns
    -------
    Ecg
        The joined capture. A single record is returned as it is.

    Examples
    --------
    >>> joined = join_records([Ecg(np.zeros(1000), 250), Ecg(np.ones(500), 250)])
    >>> joined.seconds, [record.seconds for record in joined.records]
    (6.0, [4.0, 2.0])
    """
    if not records:
        raise InputError("There are no ECG records to join. Give at least one.")
    if len(records) == 1:
        return records[0]
    rate = max(record.sampling_rate for record in records)
    parts = [np.r_[_at_rate(part, rate), np.nan] for record in records for part in record.records]
    joins = np.cumsum([len(part) for part in parts[:-1]]) - 1
    return Ecg(np.concatenate(parts)[:-1], rate, tuple(joins.tolist()))


def _at_rate(record: Ecg, sampling_rate: float) -> NDArray[np.float64]:
    from scipy.ndimage import map_coordinates

    samples = checked_samples(record.millivolts, record.sampling_rate)
    if record.sampling_rate == sampling_rate or len(samples) < 2:
        return samples
    at = np.arange(0, len(samples) - 1, record.sampling_rate / sampling_rate)
    in_gap = np.isnan(np.interp(at, np.arange(len(samples)), samples))
    smooth = map_coordinates(bridge_gaps(samples), at[None], order=3, mode="nearest")
    return np.where(in_gap, np.nan, smooth)


def bridge_gaps(samples: ArrayLike) -> NDArray[np.float64]:
    """Draw a straight line across every gap."""
    samples = np.asarray(samples, dtype=float)
    known = np.isfinite(samples)
    if known.all():
        return samples
    if not known.any():
        return np.zeros_like(samples)
    return np.interp(np.arange(len(samples)), np.flatnonzero(known), samples[known])


def checked_samples(signal: ArrayLike, sampling_rate: float) -> NDArray[np.float64]:
    """Return one lead as floats, or say why it cannot be analysed."""
    try:
        samples = np.asarray(signal, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"The ECG signal is not an array of numbers ({error}). Pass the samples of one lead."
        ) from error
    if samples.ndim != 1:
        raise InputError(
            f"The ECG signal has shape {samples.shape}, but one lead is analysed at a time. "
            "Pass a one-dimensional array, such as signal[:, 0]."
        )
    if not _LOWEST_RATE_HZ <= sampling_rate < np.inf:
        raise InputError(
            f"A sampling rate of {sampling_rate} Hz cannot carry a QRS complex. "
            f"Give the rate in samples per second, at least {_LOWEST_RATE_HZ}."
        )
    return samples
