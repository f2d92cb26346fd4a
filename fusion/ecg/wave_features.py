"""The 28 features of Tantawi et al. (2012), Table 2."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.beat_grid import on_grid, value_at
from fusion.ecg.beats import Beats
from fusion.ecg.waves import WAVE_POINTS, wave_seconds

# Each from the earlier point to the later. The table's P'O' and F'S' use letters that the text
# never defines: they are read as the QRS onset and offset, which no other feature uses.
INTERVALS = {
    "RQ": ("Q", "R"),
    "RS": ("R", "S"),
    "RP'": ("P_offset", "R"),
    "RP": ("P", "R"),
    "RL'": ("P_onset", "R"),
    "RS'": ("R", "T_onset"),
    "RT": ("R", "T"),
    "RT'": ("R", "T_offset"),
    "ST": ("S", "T"),
    "S'T'": ("T_onset", "T_offset"),
    "PQ": ("P", "Q"),
    "P'L'": ("P_onset", "P_offset"),
    "QL'": ("P_onset", "Q"),
    "ST'": ("S", "T_offset"),
    "PT": ("P", "T"),
    "QT": ("Q", "T"),
    "P'T'": ("P_offset", "T_offset"),
    "P'O'": ("P_offset", "QRS_onset"),
    "F'S'": ("QRS_offset", "T_onset"),
}
# The first point's height above the second.
AMPLITUDES = (("R", "S"), ("R", "Q"), ("T", "S"), ("P", "Q"), ("T", "T_offset"), ("P", "P_onset"))
# The angle at the middle point.
ANGLES = (("Q", "R", "S"), ("P", "Q", "R"), ("R", "S", "T"))
# An angle needs a scale for each axis. This is ECG paper's: 25 mm a second, 10 mm a millivolt.
_MM_A_SECOND, _MM_A_MILLIVOLT = 25, 10


class WaveFeatures(NamedTuple):
    """A row for each usable beat, and a column for each of INTERVALS, AMPLITUDES and ANGLES.

    Attributes
    ----------
    raw
        In seconds, millivolts and radians.
    normalised
        With intervals as shares of the beat, from P onset to T offset, and amplitudes as shares
        of R's height above the QRS onset.
    """

    raw: NDArray[np.float64]
    normalised: NDArray[np.float64]


def wave_features(beats: Beats) -> WaveFeatures:
    """Measure the intervals, amplitudes and angles of every usable beat.

    Parameters
    ----------
    beats
        What :func:`find_beats` returned.

    Returns
    -------
    WaveFeatures
        Two arrays with a row for each usable beat: ``raw``, in seconds, millivolts and
        radians, and ``normalised`` by the beat's length and the height of R.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> from fusion.ecg import find_beats
    >>> wave_features(find_beats(synthetic_ecg(seed=0, subject=0, seconds=10))).raw.shape[1]
    28
    """
    windows, rr = on_grid(beats)
    seconds = wave_seconds(windows, rr)
    time = dict(zip(WAVE_POINTS, seconds.T, strict=True))
    height = dict(zip(WAVE_POINTS, value_at(windows, seconds).T, strict=True))
    on_paper = {p: _MM_A_SECOND * time[p] + 1j * _MM_A_MILLIVOLT * height[p] for p in WAVE_POINTS}

    intervals = np.array([time[last] - time[first] for first, last in INTERVALS.values()])
    amplitudes = np.array([height[upper] - height[lower] for upper, lower in AMPLITUDES])
    turns = [(on_paper[a] - on_paper[b]) * np.conj(on_paper[c] - on_paper[b]) for a, b, c in ANGLES]
    angles = np.abs(np.angle(turns))

    duration = time["T_offset"] - time["P_onset"]
    r_height = np.maximum(np.abs(height["R"] - height["QRS_onset"]), 1e-9)
    return WaveFeatures(
        np.vstack([intervals, amplitudes, angles]).T,
        np.vstack([intervals / duration, amplitudes / r_height, angles]).T,
    )
