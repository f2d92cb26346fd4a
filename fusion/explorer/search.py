"""What one rule can reach within limits: its best setting, and its DET curve."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from fusion.evaluation import TIME, balanced_error
from fusion.metrics import ErrorUnits, Floats, crossing
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    Costs,
    CountedRule,
    ErrorRates,
    Group,
    LimitedCurve,
    Limits,
    Objective,
    OperatingPoint,
    Settings,
    SweptCurve,
    attack_names,
    box_of,
    minimise,
    rates_of,
)
from fusion.scores import Scores

BEYOND_LIMITS = 2.0  # more than any setting within the limits costs
# How many boxes of settings a search keeps at a time. Many thresholds never narrow down to few.
BOXES_OF_A_PAIR, BOXES_OF_MORE, BOXES_FOR_A_CURVE = 100_000, 1_000, 4_000
# What a false accept costs beside a false reject. Each finds the hull's vertex of that slope.
FAR_PRICES = np.r_[1e-9, np.geomspace(1e-3, 1e5, 25)]


class System:
    """A rule on some scores, which keeps what has been worked out of it."""

    def __init__(self, rule: CountedRule, scores: Scores) -> None:
        self.rule, self.scores = rule, scores
        self._reachable: tuple[Limits, LimitedCurve] | None = None
        self._best: tuple[Limits, OperatingPoint | None] | None = None

    @cached_property
    def curve(self) -> SweptCurve:
        return self.rule.sweep(self.scores)

    @cached_property
    def units(self) -> ErrorUnits:
        return self.rule.error_units(self.scores)

    def applicable(self, limits: Limits) -> Limits:
        """Without the limits on attacks that these scores do not have."""
        if not isinstance(limits.spoof, Mapping):
            return limits
        known = attack_names(self.scores)
        return replace(limits, spoof={n: r for n, r in limits.spoof.items() if n in known} or None)

    def best(self, aim: str, limits: Limits, costs: Costs) -> OperatingPoint | None:
        """The setting within the limits that has the least "error", "time" or "adcf"."""
        if aim == "adcf":
            return self.least_adcf(limits, costs)
        return (
            self.quickest(limits)
            if possible_aim(aim, limits) == "time"
            else self.fewest_errors(limits)
        )

    def fewest_errors(self, limits: Limits) -> OperatingPoint | None:
        """The best setting by :func:`error_aim`, or None if none within the limits is of use."""
        limits = self.applicable(limits)
        if self._best is None or self._best[0] != limits:
            self._best = limits, _if_useful(self._fewest_errors(limits))
        return self._best[1]

    def quickest(self, limits: Limits) -> OperatingPoint | None:
        limits = self.applicable(limits)
        assert limits.far is not None and limits.frr is not None
        if self._is_small:
            point = self.curve.fastest(far=limits.far, frr=limits.frr, spoof=limits.spoof)
            in_time = point and round(point.seconds.genuine, 9) <= _or_inf(limits.seconds)
            return _if_useful(point if in_time else None)
        return _if_useful(self._cheapest(time_aim, limits))

    def least_adcf(self, limits: Limits, costs: Costs) -> OperatingPoint | None:
        point = self._cheapest(adcf_aim(costs, self.scores), self.applicable(limits))
        return _if_useful(point and self._quickest_as_good(point, point.spoof))

    def reachable(self, limits: Limits) -> SweptCurve | LimitedCurve:
        """The DET curve of the settings that meet the limits on time and spoofing."""
        limits = self.applicable(replace(limits, far=None, frr=None))
        if limits == Limits():
            return self.curve
        if self._reachable is None or self._reachable[0] != limits:
            self._reachable = limits, self._hull_within(limits)
        return self._reachable[1]

    @property
    def _is_small(self) -> bool:
        """Whether the engine's exhaustive searches can finish."""
        return len(self.rule.matchers) <= 2

    def _fewest_errors(self, limits: Limits) -> OperatingPoint | None:
        if self._is_small and limits == Limits():
            return self.curve.best
        if self._is_small and (limits.far, limits.frr) != (None, None):
            return self.curve.at(**vars(limits))
        point = self._cheapest(error_aim(limits), limits)
        return point and self._quickest_as_good(point, limits.spoof)

    def _quickest_as_good(self, point: OperatingPoint, spoof: Any) -> OperatingPoint:
        found = self._is_small and self.curve.fastest(far=point.far, frr=point.frr, spoof=spoof)
        if not found or found.seconds.genuine >= point.seconds.genuine:
            return point
        return OperatingPoint(self.rule, self.scores, found.thresholds, exact=point.exact)

    def _cheapest(self, aim: Objective, limits: Limits) -> OperatingPoint | None:
        settings, exact = self._minimise(aim, limits, problems=1)
        if not settings.size:
            return None
        thresholds = self._space.thresholds(settings[:, 0])
        return OperatingPoint(self.rule, self.scores, thresholds, exact=exact)

    def _hull_within(self, limits: Limits) -> LimitedCurve:
        """Vertices at a spread of slopes, and then every one that the EER depends on."""

        def vertices(far_weights: Floats) -> tuple[Floats, bool]:
            weights = far_weights[:, None]
            settings, exact = self._minimise(
                lambda rate: weights * rate(IMPOSTOR) + (1 - weights) * rate(GENUINE),
                limits,
                problems=len(weights),
            )
            rate = self._space.error_rates(settings, settings)
            return np.c_[rate(IMPOSTOR), rate(GENUINE)].clip(0, 1), exact

        points = np.vstack([[0, 1], vertices(FAR_PRICES / (1 + FAR_PRICES))[0]])
        while True:
            curve = LimitedCurve(points, self.rule, self.scores, exact=False)
            eer, strict, lenient, _ = crossing(curve.far, curve.frr)
            rise = curve.frr[strict] - curve.frr[lenient]
            run = curve.far[lenient] - curve.far[strict]
            weight = np.clip(rise / (rise + run) if rise + run else 0, 1e-12, 1 - 1e-12)
            found, exact = vertices(np.array([weight]))
            points = np.vstack([points, found])
            if not (found @ [weight, 1 - weight] < eer - 1e-11).any():
                return LimitedCurve(points, self.rule, self.scores, exact=exact)

    def _minimise(self, aim: Objective, limits: Limits, *, problems: int) -> tuple[Settings, bool]:
        """Each problem's best setting within the limits, and whether they are proven best."""
        space, objective = self._space, within(aim, limits, self.scores)
        by_column = dict(zip(self.rule.threshold_columns, space.axes, strict=True))
        boxes = BOXES_OF_A_PAIR if self._is_small else BOXES_OF_MORE
        settings, costs, proven = minimise(
            box_of(self.rule, list(by_column.values())),
            lambda lenient, strict: objective(self._bounds(lenient, strict)),
            problems=problems,
            most_boxes=boxes if problems == 1 else BOXES_FOR_A_CURVE // problems,
        )
        return settings[:, costs < BEYOND_LIMITS], proven and space.grid is None

    @cached_property
    def _space(self) -> Any:
        return self.rule.space(self.scores, steps=None, errors_only=False)

    def _bounds(self, lenient: Settings, strict: Settings) -> ErrorRates:
        """No setting between these two corners has a lower rate, or a shorter time."""
        rate, known = self._space.error_rates(lenient, strict), {}

        def bound(group: Group) -> Floats:
            if group not in known:
                known[group] = self._shortest(lenient, strict) if group == TIME else rate(group)
            return known[group]

        return bound

    def _shortest(self, lenient: Settings, strict: Settings) -> Floats:
        """A trial surely reaches a stage if neither corner has settled it by then."""
        rule, space = self.rule, self._space
        if lenient is strict:
            return space.seconds(GENUINE, strict).round(9)
        low, high = space.thresholds(lenient), space.thresholds(strict)
        surely_on = {name: np.where(np.isfinite(low[name]), high[name], np.inf) for name in low}
        total: Any = 0.0
        for stage, is_new in enumerate(rule.new_captures(self.scores, surely_on)):
            asked = sum(rule.thresholds_each[:stage])
            nobody = [len(axis) - 1 for axis in space.axes[asked:]]
            still_in = space.accepted(GENUINE, [*strict[:asked], *[0] * len(nobody)])
            already_in = space.accepted(GENUINE, [*lenient[:asked], *nobody])
            reached = np.maximum(still_in - already_in, 0) / float(space.genuines)
            total = total + reached * is_new * self.scores.info[rule.matchers[stage]].seconds
        return total.round(9)


