"""The multi-threshold DET curve, and the questions that it answers."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.metrics import Floats, crossing, error_counts, hull_of_rates, lower_hull
from fusion.rules.sweep import attack_costs, search
from fusion.rules.sweep.attack_costs import Costs, LeastCost
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.sampling import PairingSample
from fusion.rules.sweep.space import Space
from fusion.scores import Scores, count_trials

if TYPE_CHECKING:
    from fusion.rules.base import Rule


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
    label
        Its name in legends.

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
    """A rule's curve on some scores, which also knows the thresholds behind each point.

    Attributes
    ----------
    grid
        The grid that stood in for an exact sweep, or None. With one, the EER is an upper bound.
    vertices
        The operating point at each vertex of the hull.

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.Or("fingerprint", "ecg_svm").sweep("reference")
    >>> curve.exact, curve.at(far=0.001).far <= 0.001
    (True, True)
    """

    def __init__(self, rule: "Rule", scores: Scores, *, steps: int | None = None) -> None:
        self.rule, self.scores, self.label, self._steps = rule, scores, rule.label, steps
        space = self._space = rule.space(scores, steps=steps, errors_only=True)
        settings = space.hull_candidates()
        self.grid = space.grid
        false_accepts, false_rejects = space.errors(settings)
        impostors, genuines = float(space.impostors), float(space.genuines)
        false_accepts = np.concatenate((false_accepts, [0, impostors]))
        false_rejects = np.concatenate((false_rejects, [genuines, 0]))
        chosen = lower_hull(false_accepts, false_rejects)
        self.far, self.frr = false_accepts[chosen] / impostors, false_rejects[chosen] / genuines
        self._reached = chosen < settings.shape[1]
        self._settings = settings[:, chosen[self._reached]]

    def __repr__(self) -> str:
        note = f", on {self.sample}" if self.sample else ""
        return f"{super().__repr__()[:-1]}{note}>"

    @property
    def exact(self) -> bool:
        """Whether every setting of the thresholds was tried."""
        return self.grid is None

    @property
    def sample(self) -> str | None:
        """The sample that stood in for all pairings, or None if every trial was counted."""
        if not isinstance(self.scores, PairingSample) or self.scores.complete:
            return None
        return "a seeded sample of {:,} genuine and {:,} impostor pairings".format(
            *count_trials(self.scores)
        )

    @cached_property
    def vertices(self) -> list[OperatingPoint]:
        settings = iter(self._settings.T)
        return [
            OperatingPoint(self.rule, self.scores, self._space.thresholds(next(settings)))
            if reached
            else OperatingPoint(self.rule.constant(accept=bool(far)), self.scores, {})
            for far, reached in zip(self.far, self._reached, strict=True)
        ]

    @property
    def leans_on_accepting_everybody(self) -> bool:
        """Whether the hull EER takes a random choice with accepting everybody, unseen.

        That happens where failed captures or ties keep the FRR above the FAR at every threshold.
        """
        _, _, lenient, _ = crossing(self.far, self.frr)
        return bool(self.far[lenient] == 1 and self.eer < 0.5)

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

        Returns
        -------
        OperatingPoint or None
            It has no margin for new people. :meth:`Evaluation.recommend` leaves one.
        """
        limits = search.Limits(far=far, frr=frr, seconds=seconds, spoof=spoof)
        if seconds is None and spoof is None:
            return search.fewest_errors(self._space, limits, self._settings)
        return search.fewest_errors(self._full_space, limits, self._full_settings)

    def fastest(
        self, *, far: float, frr: float, spoof: float | Mapping[str, float] | None = None
    ) -> OperatingPoint | None:
        """The setting within these limits that is quickest for genuine users, or None.

        Parameters
        ----------
        far, frr, spoof
            The highest rates allowed, as for :meth:`at`.

        Returns
        -------
        OperatingPoint or None
            It has no margin for new people. :meth:`Evaluation.recommend` leaves one.
        """
        limits = search.Limits(far=far, frr=frr, spoof=spoof)
        return search.fastest(self._full_space, limits, self._full_settings)

    def min_adcf(self, costs: Costs | None = None) -> LeastCost:
        """The least a-DCF over all thresholds: the cost of a setting when some users attack.

        Parameters
        ----------
        costs
            The priors, the costs and the attack. The defaults are those of ASVspoof 5.

        Returns
        -------
        LeastCost
            The ``cost``, where 1 is that of the better blind decision, and its ``point``.

        Examples
        --------
        >>> import fusion
        >>> curve = fusion.Single("fingerprint").sweep("reference")
        >>> round(curve.min_adcf(fusion.Costs(attack="fingerprint")).cost, 2)
        0.85
        """
        return attack_costs.least_cost(self._full_space, costs or Costs())

    def frr_against_spoof(self, *, far: float, attack: str | None = None) -> pd.DataFrame:
        """What it costs genuine users to keep attacks out, within one FAR.

        Parameters
        ----------
        far
            The highest FAR allowed.
        attack
            A kind of attack row or a copied trait. The default is as for :class:`Costs`.

        Returns
        -------
        pandas.DataFrame
            The settings with the lowest ``frr`` under a range of limits on the ``spoof`` rate, by
            rising spoof rate, with their ``far`` and thresholds.

        Examples
        --------
        >>> import fusion
        >>> curve = fusion.And("fingerprint", "ecg_svm").sweep(fusion.all_pairings("reference"))
        >>> found = curve.frr_against_spoof(far=0.01, attack="fingerprint")
        >>> found["frr"].is_monotonic_decreasing
        True
        """
        return attack_costs.frr_against_spoof(self._full_space, far, attack)

    def frontier(self) -> pd.DataFrame:
        """Error against time: each setting that no faster one beats.

        The error is the larger of FAR and FRR. The frontier starts where the quickest matcher
        would stand alone.

        Returns
        -------
        pandas.DataFrame
            A row for each setting, with its time, its errors and its thresholds.
        """
        alone = [(self.scores.info[m].seconds, self._error_alone(m)) for m in self.rule.matchers]
        worst = max(min(alone)[1], self.best.far, self.best.frr)
        known = np.c_[self._full_settings, self._in_full_space(self.best.thresholds)]
        return search.frontier(self._full_space, worst, known)

    @cached_property
    def cloud(self) -> Cloud:
        space = self._full_space
        settings, complete = space.cloud()
        false_accepts, false_rejects = space.errors(np.c_[settings, self._full_settings])
        distinct = np.unique(false_accepts / float(space.impostors) + 1j * false_rejects)
        return Cloud(distinct.real, distinct.imag / float(space.genuines), complete)

    def _error_alone(self, matcher: str) -> float:
        counts = error_counts(
            genuine=self.scores.genuine(matcher), impostor=self.scores.impostor(matcher)
        )
        return float(np.maximum(counts.far, counts.frr).min())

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
