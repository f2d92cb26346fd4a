"""The multi-threshold DET curve, and the questions that it answers."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.metrics.errors import Floats
from fusion.metrics.hull import crossing, hull_of_rates, lower_hull
from fusion.rules.base import Rule
from fusion.rules.sweep import search
from fusion.rules.sweep.blind import Blind
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.space import Space
from fusion.scores import ScoreTable


class Cloud(NamedTuple):
    """Distinct operating points. Unless ``complete``, they are a grid drawn from many more."""

    far: Floats
    frr: Floats
    complete: bool


class Curve:
    """The lower convex hull of operating points, with (0, 1) and (1, 0).

    Parameters
    ----------
    points
        (FAR, FRR) pairs, as fractions.

    Attributes
    ----------
    far, frr
        The hull's vertices, from accepting nobody to accepting everybody.
    eer
        Where the hull crosses FAR = FRR.

    Examples
    --------
    >>> Curve([(0.0, 0.5), (0.5, 0.0), (0.4, 0.4)], label="mine").eer
    0.25
    """

    def __init__(self, points: ArrayLike, *, label: str = "points") -> None:
        rates = np.asarray(points, dtype=float)
        if rates.ndim != 2 or rates.shape[1] != 2 or not ((rates >= 0) & (rates <= 1)).all():
            raise InputError("Give a list of (FAR, FRR) pairs, as fractions: 1% is 0.01.")
        self.label, self._points = label, rates
        self.far, self.frr = hull_of_rates(*rates.T)

    def __repr__(self) -> str:
        found = f"hull EER {self.eer:.3%}" if self.eer else "no error seen"
        return f"<Curve of {self.label}: {found}>"

    @property
    def eer(self) -> float:
        return crossing(self.far, self.frr).rate

    @property
    def cloud(self) -> Cloud:
        """The operating points under the hull."""
        return Cloud(self._points[:, 0], self._points[:, 1], complete=True)


class Mixture(NamedTuple):
    """Use ``lenient`` with probability ``weight`` and ``strict`` otherwise."""

    strict: OperatingPoint
    lenient: OperatingPoint
    weight: float


class SweptCurve(Curve):
    """A rule's curve on a score table, which also knows the thresholds behind each point.

    Attributes
    ----------
    grid
        The grid that stood in for an exact sweep, or None. With one, the EER is an upper bound.
    vertices
        The operating point at each vertex of the hull.
    """

    def __init__(self, rule: Rule, scores: ScoreTable, *, steps: int | None = None) -> None:
        self.rule, self.scores, self.label, self._steps = rule, scores, rule.label, steps
        space = self._space = rule.space(scores, steps=steps, errors_only=True)
        self.grid = space.grid
        settings = space.hull_candidates()
        false_accepts, false_rejects = space.errors(settings)
        false_accepts = np.concatenate((false_accepts, [0, space.impostors]))
        false_rejects = np.concatenate((false_rejects, [space.genuines, 0]))
        chosen = lower_hull(false_accepts, false_rejects)
        self.far = false_accepts[chosen] / space.impostors
        self.frr = false_rejects[chosen] / space.genuines
        self._reached = chosen < settings.shape[1]
        self._settings = settings[:, chosen[self._reached]]

    @property
    def exact(self) -> bool:
        return self.grid is None

    @cached_property
    def vertices(self) -> list[OperatingPoint]:
        settings = iter(self._settings.T)
        return [
            OperatingPoint(self.rule, self.scores, self._space.thresholds(next(settings)))
            if reached
            else OperatingPoint(Blind(accept=bool(far)), self.scores, {})
            for far, reached in zip(self.far, self._reached, strict=True)
        ]

    @property
    def eer_mixture(self) -> Mixture:
        """The two settings between which a random choice reaches the hull EER."""
        _, strict, lenient, weight = crossing(self.far, self.frr)
        return Mixture(self.vertices[strict], self.vertices[lenient], weight)

    @cached_property
    def best(self) -> OperatingPoint:
        """The single setting whose larger error rate is the lowest."""
        return search.most_balanced(self._space, self._settings)

    def at(
        self,
        *,
        far: float | None = None,
        frr: float | None = None,
        seconds: float | None = None,
        spoof: float | Mapping[str, float] | None = None,
    ) -> OperatingPoint | None:
        """The single setting with the lowest FRR within the limits, or None if there is none.

        Parameters
        ----------
        far
            The highest FAR allowed. It is never exceeded, and nothing is interpolated.
        frr
            The highest FRR allowed. Given without ``far``, it asks for the lowest FAR instead.
        seconds
            The longest mean time to a decision for genuine users.
        spoof
            The highest spoof accept rate: for every attack, or by name, as {"fingerprint": 0.1}.
        """
        limits = search.Limits(far=far, frr=frr, seconds=seconds, spoof=spoof)
        if seconds is None and spoof is None:
            return search.fewest_errors(self._space, limits, self._settings)
        return search.fewest_errors(self._full_space, limits, self._full_settings)

    def fastest(
        self, *, far: float, frr: float, spoof: float | Mapping[str, float] | None = None
    ) -> OperatingPoint | None:
        """The setting within these limits that is quickest for genuine users, or None."""
        limits = search.Limits(far=far, frr=frr, spoof=spoof)
        return search.fastest(self._full_space, limits, self._full_settings)

    def frontier(self) -> pd.DataFrame:
        """Error against time: each setting that no faster one beats.

        The error is the larger of FAR and FRR. The frontier starts where the quickest matcher
        would stand alone.
        """
        from fusion.rules.votes import Single

        alone = [
            (self.scores.info[matcher].seconds, _larger_error(Single(matcher).sweep(self.scores)))
            for matcher in self.rule.matchers
        ]
        worst = max(min(alone)[1], _larger_error(self))
        known = np.c_[self._full_settings, self._in_full_space(self.best.thresholds)]
        return search.frontier(self._full_space, worst, known)

    @cached_property
    def cloud(self) -> Cloud:
        space = self._full_space
        settings, complete = space.cloud()
        false_accepts, false_rejects = space.errors(np.c_[settings, self._full_settings])
        distinct = np.unique(false_accepts * (space.genuines + 1) + false_rejects)
        false_accepts, false_rejects = np.divmod(distinct, space.genuines + 1)
        return Cloud(false_accepts / space.impostors, false_rejects / space.genuines, complete)

    @cached_property
    def _full_space(self) -> Space:
        """With the thresholds that cost errors but can still save time or stop spoofs."""
        if not self.exact:
            return self._space
        full = self.rule.space(self.scores, steps=self._steps, errors_only=False)
        if full.grid is None:
            return full
        partial = copy.copy(self._space)
        partial.grid = "only the thresholds that lower an error"
        return partial

    @cached_property
    def _full_settings(self) -> np.ndarray:
        return self._in_full_space(self._space.thresholds(self._settings))

    def _in_full_space(self, thresholds: Mapping[str, ArrayLike]) -> np.ndarray:
        axes = zip(self.rule.threshold_names, self._full_space.axes, strict=True)
        return np.array([np.searchsorted(axis, thresholds[name]) for name, axis in axes])


def _larger_error(curve: SweptCurve) -> float:
    return max(curve.best.far, curve.best.frr)
