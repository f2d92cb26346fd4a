"""Score detected beats against reference marks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion.errors import InputError

# The WFDB annotation symbols that mark a heartbeat.
BEAT_SYMBOLS = tuple("NLRBAaJSVrFejnE/fQ?")


@dataclass(frozen=True)
class DetectionScore:
    """Counts of found, missed and false beats. Add scores to pool records or windows.

    A rate with nothing to count is NaN.

    Attributes
    ----------
    true_positives, false_negatives, false_positives
        The marks that were found, the marks that were missed, and the detections without a
        mark.

    Examples
    --------
    >>> score = score_detections(detected=[101], marks=[100, 300], sampling_rate=250)
    >>> score.false_negatives, score.sensitivity
    (1, 0.5)
    """

    true_positives: int = 0
    false_negatives: int = 0
    false_positives: int = 0
    total_error_seconds: float = 0.0

    def __add__(self, other: "DetectionScore") -> "DetectionScore":
        return DetectionScore(
            self.true_positives + other.true_positives,
            self.false_negatives + other.false_negatives,
            self.false_positives + other.false_positives,
            self.total_error_seconds + other.total_error_seconds,
        )

    @property
    def sensitivity(self) -> float:
        """Se: the share of the marks that were found."""
        return _ratio(self.true_positives, self.true_positives + self.false_negatives)

    @property
    def positive_predictivity(self) -> float:
        """+P: the share of the detections that were marked."""
        return _ratio(self.true_positives, self.true_positives + self.false_positives)

    @property
    def mean_error_seconds(self) -> float:
        """The mean absolute time between a found mark and its detection."""
        return _ratio(self.total_error_seconds, self.true_positives)


def score_detections(
    *, detected: ArrayLike, marks: ArrayLike, sampling_rate: float, tolerance_seconds: float = 0.15
) -> DetectionScore:
    """Compare detected beats with reference marks, both given as sample indices.

    A mark and a detection pair up when each is the other's nearest and they lie within the
    tolerance, so a beat that is detected twice counts one false positive.

    Parameters
    ----------
    detected, marks
        The sample indices of the detected beats, and of the reference marks.
    sampling_rate
        Samples per second.
    tolerance_seconds
        How far a detection may lie from its mark.

    Returns
    -------
    DetectionScore
        The counts of found, missed and false beats.

    Examples
    --------
    >>> score = score_detections(detected=[101, 180, 299], marks=[100, 300], sampling_rate=250)
    >>> score.sensitivity, score.false_positives, score.mean_error_seconds
    (1.0, 1, 0.004)
    >>> sum([score, score], DetectionScore()).true_positives
    4
    """
    if not (sampling_rate > 0 and tolerance_seconds >= 0):
        raise InputError(
            f"Cannot pair beats at {sampling_rate} Hz within {tolerance_seconds} s. "
            "Give a sampling_rate above 0 and a tolerance_seconds of at least 0."
        )
    found, marked = _in_order(detected, "detected"), _in_order(marks, "marks")
    mark, match = pair_marks(marked, found, tolerance_seconds * sampling_rate)
    error = float(np.abs(marked[mark] - found[match]).sum() / sampling_rate)
    return DetectionScore(len(mark), len(marked) - len(mark), len(found) - len(mark), error)


def pair_marks(
    marks: NDArray, found: NDArray, tolerance: float
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Indices of the sorted marks and detections that are each other's nearest, and close."""
    if not len(marks) or not len(found):
        return np.array([], dtype=np.intp), np.array([], dtype=np.intp)
    nearest = _nearest(found, marks)
    mutual = _nearest(marks, found)[nearest] == np.arange(len(marks))
    paired = np.flatnonzero(mutual & (np.abs(marks - found[nearest]) <= tolerance))
    return paired, nearest[paired]


def _nearest(among: NDArray, to: NDArray) -> NDArray[np.intp]:
    return np.searchsorted((among[1:] + among[:-1]) / 2, to)


def _in_order(indices: ArrayLike, name: str) -> NDArray[np.float64]:
    values = np.asarray(indices)
    if values.ndim != 1 or values.dtype.kind not in "iuf" or not np.isfinite(values).all():
        raise InputError(f"{name} is not a flat list of finite numbers. Pass sample indices.")
    return np.sort(values.astype(float))


def _ratio(part: float, whole: int) -> float:
    return part / whole if whole else np.nan
