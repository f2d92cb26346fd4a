"""A user's own rule, as a function."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.rules.base import Decisions, Rule, Thresholds, checked_matchers
from fusion.rules.sweep.listed import ListedSpace
from fusion.rules.sweep.space import Space
from fusion.scores import Scores, ScoreTable


class CustomRule(Rule):
    """Any function from scores and thresholds to decisions. Every matcher is always captured.

    Parameters
    ----------
    function
        Takes one array of scores for each matcher, then each threshold by keyword, and returns
        True for the trials to accept. Failed captures come as NaN.
    matchers
        The columns to pass, in order.
    thresholds
        The values to try for each keyword. Every combination is tried.
    label
        Its name in tables and legends. By default, the function's.

    Examples
    --------
    >>> def product(finger, face, *, least):
    ...     return finger * face >= least
    >>> scores = ScoreTable({"genuine": [True, False], "finger": [3, 4], "face": [3, 1]})
    >>> rule = CustomRule(product, matchers=["finger", "face"], thresholds={"least": range(10)})
    >>> rule.sweep(scores).eer
    0.0
    """

    name = "custom"

    def __init__(
        self,
        function: Callable[..., ArrayLike],
        *,
        matchers: Sequence[str],
        thresholds: Mapping[str, ArrayLike],
        label: str | None = None,
    ) -> None:
        self.function = function
        self.matchers = checked_matchers(matchers, at_least=1)
        self.threshold_names = tuple(thresholds)
        self._axes = [np.unique(np.asarray(axis, dtype=float)) for axis in thresholds.values()]
        self._label = label or getattr(function, "__name__", "custom rule")
        if not self._axes or not all(axis.size for axis in self._axes):
            raise InputError("Give the rule at least one threshold, and each at least one value.")

    @property
    def label(self) -> str:
        return str(self._label)

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        accepted = np.asarray(self.function(*(scores[m] for m in self.matchers), **thresholds))
        if accepted.dtype != bool or accepted.shape != (len(scores),):
            raise InputError(
                f"{self.label} returned {accepted.dtype} values of shape {accepted.shape}. "
                f"It must return True or False for each of the {len(scores):,} trials."
            )
        return accepted

    def space(self, scores: Scores, *, steps: int | None, errors_only: bool) -> Space:
        assert isinstance(scores, ScoreTable)
        return ListedSpace(self, scores, self._axes, "the threshold values given")
