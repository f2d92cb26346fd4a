"""Confidence limits on error rates, for trials that cluster within people."""

from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.metrics.errors import Floats
from fusion.scores import DerivedTable, Scores, ScoreTable, person_codes, tables_of

TAIL = 0.025
WORST_TRIALS = 20


class Interval(NamedTuple):
    """A 95% interval."""

    low: float
    high: float


class Band(NamedTuple):
    """Pointwise 95% limits on the FRR along a DET curve."""

    far: Floats
    low: Floats
    high: Floats


class ErrorUnits(NamedTuple):
    """How many independent chances to err the trials amount to."""

    impostor: float
    genuine: float

    @classmethod
    def of(
        cls, scores: Scores, matchers: Sequence[str], *, overlapping: bool = False
    ) -> "ErrorUnits":
        """Of several independent tables, the smallest counts.

        With ``overlapping``, the trials between two subjects reuse the same attempts.
        """
        tables = (
            [origin.table for origin in scores.origins]
            if isinstance(scores, DerivedTable)
            else tables_of(scores)
        )
        each = [
            _units(table, own, overlapping)
            for table in tables
            if (own := [matcher for matcher in matchers if matcher in table.info])
        ]
        return cls(*np.min(each, axis=0).tolist())


def unseen_limit(units: float) -> float:
    """The upper limit on a rate of which no error was seen."""
    return 1 - TAIL ** (1 / units)


def student_quantile(share: float, freedom: float) -> float:
    """A quantile of Student's t, by Abramowitz and Stegun's series 26.7.5.

    Importing SciPy for it would add a twentieth to the time of a small evaluation.

    >>> round(student_quantile(0.975, 6), 3)
    2.447
    """
    z = NormalDist().inv_cdf(share)
    terms = (
        (z**3 + z) / 4,
        (5 * z**5 + 16 * z**3 + 3 * z) / 96,
        (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / 384,
        (79 * z**9 + 776 * z**7 + 1482 * z**5 - 1920 * z**3 - 945 * z) / 92160,
    )
    return z + sum(term / freedom**power for power, term in enumerate(terms, start=1))


def worst_trials(scores: Floats, *, genuine: bool, share: float = 0) -> NDArray[np.bool_]:
    """The lowest genuine or the highest other scores: this share, but enough to show a pattern."""
    badness = np.where(np.isnan(scores), -np.inf, scores) * (-1 if genuine else 1)
    few = min(max(WORST_TRIALS, round(np.sqrt(scores.size))), max(1, scores.size // 5))
    few = max(few, round(share * scores.size))
    return badness >= np.partition(badness, -few)[-few]


def _units(scores: ScoreTable, matchers: Sequence[str], overlapping: bool) -> tuple[float, float]:
    """Without subject names each trial has to count as independent."""
    kinds = (scores.is_impostor, scores.is_genuine)
    if not scores.has_subjects:
        return float(kinds[0].sum()), float(kinds[1].sum())
    person, units = person_codes(scores, matchers), []
    for genuine, rows in enumerate(kinds):
        subjects = scores.reference_codes[rows], scores.probe_codes[rows]
        owners = _unordered_pairs(person[subjects[0]], person[subjects[1]])
        size = max(
            _cluster_size(owners[worst_trials(scores[m][rows], genuine=bool(genuine))])
            for m in matchers
        )
        most = np.unique(_unordered_pairs(*subjects)).size if overlapping else np.inf
        units.append(min(owners.size / size, most))
    return units[0], units[1]


def _unordered_pairs(first: NDArray[np.integer], second: NDArray[np.integer]) -> NDArray[np.int64]:
    return (np.minimum(first, second).astype(np.int64) << 32) + np.maximum(first, second)


def _cluster_size(owners: NDArray[np.integer]) -> float:
    """Mean cluster size: how many of these trials come from one person, or pair of people."""
    each = np.unique(owners, return_counts=True)[1]
    return float(each @ each / each.sum())
