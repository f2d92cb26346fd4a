"""The one-class SVM of Arteaga Falconi (2020), chapter 3. docs/ecg.md lists the departures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg, find_beats
from fusion.ecg.fiducials import POLARITIES, Delineation, Polarity, delineate
from fusion.errors import InputError
from fusion.matcher_facts import OWN_THRESHOLDS
from fusion.matchers.base import Matcher

_Array = NDArray[np.float64]

_FEWEST_BEATS = 3
_MOST_RUNS = 12

# What fit() learns, rounded from the MIT-BIH Arrhythmia Database. It counts as a few more people,
# which steadies a small cohort and stands in for an empty one.
_USUAL_DRIFT = np.array([0.04, 0.04, 0.05, 0.05, 0.03, 0.025, 0.08, 0.08])
_USUAL_SCATTER = np.array([0.045, 0.045, 0.05, 0.055, 0.035, 0.035, 0.06, 0.06])
_USUAL_DISTANCE = 4.5
_USUAL_PEOPLE = 2


@dataclass(frozen=True, eq=False)
class _Scaling:
    """Takes features to a space where the subject is at 0 and the margin is 1."""

    centre: _Array
    spread: _Array
    unit: float = 1.0

    def __call__(self, features: _Array) -> _Array:
        # The inverse hyperbolic sine flattens, so one misplaced point cannot outvote the rest.
        return np.arcsinh((features - self.centre) / self.spread) / self.unit


@dataclass(frozen=True, eq=False)
class _Template:
    polarity: Polarity
    scaling: _Scaling
    support_vectors: _Array
    alpha: _Array
    rho: float


@dataclass(frozen=True, eq=False)
class _Features:
    """Each beat read the capture's own way, and the median beat read every way."""

    polarity: Polarity
    beats: _Array
    median: dict[Polarity, _Array]

    @property
    def centre(self) -> _Array:
        return self.median[self.polarity]

    @property
    def scatter(self) -> _Array:
        return np.quantile(np.abs(self.beats - self.centre), 0.7, axis=0)


