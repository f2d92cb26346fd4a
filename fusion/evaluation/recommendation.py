"""The rule, order and thresholds whose limits should hold on new people."""

import bisect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import NamedTuple

import numpy as np

from fusion.errors import InputError
from fusion.evaluation.held_out import CrossValidation, HeldOut, balanced_error
from fusion.evaluation.margins import EffectiveSizes, SafetyMargins
from fusion.evaluation.tuning import TIME, Tuned
from fusion.evaluation.validation import Validation
from fusion.metrics import Floats
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    ErrorRates,
    Group,
    Limits,
    OperatingPoint,
    Rule,
    attack_names,
)
from fusion.scores import tables_of

RISK = 0.1
GROWTHS = (1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50, 100, 200, 500, 1000)
UNSUPPORTED = 2.0  # added to the cost of a setting that is not safely within the limits
USELESS = 0.5  # an error rate without a limit must still be better than a coin's
AS_GOOD = 1.05
MOST_HOPEFUL = 8


@dataclass(frozen=True, eq=False)
class Recommendation:
    """A setting chosen with enough margin that its limits should hold on new people.

    Attributes
    ----------
    point : OperatingPoint
        The rule, in capture order, with its thresholds and its rates on these trials.
    supported : bool
        Whether these people show, with 90% confidence, that it meets all the limits. If they do
        not, ``point`` is the nearest setting.
    limits : Limits
        What was asked for: ``far``, ``frr``, ``seconds`` and ``spoof``.
    upper : dict
        The upper confidence limits of the setting, as "far", "frr", "seconds" and "spoof NAME".
    unmet : list of str
        The keys of ``upper`` that lie beyond their limits.
    held_out : HeldOut or None
        The errors when the thresholds are chosen in the same way on other people.
    held_out_spoof : dict
        The spoof accept rates of those thresholds.
    subjects_needed : int or None
        For an unsupported setting, roughly how many subjects the smallest table would need. None
        if the limits are not met even on these trials, so that more subjects would not help.

    Examples
    --------
    >>> import fusion
    >>> advice = fusion.evaluate("uareu").recommend(far=1e-6)
    >>> advice.supported, advice.unmet  # Seven people cannot show so low a rate.
    (False, ['far'])
    """

    point: OperatingPoint
    supported: bool
    limits: Limits
    upper: dict[str, float]
    unmet: list[str]
    held_out: HeldOut | None
    held_out_spoof: dict[str, float] = field(repr=False)
    subjects_needed: int | None
    cross_validation: CrossValidation | None = field(default=None, repr=False)


class _Goal:
    """The cost of a setting: below ``UNSUPPORTED`` where its rates are within the limits."""

    def __init__(self, limits: dict[Group, float]) -> None:
        self.limits = limits
        self.free = [group for group in (GENUINE, IMPOSTOR) if group not in limits]

    def __call__(self, rate: ErrorRates) -> Floats:
        # A limit of 0 can never be shown to hold, but still has a nearest setting.
        shares = (rate(group) / max(limit, 1e-12) for group, limit in self.limits.items())
        excess = reduce(np.maximum, shares)
        if not self.free:
            errors = (rate(group) / max(self.limits[group], 1e-12) for group in (GENUINE, IMPOSTOR))
            aim = reduce(np.maximum, errors)
        else:
            free = [rate(group) for group in self.free]
            aim = sum(free) / len(free)
            excess = reduce(np.maximum, [excess, *(each / USELESS for each in free)])
        return np.where(excess <= 1, aim, UNSUPPORTED + excess) + 1e-6 * balanced_error(rate)


class _Found(NamedTuple):
    rule: Rule
    margins: SafetyMargins
    tuned: Tuned

    @property
    def cost(self) -> float:
        return float(self.tuned.costs[0])

    @property
    def seconds(self) -> float:
        return round(float(self.tuned.rates(TIME)[0]), 9)


