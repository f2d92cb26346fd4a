"""Methods A and B with the ECG held at the thesis's operating point, a FAR of 7%."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fusion.evaluation import System, evaluate
from fusion.evaluation.held_out import split_by_subject
from fusion.evaluation.result import Difference
from fusion.rules import OperatingPoint, Single, method_a, method_b
from fusion.scores import ScoreTable

THESIS_FAR = 0.07
_FOLDS = 5


class Methods(NamedTuple):
    """One ECG decision, the two methods built on it, and Method A's EER less the fingerprint's."""

    ecg: OperatingPoint
    fingerprint: System
    a: System
    b_or: System
    change: Difference | None

    @property
    def verdict(self) -> str:
        """Whether Method A improves on the fingerprint alone."""
        if self.a.eer >= self.fingerprint.eer:
            return "no gain"
        return "a gain" if self.change and self.change.significant else "lower, but not resolved"


def methods_with(scores: ScoreTable, ecg: str, *, folds: int, resamples: int, seed: int) -> Methods:
    """Sweep the fingerprint's threshold, while ``ecg`` accepts at 0 and above."""
    rules = [
        Single("fingerprint"),
        method_a("fingerprint", ecg),
        method_b("fingerprint", ecg, reading="or"),
    ]
    result = evaluate(scores, rules=rules, folds=folds, resamples=resamples, pairings=0, seed=seed)
    alone, a, b_or = (result[rule] for rule in rules)
    change = result.difference(a, alone) if resamples else None
    return Methods(Single(ecg).measure(scores, {ecg: 0}), alone, a, b_or, change)


def shifted_to_far(scores: ScoreTable, matcher: str, *, far: float, seed: int) -> ScoreTable:
    """Subtract from each score the threshold that gives ``far`` among other subjects.

    Neither person of a trial has any part in its threshold. The trials come in another order.
    """
    parts = [
        counted.trials.assign(**{matcher: counted[matcher] - _threshold(others, matcher, far)})
        for others, counted in split_by_subject(scores, folds=_FOLDS, seed=seed)
    ]
    return ScoreTable(pd.concat(parts), info=scores.info, study=scores.study)


def _threshold(scores: ScoreTable, matcher: str, far: float) -> float:
    """The most lenient one at which the FAR is at most ``far``."""
    impostor = scores.impostor(matcher)
    falling = np.sort(impostor[~np.isnan(impostor)])[::-1]
    if (allowed := int(far * len(impostor))) >= len(falling):
        return float(np.fmin.reduce(scores[matcher], initial=0))
    return float(np.nextafter(falling[allowed], np.inf))