class EcgSvm(Matcher):
    """A one-class RBF SVM on eight fiducial features.

    The score is the SVM's decision value for the probe's median beat, so the method's own answer
    is yes at 0 and above.

    Parameters
    ----------
    nu
        The share of training points that may lie outside the boundary, above 0 and below 1.
    gamma
        The kernel is ``exp(-gamma * distance**2)``, with distance counted in margins.
    margin
        How far the boundary reaches from the enrolled beats towards other people, who are
        at 1. A wider margin rejects fewer genuine users and accepts more impostors.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=64).millivolts for n in (0, 1))
    >>> matcher = EcgSvm()
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:15000], 250)))
    >>> probes = [matcher.extract(Ecg(samples[15000:], 250)) for samples in (first, second)]
    >>> matcher.score(template, probes) >= 0
    array([ True, False])
    """

    name = "ecg_svm"
    pools_records = True
    own_threshold = OWN_THRESHOLDS[name]
    learns_from_others = True

    _drift = _USUAL_DRIFT
    _scatter = _USUAL_SCATTER
    _others: Sequence[dict[Polarity, _Array]] = ()

    def __init__(self, *, nu: float = 0.2, gamma: float = 0.7, margin: float = 0.6) -> None:
        self.nu = nu
        self.gamma = gamma
        self.margin = margin

    def extract(self, capture: Ecg) -> _Features | None:
        """Measure every usable beat. A capture with none has failed."""
        waves = delineate(find_beats(capture))
        if not len(waves.rr_seconds):
            return None
        beats = {polarity: _relative_features(waves, polarity) for polarity in POLARITIES}
        medians = np.median(list(beats.values()), axis=1)
        return _Features(
            waves.polarity, beats[waves.polarity], dict(zip(beats, medians, strict=True))
        )

    def fit(self, people: Sequence[Sequence[_Features]]) -> None:
        """Learn how much each feature varies within a person, and where other people lie."""
        people = [captures for captures in people if len(captures)]
        drifts = [
            [np.abs(probe.median[enrolment.polarity] - enrolment.centre) for probe in probes]
            for enrolment, *probes in people
            if probes
        ]
        self._drift, self._scatter = _USUAL_DRIFT, _USUAL_SCATTER
        if drifts:
            drift: _Array = np.quantile(np.concatenate(drifts), 0.6, axis=0)
            self._drift = _steadied(drift, len(drifts), _USUAL_DRIFT)
        if people:
            scatter = np.median([captures[0].scatter for captures in people], axis=0)
            self._scatter = _steadied(scatter, len(people), _USUAL_SCATTER)
        self._others = [
            {way: np.array([capture.median[way] for capture in captures]) for way in POLARITIES}
            for captures in people
        ]

    def enrol(self, features: _Features) -> _Template | None:
        """Train the subject's SVM. It takes at least three usable beats."""
        from sklearn.svm import OneClassSVM

        self._check_settings()
        if len(features.beats) < _FEWEST_BEATS:
            return None
        scaling = self._scaling(features)
        # A minute shows little of how a heart changes, and a boundary drawn tightly around it
        # would reject its owner. So each point is moved by the margin, both ways along each axis.
        axes = np.eye(len(features.centre))
        moved = scaling(_runs(features.beats))[:, None] + np.vstack([axes, -axes])
        svm = OneClassSVM(nu=self.nu, gamma=self.gamma).fit(np.concatenate(moved))
        # With weights that sum to 1, scores do not depend on the length of the enrolment.
        total = svm.dual_coef_.sum()
        alpha, rho = svm.dual_coef_[0] / total, svm.offset_.item() / total
        return _Template(features.polarity, scaling, svm.support_vectors_, alpha, rho)

    def score(self, template: _Template, probes: Sequence[_Features]) -> _Array:
        """Return the decision value of each probe."""
        if not len(probes):
            return np.empty(0)
        points = template.scaling(np.array([probe.median[template.polarity] for probe in probes]))
        squared = ((points[:, None] - template.support_vectors) ** 2).sum(axis=2)
        return (template.alpha * np.exp(-self.gamma * squared)).sum(axis=1) - template.rho

    def _scaling(self, enrolment: _Features) -> _Scaling:
        # The cohort's drift, widened for the features that are unsteady in this subject.
        spread = 2 * self._drift * np.sqrt((1 + (enrolment.scatter / self._scatter) ** 2) / 2)
        distance = _USUAL_DISTANCE
        if self._others:
            others = np.concatenate([person[enrolment.polarity] for person in self._others])
            squared = (_Scaling(enrolment.centre, spread)(others) ** 2).sum(axis=1)
            distance = float(_steadied(np.sqrt(squared.mean()), len(self._others), distance))
        return _Scaling(enrolment.centre, spread, self.margin * distance)

    def _check_settings(self) -> None:
        if not (0 < self.nu < 1 and 0 < self.gamma < np.inf and 0 < self.margin < np.inf):
            raise InputError(
                f"{self.name} cannot train with nu={self.nu}, gamma={self.gamma} and "
                f"margin={self.margin}. Give a nu between 0 and 1, and a gamma and a margin "
                "above 0."
            )


def _relative_features(waves: Delineation, polarity: Polarity) -> _Array:
    """The eight features, corrected for heart rate, on scales where a change is a ratio."""
    seconds, millivolts = np.hsplit(waves.features(polarity), [6])
    # Only the T wave follows the heart rate, and by about its cube root.
    seconds[:, 4:] /= waves.rr_seconds[:, None] ** 0.3
    return np.hstack([np.log(np.maximum(seconds, 0.002)), np.arcsinh(millivolts / 0.1)])


def _runs(beats: _Array) -> _Array:
    """Medians of three beats in a row, which vary as probes do, from all over the enrolment."""
    starts = np.linspace(0, len(beats) - _FEWEST_BEATS, min(len(beats) - 2, _MOST_RUNS)).astype(int)
    return np.median(beats[starts[:, None] + np.arange(_FEWEST_BEATS)], axis=1)


def _steadied(measured: _Array, people: int, usual: _Array | float) -> _Array:
    return (people * measured + _USUAL_PEOPLE * usual) / (people + _USUAL_PEOPLE)
