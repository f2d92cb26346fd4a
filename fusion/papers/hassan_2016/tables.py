"""The thesis's measures of closed-set identification, and the notebook's tables and sentences."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from fusion.evaluation import System
from fusion.metrics import Interval, unseen_limit
from fusion.papers.cells import Measured
from fusion.papers.hassan_2016 import published
from fusion.rules import OperatingPoint
from fusion.scores import ScoreTable, tables_of
from fusion.tables import (
    ZERO_NOTE,
    Cell,
    Table,
    eer_cells,
    eer_text,
    error_cells,
    percent,
    rate_cell,
    span,
    text_cell,
)

_RESAMPLES = 2000
_RATE_TITLES = ("Precision", "Recall", "F-measure", "FP rate")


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


def identification(confusions: Mapping[str, Confusion], *, setting: str, seed: int) -> Table:
    """Table 6.1, and a row for each of our tests."""

    def row(test: str, counts: list[int], failed: Cell, accuracy: float) -> Iterator[Cell]:
        yield text_cell("test", "Test", test)
        yield from map(
            text_cell, ("people", "beats", "wrong"), ("People", "Beats", "Wrong"), counts
        )
        yield failed
        yield Cell("accuracy", accuracy, "Accuracy", f"{accuracy:.2%}")

    def ours(test: str, found: Confusion) -> Iterator[Cell]:
        people, beats = int((found.probes > 0).sum()), int(found.probes.sum())
        counts = [people, beats, beats - int(found.right.sum())]
        yield from row(test, counts, text_cell("failed", "Failed", found.failed), found.accuracy)
        low, high = found.interval(seed)
        yield Cell("accuracy_low", low, "95% interval", span(low, high))
        yield Cell("accuracy_high", high)
        rates = (found.precision, found.accuracy, found.f_measure, found.false_positive_rate)
        bound = unseen_limit(people) / (len(found.people) - 1)
        for key, title, rate in zip(published.RATES, _RATE_TITLES, rates, strict=True):
            yield rate_cell(key, title, rate, if_zero=bound if title == "FP rate" else None)

    def theirs() -> Iterator[Cell]:
        counts = [published.PEOPLE, published.BEATS, published.WRONG]
        failed = Cell("failed", None, "Failed", "n/a")
        yield from row("published, 10-fold", counts, failed, published.ACCURACY)
        yield Cell("accuracy_low", None, "95% interval", "n/a")
        yield Cell("accuracy_high")
        for (key, rate), title in zip(published.RATES.items(), _RATE_TITLES, strict=True):
            yield Cell(key, rate, title, f"{rate:.1%}")

    return Table(
        map(list, [theirs(), *map(ours, confusions, confusions.values())]),
        caption=f"Closed-set identification of single beats; ours on {setting}. Ties and failed "
        "captures are wrong. The intervals resample people. Recall is also the thesis's TP rate.",
    )


def every_confusion(confusions: Mapping[str, Confusion]) -> Table:
    return Table(
        [
            text_cell("test", "Test", test),
            text_cell("person", "Person", found.people[person]),
            text_cell("taken_for", "Taken for", [*found.people, "nobody (failed capture)"][answer]),
            text_cell("beats", "Beats", int(found.counts[person, answer])),
        ]
        for test, found in confusions.items()
        for person, answer in zip(*found.counts.nonzero(), strict=True)
        if person != answer
    )


def verification(
    systems: Mapping[str, System], points: Mapping[str, OperatingPoint], *, setting: str
) -> Table:
    def row(people: str) -> Iterator[Cell]:
        system, point = systems[people], points[people]
        (threshold,) = point.thresholds.values()
        yield text_cell("people", "People", people)
        yield text_cell(
            "impostor_trials", "Impostor trials", int(tables_of(point.scores)[0].is_impostor.sum())
        )
        yield from eer_cells(system)
        yield Cell("threshold", threshold, "Threshold", f"{percent(threshold)} of votes")
        yield from error_cells(point, system.units)

    return Table(
        (list(row(people)) for people in systems),
        caption=f"{setting}. Thresholds are chosen on the trials shown, except that the impostors "
        f"never seen meet the threshold of the row above. {ZERO_NOTE}",
    )


def identification_summary(main: Confusion, later: Mapping[str, Confusion]) -> Iterator[str]:
    yield (
        f"Under the thesis's protocol the forest identifies {main.right.sum():,} of "
        f"{main.probes.sum():,} beats of {len(main.people)} people, or {main.accuracy:.2%}. "
        f"The thesis reports {published.ACCURACY:.2%} on the {published.PEOPLE} people of the "
        "MIT-BIH Arrhythmia Database."
    )
    if found := ", ".join(f"{each.accuracy:.2%} ({test})" for test, each in later.items()):
        yield f"Of beats from after all its training beats, it identifies {found}."


def strangers_summary(enrolled: System, unseen: System, at_threshold: OperatingPoint) -> str:
    return (
        f"The method is closed-set. Its hull EER is {eer_text(enrolled)} against impostors who are "
        f"enrolled, and {eer_text(unseen)} against those it never saw. The threshold that admits "
        f"{Measured.far(enrolled.curve.best).text} of the first admits "
        f"{Measured.far(at_threshold).text} of the second."
    )
