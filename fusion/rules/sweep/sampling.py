"""A seeded sample of all pairings, for rules whose error rates do not multiply."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores import (
    AllPairings,
    DerivedTable,
    Origin,
    ScoreTable,
    TableCache,
    count_people,
    fold_pairs,
    own_folds,
    tables_of,
)

Rows = NDArray[np.intp]
SIZE = 500_000  # of each kind of trial
SIZE_FOR_FITTING = 80_000

_samples = TableCache[dict[tuple[Any, ...], "PairingSample"]]()


class Trials(NamedTuple):
    """Some of a table's trials."""

    table: ScoreTable
    rows: NDArray[np.bool_]


class Folding(NamedTuple):
    """How a fitted rule splits people into folds."""

    folds: int
    seed: int


class _Drawn(NamedTuple):
    rows: NDArray[np.intp]
    """For each table (first axis), the row that it gives to each pairing."""
    folds: NDArray[np.intp] | None
    complete: bool


class PairingSample(DerivedTable):
    """Pairings drawn from ``pairings``, as a score table. ``complete`` if they are all there."""

    pairings: AllPairings
    folding: Folding | None
    complete: bool

    def __init__(
        self,
        pairings: AllPairings,
        matchers: Sequence[str],
        kinds: Sequence[Sequence[Trials]],
        folding: Folding | None,
    ) -> None:
        """``kinds`` holds the genuine and the impostor trials of each table, or one attack's."""
        random = np.random.default_rng(folding.seed if folding else 0)
        drawn = [_draw(trials, folding, random) for trials in kinds]
        tables = [trials.table for trials in kinds[0]]
        origins = list(map(Origin, tables, np.hstack([each.rows for each in drawn])))
        columns = {
            m: table[m][rows] for m in matchers for table, rows in origins if m in table.info
        }
        genuines = drawn[0].rows.shape[1] if len(kinds) > 1 else 0
        folds = [each.folds for each in drawn if each.folds is not None]
        super().__init__(
            {"genuine": np.arange(len(origins[0].rows)) < genuines, **columns},
            origins=origins,
            info=pairings.info,
            study=pairings.study,
            folds=tuple(np.hstack(folds)) if folds else None,
        )
        self.pairings, self.folding = pairings, folding
        self.complete = all(each.complete for each in drawn)
        self._attacks: dict[str, PairingSample] = {}

    def __getstate__(self) -> dict[str, Any]:
        own = ("pairings", "folding", "complete", "_attacks")
        return super().__getstate__() | {"own": {name: getattr(self, name) for name in own}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        vars(self).update(state["own"])

    def of_attack(self, name: str, trials: Sequence[Trials]) -> "PairingSample":
        if name not in self._attacks:
            sample = PairingSample(self.pairings, self.matchers, [trials], self.folding)
            self._attacks[name] = sample
        return self._attacks[name]


def sample_of(
    pairings: AllPairings, matchers: Sequence[str], folding: Folding | None = None
) -> PairingSample:
    """The sample for rules on these matchers. With ``folding``, no trial spans over two folds."""
    tables = [table for table in pairings.tables if table in tables_of(pairings, matchers)]
    ordered = [matcher for matcher in pairings.matchers if matcher in matchers]
    known = _samples[tables[0]] = _samples.get(tables[0], {})
    key = (*(table.revision for table in pairings.tables), *ordered, folding)
    if key not in known:
        kinds = [
            [Trials(table, table.is_genuine) for table in tables],
            [Trials(table, table.is_impostor) for table in tables],
        ]
        known[key] = PairingSample(pairings, ordered, kinds, folding)
    return known[key]


def _draw(trials: Sequence[Trials], folding: Folding | None, random: np.random.Generator) -> _Drawn:
    rows = [np.flatnonzero(each.rows) for each in trials]
    if not all(each.size for each in rows):
        raise InputError("All pairings need genuine and impostor trials of every trait.")
    if folding is None:
        return _draw_freely(rows, SIZE, random)
    own = [
        np.array(own_folds(each.table, **folding._asdict()))[:, at]
        for each, at in zip(trials, rows, strict=True)
    ]
    if len(trials) > 1 and sum(1 + (folds[0] != folds[1]).any() for folds in own) > 2:
        return _draw_within_folds(trials, folding, random)
    drawn = _draw_freely(rows, SIZE_FOR_FITTING, random)
    ends = [own[at][at, np.searchsorted(rows[at], drawn.rows[at])] for at in (0, -1)]
    return drawn._replace(folds=np.array(ends))


def _draw_freely(rows: Sequence[Rows], size: int, random: np.random.Generator) -> _Drawn:
    if len(rows) == 1 or math.prod(each.size for each in rows) <= size:
        every = np.meshgrid(*rows, indexing="ij")
        return _Drawn(np.array([each.ravel() for each in every]), None, complete=True)
    return _Drawn(np.array([_evenly(each, size, random) for each in rows]), None, complete=False)


def _draw_within_folds(
    trials: Sequence[Trials], folding: Folding, random: np.random.Generator
) -> _Drawn:
    """Pair only trials of the same two folds, so that the other folds are free to learn from."""
    by_pair = []
    for table, rows in trials:
        low, high = np.sort(fold_pairs(table, **folding._asdict()), axis=0)
        by_pair.append(np.where(rows, low * folding.folds + high, -1))
    # Few people make uneven folds, so their table sets each pair's share of the sample.
    lead = min(zip(trials, by_pair, strict=True), key=lambda each: count_people(each[0].table))[1]
    shares = np.bincount(lead[lead >= 0]) / np.count_nonzero(lead >= 0)
    rows_drawn, folds_drawn = [], []
    for pair in np.flatnonzero(shares):
        members = [np.flatnonzero(pairs == pair) for pairs in by_pair]
        if all(each.size for each in members):
            size = math.ceil(shares[pair] * SIZE_FOR_FITTING)
            rows_drawn.append([_evenly(each, size, random) for each in members])
            folds_drawn.append(np.repeat(divmod(pair, folding.folds), size).reshape(2, size))
    if not rows_drawn:
        raise InputError("A rule that learns has too few other subjects' trials to learn from.")
    return _Drawn(np.hstack(rows_drawn), np.hstack(folds_drawn), complete=False)


def _evenly(rows: Rows, size: int, random: np.random.Generator) -> Rows:
    """In random order, with each row as often as any other, give or take one."""
    return random.permutation(np.resize(random.permutation(rows), size))
