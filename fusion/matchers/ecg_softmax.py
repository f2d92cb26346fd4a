"""The feedforward network of Tantawi et al. (2012), section 3.4.1."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.matcher_facts import CLOSED_SET, OWN_THRESHOLDS
from fusion.matchers.beat_network import Array, BeatNetwork


@dataclass(frozen=True, eq=False)
class _Softmax:
    weights: Array
    bias: Array

    def __call__(self, inputs: Array) -> Array:
        from scipy.special import softmax

        return softmax(inputs @ self.weights + self.bias, axis=1)


class EcgSoftmax(BeatNetwork):
    """One layer of softmax outputs on 28 fiducial features. Closed-set.

    Parameters
    ----------
    normalise
        Whether intervals and amplitudes are relative to the beat's length and to R's height.
    training_beats
        How many of each enrolment's beats to train on, at most.
    share
        The share of a probe's beats that must reach the threshold.
    penalty
        The weight decay, against the cross-entropy summed over the training beats.
    detector
        The ``method`` of :func:`fusion.ecg.detect_r_peaks`. The paper's is ``"pan_tompkins"``.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> matcher = EcgSoftmax()
    >>> ana, ben = (matcher.extract(synthetic_ecg(seed=0, subject=n, seconds=30)) for n in (0, 1))
    >>> template, _ = matcher.enrol_together([ana[:20], ben[:20]])
    >>> matcher.score(template, [ana[20:], ben[20:]]) >= 0.5
    array([ True, False])
    """

    name = "ecg_softmax"
    own_threshold = OWN_THRESHOLDS[name]
    closed_set = name in CLOSED_SET

    def __init__(
        self,
        *,
        normalise: bool = False,
        training_beats: int = 40,
        share: float = 0.5,
        penalty: float = 0.01,
        detector: str = "default",
    ) -> None:
        self.normalise = normalise
        self.training_beats = training_beats
        self.share = share
        self.penalty = penalty
        self.detector = detector

    def _layers(self, inputs: Array, subjects: NDArray[np.intp]) -> _Softmax:
        from sklearn.linear_model import LogisticRegression

        # With two classes, scikit-learn fits only the difference between their outputs.
        two = subjects.max() == 1
        model = LogisticRegression(C=(2 if two else 1) / self.penalty, solver="newton-cg", tol=1e-6)
        model.fit(inputs, subjects)
        halves = np.array([-0.5, 0.5]) if two else 1
        return _Softmax(model.coef_.T * halves, model.intercept_ * halves)
