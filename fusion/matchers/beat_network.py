"""What the two networks of Tantawi et al. (2012) share: their input and their decision."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg, find_beats
from fusion.ecg.wave_features import wave_features
from fusion.errors import InputError
from fusion.matchers.base import Matcher

Array = NDArray[np.float64]
Layers = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Network:
    """Takes a row of features for each beat to a column of outputs for each enrolled subject."""

    lowest: Array
    span: Array
    layers: Layers

    def __call__(self, beats: Array) -> Array:
        return self.layers((beats - self.lowest) / self.span)


@dataclass(frozen=True, eq=False)
class _Template:
    network: Network
    output: int


class BeatNetwork(Matcher):
    """A network with an output for each enrolled subject, which classifies single beats.

    The paper accepts a probe when enough of its beats reach a threshold. The score is the highest
    threshold that ``share`` of the beats reach, so score >= threshold is that very decision.
    """

    pools_records = True

    normalise: bool
    training_beats: int
    share: float
    penalty: float
    detector: str

    @abstractmethod
    def _layers(self, inputs: Array, subjects: NDArray[np.intp]) -> Layers:
        """Train on inputs between 0 and 1, given each row's subject, counted from 0."""

    def extract(self, capture: Ecg) -> Array | None:
        """Measure the 28 features of every usable beat. A capture with none has failed."""
        self._check_settings()
        features = wave_features(find_beats(capture, detector=self.detector))
        if not len(features.raw):
            return None
        return features.normalised if self.normalise else features.raw

    def train(self, enrolments: Sequence[Array]) -> Network:
        """Train on up to ``training_beats`` beats, evenly spread, of each of several subjects."""
        self._check_settings()
        chosen = [_spread(beats, self.training_beats) for beats in enrolments]
        inputs = np.concatenate(chosen)
        subjects = np.repeat(np.arange(len(chosen)), [len(beats) for beats in chosen])
        lowest, span = inputs.min(axis=0), np.ptp(inputs, axis=0)
        span[span < 1e-9] = 1
        return Network(lowest, span, self._layers((inputs - lowest) / span, subjects))

    def enrol(self, features: Array) -> None:
        """Refuse: the network learns to tell its subjects apart, so they enrol together."""
        raise InputError(
            f"{self.name} is closed-set, and cannot enrol one subject alone. Pass everyone's "
            "features to enrol_together."
        )

    def enrol_together(self, enrolments: Sequence[Array]) -> list[_Template | None]:
        """Train one network for everyone. It takes at least two subjects."""
        if len(enrolments) < 2:
            return [None] * len(enrolments)
        network = self.train(enrolments)
        return [_Template(network, output) for output in range(len(enrolments))]

    def score(self, template: _Template, probes: Sequence[Array]) -> Array:
        """Return, for each probe, the subject's output that ``share`` of its beats reach."""
        outputs = (template.network(beats)[:, template.output] for beats in probes)
        return np.array([reached_by(self.share, each) for each in outputs])

    def _check_settings(self) -> None:
        self._require("normalise", isinstance(self.normalise, bool | np.bool_), "True or False")
        self._require_count("training_beats")
        self._require_positive("penalty")
        in_range = isinstance(self.share, Real) and 0 < self.share <= 1
        self._require("share", in_range, "a fraction above 0 and at most 1")

    def _require_count(self, setting: str) -> None:
        value = getattr(self, setting)
        self._require(setting, isinstance(value, Integral) and int(value) > 0, "a count from 1 up")

    def _require_positive(self, setting: str) -> None:
        value = getattr(self, setting)
        positive = isinstance(value, Real) and 0 < float(value) < math.inf
        self._require(setting, positive, "a number above 0")

    def _require(self, setting: str, holds: bool, remedy: str) -> None:
        if not holds:
            raise InputError(
                f"{self.name} cannot use {setting}={getattr(self, setting)!r}. Give {remedy}."
            )


def reached_by(share: float, outputs: Array) -> Array:
    """The highest value that at least ``share`` of the rows reach, in each column.

    >>> float(reached_by(0.75, np.array([0.9, 0.1, 0.6, 0.7])))
    0.6
    """
    # In floating point, 0.28 * 25 is a little over 7.
    needed = max(math.ceil(share * len(outputs) - 1e-9), 1)
    return np.sort(outputs, axis=0)[-needed]


def _spread(beats: Array, count: int) -> Array:
    return beats[np.linspace(0, len(beats) - 1, min(count, len(beats))).round().astype(int)]
