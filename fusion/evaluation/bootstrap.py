"""A rule's error rates in every resample of the people (Rubin's Bayesian bootstrap).

Each resample gives every person a random weight, and each independent table is resampled apart.
A bootstrap cannot draw an error that was never seen, so it is far too sure of small rates. The
cautious rates therefore count one more, unseen, cluster of errors in each table: for independent
trials that gives exactly the Clopper-Pearson limit.
"""

from collections.abc import Mapping, Sequence
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.evaluation.roles import Role, Roles
from fusion.evaluation.splits import TestSet
from fusion.metrics import TAIL, ErrorUnits, Floats, student_quantile
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    CountedRule,
    Group,
    Rule,
    Thresholds,
    Trials,
    Tries,
    attack_sizes,
    combined,
    trials_of,
)
from fusion.scores import DerivedTable, Scores, ScoreTable, count_people, tables_of

SMALLEST_SHAPE = 0.1


class Draws(NamedTuple):
    """Error rates, with a row for each setting. Column 0 is as observed, and the rest resampled.

    ``sizes`` holds the number of trials, or pairings, that each setting was counted on.
    """

    seen: Floats
    cautious: Floats
    sizes: Floats

    def pooled(self) -> tuple[Floats, Floats]:
        """The rates of all the settings' trials together."""
        sizes = self.sizes[:, None] / self.sizes.max()
        seen, cautious = (
            ((rates * sizes).sum(axis=0) / sizes.cumsum()[-1]).clip(0, 1)
            for rates in (self.seen, self.cautious)
        )
        return seen, cautious


