"""Intervals on a hull EER, on the difference of two, and along a DET curve."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fusion.evaluation.bootstrap import Bootstrap
from fusion.evaluation.held_out import limits
from fusion.metrics import TAIL, Band, Floats, Interval, crossing, hull_eers, hull_of_rates
from fusion.rules import GENUINE, IMPOSTOR, SweptCurve
from fusion.scores import ScoreTable, tables_of

# Values of log(FRR / FAR) at which the hull's vertices are resampled.
NEAR_EER = np.linspace(-4, 4, 21)
WHOLE_CURVE = np.linspace(-14, 14, 85)
NEAR_CHANCE = 0.48


class Uncertain(NamedTuple):
    """A figure whose thresholds were chosen on the trials that it is counted on.

    Attributes
    ----------
    seen, cautious
        Its value in each resample: as seen, and with the unseen errors.
    optimism
        How far that choice flatters it.
    """

    observed: float
    seen: Floats
    cautious: Floats
    optimism: float | Floats

    @property
    def interval(self) -> Interval:
        return limits(self.seen, self.cautious + self.optimism, around=self.observed)

    def minus(self, other: "Uncertain", *, likeness: float = 0) -> Interval:
        """The paired difference. What would hit both systems alike, by ``likeness``, cancels."""

        def allowance(worse: Uncertain, better: Uncertain) -> Floats:
            unseen = (1 - likeness) * (worse.cautious - worse.seen)
            return unseen + np.maximum(0, worse.optimism - likeness * better.optimism)

        seen = self.seen - other.seen
        return limits(
            seen - allowance(other, self),
            seen + allowance(self, other),
            around=self.observed - other.observed,
        )


class Resampled:
    """One system's hull in every resample, rebuilt from the settings at its vertices.

    Parameters
    ----------
    optimism
        As cross-validation measured it.
    special_cases
        Gives the same for the simpler rules that this one can imitate.
    """

    def __init__(
        self,
        curve: SweptCurve,
        bootstrap: Bootstrap,
        optimism: float,
        special_cases: Callable[[], list["Resampled"]],
    ) -> None:
        self._curve, self._bootstrap = curve, bootstrap
        self._optimism, self._special_cases = optimism, special_cases
        self._known: dict[ScoreTable | None, Uncertain] = {}

    def _own_eers(self, spared: ScoreTable | None) -> Uncertain:
        if spared not in self._known:
            seen, cautious = (hull_eers(*rates) for rates in self._rates(NEAR_EER, spared))
            # Choosing among the vertices flatters each resample, as it had flattered the sample.
            optimism = max(2 * (self._curve.eer - float(seen.mean())), self._optimism)
            self._known[spared] = Uncertain(self._curve.eer, seen, cautious, optimism)
        return self._known[spared]

    def eers(self, spared: ScoreTable | None = None) -> Uncertain:
        """In no population is a rule worse than one that it can imitate."""
        best = self._own_eers(spared)
        for other in (each.eers(spared) for each in self._special_cases()):
            lower = other.cautious + other.optimism < best.cautious + best.optimism
            seen = np.minimum(best.seen, other.seen)
            unseen = np.where(lower, other.cautious - other.seen, best.cautious - best.seen)
            corrected = np.where(lower, other.seen + other.optimism, best.seen + best.optimism)
            best = Uncertain(best.observed, seen, seen + unseen, corrected - seen)
        return best

    @property
    def eer(self) -> Interval:
        low, high = self.eers().interval
        # A hull never passes 50%, so its resamples crowd just below that for a useless matcher.
        return Interval(low, 0.5 if high > NEAR_CHANCE else high)

    def minus(self, other: "Resampled", *, picking: float = 0) -> Interval:
        """The paired difference in EER. Both must come from the same resamples.

        ``picking`` is the further optimism of having picked ``other`` as the best of several.
        """
        ours, theirs = self.eers(self._shared_with(other)), other.eers(other._shared_with(self))
        # Where a resample has fewer errors, there is less to gain by picking.
        fewer = np.minimum(1, theirs.seen / theirs.observed) if theirs.observed else 1
        theirs = theirs._replace(optimism=theirs.optimism + picking * fewer)
        return ours.minus(theirs, likeness=self._likeness(other))

    def _shared_with(self, single: "Resampled") -> ScoreTable | None:
        """The table of a single matcher that is one of this fusion's independent traits.

        An unseen error there would cost the single matcher at least as much as the fusion.
        """
        table, matchers = single._only_table, self._curve.rule.matchers
        if table is None or len(single._curve.rule.matchers) > 1 or table is self._only_table:
            return None
        shared = tuple(matcher for matcher in matchers if matcher in table.info)
        return table if shared == single._curve.rule.matchers and len(matchers) > 1 else None

    def band(self, far: Floats) -> Band:
        seen, cautious = self._hulls
        low = np.quantile([np.interp(far, *hull) for hull in seen], TAIL, axis=0)
        optimism = self._own_eers(None).optimism
        shifted = [np.interp(far, *hull) + optimism for hull in cautious]
        return Band(far, low, np.quantile(shifted, 1 - TAIL, axis=0).clip(max=1))

    def _likeness(self, other: "Resampled") -> float:
        """How far two systems fail on the same trials, so that an unseen error would hit both."""
        if self is other:
            return 1.0
        if (table := self._only_table) is None or table is not other._only_table:
            return 0.0
        # More thresholds can fit the very trials on which two systems differ.
        if len({len(each._curve.rule.threshold_names) for each in (self, other)}) > 1:
            return 0.0
        ours, theirs = self._rejections, other._rejections
        hard = min(int(np.count_nonzero(each > each.min())) for each in (ours, theirs))
        if not hard:
            return 0.0
        return max(0.0, float(np.corrcoef(ours, theirs)[0, 1])) ** 2 * hard / (hard + 1)

    @cached_property
    def _only_table(self) -> ScoreTable | None:
        table, *others = tables_of(self._curve.scores, self._curve.rule.matchers)
        return None if others else table

    @cached_property
    def _rejections(self) -> Floats:
        """How many of the hull's settings reject each genuine trial."""
        table, rule = self._only_table, self._curve.rule
        assert table is not None
        decisions = (rule.decide(table, setting) for setting in self._settings(WHOLE_CURVE))
        rejected = [~accepted[table.is_genuine] for accepted in decisions]
        return np.sum([np.zeros(np.count_nonzero(table.is_genuine)), *rejected], axis=0)

    @cached_property
    def _hulls(self) -> list[list[tuple[Floats, Floats]]]:
        return [
            [hull_of_rates(x, y) for x, y in zip(far.T, frr.T, strict=True)]
            for far, frr in self._rates(WHOLE_CURVE)
        ]

    def _rates(
        self, balances: Floats, spared: ScoreTable | None = None
    ) -> list[tuple[Floats, Floats]]:
        """The FAR and FRR of some vertices in each resample: as seen, and then cautious."""
        curve, settings = self._curve, self._settings(balances)
        if not settings:
            return [
                (np.zeros((1, self._bootstrap.resamples)), np.ones((1, self._bootstrap.resamples)))
            ] * 2
        far, frr = (
            self._bootstrap.error_rates(curve.rule, curve.scores, group, settings, spared=spared)
            for group in (IMPOSTOR, GENUINE)
        )
        return [(far[kind][:, 1:].clip(0, 1), frr[kind][:, 1:].clip(0, 1)) for kind in (0, 1)]

    def _settings(self, balances: Floats) -> list[dict[str, float]]:
        curve = self._curve
        _, strict, lenient, _ = crossing(curve.far, curve.frr)
        tiny = 1e-12
        rising = np.log((curve.far + tiny) / (curve.frr + tiny))
        above = np.searchsorted(rising, balances)
        chosen = np.unique(np.r_[above, above[0] - 1, strict, lenient].clip(0, rising.size - 1))
        points = (curve.vertices[at] for at in chosen)
        return [point.thresholds for point in points if point.rule is curve.rule]
