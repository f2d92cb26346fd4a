"""What the two baselines of Safie (2012) share: measures of an average beat, and their distance."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg, find_beats
from fusion.ecg.pulse import Waveform, average_beat, boundaries_of, check_count
from fusion.matchers.base import Matcher

_Array = NDArray[np.float64]


class WaveMeasures(Matcher):
    """Scores by the negated Euclidean distance between two beats' measures."""

    pools_records = True

    _units: _Array | float = 1.0

    def __init__(self, *, beats: int | None = None) -> None:
        self.beats = beats

    @staticmethod
    @abstractmethod
    def measure(beat: Waveform, points: Mapping[str, float]) -> _Array:
        """The feature vector of a beat, whose points are in seconds from its R peak."""

    def extract(self, capture: Ecg) -> _Array | None:
        """Measure the average beat. A capture with no usable beat has failed."""
        if self.beats is not None:
            check_count("beats", self.beats)
        beats = find_beats(capture)
        if not len(beats.usable):
            return None
        landmarks = boundaries_of(beats)
        return self.measure(*average_beat(beats, landmarks, region="whole", most=self.beats))

    def enrol(self, features: _Array) -> _Array:
        """The template is the enrolment's feature vector."""
        return features

    def score(self, template: _Array, probes: Sequence[_Array]) -> _Array:
        """Return each probe's negated distance from the template."""
        differences = np.reshape(probes, (-1, len(template))) - template
        return -np.linalg.norm(differences / self._units, axis=1)