class Bootstrap:
    """One set of resamples, shared by every system so that their differences are paired."""

    def __init__(self, scores: Scores, roles: Roles, *, resamples: int, seed: int) -> None:
        self.resamples = resamples if min(map(count_people, tables_of(scores))) > 1 else 0
        self._roles, self._weights, self._unseen = roles, {}, {}
        self._totals: dict[tuple[ScoreTable, int], tuple[Trials, list[Role], Floats]] = {}
        self._units: dict[tuple[Any, ...], ErrorUnits] = {}
        random = np.random.default_rng(seed)
        # Even quantiles, shuffled, steady the limits that rest on these draws alone.
        quantiles = (np.arange(self.resamples) + 0.5) / max(1, self.resamples)
        for table in tables_of(scores):
            people = count_people(table) if self.resamples else 0
            drawn = random.gamma(_shape(people), size=(people, self.resamples))
            # Multiples of a power of two add up exactly, so no BLAS or thread count changes a sum.
            self._weights[table] = np.c_[np.ones(people), np.ceil(drawn * 4096) / 4096]
            self._unseen[table] = np.c_[[0, 0], random.permuted([quantiles, quantiles], axis=1)]

    def units(self, rule: Rule, scores: Scores) -> ErrorUnits:
        own = frozenset(matcher for matcher in rule.matchers if matcher in scores.info)
        key = scores, own, isinstance(rule, Tries) and rule.n > 1
        if key not in self._units:
            self._units[key] = rule.error_units(scores)
        return self._units[key]

    def error_rates(
        self,
        rule: Rule,
        scores: Scores,
        group: Group,
        settings: Sequence[Thresholds],
        test_sets: Mapping[ScoreTable, Sequence[TestSet]] | None = None,
        spared: ScoreTable | None = None,
    ) -> Draws:
        """Each setting's error rate on the group's trials, or on its own test set of them.

        The table ``spared`` gets no unseen errors.
        """
        tables = [
            _Cases(self, trials, test_sets[trials.table] if test_sets else None, len(settings))
            for trials in trials_of(scores, group, rule.matchers)
        ]
        sizes = np.prod([cases.sizes for cases in tables], axis=0)
        sampled = scores.origins if isinstance(scores, DerivedTable) else ()
        unseen = [
            self._unseen_share(rule, source, group) * (source is not spared)
            for source in [origin.table for origin in sampled] or tables_of(scores, rule.matchers)
        ]
        if len(tables) == 1:
            wrong, impacts = _decide(rule, tables[0], group, settings, len(unseen) > 1)
            seen = tables[0].shares(wrong)
            added = (
                u * (hit[:, None] - seen).clip(0) for u, hit in zip(unseen, impacts, strict=True)
            )
            return Draws(seen, sum(added, seen), sizes)

        assert isinstance(rule, CountedRule)
        values = [np.array([each[name] for each in settings]) for name in rule.threshold_names]
        passing = []
        for cases, share in zip(tables, unseen, strict=True):
            columns = rule.columns_in(cases.trials.table)
            passing.append((list(columns), _Passing(cases, list(columns.values()), group, share)))
        counts: list[Any] = [passing, [(at, _Cautious(shares)) for at, shares in passing]]
        accepted = [rule.count_accepted(combined(each), values) for each in counts]
        seen, cautious = (1 - each if group == GENUINE else each for each in accepted)
        return Draws(seen.clip(0, 1), cautious.clip(0, 1), sizes)

    def _unseen_share(self, rule: Rule, table: ScoreTable, group: Group) -> Floats:
        """The share of one table's trials that one more cluster of errors would take."""
        if not self.resamples:
            return np.zeros(1)
        units = self.units(rule, table)
        chances = units.impostor if group == IMPOSTOR else units.genuine
        if group.attack:
            chances = min(chances, attack_sizes(table).get(group.attack, chances))
        return 1 - (1 - self._unseen[table][int(group == GENUINE)]) ** (1 / chances)

    def reweighting(self, trials: Trials, found: Sequence[TestSet], totals: Floats) -> Floats:
        """For each set of rows, its share of the trials in each resample over that observed.

        A trial between two people counts by both their weights, which are applied to the totals of
        each role in turn. That has the same variance to first order, at far less cost.
        """
        if not self.resamples:
            return np.ones((len(found), 1))
        key = trials.table, id(trials.rows)
        if key not in self._totals:
            roles, rows = self._roles.of(trials), np.flatnonzero(trials.rows)
            whole = self._mean_weights(roles, [TestSet(rows, None)], np.array([rows.size]))
            self._totals[key] = trials, roles, whole
        _, roles, whole = self._totals[key]
        return self._mean_weights(roles, found, totals) / whole

    def _mean_weights(self, roles: list[Role], found: Sequence[TestSet], totals: Floats) -> Floats:
        rows = np.concatenate([each.rows for each in found])
        which = np.repeat(np.arange(len(found)), [each.rows.size for each in found])
        counted = None if found[0].weights is None else np.concatenate([w for _, w in found])
        product = 1.0
        for source, person in roles:
            weights = self._weights[source]
            cells = which * len(weights) + person[rows]
            counts = np.bincount(cells, counted, minlength=len(found) * len(weights))
            product = product * (counts.reshape(len(found), -1) @ weights)
        return product / np.where(totals > 0, totals, 1.0)[:, None] ** len(roles)


def _shape(people: int) -> float:
    """The gamma weights' shape at which a mean's interval is as wide as Student's.

    With shape ``a``, a weighted mean's variance is that of the people over ``a * people + 1``.
    """
    if not people:
        return 1.0
    narrowing = (NormalDist().inv_cdf(TAIL) / student_quantile(TAIL, people - 1)) ** 2
    return round(max(SMALLEST_SHAPE, ((people - 1) * narrowing - 1) / people), 6)


