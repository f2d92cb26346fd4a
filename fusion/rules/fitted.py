"""Rules that learn how to fuse, always from other subjects than they are scored on."""

import copy
import zlib
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics.errors import Floats
from fusion.rules.base import Decisions, Rule, Thresholds, accepts, checked_matchers
from fusion.rules.sweep.counted import CountedRule
from fusion.rules.sweep.counts import Counts
from fusion.scores import ScoreTable, TableCache

FOLDS = 5
Model = Callable[[Floats], Floats]
"""From one row of scores a trial to one fused score a trial."""


def deal(subjects: int, *, folds: int, seed: int) -> NDArray[np.intp]:
    """A fold for each subject, as evenly as they go."""
    return np.random.default_rng(seed).permutation(subjects) % folds


class FittedRule(CountedRule):
    """Fuses the matchers' scores into one, whose threshold is called ``fused``.

    The subjects are dealt into five folds. A trial is fused by a model fitted without the folds
    of its two subjects, and a trial between strangers by a model fitted on everyone.
    """

    threshold_names = ("fused",)

    def __init__(self, *matchers: str, seed: int = 0) -> None:
        self.matchers = checked_matchers(matchers, at_least=2)
        self.seed = seed
        self._training: ScoreTable | None = None

    @property
    def column_names(self) -> tuple[str, ...]:
        return self.threshold_names

    @abstractmethod
    def learn(self, genuine: Floats, impostor: Floats, scores: ScoreTable) -> Model:
        """Fit on the training trials, one row each. ``scores`` is there for its ``info``."""

    def ready_for(self, scores: ScoreTable) -> Rule:
        return self.fit(scores) if self._training is None else self

    def fit(self, scores: ScoreTable) -> Rule:
        if len(scores.subjects) < FOLDS:
            raise InputError(f"{self.label} learns from other subjects, and needs {FOLDS} or more.")
        fitted = copy.copy(self)
        fitted._start_from(scores)
        return fitted

    def _start_from(self, scores: ScoreTable) -> None:
        self._training = scores
        self._fold = deal(len(scores.subjects), folds=FOLDS, seed=self.seed)
        self._models: dict[frozenset[int], Model] = {}
        self._fused: TableCache[Floats] = TableCache()

    def columns(self, scores: ScoreTable) -> list[Floats]:
        if self._training is None:
            raise InputError(f"{self.label} is not fitted yet. Call sweep or fit first.")
        if scores not in self._fused:
            first, second = self._folds_to_avoid(scores, self._training)
            pair = (first + 1) * (FOLDS + 1) + second + 1
            rows, fused = self._rows(scores), np.empty(len(scores))
            for code in np.flatnonzero(np.bincount(pair)):
                avoided = frozenset(int(fold) - 1 for fold in divmod(code, FOLDS + 1)) - {-1}
                fused[pair == code] = self._model(avoided, self._training)(rows[pair == code])
            fused[np.isnan(rows).all(axis=1)] = np.nan
            self._fused[scores] = fused
        return [self._fused[scores]]

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return accepts(self.columns(scores)[0], thresholds["fused"])

    def count_accepted(self, counts: Counts, setting: Sequence[Any]) -> Any:
        return counts.at_least({0: setting[0]})

    def _rows(self, scores: ScoreTable) -> Floats:
        return np.column_stack([scores[matcher] for matcher in self.matchers])

    def _folds_to_avoid(self, scores: ScoreTable, training: ScoreTable) -> tuple[Any, Any]:
        """The folds of each trial's two subjects, with -1 for someone outside the training set."""
        fold_of = dict(zip(training.subjects, self._fold, strict=True))
        folds = np.array([fold_of.get(subject, -1) for subject in scores.subjects])
        first, second = folds[scores.reference_codes], folds[scores.probe_codes]
        # Genuine trials lie within one fold. Were they to get models of their own, a model's
        # quirks would give them away, so each borrows that of a pair of folds, by its probe's name.
        same = np.flatnonzero((first == second) & (first >= 0))
        names = scores.trials.get("probe", scores.trials["probe_subject"]).iloc[same]
        codes, distinct = names.factorize(use_na_sentinel=False)
        lots = np.array([zlib.crc32(str(name).encode()) for name in distinct], dtype=np.int64)
        lot = lots[codes] + scores.reference_codes[same]
        second[same] = (first[same] + 1 + lot % (FOLDS - 1)) % FOLDS
        return first, second

    def _model(self, avoided: frozenset[int], training: ScoreTable) -> Model:
        if avoided not in self._models:
            free = ~np.isin(self._fold, list(avoided))
            usable = free[training.reference_codes] & free[training.probe_codes]
            rows = self._rows(training)
            genuine, impostor = (
                rows[usable & kind] for kind in (training.is_genuine, training.is_impostor)
            )
            if not len(genuine) or not len(impostor):
                raise InputError(f"{self.label} has too few other subjects' trials to learn from.")
            self._models[avoided] = self.learn(genuine, impostor, training)
        return self._models[avoided]
