"""The ECG sides of the two systems that Arteaga Falconi (2020), 5.2.3, compares itself with.

The theses give the number and kinds of their features but no list, so these are readings, built on
the seven fiducial points. That is why they are not among the matchers offered by name.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import POINTS, POLARITIES, Ecg, Polarity, bridge_gaps, delineate, find_beats
from fusion.errors import InputError
from fusion.matchers.base import Matcher
from fusion.matchers.ecg_threshold import MedianBeat, deviations

_Array = NDArray[np.float64]
_Pairs = Sequence[tuple[str, str]]

_FROM_R = [("R", point) for point in POINTS if point != "R"]
_ACROSS = [("LP", "P"), ("LP", "Q"), ("P", "Q"), ("Q", "S"), ("Q", "TP"), ("S", "T"), ("T", "TP")]
_HEIGHTS = [("R", "P"), ("R", "Q"), ("R", "S"), ("R", "T")]
# Angles are those seen on ECG paper.
_MM_A_SECOND, _MM_A_MILLIVOLT = 25, 10
MANJUNATHSWAMY_FEATURES = 12


@dataclass(frozen=True, eq=False)
class _Points:
    """A row for each beat and a column for each of ``POINTS``."""

    seconds: _Array
    millivolts: _Array
    rr_seconds: _Array

    def intervals(self, pairs: _Pairs) -> _Array:
        return np.abs(_differences(self.seconds, pairs))

    def heights(self, pairs: _Pairs) -> _Array:
        return _differences(self.millivolts, pairs)

    def angles(self) -> _Array:
        """At Q, R and S, between the lines to the points on either side."""
        plane = _MM_A_SECOND * self.seconds + 1j * _MM_A_MILLIVOLT * self.millivolts
        before, corner, after = plane[:, 1:4], plane[:, 2:5], plane[:, 3:6]
        return np.abs(np.angle((before - corner) * np.conj(after - corner)))


@dataclass(frozen=True, eq=False)
class _Beats:
    polarity: Polarity
    features: dict[Polarity, _Array]


class EcgSingh(Matcher):
    """Singh and Singh (2012): the mean Euclidean distance between beats, on 20 features.

    They are 13 intervals as shares of the beat's length, 4 amplitudes and 3 angles. Each is divided
    by its deviation among other people's beats, or with nobody to learn from, the subject's own.
    """

    name = "ecg_singh"
    pools_records = True
    learns_from_others = True

    _spread: _Array | None = None

    def extract(self, capture: Ecg) -> _Beats | None:
        if not (found := _readings(capture)):
            return None
        polarity, readings = found
        return _Beats(polarity, {way: _singh_features(each) for way, each in readings.items()})

    def fit(self, people: Sequence[Sequence[_Beats]]) -> None:
        beats = [person[0].features[person[0].polarity] for person in people if len(person)]
        self._spread = np.vstack(beats).std(axis=0) if beats else None

    def enrol(self, features: _Beats) -> _Beats:
        return features

    def score(self, template: _Beats, probes: Sequence[_Beats]) -> _Array:
        from scipy.spatial.distance import cdist

        enrolled = template.features[template.polarity]
        spread = np.maximum(enrolled.std(axis=0) if self._spread is None else self._spread, 1e-6)
        beats = (probe.features[template.polarity] / spread for probe in probes)
        return -np.array([cdist(each, enrolled / spread).mean() for each in beats])


class EcgManjunathswamy(Matcher):
    """Manjunathswamy et al. (2015): the similarity that ``votes`` of 12 features reach.

    They are 6 intervals from R, the R-R interval and 5 amplitudes, none corrected for heart rate.
    A feature's similarity is 1 less its deviation from the enrolled value, as a share of that.
    """

    pools_records = True

    def __init__(self, *, votes: int) -> None:
        self.votes = votes

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"ecg_{self.votes}_of_{MANJUNATHSWAMY_FEATURES}"

    def extract(self, capture: Ecg) -> MedianBeat | None:
        if self.votes not in range(1, MANJUNATHSWAMY_FEATURES + 1):
            raise InputError(f"votes is {self.votes!r}. Give 1 to {MANJUNATHSWAMY_FEATURES}.")
        if not (found := _readings(capture)):
            return None
        polarity, readings = found
        medians = {way: np.median(_raw_features(each), axis=0) for way, each in readings.items()}
        return MedianBeat(polarity, medians)

    def enrol(self, features: MedianBeat) -> MedianBeat:
        return features

    def score(self, template: MedianBeat, probes: Sequence[MedianBeat]) -> _Array:
        return 1 - np.sort(deviations(template, probes), axis=1)[:, self.votes - 1]


def _singh_features(points: _Points) -> _Array:
    shares = points.intervals(_FROM_R + _ACROSS) / points.intervals([("LP", "TP")])
    return np.hstack([shares, points.heights(_HEIGHTS), points.angles()])


def _raw_features(points: _Points) -> _Array:
    heights = points.heights([*_HEIGHTS, ("R", "LP")])
    return np.column_stack([points.intervals(_FROM_R), points.rr_seconds, heights])


def _readings(capture: Ecg) -> tuple[Polarity, dict[Polarity, _Points]] | None:
    """The reading that suits a capture, and its points under every reading."""
    beats = find_beats(capture)
    waves = delineate(beats)
    if not len(waves.rr_seconds):
        return None
    samples = bridge_gaps(beats.filtered.millivolts)
    readings = {}
    for way in POLARITIES:
        seconds = waves.points(way)
        at = beats.centres[:, None] + seconds * capture.sampling_rate
        millivolts = np.interp(at, np.arange(len(samples)), samples)
        readings[way] = _Points(seconds, millivolts, waves.rr_seconds)
    return waves.polarity, readings


def _differences(values: _Array, pairs: _Pairs) -> _Array:
    first, second = ([POINTS.index(pair[side]) for pair in pairs] for side in (0, 1))
    return values[:, first] - values[:, second]
