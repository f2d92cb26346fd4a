"""A one-class SVM after Arteaga Falconi (2020), chapter 3. docs/ecg-svm.md lists the departures."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fusion.ecg import Ecg, find_beats
from fusion.errors import InputError
from fusion.matcher_facts import OWN_THRESHOLDS
from fusion.matchers.base import Matcher
from fusion.matchers.fiducial_space import Array, Fiducials, FiducialSpace, Scaling, fiducials_of

_FEWEST_BEATS = 3
_MOST_RUNS = 12


@dataclass(frozen=True, eq=False)
class _Template:
    scaling: Scaling
    support_vectors: Array
    alpha: Array
    rho: float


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
    cohort_normalisation
        Whether features that change together count as one, and a probe's distance is measured
        against its distance from the closest other people. By default this is on where people
        enrol from several records, and off otherwise, so that published scores of single records
        stay as they are. Set it yourself to compare those two cases.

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

    _space = FiducialSpace(normalise=False)

    def __init__(
        self,
        *,
        nu: float = 0.2,
        gamma: float = 0.7,
        margin: float = 0.6,
        cohort_normalisation: bool | None = None,
    ) -> None:
        self.nu = nu
        self.gamma = gamma
        self.margin = margin
        self.cohort_normalisation = cohort_normalisation

    def extract(self, capture: Ecg) -> Fiducials | None:
        """Measure every usable beat. A capture with none has failed."""
        return fiducials_of(find_beats(capture))

    def fit(self, people: Sequence[Sequence[Fiducials]]) -> None:
        """Learn how much each feature varies within a person, and where other people lie."""
        normalise = self.cohort_normalisation
        if normalise is None:
            normalise = any(capture.records > 1 for captures in people for capture in captures)
        self._space = FiducialSpace(people, normalise=normalise)

    def enrol(self, features: Fiducials) -> _Template | None:
        """Train the subject's SVM. It takes at least three usable beats."""
        from sklearn.svm import OneClassSVM

        self._check_settings()
        if len(features.beats) < _FEWEST_BEATS:
            return None
        scaling = self._space.scaling(features, self.margin)
        # A minute shows little of how a heart changes, and a boundary drawn tightly around it
        # would reject its owner. So each point is moved by the margin, both ways along each axis.
        axes = np.eye(len(features.centre))
        moved = scaling(_runs(features.beats))[:, None] + np.vstack([axes, -axes])
        svm = OneClassSVM(nu=self.nu, gamma=self.gamma).fit(np.concatenate(moved))
        # With weights that sum to 1, scores do not depend on the length of the enrolment.
        total = svm.dual_coef_.sum()
        alpha, rho = svm.dual_coef_[0] / total, svm.offset_.item() / total
        return _Template(scaling, svm.support_vectors_, alpha, rho)

    def score(self, template: _Template, probes: Sequence[Fiducials]) -> Array:
        """Return the decision value of each probe."""
        if not len(probes):
            return np.empty(0)
        points = self._space.points(template.scaling, probes)
        squared = ((points[:, None] - template.support_vectors) ** 2).sum(axis=2)
        return (template.alpha * np.exp(-self.gamma * squared)).sum(axis=1) - template.rho

    def _check_settings(self) -> None:
        if not (0 < self.nu < 1 and 0 < self.gamma < np.inf and 0 < self.margin < np.inf):
            raise InputError(
                f"{self.name} cannot train with nu={self.nu}, gamma={self.gamma} and "
                f"margin={self.margin}. Give a nu between 0 and 1, and a gamma and a margin "
                "above 0."
            )
        if self.cohort_normalisation not in (None, True, False):
            raise InputError(
                f"{self.name} cannot use cohort_normalisation={self.cohort_normalisation!r}. Give "
                "True, False or None."
            )


def _runs(beats: Array) -> Array:
    """Medians of three beats in a row, which vary as probes do, from all over the enrolment."""
    starts = np.linspace(0, len(beats) - _FEWEST_BEATS, min(len(beats) - 2, _MOST_RUNS)).astype(int)
    return np.median(beats[starts[:, None] + np.arange(_FEWEST_BEATS)], axis=1)
