"""Which trials choose the thresholds, and which trials then test them."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.evaluation.roles import Roles
from fusion.rules import GENUINE, IMPOSTOR, Trials, trials_of
from fusion.scores import (
    Scores,
    ScoreTable,
    count_people,
    fold_pairs,
    own_folds,
    split_into_folds,
    tables_of,
)

Rows = NDArray[np.intp]
SPLITS = 100
FEWEST_FOLDS = 3
# Fewer splits suffice for many people, and would fill the memory for many trials.
SPLITS_TIMES_PEOPLE, SPLITS_TIMES_TRIALS = 10_000, 30_000_000
BLOCK = 1 << 16
TOO_FEW = "Held-out thresholds need more people, with both kinds of trial."


class TestSet(NamedTuple):
    """Rows of a table, and how much each counts, unless they all count once."""

    rows: Rows
    weights: NDArray[np.float64] | None


class Splits(ABC):
    """Training sets drawn from ``training``, each with a test set."""

    count: int
    training: Scores
    training_share = 1.0
    """The share of the people that a training set holds."""

    @abstractmethod
    def training_mask(self, table: ScoreTable, rows: Rows) -> NDArray[np.uint8]:
        """1 where a row (first axis) is in a training set (second axis)."""

    @abstractmethod
    def test_sets(self, trials: Trials) -> list[TestSet]:
        """For each training set, those of the trials that test it."""

    def training_sizes(self, table: ScoreTable, rows: Rows) -> NDArray[np.int64]:
        """How many of the rows each training set holds."""
        sizes = (self.training_mask(table, block).sum(0, np.int32) for block in blocks(rows))
        return sum(sizes, np.zeros(self.count, dtype=np.int64))


class WholeTable(Splits):
    """One training set: all of a table's trials."""

    count = 1

    def __init__(self, training: Scores) -> None:
        self.training = training

    def training_mask(self, table: ScoreTable, rows: Rows) -> NDArray[np.uint8]:
        return np.ones((rows.size, 1), dtype=np.uint8)

    def test_sets(self, trials: Trials) -> list[TestSet]:
        return [TestSet(np.flatnonzero(trials.rows), None)]


class Folds(Splits):
    """People are split at random into folds, several times, and each pair of folds is held out.

    Each independent table has folds of its own.
    """

    def __init__(
        self, scores: Scores, roles: Roles, *, folds: int, seed: int, most_splits: int = SPLITS
    ) -> None:
        self.training, self._roles = scores, roles
        tables = tables_of(scores)
        people = {table: count_people(table) for table in tables}
        self._folds = min(folds, *people.values())
        if self._folds < FEWEST_FOLDS:
            raise InputError(TOO_FEW)
        pairs = np.array(list(itertools.combinations(range(self._folds), 2)))
        wanted = min(
            most_splits,
            SPLITS_TIMES_PEOPLE / min(people.values()),
            SPLITS_TIMES_TRIALS / max(map(len, tables)),
        )
        repeats = max(1, round(wanted / len(pairs)))
        self.count, self.training_share = repeats * len(pairs), 1 - 2 / self._folds
        random = np.random.default_rng(seed)
        self._fold, self._held = {}, {}
        for table, size in people.items():
            drawn = [split_into_folds(size, folds=self._folds, seed=random) for _ in range(repeats)]
            fold = self._fold[table] = np.repeat(drawn, len(pairs), axis=0)
            first, second = np.tile(pairs.T, repeats)[..., None]
            self._held[table] = np.packbits(((fold == first) | (fold == second)).T, axis=1)
        self._tests: dict[tuple[ScoreTable, int], tuple[Trials, list[TestSet]]] = {}
        for group in (GENUINE, IMPOSTOR):
            for table, rows in trials_of(scores, group):
                some = np.flatnonzero(rows)
                if not self.training_sizes(table, some[:: 1 + some.size // BLOCK]).all():
                    raise InputError(TOO_FEW)

    def training_mask(self, table: ScoreTable, rows: Rows) -> NDArray[np.uint8]:
        return self._unpacked(~reduce(np.bitwise_or, self._held_out(table, rows)))

    def test_sets(self, trials: Trials) -> list[TestSet]:
        key = trials.table, id(trials.rows)
        if key not in self._tests:
            # Keeping the trials keeps their mask's identity from being reused.
            self._tests[key] = trials, list(self._find_test_sets(trials))
        return self._tests[key][1]

    def _find_test_sets(self, trials: Trials) -> Iterator[TestSet]:
        table, rows = trials.table, np.flatnonzero(trials.rows)
        held = np.ascontiguousarray(reduce(np.bitwise_and, self._held_out(table, rows)).T)
        roles = self._roles.of(trials)
        for split in range(self.count):
            tested = rows[held[split // 8] & (128 >> split % 8) != 0]
            weights = None
            if len(roles) == 2 and roles[0].source is roles[1].source:
                # A trial within one fold is tested with each of the other folds.
                first, second = (self._fold[s][split].take(person[tested]) for s, person in roles)
                weights = np.where(first == second, 1 / (self._folds - 1), 1.0)
            yield TestSet(tested, weights)

    def _held_out(self, table: ScoreTable, rows: Rows) -> Iterator[NDArray[np.uint8]]:
        for source, person in self._roles.all_of(table):
            yield self._held[source].take(person[rows], axis=0)

    def _unpacked(self, bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return np.unpackbits(bits, axis=1, count=self.count)


def split_by_subject(
    scores: ScoreTable, *, folds: int, seed: int
) -> list[tuple[ScoreTable, ScoreTable]]:
    """A training and a test table for each pair of folds. Every trial is tested exactly once."""
    folds = min(folds, count_people(scores))
    if folds < FEWEST_FOLDS:
        raise InputError(TOO_FEW)
    own = np.array(own_folds(scores, folds=folds, seed=seed))
    low, high = np.sort(fold_pairs(scores, folds=folds, seed=seed), axis=0)
    splits = []
    for pair in sorted(set(zip(low.tolist(), high.tolist(), strict=True))):
        outside = ~np.isin(own, pair).any(axis=0)
        if not (outside & scores.is_genuine).any() or not (outside & scores.is_impostor).any():
            raise InputError(TOO_FEW)
        splits.append((scores.select(outside), scores.select((low == pair[0]) & (high == pair[1]))))
    return splits


def blocks(rows: Rows) -> Iterator[Rows]:
    return (rows[start : start + BLOCK] for start in range(0, rows.size, BLOCK))
