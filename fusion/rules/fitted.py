"""Rules that learn how to fuse, always from other subjects than they are scored on."""

import copy
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.metrics import Floats
from fusion.rules.base import Decisions, Thresholds, accepts, checked_matchers
from fusion.rules.counted import CountedRule
from fusion.rules.sweep.counts import CumulativeCounts
from fusion.rules.sweep.sampling import Folding, PairingSample, sample_of
from fusion.rules.training import FOLDS, Avoided, CrossFitting, TrainingSet, stacked
from fusion.scores import (
    AllPairings,
    Scores,
    ScoreSource,
    ScoreTable,
    TableCache,
    as_scores,
    count_people,
)

__all__ = ["FOLDS", "FittedRule", "Values"]

Values = dict[str, Any]
"""What one model has learnt, as plain JSON data."""
EVERYONE: Avoided = frozenset()


class FittedRule(CountedRule):
    """Fuses the matchers' scores into one, whose threshold is called ``fused``.

    The subjects are split at random into five folds. Each trial is fused by a model that was
    fitted without the folds of its two subjects. Trials of new people are fused by the final
    model, which is fitted on everyone. The folds' models are put on the final model's scale, so
    that one threshold serves them all.

    Examples
    --------
    >>> import fusion
    >>> fusion.WeightedSum("fingerprint", "ecg_svm").threshold_names
    ('fused',)
    """

    threshold_names = ("fused",)

    def __init__(self, *matchers: str, seed: int = 0) -> None:
        self.matchers = checked_matchers(matchers, at_least=2)
        self.seed = seed
        self._forget()

    def _forget(self) -> None:
        self._folds: CrossFitting | None = None
        self._values: dict[Avoided, Values] = {}
        self._anchors: dict[Avoided, Floats] = {}
        self._fused = TableCache[Floats]()

    @abstractmethod
    def learn(self, training: TrainingSet) -> Values:
        """Fit one model."""

    @abstractmethod
    def fuse(self, values: Values, scores: Floats) -> Floats:
        """One model's fused score for each column of ``scores``, which has a row a matcher."""

    def anchors(self, values: Values, training: TrainingSet) -> Floats:
        """Rising fused scores that mean the same under every model, from its training set alone.

        There are none where the models share a scale already, as log likelihood ratios do.
        """
        return np.empty(0)

    def fit(self, scores: ScoreSource | AllPairings) -> Self:
        """A copy of the rule that has learnt from ``scores`` alone, and keeps that fit.

        Parameters
        ----------
        scores
            Trials of five or more named subjects.

        Returns
        -------
        FittedRule
            Its ``sweep`` and ``measure`` apply the fit to any table. This rule is left as it was.

        Examples
        --------
        >>> import fusion
        >>> fitted = fusion.Logistic("fingerprint", "ecg_svm").fit(fusion.read_scores("reference"))
        >>> sorted(fitted.fitted_values)
        ['intercept', 'lowest', 'weights']
        """
        scores = self.counted_on(as_scores(scores))
        if (people := count_people(scores)) < FOLDS:
            raise InputError(
                f"{self.label} learns from other subjects, and needs {FOLDS} or more people. These "
                f"scores name {people or 'no subjects'}."
            )
        fitted = copy.copy(self)
        fitted._forget()
        fitted._folds = CrossFitting.of(scores, self.matchers, self.seed)
        return fitted

    def counted_on(self, scores: Scores) -> ScoreTable:
        if isinstance(scores, AllPairings):
            return sample_of(scores, self.matchers, Folding(FOLDS, self.seed))
        return scores

    def ready_for(self, scores: Scores) -> Self:
        # A pairing of the training table's own trials spans more folds than a model can avoid.
        paired = scores.pairings if isinstance(scores, PairingSample) else scores
        repaired = isinstance(paired, AllPairings) and self._folds and self._folds.holds(paired)
        return self if (self._folds or self._values) and not repaired else self.fit(scores)

    @property
    def fitted_values(self) -> Values:
        """What the final model has learnt, as plain data that :meth:`with_values` takes."""
        return copy.deepcopy(self._values_without(EVERYONE))

    @property
    def fold_values(self) -> dict[tuple[int, int], Values]:
        """What each pair of folds' model has learnt. They differ where the fit is uncertain."""
        pairs = [(first, second) for second in range(FOLDS) for first in range(second)]
        return {pair: copy.deepcopy(self._values_without(frozenset(pair))) for pair in pairs}

    def with_values(self, values: Mapping[str, Any]) -> Self:
        """A copy of the rule that fuses every trial with these fitted values.

        Parameters
        ----------
        values
            The ``fitted_values`` of a rule of the same kind, on the same matchers.

        Returns
        -------
        FittedRule
            It has no folds, so measure it only on people whom the values did not come from.

        Examples
        --------
        >>> import fusion
        >>> rule = fusion.Logistic("a", "b").with_values(
        ...     {"weights": {"a": 1, "b": 2}, "intercept": -4, "lowest": {"a": 0, "b": 0}})
        >>> rule.columns(fusion.ScoreTable({"genuine": [True], "a": [3], "b": [5]}))
        [array([9.])]
        """
        rebuilt = copy.copy(self)
        rebuilt._forget()
        rebuilt._values[EVERYONE] = copy.deepcopy(dict(values))
        try:
            tried = self.fuse(dict(values), np.zeros((len(self.matchers), 1)))
            problem = None if np.isfinite(tried).all() else "they give no finite score"
        except KeyError as error:
            problem = f"{error} is missing"
        except (TypeError, ValueError, IndexError, AttributeError) as error:
            problem = str(error)
        if problem:
            raise InputError(f"These are not the fitted values of the {self.label}: {problem}.")
        return rebuilt

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.threshold_names

    def columns(self, scores: ScoreTable) -> list[Floats]:
        if scores not in self._fused:
            columns = stacked(scores, self.matchers)
            if self._folds:
                fused = np.empty(len(scores))
                for avoided, rows in self._folds.rows_by_folds(scores):
                    fused[rows] = self._fuse_without(avoided, columns.take(rows, axis=1))
            else:
                fused = self._fuse_without(EVERYONE, columns)
            fused[np.isnan(columns).all(axis=0)] = np.nan
            self._fused[scores] = fused
        return [self._fused[scores]]

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return accepts(self.columns(scores)[0], thresholds["fused"])

    def count_accepted(self, counts: CumulativeCounts, setting: Sequence[Any]) -> Any:
        return counts.at_least({0: setting[0]})

    def by_matcher(self, numbers: ArrayLike) -> dict[str, float]:
        return dict(zip(self.matchers, np.asarray(numbers, dtype=float).tolist(), strict=True))

    def in_order(self, by_matcher: Mapping[str, float]) -> Floats:
        return np.array([float(by_matcher[matcher]) for matcher in self.matchers])

    def _fuse_without(self, avoided: Avoided, columns: Floats) -> Floats:
        fused = self.fuse(self._values_without(avoided), columns)
        if avoided == EVERYONE or not (own := self._anchors_without(avoided)).size:
            return fused
        return _rescaled(fused, own, self._anchors_without(EVERYONE))

    def _values_without(self, avoided: Avoided) -> Values:
        if avoided not in self._values:
            self._values[avoided] = self.learn(self._training_set(avoided))
        return self._values[avoided]

    def _anchors_without(self, avoided: Avoided) -> Floats:
        if avoided not in self._anchors:
            values = self._values_without(avoided)
            self._anchors[avoided] = self.anchors(values, self._training_set(avoided))
        return self._anchors[avoided]

    def _training_set(self, avoided: Avoided) -> TrainingSet:
        if self._folds is None:
            raise InputError(
                f"{self.label} is not fitted on a table. Use the rule that fit returns, or the "
                "rule of a curve."
            )
        training = self._folds.training_set(avoided)
        if not training.genuine.size or not training.impostor.size:
            raise InputError(f"{self.label} has too few other subjects' trials to learn from.")
        return training


