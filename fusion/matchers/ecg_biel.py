"""Clinical measures after Biel et al. (2001), as Safie (2012) uses them for a baseline."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.pulse import Waveform
from fusion.matchers.wave_measures import WaveMeasures

__all__ = ["EcgBiel"]

_Array = NDArray[np.float64]
_DURATIONS = (
    ("P_onset", "P_offset"),
    ("P_onset", "QRS_onset"),
    ("QRS_onset", "QRS_offset"),
    ("QRS_onset", "T_offset"),
    ("T_onset", "T_offset"),
)
_ST_SECONDS = 0.06
# One small square of ECG paper: 40 ms, 0.1 mV and their ratio.
_PAPER_UNITS = np.repeat([0.04, 0.1, 2.5], [5, 6, 1])


class EcgBiel(WaveMeasures):
    """Compares five durations, six amplitudes and the ST slope of the average beat.

    Each measure is divided by its spread among other people, since they share no unit.

    Parameters
    ----------
    beats
        The most beats to average. By default, all that pass the quality check.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> EcgBiel().extract(synthetic_ecg(seed=0, subject=0, seconds=10)).shape
    (12,)
    """

    name = "ecg_biel"
    learns_from_others = True

    _units = _PAPER_UNITS

    @staticmethod
    def measure(beat: Waveform, points: Mapping[str, float]) -> _Array:
        durations = [points[last] - points[first] for first, last in _DURATIONS]
        baseline, *peaks = beat.at(np.array([points[name] for name in ("QRS_onset", *"PQRST")]))
        junction, st = beat.at(points["QRS_offset"] + np.array([0, _ST_SECONDS]))
        return np.r_[durations, np.r_[peaks, st] - baseline, (st - junction) / _ST_SECONDS]

    def fit(self, people: Sequence[Sequence[_Array]]) -> None:
        """Learn each measure's spread. The squares of ECG paper count as one more person."""
        vectors = [vector for captures in people for vector in captures]
        variances = np.var(vectors, axis=0) if vectors else 0
        self._units = np.sqrt((len(people) * variances + _PAPER_UNITS**2) / (len(people) + 1))
