"""How far the figures on screen can be trusted."""

from typing import NamedTuple

from scipy.special import betaincinv

from fusion.evaluation import Recommendation, Validation, percentile_interval, recommend
from fusion.explorer.search import adcf_aim, error_aim, figure_of, possible_aim, time_aim, within
from fusion.explorer.state import Shown
from fusion.metrics import TAIL, Interval
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    Costs,
    Group,
    Limits,
    OperatingPoint,
    attack_names,
    trials_of,
)

FOLDS, RESAMPLES = 5, 1000


class Rate(NamedTuple):
    value: float
    interval: Interval | None


class Uncertainty(NamedTuple):
    """Each is by group of trials: impostor, genuine and each attack.

    Attributes
    ----------
    fixed
        The setting's own rates. Their intervals take its thresholds as fixed beforehand.
    held_out
        The rates of the rule, when it is tuned within the limits on other people. Empty if there
        are too few people.
    safe
        The rule's setting with enough margin for the limits to hold on new people, if any are set.
    """

    fixed: dict[Group, Rate]
    held_out: dict[Group, Rate]
    safe: Recommendation | None


def assess(shown: Shown, limits: Limits, costs: Costs) -> Uncertainty:
    system, point, aim = shown
    rule, scores, limits = system.rule, system.scores, system.applicable(limits)
    validation = Validation(
        scores, development=None, folds=FOLDS, resamples=RESAMPLES, steps=None, seed=0
    )
    groups = [IMPOSTOR, GENUINE, *(Group("attack", name) for name in attack_names(scores))]
    fixed = {group: fixed_rate(point, group, validation) for group in groups}
    held_out = {}
    aims = {"error": error_aim(limits), "time": time_aim}
    objective = within(
        aims.get(possible_aim(aim, limits)) or adcf_aim(costs, scores), limits, scores
    )
    if tested := validation.held_out(rule, objective):
        held_out = {
            group: Rate(tested.rate(group), tested.interval(lambda rate, g=group: rate(g)))  # type: ignore[misc]
            for group in groups
        }
    safe = None if limits == Limits() else recommend([rule], validation, limits)
    return Uncertainty(fixed, held_out, safe)


def fixed_rate(point: OperatingPoint, group: Group, validation: Validation) -> Rate:
    """By resampling people or, if they have no names, taking the trials as independent."""
    value, rule, scores = figure_of(point, group), point.rule, point.scores
    if validation.bootstrap.resamples:
        draws = validation.bootstrap.error_rates(rule, scores, group, [point.thresholds])
        seen, cautious = draws.pooled()
        return Rate(value, percentile_interval(seen[1:], cautious[1:], around=value))
    # The pairings of several tables tell no more than the smallest table's trials.
    size = min(int(rows.sum()) for _, rows in trials_of(scores, group, rule.matchers))
    return Rate(value, _clopper_pearson(value * size, size))


def _clopper_pearson(errors: float, trials: int) -> Interval:
    return Interval(
        float(betaincinv(errors, trials - errors + 1, TAIL)) if errors else 0.0,
        float(betaincinv(errors + 1, trials - errors, 1 - TAIL)) if errors < trials else 1.0,
    )
