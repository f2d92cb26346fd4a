"""Chapter 3 of Arteaga Falconi (2020) as written. docs/ecg-svm.md says how its gaps are filled."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import FEATURES, POLARITIES, Ecg, Polarity, delineate, find_beats
from fusion.errors import InputError
from fusion.matcher_facts import OWN_THRESHOLDS
from fusion.matchers.base import Matcher

_Array = NDArray[np.float64]

_FEWEST_BEATS = 3
_BEAT_LENGTH = [FEATURES.index("RLP"), FEATURES.index("RTP")]


@dataclass(frozen=True, eq=False)
class _Features:
    """Each beat read the capture's own way up, and the median beat read every way."""

    polarity: Polarity
    beats: _Array
    median: dict[Polarity, _Array]


@dataclass(frozen=True, eq=False)
class _Template:
    polarity: Polarity
    support_vectors: _Array
    alpha: _Array
    rho: float


class EcgSvmThesis(Matcher):
    """The published one-class SVM, trained on its owner's enrolment and nothing else.

    Each of the eight fiducial features is divided by the length of its beat. The kernel is
    ``exp(-distance**2)``, with no other scaling. The score is the logarithm of the kernel sum over
    rho, so it is 0 or more exactly where the thesis's equation 7 says yes.

    Parameters
    ----------
    nu
        The share of the enrolment's beats that may lie outside the boundary, between 0 and 1.
        The thesis gives no value.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=64).millivolts for n in (0, 1))
    >>> matcher = EcgSvmThesis()
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:15000], 250)))
    >>> probes = [matcher.extract(Ecg(samples[15000:], 250)) for samples in (first, second)]
    >>> matcher.score(template, probes) >= 0
    array([ True, False])
    """

    name = "ecg_svm_thesis"
    own_threshold = OWN_THRESHOLDS[name]
    pools_records = True

    def __init__(self, *, nu: float = 0.05) -> None:
        self.nu = nu

    def extract(self, capture: Ecg) -> _Features | None:
        """Measure and normalise every usable beat. A capture with none has failed."""
        waves = delineate(find_beats(capture))
        if not len(waves.rr_seconds):
            return None
        beats = np.array([waves.features(polarity) for polarity in POLARITIES])
        beats /= beats[..., _BEAT_LENGTH].sum(axis=-1, keepdims=True)
        medians = dict(zip(POLARITIES, np.median(beats, axis=1), strict=True))
        return _Features(waves.polarity, beats[POLARITIES.index(waves.polarity)], medians)

    def enrol(self, features: _Features) -> _Template | None:
        """Train the subject's SVM on their beats. It takes at least three."""
        from sklearn.svm import OneClassSVM

        if not (isinstance(self.nu, Real) and 0 < self.nu < 1):
            raise InputError(f"{self.name} cannot train with nu={self.nu!r}. Give 0 < nu < 1.")
        if len(features.beats) < _FEWEST_BEATS:
            return None
        # One person's kernel values can differ by less than the solver's default tolerance.
        svm = OneClassSVM(nu=self.nu, gamma=1.0, tol=1e-9).fit(features.beats)
        alpha, rho = svm.dual_coef_[0], svm.offset_.item()
        return _Template(features.polarity, svm.support_vectors_, alpha, rho)

    def score(self, template: _Template, probes: Sequence[_Features]) -> _Array:
        """Return the log ratio of the two terms of the decision, for each probe's median beat."""
        from scipy.special import logsumexp

        if not len(probes):
            return np.empty(0)
        points = np.array([probe.median[template.polarity] for probe in probes])
        squared = ((points[:, None] - template.support_vectors) ** 2).sum(axis=2)
        # The plain difference would round to -rho for every distant probe, and tie them all.
        return logsumexp(-squared, b=template.alpha, axis=1) - np.log(template.rho)
