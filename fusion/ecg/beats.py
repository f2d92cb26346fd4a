"""The heartbeats of a capture: where they are, which can be used, and their waveforms."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.filters import filter_ecg
from fusion.ecg.quality import VERDICTS, judge_beats
from fusion.ecg.r_peaks import detect_r_peaks
from fusion.ecg.signal import Ecg, bridge_gaps, join_records

# From the start of the P wave to the end of the T wave, in seconds around the R peak.
_BEFORE, _AFTER = 0.25, 0.45


@dataclass(frozen=True, eq=False)
class Beats:
    """Every beat found in one capture. :func:`find_beats` makes it.

    Attributes
    ----------
    filtered
        The filtered signal.
    r_peaks
        The sample index of every R peak, usable or not.
    verdicts
        For each R peak ``"usable"``, or why the beat is set aside: ``"incomplete"`` (cut by a gap
        or an end of the capture), ``"ectopic"`` or ``"noisy"``.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> beats = find_beats(synthetic_ecg(seed=0, subject=0, seconds=10))
    >>> len(beats.windows()) == beats.counts["usable"]
    True
    """

    filtered: Ecg
    r_peaks: NDArray[np.intp]
    verdicts: NDArray[np.str_]

    @property
    def usable(self) -> NDArray[np.intp]:
        """The R peaks of the usable beats. Windows, points and features have a row for each."""
        return self.r_peaks[self.verdicts == "usable"]

    @property
    def centres(self) -> NDArray[np.float64]:
        """``usable`` to a fraction of a sample: the vertex of a parabola through each peak."""
        samples, peaks = self.filtered.millivolts, self.usable
        left, middle, right = (samples[peaks + step] for step in (-1, 0, 1))
        bend = left - 2 * middle + right
        shift = np.divide(left - right, 2 * bend, out=np.zeros(len(peaks)), where=bend != 0)
        reach = 0.008 * self.filtered.sampling_rate
        return peaks + np.clip(shift, -reach, reach)

    @property
    def counts(self) -> dict[str, int]:
        """How many beats have each verdict."""
        return {verdict: int(np.sum(self.verdicts == verdict)) for verdict in VERDICTS}

    @property
    def rr_seconds(self) -> NDArray[np.float64]:
        """The usual R-R interval around each usable beat; NaN if its record has one beat."""
        by_record = np.split(self.r_peaks, np.searchsorted(self.r_peaks, self.filtered.joins))
        intervals = np.concatenate([_usual_intervals(peaks) for peaks in by_record])
        return intervals[self.verdicts == "usable"] / self.filtered.sampling_rate

    def windows(
        self, *, before: float = _BEFORE, after: float = _AFTER, sampling_rate: float = 250.0
    ) -> NDArray[np.float64]:
        """Cut out the usable beats, aligned on their R peaks.

        Parameters
        ----------
        before, after
            Seconds on each side of the R peak. Beyond a record, its end value is held.
        sampling_rate
            The rate of the result, whatever that of the capture. Keep it above 80 Hz, twice
            the filter's upper edge.

        Returns
        -------
        numpy.ndarray
            Millivolts, a row for each usable beat. The R peak is in column
            ``round(before * sampling_rate)``, and is aligned to a fraction of a sample.
        """
        steps = np.arange(-round(before * sampling_rate), round(after * sampling_rate) + 1)
        return self.around_peaks(steps * self.filtered.sampling_rate / sampling_rate)

    def around_peaks(self, offsets: NDArray[np.float64]) -> NDArray[np.float64]:
        """The signal at ``offsets`` samples from each usable R peak, held at its record's ends."""
        from scipy.ndimage import map_coordinates

        at = self.centres[:, None] + offsets
        millivolts = np.empty(at.shape)
        numbers = np.searchsorted(self.filtered.joins, self.usable)
        records, starts = self.filtered.records, self.filtered.starts
        for number in np.unique(numbers):
            samples, rows = bridge_gaps(records[number].millivolts), numbers == number
            within = np.clip(at[rows] - starts[number], 0, len(samples) - 1)
            millivolts[rows] = map_coordinates(samples, within[None], order=3, mode="nearest")
        return millivolts


def find_beats(ecg: Ecg, *, detector: str = "default") -> Beats:
    """Filter a capture, find its R peaks, and set aside incomplete, ectopic and noisy beats.

    Parameters
    ----------
    ecg
        The capture. Joined records are searched one by one.
    detector
        The ``method`` of :func:`detect_r_peaks`.

    Returns
    -------
    Beats
        Every beat that was found, with a verdict on each.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> beats = find_beats(synthetic_ecg(seed=0, subject=0, seconds=10))
    >>> beats.windows(before=0.2, after=0.4).shape == (beats.counts["usable"], 151)
    True
    """
    if ecg.joins:
        return _pooled([find_beats(record, detector=detector) for record in ecg.records])
    filtered = filter_ecg(ecg)
    r_peaks = detect_r_peaks(ecg.millivolts, ecg.sampling_rate, method=detector)
    verdicts = np.where(_complete(filtered, r_peaks), "usable", "incomplete")
    return judged(Beats(filtered, r_peaks, verdicts), _timing(r_peaks))


def judged(beats: Beats, timing: NDArray[np.float64] | None = None) -> Beats:
    """Compare the usable beats with each other, and set aside the ectopic and noisy ones.

    ``timing`` is the interval before each R peak as a share of the usual one, by default 1.
    """
    candidates, verdicts = beats.verdicts == "usable", beats.verdicts.copy()
    if candidates.any():
        windows = beats.windows()
        seconds = np.linspace(-_BEFORE, _AFTER, windows.shape[1])
        shares = np.ones(len(windows)) if timing is None else timing[candidates]
        verdicts[candidates] = judge_beats(windows, seconds, shares)
    return replace(beats, verdicts=verdicts)


def _pooled(records: list[Beats]) -> Beats:
    """Judged once more, so that a record which is unlike the others is not averaged with them."""
    filtered = join_records([beats.filtered for beats in records])
    peaks = [beats.r_peaks + start for beats, start in zip(records, filtered.starts, strict=True)]
    verdicts = [beats.verdicts for beats in records]
    return judged(Beats(filtered, np.concatenate(peaks), np.concatenate(verdicts)))


def _usual_intervals(r_peaks: NDArray[np.intp]) -> NDArray[np.float64]:
    """The local R-R interval at each peak, in samples.

    Averaging neighbours first cancels a premature beat against the pause that follows it.
    """
    from scipy.ndimage import median_filter

    if len(r_peaks) < 3:
        return np.full(len(r_peaks), np.ptp(r_peaks) if len(r_peaks) == 2 else np.nan, dtype=float)
    paired = (r_peaks[2:] - r_peaks[:-2]) / 2
    if len(paired) <= 7:
        return np.full(len(r_peaks), np.median(paired))
    return np.pad(median_filter(paired, 7, mode="mirror"), 1, mode="edge")


def _timing(r_peaks: NDArray[np.intp]) -> NDArray[np.float64]:
    return np.r_[np.nan, np.diff(r_peaks)] / _usual_intervals(r_peaks)


def _complete(ecg: Ecg, r_peaks: NDArray[np.intp]) -> NDArray[np.bool_]:
    known_before = np.r_[0, np.cumsum(np.isfinite(ecg.millivolts))]
    start = r_peaks - round(_BEFORE * ecg.sampling_rate)
    stop = r_peaks + round(_AFTER * ecg.sampling_rate)
    known = known_before.take(stop, mode="clip") - known_before.take(start, mode="clip")
    return known == stop - start
