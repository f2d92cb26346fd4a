"""Where a score or an error rate lies along an axis: its place, from 0 to 1."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fusion.metrics import Floats
from fusion.plots import PERCENT, TICKS
from fusion.rules import SweptCurve
from fusion.scores import tables_of

Ticks = list[tuple[float, str]]

STOPS = 300
TICK_GAP = 0.12
ENOUGH_TICKS = 4


class ScoreScale:
    """An axis of one matcher's scores, stretched where genuine users and impostors meet.

    No score falls off it, yet no outlier squeezes the rest. Failed captures get a lane below it.
    It always runs from unlike to alike, so the ticks of a distance fall.
    """

    def __init__(self, alone: SweptCurve) -> None:
        (matcher,) = alone.rule.matchers
        [scores] = tables_of(alone.scores, [matcher])
        self._in_own_units = scores.info[matcher].in_own_units
        genuine, impostor = _captured(scores.genuine(matcher)), _captured(scores.impostor(matcher))
        self.has_failures = genuine.size + impostor.size < np.count_nonzero(~scores.is_attack)
        everyone = _captured(scores[matcher])
        if not everyone.size:
            everyone = np.zeros(1)
        self._whole = bool((everyone == everyone.round()).all())
        self._lowest, self._highest = float(everyone.min()), float(everyone.max())
        crossing = alone.best.thresholds[matcher]
        self._centre = crossing if math.isfinite(crossing) else float(np.median(everyone))
        spreads = [np.median(abs(kind - self._centre)) for kind in (genuine, impostor) if kind.size]
        span = self._highest - self._lowest
        self._width = float(min((spread for spread in spreads if spread), default=span or 1))
        low, high = self._stretch([self._lowest, self._highest])
        self._ends = (low, high) if span else (-1.0, 1.0)
        self._margins = (0.09 if self.has_failures else 0.025, 0.975)
        self.lane = 0.06 if self.has_failures else 0.0

    def place_scores(self, scores: Floats) -> Floats:
        return np.nan_to_num(self._place(scores), nan=self.lane / 2)

    def place_threshold(self, threshold: float) -> float:
        """Only -inf lies below the failed captures."""
        if threshold == -math.inf:
            return 0.0
        return float(np.clip(self._place(threshold), self.lane, 1))

    def stops(self) -> list[float]:
        """Round thresholds for a slider, evenly placed from -inf to +inf."""
        values = self._score_at(np.linspace(*self._margins, STOPS))
        rounded = [
            _rounded(value, max(step, 1) if self._whole else step)
            for value, step in zip(values, np.gradient(values), strict=True)
        ]
        return sorted({-math.inf, *rounded, math.inf})

    def ticks(self) -> Ticks:
        """The roundest values that leave each other room."""
        ticks = [(self.lane / 2, "failed")] if self.has_failures else []
        values = self._score_at(np.linspace(*self._margins, 41))
        top = math.ceil(math.log10(max(self._highest - self._lowest, self._width)))
        finest = max(np.diff(values).min(), 1 if self._whole else 0)
        steps = [10.0**power / by for power in range(top, top - 12, -1) for by in (1, 2)]
        for step in (step for step in steps if step >= finest):
            gap = TICK_GAP if len(ticks) < ENOUGH_TICKS else 1.6 * TICK_GAP
            for value in np.unique(np.round(values / step)) * step:
                place = float(self._place(value))
                if self.lane <= place <= 1 and all(abs(place - at) > gap for at, _ in ticks):
                    ticks.append((place, f"{self._in_own_units(value) + 0.0:.10g}"))
        return sorted(ticks)

    def _stretch(self, scores: ArrayLike) -> Floats:
        return np.arcsinh((np.asarray(scores) - self._centre) / self._width)

    def _place(self, scores: ArrayLike) -> Floats:
        (low, high), (start, end) = self._ends, self._margins
        return start + (self._stretch(scores) - low) / (high - low) * (end - start)

    def _score_at(self, places: Floats) -> Floats:
        return self._centre + self._width * np.sinh(np.interp(places, self._margins, self._ends))


def _captured(scores: Floats) -> Floats:
    return scores[~np.isnan(scores)]


def _rounded(value: float, step: float) -> float:
    return round(float(value), -math.floor(math.log10(step))) + 0.0 if step > 0 else float(value)


class RateScale:
    """A normal-deviate axis with short linear ends, so that 0 and 100% are on it."""

    MARGINS = (0.07, 0.92)

    def __init__(self, *, trials: int, worst_eer: float) -> None:
        self._lowest = min(0.7 / trials, 0.005)
        self._highest = 0.5 if worst_eer < 0.25 else 0.95
        self._ends = ndtri([self._lowest, self._highest])

    def place(self, rates: ArrayLike) -> Floats:
        rates, (start, end) = np.asarray(rates, dtype=float), self.MARGINS
        inner = np.interp(ndtri(rates), self._ends, self.MARGINS)
        outer = np.interp(rates, [0, self._lowest, self._highest, 1], [0, start, end, 1])
        return np.where((self._lowest < rates) & (rates < self._highest), inner, outer)

    def rate_at(self, place: float) -> float:
        start, end = self.MARGINS
        if start < place < end:
            return float(ndtr(np.interp(place, self.MARGINS, self._ends)))
        return float(np.interp(place, [0, start, end, 1], [0, self._lowest, self._highest, 1]))

    def ticks(self) -> Ticks:
        ticks = [(0.0, "0"), (1.0, "100")]
        for rate in reversed(TICKS):
            place = float(self.place(rate))
            on_scale = self._lowest <= rate <= self._highest
            if on_scale and all(abs(place - other) > 0.075 for other, _ in ticks):
                ticks.append((place, PERCENT(rate)))
        return sorted(ticks)
