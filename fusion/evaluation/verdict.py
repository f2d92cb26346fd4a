"""The answer to "which system should I use?", with or without limits."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import NamedTuple

from fusion.evaluation.comparisons import Gain
from fusion.evaluation.held_out import HeldOut, half_total_error
from fusion.evaluation.intervals import Uncertain
from fusion.evaluation.recommendation import Recommendation
from fusion.evaluation.result import Evaluation
from fusion.evaluation.system import System, best_of, competing
from fusion.metrics import Interval
from fusion.rules import GENUINE, IMPOSTOR, Limits, Objective, OperatingPoint

MOST_COMPARED = 6
_MEASURES: dict[str, Objective] = {
    "frr": lambda rate: rate(GENUINE),
    "far": lambda rate: rate(IMPOSTOR),
    "hter": half_total_error,
}


class Choice(NamedTuple):
    """One system at the setting that it would be used at.

    Its rates are held-out ones where there are any, and otherwise those on the trials.
    """

    system: System
    point: OperatingPoint
    held_out: HeldOut | None
    recommendation: Recommendation | None

    @property
    def supported(self) -> bool:
        """Whether it should keep the limits on new people. Without limits it always does."""
        return self.recommendation is None or self.recommendation.supported

    @property
    def errors(self) -> HeldOut | OperatingPoint:
        """Whatever gives its ``far``, ``frr`` and ``hter``."""
        return self.held_out or self.point

    @property
    def spoof(self) -> dict[str, float]:
        return (self.recommendation and self.recommendation.held_out_spoof) or self.point.spoof


@dataclass(frozen=True, eq=False)
class Verdict:
    """The system and setting to use, beside the best single matcher under the same limits.

    Attributes
    ----------
    evaluation : Evaluation
        What it was chosen from.
    limits : Limits
        What was asked for.
    chosen : Choice
        The ``system``, its ``point``, and whether the data ``supported`` it.
    baseline : Choice or None
        The best single matcher under the same limits.
    gain : Gain or None
        What ``chosen`` gains over ``baseline``. Under limits, that is in the held-out error rate
        which has no limit, or else in the HTER. None if the two are the same system.
    compared : list of Choice
        At most six systems: the chosen one, other rules and orders, and matchers alone.

    Examples
    --------
    >>> import fusion
    >>> chosen = verdict_of(fusion.evaluate("uareu"), far=0.01).chosen
    >>> chosen.supported, chosen.point.far < 0.01
    (True, True)
    """

    evaluation: Evaluation
    limits: Limits

    @property
    def has_limits(self) -> bool:
        """Whether any limit was given."""
        return self.limits != Limits()

    @property
    def measure(self) -> str:
        """What the gain is in: "eer" or "adcf" without limits, and else "frr", "far" or "hter"."""
        if not self.has_limits:
            return self.evaluation.ranked_by
        free = [name for name in ("far", "frr") if getattr(self.limits, name) is None]
        return free[0] if len(free) == 1 else "hter"

    def choose(self, systems: Sequence[System]) -> Choice:
        """The best of some systems, under the limits."""
        result = self.evaluation
        if self.has_limits:
            found = result.recommend(**asdict(self.limits), among=systems)
            return Choice(result[found.point.rule], found.point, found.held_out, found)
        best = best_of(list(systems), result.figure_of_merit)
        assert best is not None
        if result.ranked_by == "adcf" and best.min_adcf:
            return Choice(best, best.min_adcf.point, None, None)
        return Choice(best, best.curve.best, best.held_out, None)

    @cached_property
    def chosen(self) -> Choice:
        result = self.evaluation
        if self.has_limits or not result.best_fusion:
            return self.choose(result.systems)
        return self.choose([each for each in (result.best_single, result.best_fusion) if each])

    @cached_property
    def baseline(self) -> Choice | None:
        if not self.chosen.system.is_fusion:
            return self.chosen
        singles = [system for system in self.evaluation.systems if not system.is_fusion]
        if self.has_limits:
            # The one that does best on held-out people, so that bad luck never adds to the gain.
            each = (self.choose([system]) for system in competing(singles))
            if within := [choice for choice in each if choice.supported]:
                return min(within, key=lambda choice: getattr(choice.errors, self.measure))
        return self.choose(singles) if singles else None

    @cached_property
    def gain(self) -> Gain | None:
        ours, theirs = self.chosen, self.baseline
        if theirs is None or theirs is ours:
            return None
        if not self.has_limits:
            return self.evaluation.gain_of(ours.system)
        value = getattr(theirs.errors, self.measure) - getattr(ours.errors, self.measure)
        interval = _held_out_gain(ours, theirs, self.measure)
        if interval and interval.low > 0 and not self._is_more_than_a_trade(ours, theirs):
            interval = interval._replace(low=0.0)
        return Gain(ours.system, theirs.system, self.measure, value, interval)

    def _is_more_than_a_trade(self, ours: Choice, theirs: Choice) -> bool:
        """Even a useless matcher can lower one error, by going nearer to the other's limit."""
        both = _held_out_gain(ours, theirs, "hter")
        if both and both.low > 0:
            return True
        return self.evaluation.difference(theirs.system, ours.system).interval.low > 0

    @cached_property
    def compared(self) -> list[Choice]:
        found = {each.system: each for each in (self.chosen, self.baseline) if each}
        for group in self._alternatives():
            if group and len(found) < MOST_COMPARED and not any(s in found for s in group):
                choice = self.choose(group)
                found[choice.system] = choice
        first, *rest = found.values()
        return [first, *sorted(rest, key=lambda choice: not choice.system.is_fusion)]

    def _alternatives(self) -> Iterator[list[System]]:
        """Groups of systems, of which the best may be shown, with the most telling first."""
        result, leader = self.evaluation, self.chosen.system
        leader = leader if leader.is_fusion else result.best_fusion or leader
        ranked = sorted(competing(result.systems), key=result.figure_of_merit)
        alike = [s for s in ranked if set(s.rule.matchers) == set(leader.rule.matchers)]
        cascades = [system for system in alike if system.rule.name == "cascade"]
        first = [leader] if leader in cascades else cascades[:1]
        yield first
        yield [c for c in cascades if c.rule.matchers == first[0].rule.matchers[::-1]]
        for kind in ("and", "or"):
            yield [system for system in alike if system.rule.name == kind]
        singles = [system for system in ranked if not system.is_fusion]
        for system in sorted(singles, key=lambda s: s.rule.matchers[0] not in leader.rule.matchers):
            yield [system]
        yield [system for system in alike if system.is_score_level]


