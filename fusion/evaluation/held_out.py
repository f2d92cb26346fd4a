"""Thresholds chosen on some people, with errors counted on others."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fusion.evaluation.bootstrap import Bootstrap, Draws
from fusion.evaluation.splits import Splits
from fusion.evaluation.tuning import Tuned
from fusion.metrics import TAIL, Floats, Interval
from fusion.rules import GENUINE, IMPOSTOR, ErrorRates, Group, Objective, Rule, trials_of
from fusion.scores import Scores

TIE_BREAK = 1e-4


class _Rates(NamedTuple):
    far: float
    frr: float


class HeldOut(_Rates):
    """The errors of thresholds that were chosen on other people. It unpacks as (FAR, FRR).

    Attributes
    ----------
    far, frr, hter : float
        The rates, and their mean.
    far_interval, frr_interval, hter_interval : Interval or None
        Their 95% intervals, if people were resampled.

    Examples
    --------
    >>> import fusion
    >>> far, frr = fusion.evaluate("uareu")["fingerprint"].held_out
    >>> far < 0.1 and frr < 0.1
    True
    """

    far_interval: Interval | None = None
    frr_interval: Interval | None = None
    hter_interval: Interval | None = None

    @property
    def hter(self) -> float:
        """The half total error rate: the mean of FAR and FRR."""
        return (self.far + self.frr) / 2


def balanced_error(rate: ErrorRates) -> Floats:
    """The larger of FAR and FRR, then their sum, then the FAR, as for the best single setting."""
    far, frr = rate(IMPOSTOR), rate(GENUINE)
    return np.maximum(far, frr) + TIE_BREAK * (far + frr + TIE_BREAK * far)


def half_total_error(rate: ErrorRates) -> Floats:
    return (rate(IMPOSTOR) + rate(GENUINE)) / 2


class CrossValidation:
    """Each training set's choice of thresholds, applied to its test set."""

    def __init__(
        self, rule: Rule, scores: Scores, tuned: Tuned, splits: Splits, bootstrap: Bootstrap
    ) -> None:
        self._rule, self._scores, self.tuned = rule, scores, tuned
        self._splits, self._bootstrap = splits, bootstrap
        self._pooled: dict[Group, tuple[Floats, Floats]] = {}
        self._by_split: dict[Group, Floats] = {}

    def _draws(self, group: Group) -> tuple[Floats, Floats]:
        if group not in self._pooled:
            rule, settings = self._rule, self.tuned.settings
            tests = {
                trials.table: self._splits.test_sets(trials)
                for trials in trials_of(self._scores, group, rule.matchers)
            }
            draws: Draws = self._bootstrap.error_rates(rule, self._scores, group, settings, tests)
            self._pooled[group] = draws.pooled()
            self._by_split[group] = draws.seen[:, 0] * draws.sizes / draws.sizes.mean()
        return self._pooled[group]

    def rate(self, group: Group) -> float:
        return float(self._draws(group)[0][0])

    def draws(self, objective: Objective) -> tuple[Floats, Floats]:
        """A figure as observed and then in each resample: as seen, and with the unseen errors."""
        seen, cautious = (objective(lambda g, at=at: self._draws(g)[at]) for at in (0, 1))  # type: ignore[misc]
        return seen, cautious

    def interval(self, objective: Objective) -> Interval | None:
        if not self._bootstrap.resamples:
            return None
        seen, cautious = self.draws(objective)
        return limits(seen[1:], cautious[1:], around=seen[0])

    def by_split(self, group: Group) -> Floats:
        """Each test set's error rate, scaled by its size so that their mean is the pooled rate."""
        self._draws(group)
        return self._by_split[group]

    @cached_property
    def held_out(self) -> HeldOut:
        found = HeldOut(self.rate(IMPOSTOR), self.rate(GENUINE))
        found.far_interval = self.interval(lambda rate: rate(IMPOSTOR))
        found.frr_interval = self.interval(lambda rate: rate(GENUINE))
        found.hter_interval = self.interval(half_total_error)
        return found


def optimism(tested: CrossValidation, measure: Objective) -> Floats:
    """For each split, how much worse its choice does on the test set than on the training set."""
    return measure(tested.by_split) - measure(tested.tuned.rates)


def optimism_of_picking(rivals: Sequence[CrossValidation], measure: Objective) -> float:
    """How far a rule's optimism exceeds its usual one in the splits where it is picked as best."""
    shared = min(each.tuned.costs.size for each in rivals)
    gaps = np.array([optimism(each, measure)[:shared] for each in rivals])
    picked = np.argmin([each.tuned.costs[:shared] for each in rivals], axis=0)
    return float((gaps[picked, np.arange(picked.size)] - gaps.mean(axis=1)[picked]).mean())


def limits(optimistic: Floats, cautious: Floats, *, around: float) -> Interval:
    """The 95% interval between two sets of draws, which always holds the estimate."""
    low, high = np.quantile(optimistic, TAIL), np.quantile(cautious, 1 - TAIL)
    return Interval(float(min(low, around)), float(max(high, around)))
