"""Linear fusion of scores. A failed capture counts as that matcher's lowest training score."""

from collections.abc import Mapping

import numpy as np

from fusion.errors import unknown_name
from fusion.metrics import Floats
from fusion.rules.fitted import FittedRule, Values, checked_weights, weighted_sum, weights_in_label
from fusion.rules.regression import balanced_logistic_regression
from fusion.rules.training import TrainingSet, fill_failures

NORMALISATIONS = ("min-max", "z", "tanh")
TANH_SLOPE = 0.01
ANCHOR_QUANTILES = (0.5, 0.99)  # of the impostor scores: their bulk, and where thresholds lie
DECIMALS = 6  # of a log likelihood ratio: beyond them, models differ by where their solver stopped


class ScoreLevelRule(FittedRule):
    """A fitted rule that fuses the scores themselves, where others fuse decisions."""


class WeightedSum(ScoreLevelRule):
    """A weighted sum of normalised scores (Jain, Nandakumar and Ross, 2005).

    Parameters
    ----------
    matchers
        Two or more. All of them are captured in every trial.
    normalisation
        "min-max" or "z", over all training scores; or "tanh", by the genuine scores' mean and
        standard deviation.
    weights
        By matcher. The default is the inverse of each matcher's training EER.
    seed
        Chooses the folds of subjects.

    Attributes
    ----------
    fitted_values
        By matcher: the ``weights``, which add up to 1; the ``centre`` and ``spread`` that
        normalise a score; and the ``lowest`` score, which stands in for a failed capture.

    Examples
    --------
    >>> WeightedSum("fingerprint", "ecg_svm", normalisation="z")
    <z sum of fingerprint, ecg_svm>
    >>> WeightedSum("face", "voice", weights={"face": 3, "voice": 1})
    <z sum of face, voice (weights 3, 1)>
    """

    def __init__(
        self,
        *matchers: str,
        normalisation: str = "z",
        weights: Mapping[str, float] | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(*matchers, seed=seed)
        if normalisation not in NORMALISATIONS:
            raise unknown_name("normalisation", normalisation, NORMALISATIONS)
        self.normalisation, self.weights = normalisation, checked_weights(weights, matchers)
        self.name = f"sum_{normalisation.replace('-', '')}"

    @property
    def label(self) -> str:
        matchers = ", ".join(self.matchers)
        return f"{self.normalisation} sum of {matchers}{weights_in_label(self.weights)}"

    def learn(self, training: TrainingSet) -> Values:
        weights = self.weights
        if weights is None:
            weights = 1 / (training.eers + 1 / training.evidence[0])
        if self.normalisation == "min-max":
            centre, spread = training.lowest, training.highest - training.lowest
        else:
            share = 1.0 if self.normalisation == "tanh" else training.genuine_share
            centre, spread = training.moments(share)
        return {
            "weights": self.by_matcher(weights / weights.sum()),
            "centre": self.by_matcher(centre),
            "spread": self.by_matcher(np.where(spread > 0, spread, 1)),
            "lowest": self.by_matcher(training.lowest),
        }

    def fuse(self, values: Values, scores: Floats) -> Floats:
        centre, spread = (self.in_order(values[key])[:, None] for key in ("centre", "spread"))
        normalised = (fill_failures(scores, self.in_order(values["lowest"])) - centre) / spread
        if self.normalisation == "tanh":
            normalised = (np.tanh(TANH_SLOPE * normalised) + 1) / 2
        return weighted_sum(self.in_order(values["weights"]), normalised)

    def anchors(self, values: Values, training: TrainingSet) -> Floats:
        return np.quantile(self.fuse(values, training.impostor), ANCHOR_QUANTILES)


class Logistic(ScoreLevelRule):
    """Logistic regression with genuine and impostor trials weighted equally.

    The fused score is a natural-log likelihood ratio that is linear in the scores.

    Parameters
    ----------
    matchers
        Two or more. All of them are captured in every trial.
    seed
        Chooses the folds of subjects.

    Attributes
    ----------
    fitted_values
        The ``weights`` of the raw scores, the ``intercept``, and each matcher's ``lowest`` score,
        which stands in for a failed capture.

    Examples
    --------
    >>> Logistic("fingerprint", "ecg_svm")
    <logistic regression on fingerprint, ecg_svm>
    """

    name = "logistic"

    @property
    def label(self) -> str:
        return f"logistic regression on {', '.join(self.matchers)}"

    def learn(self, training: TrainingSet) -> Values:
        centre, spread = training.moments(training.genuine_share)
        spread = np.where(spread > 0, spread, np.inf)
        genuine, impostor = ((s - centre[:, None]) / spread[:, None] for s in training.filled)
        weights, intercept = balanced_logistic_regression(
            genuine=genuine, impostor=impostor, trials=sum(training.evidence)
        )
        return {
            "weights": self.by_matcher(weights / spread),
            "intercept": float(intercept - weights @ (centre / spread)),
            "lowest": self.by_matcher(training.lowest),
        }

    def fuse(self, values: Values, scores: Floats) -> Floats:
        filled = fill_failures(scores, self.in_order(values["lowest"]))
        fused = weighted_sum(self.in_order(values["weights"]), filled) + values["intercept"]
        return fused.round(DECIMALS)