def error_aim(limits: Limits) -> Objective:
    """The FRR under a limit on the FAR, the FAR under one on the FRR alone, or else the larger."""
    if limits.far is None and limits.frr is None:
        return balanced_error
    first, second = (IMPOSTOR, GENUINE) if limits.far is None else (GENUINE, IMPOSTOR)
    return lambda rate: rate(first) + 1e-9 * rate(second)


def time_aim(rate: ErrorRates) -> Floats:
    return _below_one(rate(TIME))


def adcf_aim(costs: Costs, scores: Scores) -> Objective:
    adcf = costs.objective(scores)
    return lambda rate: _below_one(adcf(rate))


def possible_aim(aim: str, limits: Limits) -> str:
    """Unless both errors have limits, the quickest setting would be to capture nothing."""
    return "error" if aim == "time" and None in (limits.far, limits.frr) else aim


def aim_in_words(aim: str, limits: Limits) -> str:
    """What a search for the least "error", "time" or "adcf" makes as low as it can."""
    if possible_aim(aim, limits) != "error":
        return {"time": "shortest time", "adcf": "least a-DCF"}[aim]
    if limits.far is None and limits.frr is None:
        return "most balanced errors"
    return "lowest FAR" if limits.far is None else "lowest FRR"


def within(aim: Objective, limits: Limits, scores: Scores) -> Objective:
    """The aim where the limits are met. Elsewhere a higher cost, which falls towards them."""
    highest = limit_by_group(limits, scores)

    def objective(rate: ErrorRates) -> Floats:
        excess = reduce(np.maximum, (rate(g) - most for g, most in highest.items()), np.zeros(1))
        return np.where(excess > 0, BEYOND_LIMITS + excess, aim(rate))

    return objective


def limit_by_group(limits: Limits, scores: Scores) -> dict[Group, float]:
    return limits.by_group(scores) | ({} if limits.seconds is None else {TIME: limits.seconds})


def figure_of(point: OperatingPoint, group: Group) -> float:
    """A group's error rate, or the time."""
    return round(point.seconds.genuine, 9) if group == TIME else float(rates_of(point)(group))


def _if_useful(point: OperatingPoint | None) -> OperatingPoint | None:
    """Giving everybody one answer meets many limits, and is no answer."""
    return point if point and point.frr < 1 and point.far < 1 else None


def _below_one(cost: Floats) -> Floats:
    return cost / (1 + cost)


def _or_inf(limit: float | None) -> float:
    return np.inf if limit is None else limit
