"""Upper confidence limits on error rates, at any rate that a setting may show.

They are Clopper-Pearson limits on the effective number of trials (Korn and Graubard, 1998): as
many independent trials as would give the variance that is seen between people.
"""

from functools import partial, reduce

import numpy as np

from fusion.evaluation.roles import Roles
from fusion.evaluation.tuning import TIME, Margin
from fusion.metrics import Floats, worst_trials
from fusion.rules import GENUINE, IMPOSTOR, Group, Rule, Trials, Tries, trials_of
from fusion.scores import Scores, count_people

RATES = np.union1d(np.r_[0, np.geomspace(1e-8, 0.1, 141)], np.linspace(0.1, 1, 46))
MEASURED_AT = (1e-6, 0.01, 0.03, 0.1, 0.3, 0.5, 0.7, 0.9)


class EffectiveSizes:
    """For each matcher and group, the effective number of trials at each of ``RATES``."""

    def __init__(self, scores: Scores, roles: Roles) -> None:
        self.scores, self._roles = scores, roles
        self._known: dict[tuple[Group, str], tuple[Floats, float]] = {}

    def of(self, group: Group, matcher: str) -> tuple[Floats, float]:
        """The sizes, and the number of people behind them."""
        if (group, matcher) not in self._known:
            [trials] = trials_of(self.scores, group, [matcher])
            self._known[group, matcher] = self._measure(trials, matcher, group == GENUINE)
        return self._known[group, matcher]

    def _measure(self, trials: Trials, matcher: str, genuine: bool) -> tuple[Floats, float]:
        table, rows = trials
        size = int(np.count_nonzero(rows))
        if not table.has_subjects:
            return np.full(RATES.size, float(size)), np.inf
        people = count_people(table)
        roles = [role.person[rows] for role in self._roles.of(trials)]
        sizes = []
        for share in MEASURED_AT:
            wrong = worst_trials(table[matcher][rows], genuine=genuine, share=share)
            rate = wrong.mean()
            influence = np.sum([np.bincount(person, wrong - rate, people) for person in roles], 0)
            variance = (influence**2).sum() / size**2 * people / max(1, people - 1)
            # Where every trial ties, nothing shows that one person's trials differ.
            sizes.append(rate * (1 - rate) / max(variance, 1e-300) if rate < 1 else people)
        return np.interp(RATES, MEASURED_AT, np.minimum(sizes, size)), people


class SafetyMargins:
    """Upper limits for one rule's rates and time.

    Parameters
    ----------
    risk
        The chance that any one limit is exceeded.
    growth
        How many times as many people to reckon with.
    """

    def __init__(
        self, sizes: EffectiveSizes, rule: Rule, *, risk: float, growth: float = 1
    ) -> None:
        self._sizes, self._rule, self._risk, self._growth = sizes, rule, risk, growth
        self._known: dict[tuple[Group, tuple[str, ...]], Margin] = {}

    def __call__(self, group: Group, matchers: tuple[str, ...]) -> Margin:
        if (group, matchers) not in self._known:
            margin = self._on_time() if group == TIME else self._on_rate(group, matchers)
            self._known[group, matchers] = margin
        return self._known[group, matchers]

    def _on_rate(self, group: Group, matchers: tuple[str, ...]) -> Margin:
        from scipy.special import betaincinv, ndtri, stdtrit

        def size_of(matcher: str) -> Floats:
            sizes, people = self._sizes.of(group, matcher)
            if isinstance(self._rule, Tries):
                units = self._rule.error_units(self._sizes.scores)
                sizes = np.minimum(sizes, units.impostor if group == IMPOSTOR else units.genuine)
            freedom = min(1e9, max(1, people * self._growth - 1))
            return sizes * self._growth * (ndtri(self._risk) / stdtrit(freedom, self._risk)) ** 2

        size = reduce(np.minimum, map(size_of, matchers))[:-1]
        errors = size * RATES[:-1]
        limits = np.maximum.accumulate(betaincinv(errors + 1, size - errors, 1 - self._risk))
        return partial(_safe_rates, np.r_[limits, 1])

    def _on_time(self) -> Margin:
        """A time lies between that of the first capture and that of all, much like a rate."""
        rule, info = self._rule, self._sizes.scores.info
        first = info[rule.matchers[0]].seconds
        longest = sum({info[m].trait: info[m].seconds for m in rule.matchers}.values())
        longest *= rule.n if isinstance(rule, Tries) else 1
        return partial(_safe_seconds, first, longest, self(GENUINE, rule.matchers))


def _safe_rates(limits: Floats, rates: Floats) -> Floats:
    return np.interp(rates, RATES, limits)


def _safe_seconds(first: float, longest: float, on_share: Margin, seconds: Floats) -> Floats:
    shortest = np.where(seconds < first - 1e-9, 0, first)
    span = longest - shortest
    return shortest + span * on_share((seconds - shortest) / np.where(span > 0, span, 1))