def recommend(rules: Sequence[Rule], validation: Validation, limits: Limits) -> Recommendation:
    scores = validation.scores
    by_group = limits.by_group(scores)
    if limits.seconds is not None:
        by_group[TIME] = limits.seconds
    if not by_group:
        raise InputError("Give a limit, such as far=0.001.")
    goal, sizes = _Goal(by_group), validation.effective_sizes

    def tune(rule: Rule, growth: float = 1) -> _Found:
        search = validation.whole.search(rule)
        margins = _margins(sizes, rule, len(by_group), growth)
        return _Found(rule, margins, search.choose(goal, margins))

    best = _preferred([tune(rule) for rule in rules], goal)
    supported, needed = best.cost < UNSUPPORTED, None
    if not supported:
        best, growth = _nearest(rules, tune, goal)
        needed = _roughly(growth * _subjects(validation, best.rule)) if growth else None
    point = best.rule.measure(scores, best.tuned.settings[0])
    shown = [IMPOSTOR, GENUINE, TIME, *(Group("attack", name) for name in attack_names(scores))]
    margins = _margins(sizes, best.rule, len(by_group), 1)
    upper = {group: float(best.tuned.safe_rates(group, margins)[0]) for group in shown}
    held = validation.held_out(best.rule, goal, best.margins, like=point.thresholds)
    return Recommendation(
        point,
        supported,
        limits,
        {_name(group): value for group, value in upper.items()},
        [_name(group) for group, limit in by_group.items() if upper[group] > limit],
        held.held_out if held else None,
        {group.attack: held.rate(group) for group in shown if group.attack} if held else {},
        needed,
        held,
    )


def _nearest(
    rules: Sequence[Rule], tune: Callable[[Rule, float], _Found], goal: _Goal
) -> tuple[_Found, float | None]:
    """The setting that the fewest more people would support, and the factor that it takes."""
    at_most = sorted((tune(rule, GROWTHS[-1]) for rule in rules), key=lambda each: each.cost)
    if at_most[0].cost >= UNSUPPORTED:
        return _preferred(at_most, goal), None

    @cache
    def best_with(growth: float) -> _Found:
        return _preferred([tune(each.rule, growth) for each in at_most[:MOST_HOPEFUL]], goal)

    enough = bisect.bisect(GROWTHS, False, key=lambda g: best_with(g).cost < UNSUPPORTED)
    return best_with(GROWTHS[enough]), GROWTHS[enough]


def _margins(sizes: EffectiveSizes, rule: Rule, limits: int, growth: float) -> SafetyMargins:
    """The risk is shared among the limits, and among thresholds tuned on the same trials."""
    tables = len(tables_of(rule.counted_on(sizes.scores), rule.matchers))
    swept = max(1, len(rule.threshold_names) - len(rule.fixed_thresholds()))
    shares = 1 if tables == len(rule.matchers) else swept
    return SafetyMargins(sizes, rule, risk=RISK / max(2, limits) / shares, growth=growth)


def _preferred(found: list[_Found], goal: _Goal) -> _Found:
    """Within limits on both errors, the quickest. Otherwise the quickest of the nearly best."""
    lowest = min(each.cost for each in found)
    if lowest >= UNSUPPORTED:
        good = [
            each for each in found if each.cost - UNSUPPORTED <= (lowest - UNSUPPORTED) * AS_GOOD
        ]
    else:
        good = [
            e
            for e in found
            if e.cost < UNSUPPORTED and not (goal.free and e.cost > lowest * AS_GOOD)
        ]
    return min(good, key=lambda each: (each.seconds, len(each.rule.threshold_names), each.cost))


def _subjects(validation: Validation, rule: Rule) -> int:
    """Without subject names, each genuine trial counts as a subject."""
    tables = tables_of(validation.whole.splits.training, rule.matchers)
    return min(len(t.subjects) if t.has_subjects else int(t.is_genuine.sum()) for t in tables)


def _roughly(count: float) -> int:
    step = 10 ** max(0, int(math.log10(count)) - 1)
    return math.ceil(count / step) * step


def _name(group: Group) -> str:
    return {IMPOSTOR: "far", GENUINE: "frr", TIME: "seconds"}.get(group, f"spoof {group.attack}")
