"""The thesis's measures of closed-set identification, from a score table."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fusion.metrics.bootstrap import Interval, unseen_limit
from fusion.scores import ScoreTable

_RESAMPLES = 2000


@dataclass(frozen=True)
class Confusion:
    """How often each person (a row) was taken for each person (a column), or for nobody (the last).

    Rates are means over people, weighted by their probes, as WEKA gives them.

    Examples
    --------
    >>> scores = ScoreTable({"reference_subject": list("abab"), "probe_subject": list("aabb"),
    ...                      "probe": list("1111"), "face": [9, 1, 5, 4]})
    >>> confusion = Confusion.of(scores, "face")
    >>> confusion.accuracy, confusion.precision
    (0.5, 0.25)
    """

    people: list[str]
    counts: NDArray[np.intp]

    @classmethod
    def of(cls, scores: ScoreTable, matcher: str) -> Self:
        """As in :func:`fusion.metrics.cmc`, a tie is an error, and so is a failed capture."""
        size = len(scores.subjects)
        probe = scores.trials.groupby(["probe_subject", "probe"], observed=True).ngroup().to_numpy()
        votes = np.full((probe.max() + 1, size), -np.inf)
        votes[probe, scores.reference_codes] = np.nan_to_num(scores[matcher], nan=-np.inf)
        truth = np.empty(len(votes), dtype=np.intp)
        truth[probe] = scores.probe_codes
        best = votes.max(axis=1, keepdims=True)
        rivals = (votes == best) & (np.arange(size) != truth[:, None])
        answer = np.where(rivals.any(axis=1), rivals.argmax(axis=1), truth)
        counts = np.zeros((size, size + 1), dtype=np.intp)
        np.add.at(counts, (truth, np.where(np.isfinite(best[:, 0]), answer, size)), 1)
        return cls(scores.subjects, counts)

    @property
    def probes(self) -> NDArray[np.intp]:
        return self.counts.sum(axis=1)

    @property
    def right(self) -> NDArray[np.intp]:
        return self.counts.diagonal()

    @property
    def named(self) -> NDArray[np.intp]:
        """How often each person was the answer."""
        return self.counts[:, :-1].sum(axis=0)

    @property
    def failed(self) -> int:
        return int(self.counts[:, -1].sum())

    @property
    def accuracy(self) -> float:
        """Weighted recall and the weighted true positive rate are this same number."""
        return self._mean(self.right, self.probes)

    @property
    def precision(self) -> float:
        return self._mean(self.right, self.named)

    @property
    def f_measure(self) -> float:
        return self._mean(2 * self.right, self.probes + self.named)

    @property
    def false_positive_rate(self) -> float:
        return self._mean(self.named - self.right, self.probes.sum() - self.probes)

    def interval(self, seed: int) -> Interval:
        """The accuracy's 95% interval. It resamples people, as one person's errors cluster."""
        probed = np.flatnonzero(self.probes)
        if (self.right == self.probes).all():
            return Interval(1 - unseen_limit(len(probed)), 1.0)
        drawn = np.random.default_rng(seed).choice(probed, (_RESAMPLES, len(probed)))
        accuracies = self.right[drawn].sum(axis=1) / self.probes[drawn].sum(axis=1)
        return Interval(*np.quantile(accuracies, [0.025, 0.975]).tolist())

    def _mean(self, counts: NDArray[np.intp], totals: NDArray[np.intp]) -> float:
        return float(np.average(counts / np.maximum(totals, 1), weights=self.probes))
