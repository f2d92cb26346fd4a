"""What is being explored, and each way to change it. Every figure comes from the rules."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from fusion.errors import InputError
from fusion.explorer.ranking import Ranking
from fusion.explorer.search import System
from fusion.explorer.source import Source
from fusion.explorer.systems import MOST_MATCHERS, rule_of
from fusion.rules import Costs, CountedRule, Limits, OperatingPoint, Single, has_real_attacks
from fusion.scores import Scores

MOST_PINS = 4
OUT_OF_REACH = "No useful setting of this system meets these limits. Ease one, or see the ranking."


class Shown(NamedTuple):
    """A system at one setting of its thresholds. ``aim`` is what it was last tuned for."""

    system: System
    point: OperatingPoint
    aim: str = "error"

    @property
    def rule(self) -> CountedRule:
        return self.system.rule

    def is_same(self, other: "Shown") -> bool:
        ours, theirs = ((each.rule.label, each.point.thresholds) for each in (self, other))
        return ours == theirs


class Exploration:
    """The explorer without its view.

    Attributes
    ----------
    lineup
        The matchers that are picked, in capture order. A single matcher is the first of them.
    matcher_warnings
        What sweeping each matcher warned of, which would go unseen in a widget.
    """

    def __init__(self, source: Source, costs: Costs | None = None) -> None:
        self.source, self.costs, self.limits = source, costs or Costs(), Limits()
        self.paired = source.opens_paired
        self.pins: list[Shown] = []
        self._seconds: dict[str, float] = {}
        self._narrowed = lru_cache(maxsize=2)(lambda names: self.scores.with_matchers(*names))
        self._take_scores()
        if costs:
            costs.objective(self.scores)
        self.matcher_warnings = {m: self._warnings_of(m) for m in self.scores.matchers}
        leading = self._best_of_each_trait()
        self.lineup = self._opening_pair(leading)
        # The setting with the fewest errors may well let real attacks through.
        aim = "adcf" if has_real_attacks(self.scores) else "error"
        kind = "cascade" if self.lineup[1:] else "single"
        self.current = self._at_best(rule_of(kind, self.lineup), aim)
        self.rank(leading[:MOST_MATCHERS] if leading[1:] else self.lineup, aim)

    def choose(self, kind: str, lineup: Sequence[str]) -> None:
        """Take up another system, at its best setting.

        A vote keeps its thresholds in another order, to show that order changes only the time.
        """
        old, rule = self.current, rule_of(kind, lineup)
        alike = [(r.name, getattr(r, "k", 0), set(r.threshold_names)) for r in (rule, old.rule)]
        keeps = alike[0] == alike[1] and rule.name != "cascade"
        self.current = self._as_set(rule, old) if keeps else self._at_best(rule, old.aim)
        self.lineup = tuple(lineup)

    def move(self, name: str, value: float) -> None:
        """Set one threshold. A stage's two exits push each other along rather than cross."""
        rule, thresholds = self.current.rule, {**self.current.point.thresholds, name: value}
        column = dict(zip(rule.threshold_names, rule.threshold_columns, strict=True))
        own = [other for other in column if column[other] == column[name]]
        if thresholds[own[0]] > thresholds[own[-1]]:
            thresholds |= dict.fromkeys(own, value)
        self.go_to(thresholds)

    def go_to(self, thresholds: Mapping[str, float]) -> None:
        system = self.current.system
        self.current = self.current._replace(point=system.rule.measure(system.scores, thresholds))

    def set_seconds(self, trait: str, seconds: float) -> None:
        """Change a capture time, for the pins too, so that they stay comparable."""
        self.scores.with_capture_seconds({trait: seconds})
        self._seconds[trait] = seconds
        self._recount()

    def set_paired(self, paired: bool) -> None:
        """Count all pairings, or the table as it is, at the same thresholds."""
        if self.source.table is None or self.source.pairings is None:
            raise InputError("These scores can be counted in only one way.")
        self.paired = paired
        self._recount()

    def set_limits(self, limits: Limits) -> None:
        self.limits = limits
        self.rank(self.ranking.matchers, self.ranking.by)

    def jump_within_limits(self) -> None:
        self._jump(self.limits)

    def jump_to_far(self, far: float | None) -> None:
        """Stay within the limits on time and spoofing. Without a FAR, go nearest the EER."""
        self._jump(replace(self.limits, far=far, frr=None))

    def pin(self) -> None:
        if any(pin.is_same(self.current) for pin in self.pins):
            raise InputError("This setting is already pinned.")
        if len(self.pins) == MOST_PINS:
            raise InputError(f"There is room for {MOST_PINS} pins. Remove one under Compare.")
        self.pins.append(self.current)

    def unpin(self, index: int) -> None:
        del self.pins[index : index + 1]

    def recall(self, index: int) -> None:
        """Go back to a pinned setting."""
        self._take_up(self.pins[index])

    def rank(self, matchers: Sequence[str], by: str) -> None:
        """Start the ranking afresh."""
        if not 1 <= len(matchers) <= MOST_MATCHERS:
            raise InputError(f"Choose from 1 to {MOST_MATCHERS} matchers to rank.")
        self.ranking = Ranking(matchers, self.system, by=by, limits=self.limits, costs=self.costs)

    def load(self, number: int) -> None:
        """Take up a system of the ranking, at the setting that it was ranked by."""
        entry = self.ranking.entries[number]
        if entry.point is None:
            self._take_up(self._at_best(entry.rule, "error"))
            raise InputError(OUT_OF_REACH)
        self._take_up(Shown(self.system(entry.rule), entry.point, self.ranking.aim))

    def system(self, rule: CountedRule) -> System:
        """A copy is simulated for every trait, so among many traits it pays to drop the rest."""
        traits = {info.trait for info in self.scores.info.values()}
        if len(traits) <= MOST_MATCHERS or has_real_attacks(self.scores):
            return self.alone[rule.label] if rule.name == "single" else System(rule, self.scores)
        own = tuple(matcher for matcher in self.scores.matchers if matcher in rule.matchers)
        return System(rule, self._narrowed(own))

    def _take_scores(self) -> None:
        scores = self.source.pairings if self.paired else self.source.table
        assert scores is not None
        self.scores: Scores = (
            scores.with_capture_seconds(self._seconds) if self._seconds else scores
        )
        self._narrowed.cache_clear()
        self.alone = {m: System(Single(m), self.scores) for m in self.scores.matchers}

    def _recount(self) -> None:
        self._take_scores()
        self.current, *self.pins = (
            self._as_set(old.rule, old) for old in (self.current, *self.pins)
        )
        self.set_limits(self.limits)

    def _take_up(self, shown: Shown) -> None:
        self.current, matchers = shown, shown.rule.matchers
        self.lineup = tuple(dict.fromkeys((*matchers, *self.lineup)))[: max(2, len(matchers))]

    def _jump(self, limits: Limits) -> None:
        system = self.current.system
        point = system.fewest_errors(limits) or (limits == Limits() and system.curve.best)
        if not point:
            raise InputError(OUT_OF_REACH)
        self.current = Shown(system, point)

    def _as_set(self, rule: CountedRule, old: Shown) -> Shown:
        system = self.system(rule)
        return Shown(system, rule.measure(system.scores, old.point.thresholds), old.aim)

    def _at_best(self, rule: CountedRule, aim: str) -> Shown:
        system = self.system(rule)
        return Shown(system, system.best(aim, self.limits, self.costs) or system.curve.best, aim)

    def _warnings_of(self, matcher: str) -> list[str]:
        with warnings.catch_warnings(record=True, action="always") as caught:
            _ = self.alone[matcher].curve
        return [str(warning.message) for warning in caught or ()]

    def _best_of_each_trait(self) -> list[str]:
        """The best first. A closed-set matcher's EER is flattered, so it comes after any other."""
        info, best = self.scores.info, dict[str, str]()
        for matcher in sorted(info, key=lambda m: (info[m].closed_set, self.alone[m].curve.eer)):
            best.setdefault(info[matcher].trait, matcher)
        return list(best.values())

    def _opening_pair(self, leading: Sequence[str]) -> tuple[str, ...]:
        """Two matchers, of different traits if possible, with the quicker capture first."""
        pair = list(dict.fromkeys([*leading, *self.scores.matchers]))[:2]
        return tuple(sorted(pair, key=lambda matcher: self.scores.info[matcher].seconds))