def _rescaled(fused: Floats, own: Floats, final: Floats) -> Floats:
    """Map one model's anchors to the final model's, with straight lines between and beyond them."""
    own, first = np.unique(own, return_index=True)
    final = final[first]
    if final[0] == final[-1]:
        return fused - own[0] + final[0]
    slope = (final[-1] - final[0]) / (own[-1] - own[0])
    return np.interp(fused, own, final) + slope * (fused - fused.clip(own[0], own[-1]))


def checked_weights(weights: Mapping[str, float] | None, matchers: Sequence[str]) -> Floats | None:
    if weights is None:
        return None
    given = np.array([weights.get(matcher, np.nan) for matcher in matchers], dtype=float)
    usable = np.isfinite(given).all() and given.min() >= 0 and given.any()
    if set(weights) != set(matchers) or not usable:
        raise InputError(f"Give a weight of 0 or more, not all 0, to each of {list(matchers)}.")
    return given


def weights_in_label(weights: Floats | None) -> str:
    return "" if weights is None else f" (weights {', '.join(f'{w:.10g}' for w in weights)})"


def weighted_sum(weights: Floats, scores: ArrayLike) -> Floats:
    """Unlike a matrix product, this rounds a trial alike whatever other trials come with it."""
    terms = (weight * row for weight, row in zip(weights, np.asarray(scores), strict=True))
    return sum(terms, np.zeros(1))