def _held_out_gain(ours: Choice, theirs: Choice, measure: str) -> Interval | None:
    """The paired interval. Held-out rates carry no optimism from their thresholds."""
    figures = []
    for choice in (theirs, ours):
        tested = choice.recommendation and choice.recommendation.cross_validation
        if not tested or not choice.system.resampled:
            return None
        seen, cautious = tested.draws(_MEASURES[measure])
        figures.append(Uncertain(float(seen[0]), seen[1:], cautious[1:], 0.0))
    return figures[0].minus(figures[1])


def verdict_of(
    evaluation: Evaluation,
    *,
    far: float | None = None,
    frr: float | None = None,
    seconds: float | None = None,
    spoof: float | Mapping[str, float] | None = None,
) -> Verdict:
    """Choose a system and its setting, and measure what it gains over the best single matcher.

    Under limits, the choice is that of :meth:`Evaluation.recommend`, and the single matcher has to
    obey them too. Without any, it is the best single matcher or decision-level rule, by hull EER
    or, where there are attack rows, by a-DCF.

    Parameters
    ----------
    evaluation
        The systems to choose from.
    far, frr, seconds, spoof
        Any of the limits of :meth:`Evaluation.recommend`.

    Returns
    -------
    Verdict

    Examples
    --------
    >>> import fusion
    >>> scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    >>> result = fusion.evaluate(scores, rules=["single", "cascade"])
    >>> verdict = verdict_of(result, far=0.01, spoof={"fingerprint": 0.1})
    >>> verdict.chosen.system.label, verdict.baseline.system.label
    ('cascade ecg_svm → fingerprint', 'ecg_svm')
    """
    limits = Limits(far=far, frr=frr, seconds=seconds, spoof=None if spoof == {} else spoof)
    limits.by_group(evaluation.counted)
    return Verdict(evaluation, limits)
