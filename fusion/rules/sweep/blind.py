"""The two ends of every hull."""

import numpy as np

from fusion.errors import InputError
from fusion.rules.base import Decisions, Rule, Thresholds, Trace
from fusion.rules.sweep.space import Space
from fusion.scores import ScoreTable


class Blind(Rule):
    """One answer for everyone, with no capture."""

    name, matchers, threshold_names = "blind", (), ()

    def __init__(self, *, accept: bool) -> None:
        self.accept = accept

    @property
    def label(self) -> str:
        return "accept everybody" if self.accept else "accept nobody"

    def decide(self, scores: ScoreTable, thresholds: Thresholds) -> Decisions:
        return np.full(len(scores), self.accept)

    def trace(self, scores: ScoreTable, thresholds: Thresholds) -> Trace:
        nothing = np.zeros(len(scores), dtype=int)
        return Trace(self.decide(scores, thresholds), nothing, nothing, np.zeros(len(scores)))

    def space(self, scores: ScoreTable, *, steps: int | None, errors_only: bool) -> Space:
        raise InputError(f"'{self.label}' has no thresholds to sweep.")
