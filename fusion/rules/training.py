"""The trials that fitted rules learn from: those of everyone, and those outside a pair of folds.

Scores are held with one row a matcher and one column a trial, which is the fast way round.
"""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.metrics import ErrorCounts, Floats, crossing, error_counts, lower_hull
from fusion.scores import (
    DerivedTable,
    Scores,
    ScoreTable,
    TableCache,
    count_trials,
    fold_pairs,
    own_folds,
    tables_of,
)

FOLDS = 5
MOST_TRAINING_TRIALS = 60_000  # of each kind
NO_FOLD = FOLDS  # of someone whom the training table does not name
Rows = NDArray[np.intp]
Avoided = frozenset[int]
"""The folds that a model must not learn from."""


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """What one model learns from.

    Attributes
    ----------
    genuine, impostor
        The scores, or a seeded sample of them where there are very many.
    genuine_trials, impostor_trials
        How many real trials lie behind them. A sample of pairings repeats each many times.
    lowest, highest
        Each matcher's extreme scores before any sampling, or 0 if it has no score.
    own_thresholds
        The threshold of each matcher that decides for itself, and None for the others.
    """

    genuine: Floats
    impostor: Floats
    genuine_trials: float
    impostor_trials: float
    lowest: Floats
    highest: Floats
    own_thresholds: tuple[float | None, ...]

    @property
    def genuine_share(self) -> float:
        return self.genuine_trials / (self.genuine_trials + self.impostor_trials)

    @property
    def evidence(self) -> tuple[float, float]:
        """How many different genuine and impostor trials the scores here amount to."""
        genuine, impostor = self.genuine.shape[1], self.impostor.shape[1]
        return min(genuine, self.genuine_trials), min(impostor, self.impostor_trials)

    @cached_property
    def filled(self) -> tuple[Floats, Floats]:
        """The genuine and the impostor scores, with the lowest score for a failed capture."""
        return fill_failures(self.genuine, self.lowest), fill_failures(self.impostor, self.lowest)

    def moments(self, genuine_share: float) -> tuple[Floats, Floats]:
        """Each matcher's mean and standard deviation, where this share of trials is genuine."""
        shares = np.array([genuine_share, 1 - genuine_share])
        means, variances = self._moments_by_kind
        mean = shares @ means
        spread = np.sqrt(shares @ (variances + (means - mean) ** 2))
        # What rounding leaves of a constant score is no spread.
        return mean, np.where(spread > 1e-12 * np.abs(mean), spread, 0)

    @cached_property
    def _moments_by_kind(self) -> tuple[Floats, Floats]:
        means = np.array([scores.mean(axis=1) for scores in self.filled])
        return means, np.array([scores.var(axis=1) for scores in self.filled])

    @cached_property
    def errors(self) -> list[ErrorCounts]:
        pairs = zip(self.genuine, self.impostor, strict=True)
        return [error_counts(genuine=genuine, impostor=impostor) for genuine, impostor in pairs]

    @cached_property
    def eers(self) -> Floats:
        rates = []
        for counts in self.errors:
            vertices = lower_hull(counts.false_accepts, counts.false_rejects)
            rates.append(crossing(counts.far[vertices], counts.frr[vertices]).rate)
        return np.array(rates)


def fill_failures(scores: Floats, lowest: Floats) -> Floats:
    failed = np.isnan(scores)
    return np.where(failed, lowest[:, None], scores) if failed.any() else scores


