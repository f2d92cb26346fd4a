"""The fifteen intervals of Israel et al. (2005), as Safie (2012) uses them for a baseline."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.pulse import Waveform
from fusion.matchers.wave_measures import WaveMeasures

__all__ = ["EcgIsrael"]

# In the order of the thesis's Figure 3-12.
_INTERVALS = (
    ("Q", "R"),
    ("P_offset", "R"),
    ("P", "R"),
    ("P_onset", "R"),
    ("R", "S"),
    ("R", "T_onset"),
    ("R", "T"),
    ("R", "T_offset"),
    ("P_onset", "P_offset"),
    ("T_onset", "T_offset"),
    ("P", "Q"),
    ("S", "T"),
    ("P", "T"),
    ("P_onset", "Q"),
    ("S", "T_offset"),
)


class EcgIsrael(WaveMeasures):
    """Compares fifteen intervals of the average beat, each as a share of the beat's length.

    Parameters
    ----------
    beats
        The most beats to average. By default, all that pass the quality check.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> EcgIsrael().extract(synthetic_ecg(seed=0, subject=0, seconds=10)).shape
    (15,)
    """

    name = "ecg_israel"

    @staticmethod
    def measure(beat: Waveform, points: Mapping[str, float]) -> NDArray[np.float64]:
        seconds = np.array([points[last] - points[first] for first, last in _INTERVALS])
        return seconds / (points["T_offset"] - points["P_onset"])
