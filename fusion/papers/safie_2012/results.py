"""Our figures for a column of scores, as the cells of a table."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from fusion import metrics
from fusion.evaluation import Evaluation, System, evaluate
from fusion.papers.safie_2012.experiments import KEY
from fusion.rules import Single
from fusion.scores import ScoreTable
from fusion.tables.results import eer_text, span
from fusion.tables.table import Cell, rate_cell, text_cell


class Results:
    """One table's columns, each evaluated when it is first asked for."""

    def __init__(self, scores: ScoreTable, *, resamples: int, seed: int) -> None:
        self.scores = scores
        self._resamples = resamples
        self._seed = seed
        self._systems: dict[tuple[str, int], System] = {}

    def system(self, column: str, *, interval: bool = True) -> System:
        key = column, self._resamples if interval else 0
        if key not in self._systems:
            self._systems[key] = self.evaluation(column, resamples=key[1]).systems[0]
        return self._systems[key]

    def evaluation(self, *columns: str, resamples: int | None = None) -> Evaluation:
        return evaluate(
            self.scores.with_matchers(*columns),
            rules=list(map(Single, columns)),
            folds=0,
            resamples=self._resamples if resamples is None else resamples,
            seed=self._seed,
        )

    def cells(self, column: str) -> Iterator[Cell]:
        system = self.system(column)
        yield Cell("eer", system.eer, "Our hull EER", eer_text(system))
        if interval := system.interval:
            yield Cell("eer_low", interval.low, "95% interval", span(*interval))
            yield Cell("eer_high", interval.high)
        for name, group in self._populations.items():
            theirs = group.system(column, interval=False)
            yield Cell(f"eer_{name}", theirs.eer, f"Ours, {name}", eer_text(theirs))
        area = metrics.auc(**self._trials(column))
        yield Cell("auc", area, "Our AUC", f"{area:.3f}")

    def intersection_cell(self, column: str) -> Cell:
        rate = metrics.intersection_eer(**self._trials(column))
        bound = self.system(column).zero_bound
        return rate_cell("intersection_eer", "Our intersection EER", rate, if_zero=bound)

    def failures_cell(self, column: str) -> Cell:
        failed = int(np.isnan(self.scores.genuine(column)).sum())
        return text_cell("failed_genuine", "Failed genuine trials", failed)

    def _trials(self, column: str) -> dict[str, np.ndarray]:
        return {"genuine": self.scores.genuine(column), "impostor": self.scores.impostor(column)}

    @cached_property
    def _populations(self) -> dict[str, "Results"]:
        """Patients and healthy people, each among themselves, where the data has both."""
        scores = self.scores
        healthy = np.isin(scores.subjects, scores.study[KEY]["healthy"])
        groups = {"patients": ~healthy, "healthy": healthy}
        if min(group.sum() for group in groups.values()) < 2:
            return {}
        return {
            name: Results(
                scores.select(group[scores.reference_codes] & group[scores.probe_codes]),
                resamples=0,
                seed=self._seed,
            )
            for name, group in groups.items()
        }
