"""Is one system really better than another?"""

from collections.abc import Sequence
from typing import NamedTuple

from fusion.evaluation.intervals import Uncertain
from fusion.evaluation.system import System
from fusion.evaluation.validation import Validation
from fusion.metrics import Floats, Interval
from fusion.rules import And, Cascade, Group, Objective, Or, Single


class Difference(NamedTuple):
    """One system's hull EER less another's, with its paired 95% interval.

    Attributes
    ----------
    eer : float
        The difference, as a fraction.
    interval : Interval
        Its ``low`` and ``high`` limits.

    Examples
    --------
    >>> import fusion
    >>> rules = [fusion.Single("ecg_svm_thesis"), fusion.Single("fingerprint")]
    >>> fusion.evaluate("reference", rules=rules).difference(*rules).eer > 0
    True
    """

    eer: float
    interval: Interval

    @property
    def significant(self) -> bool:
        """Whether the interval excludes zero."""
        return self.interval.low > 0 or self.interval.high < 0


class Gain(NamedTuple):
    """What the best fusion gains over the best single matcher.

    Attributes
    ----------
    system, baseline : System
        The two that are compared.
    measure : str
        "eer", or "adcf" where the scores have attack rows.
    value : float
        The baseline's figure less the system's.
    interval : Interval or None
        Its 95% interval, which allows for the system having been picked as the best of several.

    Examples
    --------
    >>> import fusion
    >>> rules = [fusion.Single("fingerprint"), fusion.Or("fingerprint", "ecg_svm")]
    >>> gain = fusion.evaluate("reference", rules=rules).gain
    >>> gain.baseline.label, gain.value > 0
    ('fingerprint', True)
    """

    system: System
    baseline: System
    measure: str
    value: float
    interval: Interval | None

    @property
    def real(self) -> bool:
        """Whether the gain is beyond chance."""
        return self.interval is not None and self.interval.low > 0


def difference(first: System, second: System, *, picking: float = 0) -> Difference:
    assert first.resampled and second.resampled
    found = first.resampled.minus(second.resampled, picking=picking)
    return Difference(first.eer - second.eer, _clamped(found, first, second))


def gain_in_eer(
    system: System, baseline: System, rivals: Sequence[System], validation: Validation
) -> Gain:
    interval = None
    if system.resampled:
        distinct = {rival.resampled: rival.rule for rival in reversed(rivals)}
        picking = validation.optimism_of_picking([*distinct.values()])
        interval = difference(baseline, system, picking=picking).interval
    return Gain(system, baseline, "eer", baseline.eer - system.eer, interval)


def gain_in_adcf(
    system: System, baseline: System, rivals: Sequence[System], validation: Validation
) -> Gain:
    objective = system.costs.objective(validation.scores)
    worse, better = (
        _uncertain_adcf(each, among, objective, validation)
        for each, among in ((baseline, [baseline]), (system, rivals))
    )
    interval = _clamped(worse.minus(better), baseline, system) if system.resampled else None
    return Gain(system, baseline, "adcf", worse.observed - better.observed, interval)


def _uncertain_adcf(
    system: System, rivals: Sequence[System], objective: Objective, validation: Validation
) -> Uncertain:
    assert system.min_adcf
    cost, point = system.min_adcf

    def draws(kind: int) -> Floats:
        def rate(group: Group) -> Floats:
            found = validation.bootstrap.error_rates(
                point.rule, point.scores, group, [point.thresholds]
            )
            return found[kind][0, 1:]

        return objective(rate)

    optimism = 0.0
    if system.resampled:
        optimism = validation.optimism(system.rule, objective)
        optimism += validation.optimism_of_picking([rival.rule for rival in rivals], objective)
    return Uncertain(cost, draws(0), draws(1), optimism)


def _clamped(found: Interval, first: System, second: System) -> Interval:
    low = max(found.low, 0.0) if _can_imitate(second, first) else found.low
    high = min(found.high, 0.0) if _can_imitate(first, second) else found.high
    return Interval(low, high)


def _can_imitate(wider: System, narrower: System) -> bool:
    """Whether every setting of one rule is also a setting of the other, which cannot be worse."""
    outer, inner = wider.rule, narrower.rule
    if not wider.curve.exact or outer.fixed_thresholds():
        return False
    if not set(inner.matchers) <= set(outer.matchers):
        return False
    if isinstance(outer, Cascade):
        return isinstance(inner, Single | And | Or)
    return isinstance(outer, And | Or) and isinstance(inner, Single | type(outer))