def thinned(scores: Floats, rarity: Floats, size: int) -> tuple[Floats, Floats]:
    """About ``size`` of the trials, and how many each stands for.

    Errors happen in the tail, so the rarest trials are all kept, and ever fewer of the commoner.
    """
    trials = scores.shape[1]
    if trials <= size:
        return scores, np.ones(trials)
    # Gaps grow in step with the rank up to the widest, which keeps the bulk well sampled too.
    tail = np.geomspace(size / 20, trials + size / 20, size // 2) - size / 20
    edges = np.unique(np.r_[tail, np.linspace(0, trials, size // 2)].round().astype(np.intp))
    kept = np.argsort(-rarity)[(edges[:-1] + edges[1:]) // 2]
    return scores.take(kept, axis=1), np.diff(edges).astype(float)


def stacked(scores: ScoreTable, matchers: Sequence[str]) -> Floats:
    return np.array([scores[matcher] for matcher in matchers])


class CrossFitting:
    """One table's trials by fold. Rules on the same matchers share it, through :meth:`of`."""

    def __init__(self, scores: ScoreTable, matchers: Sequence[str], seed: int) -> None:
        self._checksum = _checksum(scores, matchers)
        self._sources = {self._checksum, *_origins(scores, matchers)}
        self._matchers, self._seed = matchers, seed
        self._own_thresholds = tuple(scores.info[matcher].own_threshold for matcher in matchers)
        self._rows = _rows_by_folds(*fold_pairs(scores, folds=FOLDS, seed=seed))
        self._repeats = _repeats(scores)
        self._columns = _column_checksums(scores, matchers)
        self._sets: dict[Avoided, TrainingSet] = {}

        first, second = own_folds(scores, folds=FOLDS, seed=seed)
        self._fold_of: dict[str, int] = {}
        if scores.has_subjects:
            fold = np.full(len(scores.subjects), NO_FOLD)
            fold[scores.reference_codes], fold[scores.probe_codes] = first, second
            self._fold_of = dict(zip(scores.subjects, fold.tolist(), strict=True))

        columns, random = stacked(scores, matchers), np.random.default_rng(seed)
        self._genuine, self._impostor = (
            _Kind(columns, np.flatnonzero(kind), first, second, random)
            for kind in (scores.is_genuine, scores.is_impostor)
        )

    @classmethod
    def of(cls, scores: ScoreTable, matchers: tuple[str, ...], seed: int) -> "CrossFitting":
        if (matchers, seed) not in _latest.get(scores, {}):
            _latest[scores] = {(matchers, seed): cls(scores, matchers, seed)}
        return _latest[scores][matchers, seed]

    def training_set(self, avoided: Avoided) -> TrainingSet:
        """The trials in which nobody of these folds takes part."""
        if avoided not in self._sets:
            genuine, impostor = self._genuine.outside(avoided), self._impostor.outside(avoided)
            self._sets[avoided] = TrainingSet(
                genuine.sample,
                impostor.sample,
                genuine.trials / self._repeats[0],
                impostor.trials / self._repeats[1],
                np.nan_to_num(np.fmin(genuine.lowest, impostor.lowest)),
                np.nan_to_num(np.fmax(genuine.highest, impostor.highest)),
                self._own_thresholds,
            )
        return self._sets[avoided]

    def holds(self, scores: Scores) -> bool:
        """Whether these are the training table's own scores, however they are paired."""
        return _column_checksums(scores, self._matchers) == self._columns

    def rows_by_folds(self, scores: ScoreTable) -> Iterator[tuple[Avoided, Rows]]:
        """The trials of any table, grouped by the folds that their model must avoid."""
        if _checksum(scores, self._matchers) == self._checksum:
            yield from self._rows
        elif (origins := _origins(scores, self._matchers)) and origins <= self._sources:
            yield from _rows_by_folds(*fold_pairs(scores, folds=FOLDS, seed=self._seed))
        elif not scores.has_subjects:
            yield frozenset(), np.arange(len(scores))
        else:
            fold = np.array([self._fold_of.get(name, NO_FOLD) for name in scores.subjects])
            first, second = fold[scores.reference_codes], fold[scores.probe_codes]
            # A model kept for trials within one fold would give genuine trials away.
            within = np.flatnonzero((first == second) & (first != NO_FOLD))
            second[within] = (first[within] + 1 + np.arange(within.size) % (FOLDS - 1)) % FOLDS
            yield from _rows_by_folds(first, second)


_latest = TableCache[dict[tuple[tuple[str, ...], int], CrossFitting]]()


@dataclass(frozen=True)
class _Part:
    sample: Floats
    trials: int
    lowest: Floats
    highest: Floats


class _Kind:
    """The genuine or the impostor trials, summed up for each pair of folds."""

    def __init__(
        self, columns: Floats, rows: Rows, first: Rows, second: Rows, random: np.random.Generator
    ) -> None:
        self._matchers = len(columns)
        self._parts: dict[Avoided, _Part] = {}
        share = MOST_TRAINING_TRIALS / max(1, rows.size)
        for folds, within in _rows_by_folds(first[rows], second[rows]):
            scores = sample = columns.take(rows[within], axis=1)
            if share < 1:
                kept = random.choice(within.size, int(np.ceil(share * within.size)), replace=False)
                sample = scores.take(kept, axis=1)
            extremes = np.fmin.reduce(scores, axis=1), np.fmax.reduce(scores, axis=1)
            self._parts[folds] = _Part(sample, within.size, *extremes)

    def outside(self, avoided: Avoided) -> _Part:
        parts = [part for folds, part in self._parts.items() if not folds & avoided]
        unknown = np.full(self._matchers, np.nan)
        return _Part(
            np.hstack([np.empty((self._matchers, 0)), *(part.sample for part in parts)]),
            sum(part.trials for part in parts),
            np.fmin.reduce([unknown, *(part.lowest for part in parts)]),
            np.fmax.reduce([unknown, *(part.highest for part in parts)]),
        )


def _rows_by_folds(first: Rows, second: Rows) -> list[tuple[Avoided, Rows]]:
    codes = (np.minimum(first, second) * (FOLDS + 1) + np.maximum(first, second)).astype(np.uint8)
    counts = np.bincount(codes)
    groups = np.split(np.argsort(codes, kind="stable"), counts.cumsum())
    return [
        (frozenset(divmod(code, FOLDS + 1)) - {NO_FOLD}, groups[code])
        for code in np.flatnonzero(counts).tolist()
    ]


def _repeats(scores: ScoreTable) -> Floats:
    """How often, on average, the table repeats each real genuine and impostor trial."""
    origins = scores.origins if isinstance(scores, DerivedTable) else ()
    own, *others = (count_trials(table) for table in (scores, *(each.table for each in origins)))
    return np.maximum(own, 1) / np.maximum(np.min(others or [own], axis=0), 1)


def _column_checksums(scores: Scores, matchers: Sequence[str]) -> list[int]:
    return [_crc(tables_of(scores, [matcher])[0][matcher]) for matcher in matchers]


def _crc(array: NDArray[Any]) -> int:
    return zlib.crc32(np.ascontiguousarray(array).data)


def _origins(scores: ScoreTable, matchers: Sequence[str]) -> set[tuple[int, ...]]:
    origins = scores.origins if isinstance(scores, DerivedTable) else ()
    return {_checksum(origin.table, matchers) for origin in origins}


def _checksum(scores: ScoreTable, matchers: Sequence[str]) -> tuple[int, ...]:
    """Equal for tables with the same trials, such as one that only has other capture times."""
    arrays: list[NDArray[Any]] = [scores.is_genuine, scores.is_impostor]
    arrays += [scores[matcher] for matcher in matchers if matcher in scores.matchers]
    if scores.has_subjects:
        arrays += [scores.reference_codes, scores.probe_codes]
    return tuple(map(_crc, arrays))
