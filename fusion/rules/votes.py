"""One matcher alone, AND, OR and k-of-n: a threshold a matcher, and a count of the yeses."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.rules.base import Decisions, Thresholds, accepts, checked_matchers
from fusion.rules.counted import CountedRule
from fusion.rules.sweep.counts import CumulativeCounts
from fusion.scores import ScoreTable


class Vote(CountedRule):
    """Accept when at least ``k`` matchers do. Captures stop once the outcome is certain.

    Parameters
    ----------
    matchers
        In capture order. Each has one threshold, under its own name.
    k
        How many must accept.
    fixed
        Thresholds to hold still while the others are swept.

    Examples
    --------
    >>> Vote("face", "finger", "voice", k=2)
    <2 of face, finger, voice>
    """

    name = "vote"

    def __init__(self, *matchers: str, k: int, fixed: Thresholds | None = None) -> None:
        self.matchers = self.threshold_names = checked_matchers(matchers, at_least=1)
        self.k, self.fixed = k, dict(fixed or {})
        if k not in range(1, len(matchers) + 1):
            raise InputError(f"k is {k}, but must be a whole number from 1 to {len(matchers)}.")
        for name, value in self.fixed.items():
            if name not in matchers:
                raise unknown_name("matcher in this rule called", name, matchers)
            if not math.isfinite(value):
                raise InputError(f"The fixed threshold of {name} is {value}. Give a finite one.")

    @property
    def label(self) -> str:
        return f"{self.k} of {', '.join(self._shown())}"

    def _shown(self) -> list[str]:
        return [f"{m} ≥ {self.fixed[m]:g}" if m in self.fixed else m for m in self.matchers]

    def fixed_thresholds(self) -> dict[str, float]:
        return self.fixed

    @property
    def passing_on(self) -> tuple[float, ...] | None:
        neutral = {len(self.matchers): (-np.inf,), 1: (np.inf,)}
        return None if self.fixed else neutral.get(self.k)

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        votes = self._votes(scores, thresholds)
        return np.asarray(np.sum(votes, axis=0, dtype=np.int16)) >= self.k

    def deciding_stage(self, scores: ScoreTable, thresholds: Thresholds) -> NDArray[np.integer]:
        stage = np.zeros(len(scores), dtype=np.int16)
        yeses = np.zeros_like(stage)
        for asked, vote in enumerate(self._votes(scores, thresholds)[:-1], start=1):
            yeses += vote
            stage += (yeses < self.k) & (yeses + len(self.matchers) - asked >= self.k)
        return stage

    def _votes(self, scores: ScoreTable, thresholds: Thresholds) -> list[Any]:
        return [accepts(scores[matcher], thresholds[matcher]) for matcher in self.matchers]

    def switched_on(self, thresholds: Mapping[str, Any]) -> list[Any]:
        return [np.isfinite(thresholds[matcher]) for matcher in self.matchers]

    def count_accepted(self, counts: CumulativeCounts, setting: Sequence[Any]) -> Any:
        return _with_yeses(counts, setting, self.k)

    def count_reaching(self, counts: CumulativeCounts, setting: Sequence[Any]) -> list[Any]:
        return [
            _with_yeses(counts, setting[:asked], self.k - (len(setting) - asked))
            - _with_yeses(counts, setting[:asked], self.k)
            for asked in range(len(setting))
        ]


def _with_yeses(counts: CumulativeCounts, setting: Sequence[Any], k: int) -> Any:
    """How many trials pass at least ``k`` of these thresholds, by inclusion and exclusion."""
    if k <= 0:
        return counts.trials
    return sum(
        (-1) ** (size - k)
        * math.comb(size - 1, k - 1)
        * counts.at_least({column: setting[column] for column in columns})
        for size in range(k, len(setting) + 1)
        for columns in itertools.combinations(range(len(setting)), size)
    )


class Single(Vote):
    """One matcher alone.

    Parameters
    ----------
    matcher
        Its name, which is also the name of the threshold.

    Examples
    --------
    >>> scores = ScoreTable({"genuine": [True, True, False, False], "face": [2, 4, 1, 3]})
    >>> Single("face").sweep(scores).eer
    0.25
    """

    name = "single"

    def __init__(self, matcher: str) -> None:
        super().__init__(matcher, k=1)

    @property
    def label(self) -> str:
        return self.matchers[0]


class And(Vote):
    """Accept when every matcher does. The first to reject ends the attempt.

    Parameters
    ----------
    *matchers
        Two or more, in capture order. Each has one threshold, under its own name.
    fixed
        Thresholds to hold still while the others are swept.

    Examples
    --------
    >>> And("fingerprint", "ecg_svm", fixed={"ecg_svm": 0})
    <fingerprint AND ecg_svm ≥ 0>
    """

    name = "and"

    def __init__(self, *matchers: str, fixed: Thresholds | None = None) -> None:
        super().__init__(*checked_matchers(matchers, at_least=2), k=len(matchers), fixed=fixed)

    @property
    def label(self) -> str:
        return " AND ".join(self._shown())


class Or(Vote):
    """Accept when any matcher does. The first to accept ends the attempt.

    Parameters
    ----------
    *matchers
        Two or more, in capture order. Each has one threshold, under its own name.
    fixed
        Thresholds to hold still while the others are swept.

    Examples
    --------
    >>> Or("fingerprint", "ecg_svm")
    <fingerprint OR ecg_svm>
    """

    name = "or"

    def __init__(self, *matchers: str, fixed: Thresholds | None = None) -> None:
        super().__init__(*checked_matchers(matchers, at_least=2), k=1, fixed=fixed)

    @property
    def label(self) -> str:
        return " OR ".join(self._shown())
