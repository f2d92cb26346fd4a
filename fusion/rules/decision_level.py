"""Rules over fixed yes-or-no decisions, whose tally is then swept. A failed capture is a no."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.metrics import Floats
from fusion.rules.base import Thresholds
from fusion.rules.fitted import FittedRule, Values, checked_weights, weighted_sum, weights_in_label
from fusion.rules.training import TrainingSet

MOST_LISTED_MATCHERS = 16  # whose 65,536 patterns of decisions can still be listed


class FittedOnDecisions(FittedRule):
    """A fitted rule that first lets each matcher decide at one threshold."""

    def __init__(self, *matchers: str, fixed: Thresholds | None = None, seed: int = 0) -> None:
        super().__init__(*matchers, seed=seed)
        self.fixed = dict(fixed or {})
        for name, value in self.fixed.items():
            if name not in matchers:
                raise unknown_name("matcher in this rule called", name, matchers)
            if math.isnan(value):
                raise InputError(f"The fixed threshold of {name} is NaN. Give a number.")

    def _matchers_in_label(self) -> str:
        fixed = self.fixed
        return ", ".join(f"{m} ≥ {fixed[m]:.10g}" if m in fixed else m for m in self.matchers)

    def _thresholds(self, training: TrainingSet) -> Values:
        """The one given, or else the matcher's own, or else the most balanced in training."""
        chosen = []
        for position, matcher in enumerate(self.matchers):
            threshold = self.fixed.get(matcher, training.own_thresholds[position])
            if threshold is None:
                counts = training.errors[position]
                threshold = counts.thresholds[np.maximum(counts.far, counts.frr).argmin()]
            chosen.append(threshold)
        return {"thresholds": self.by_matcher(chosen)}

    def _votes(self, values: Values, scores: Floats) -> NDArray[np.bool_]:
        return scores >= self.in_order(values["thresholds"])[:, None]


class WeightedVote(FittedOnDecisions):
    """Add up the weights of the matchers that accept, as a share of all the weights.

    Parameters
    ----------
    matchers
        Two or more. All of them are captured in every trial.
    fixed
        Each matcher's threshold. The default is its own, or else its most balanced in training.
    weights
        By matcher. The default is the log odds ratio of its training decisions, which is the best
        weight for independent matchers (Chair and Varshney, 1986).
    seed
        Chooses the folds of subjects.

    Attributes
    ----------
    fitted_values
        The ``thresholds`` and the ``weights``, by matcher.

    Examples
    --------
    >>> WeightedVote("face", "finger", "voice", fixed={"finger": 40})
    <weighted vote of face, finger ≥ 40, voice>
    """

    name = "weighted_vote"

    def __init__(
        self,
        *matchers: str,
        fixed: Thresholds | None = None,
        weights: Mapping[str, float] | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(*matchers, fixed=fixed, seed=seed)
        self.weights = checked_weights(weights, matchers)

    @property
    def label(self) -> str:
        return f"weighted vote of {self._matchers_in_label()}{weights_in_label(self.weights)}"

    def learn(self, training: TrainingSet) -> Values:
        values = self._thresholds(training)

        def log_odds(scores: Floats, trials: float) -> Floats:
            yeses = self._votes(values, scores).mean(axis=1) * trials
            return np.log((yeses + 0.5) / (trials - yeses + 0.5))

        weights = self.weights
        if weights is None:
            kinds = (training.genuine, training.impostor)
            genuine, impostor = map(log_odds, kinds, training.evidence)
            weights = np.maximum(genuine - impostor, 0)
        return values | {"weights": self.by_matcher(weights)}

    def fuse(self, values: Values, scores: Floats) -> Floats:
        return self._tally(values, self._votes(values, scores))

    def anchors(self, values: Values, training: TrainingSet) -> Floats:
        if len(self.matchers) > MOST_LISTED_MATCHERS:
            return np.empty(0)
        positions = np.arange(len(self.matchers))[:, None]
        return np.sort(self._tally(values, np.arange(2**positions.size) >> positions & 1 == 1))

    def _tally(self, values: Values, votes: NDArray[np.bool_]) -> Floats:
        weights = self.in_order(values["weights"])
        return weighted_sum(weights, votes) / (sum(weights) or 1)


class BehaviourKnowledgeSpace(FittedOnDecisions):
    """Score each pattern of decisions by its log likelihood ratio (Huang and Suen, 1995).

    Parameters
    ----------
    matchers
        Two or more. All of them are captured in every trial.
    fixed
        Each matcher's threshold. The default is its own, or else its most balanced in training.
    seed
        Chooses the folds of subjects.

    Attributes
    ----------
    fitted_values
        The ``thresholds`` by matcher, and the ``log_ratios`` of the patterns. A pattern's position
        adds 1 for a yes from the first matcher, 2 for the second, 4 for the third and so on.

    Examples
    --------
    >>> BehaviourKnowledgeSpace("face", "finger")
    <behaviour-knowledge space of face, finger>
    """

    name = "bks"

    @property
    def label(self) -> str:
        return f"behaviour-knowledge space of {self._matchers_in_label()}"

    def learn(self, training: TrainingSet) -> Values:
        values = self._thresholds(training)

        def shares(scores: Floats) -> Floats:
            seen = np.bincount(self._patterns(values, scores), minlength=2 ** len(self.matchers))
            # The same small share on both sides makes a pattern that was never seen neutral.
            return seen / scores.shape[1] + 0.5 / training.evidence[1]

        ratios = np.log(shares(training.genuine) / shares(training.impostor))
        return values | {"log_ratios": ratios.tolist()}

    def fuse(self, values: Values, scores: Floats) -> Floats:
        ratios = np.array(values["log_ratios"], dtype=float).reshape(2 ** len(self.matchers))
        return ratios[self._patterns(values, scores)]

    def anchors(self, values: Values, training: TrainingSet) -> Floats:
        return np.sort(values["log_ratios"])

    def _patterns(self, values: Values, scores: Floats) -> NDArray[np.intp]:
        votes = self._votes(values, scores)
        return (votes << np.arange(len(votes))[:, None]).sum(axis=0)