class _Cases:
    """One table's trials of a group, as each of several settings meets them."""

    def __init__(
        self, bootstrap: Bootstrap, trials: Trials, tests: Sequence[TestSet] | None, count: int
    ) -> None:
        self._bootstrap, self.trials = bootstrap, trials
        self.tests = tests or [TestSet(np.flatnonzero(trials.rows), None)] * count
        self.sizes = _totals(self.tests)

    def shares(self, flags: Sequence[NDArray[np.bool_]]) -> Floats:
        """The share of each test set that is flagged, in every resample."""
        found = [
            TestSet(rows[flagged], None if weights is None else weights[flagged])
            for (rows, weights), flagged in zip(self.tests, flags, strict=True)
        ]
        totals = _totals(found)
        observed = totals / np.where(self.sizes > 0, self.sizes, 1)
        return observed[:, None] * self._bootstrap.reweighting(self.trials, found, totals)


def _totals(sets: Sequence[TestSet]) -> Floats:
    return np.array([rows.size if w is None else w.sum() for rows, w in sets], dtype=float)


def _decide(
    rule: Rule, cases: _Cases, group: Group, settings: Sequence[Thresholds], sampled: bool
) -> tuple[list[NDArray[np.bool_]], Floats]:
    """Each setting's errors on its test set, and the error rate of an unseen cluster.

    That rate is 1, unless the trials are a sample of pairings. A cluster in one of their tables
    then does as badly as that table's worst trial does, over its partners.
    """
    table, rows = cases.trials
    origins = table.origins if sampled and isinstance(table, DerivedTable) else ()
    partners = [np.bincount(origin.rows[rows]) for origin in origins]
    wrong: list[Any] = [None] * len(settings)
    impacts = np.ones((max(1, len(origins)), len(settings)))
    alike: dict[tuple[float, ...], list[int]] = {}
    for position, setting in enumerate(settings):
        alike.setdefault(tuple(setting.values()), []).append(position)
    for positions in alike.values():
        errors = rule.decide(table, settings[positions[0]]) ^ (group == GENUINE)
        for position in positions:
            wrong[position] = errors.take(cases.tests[position].rows)
        if origins and (found := np.flatnonzero(errors & rows)).size:
            for at, origin in enumerate(origins):
                worst = np.bincount(origin.rows[found], minlength=partners[at].size)
                impacts[at, positions] = (worst / partners[at].clip(1)).max()
    return wrong, impacts


class _Passing:
    """The share of one table's trials that reach some thresholds, which are given by value."""

    trials = 1.0

    def __init__(self, cases: _Cases, columns: list[Floats], group: Group, unseen: Floats) -> None:
        self._cases, self._columns = cases, columns
        self.genuine, self.unseen = group == GENUINE, unseen
        self._known: dict[tuple[Any, ...], Floats] = {}

    def at_least(self, thresholds: Mapping[int, Floats]) -> Floats:
        key = tuple((at, values.tobytes()) for at, values in thresholds.items())
        if key not in self._known:
            everyone, nobody = _extremes(thresholds)
            errors = []
            for case, (rows, _) in enumerate(self._cases.tests):
                passed = np.ones(rows.size, dtype=bool)
                for at, values in thresholds.items():
                    if values[case] > -np.inf:
                        passed &= self._columns[at].take(rows) >= values[case]
                trivial = everyone[case] or nobody[case]
                errors.append(np.zeros_like(passed) if trivial else passed ^ self.genuine)
            shares = self._cases.shares(errors)
            shares = 1 - shares if self.genuine else shares
            shares[everyone], shares[nobody] = 1, 0
            self._known[key] = shares
        return self._known[key]


class _Cautious:
    """The same, with a cluster of genuine trials below every threshold, or of others above."""

    trials = 1.0

    def __init__(self, seen: _Passing) -> None:
        self._seen = seen

    def at_least(self, thresholds: Mapping[int, Floats]) -> Floats:
        everyone, nobody = _extremes(thresholds)
        cluster_passes = (everyone if self._seen.genuine else ~nobody)[:, None]
        shares = self._seen.at_least(thresholds)
        return shares + self._seen.unseen * (cluster_passes - shares)


def _extremes(thresholds: Mapping[int, Floats]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which settings let everyone through, and which nobody."""
    highest = np.max(list(thresholds.values()), axis=0)
    return highest == -np.inf, highest == np.inf
