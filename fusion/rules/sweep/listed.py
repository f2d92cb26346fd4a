"""Sweeps that run a rule on the trials once for each setting."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import Floats
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group, trials_of
from fusion.rules.sweep.minimising import Minimum
from fusion.rules.sweep.space import Found, Objective, Settings, Space
from fusion.scores import ScoreTable

if TYPE_CHECKING:
    from fusion.rules.base import Rule

MOST_SETTINGS = 1_000_000


class ListedSpace(Space):
    """Every combination of the axes' values. Nothing is assumed of the rule."""

    def __init__(
        self, rule: "Rule", scores: ScoreTable, axes: Sequence[Floats], grid: str | None
    ) -> None:
        super().__init__(rule, scores)
        self.axes, self.grid = list(axes), grid
        self._shape = [len(axis) for axis in axes]
        total = math.prod(self._shape)
        if total > MOST_SETTINGS:
            raise InputError(
                f"{rule.label} has {total:,} settings, each of which visits every trial, and the "
                f"limit is {MOST_SETTINGS:,}. Give each threshold fewer values."
            )
        self._all = np.indices(self._shape).reshape(len(axes), total)
        counted = np.empty((2, total), dtype=np.int64)
        for position, setting in enumerate(self._all.T):
            accepted = rule.decide(scores, self.thresholds(setting))
            counted[0, position] = np.count_nonzero(accepted & scores.is_genuine)
            counted[1, position] = np.count_nonzero(accepted & scores.is_impostor)
        self._accepted = {GENUINE: counted[0], IMPOSTOR: counted[1]}

    def accepted(self, group: Group, settings: Settings) -> NDArray[np.integer]:
        if group in self._accepted:
            return self._accepted[group].reshape(self._shape)[tuple(settings)]
        [(table, rows)] = trials_of(self.scores, group)
        decisions = (self.rule.decide(table, self.thresholds(each)) for each in settings.T)
        return np.array([np.count_nonzero(accepted & rows) for accepted in decisions], dtype=int)

    def seconds(self, group: Group, settings: Settings) -> Floats:
        [(table, rows)] = trials_of(self.scores, group)
        traces = (self.rule.trace(table, self.thresholds(each)) for each in settings.T)
        return np.array([trace.seconds[rows].mean() for trace in traces])

    def hull_candidates(self) -> Settings:
        return self._all

    def minimise(self, objective: Objective, *, problems: int = 1) -> Minimum:
        rates = self.error_rates(self._all, self._all)
        costs = objective(lambda group: np.tile(rates(group), (problems, 1)))
        return Minimum(self._all[:, costs.argmin(axis=1)], costs.min(axis=1), proven=True)

    def cloud(self) -> Found:
        return Found(self._all, complete=True)

    def within(self, *, false_rejects: float, accepted: Mapping[Group, float]) -> Found:
        settings = self._all[:, self._accepted[GENUINE] >= self.genuines - false_rejects]
        for group, most in accepted.items():
            settings = settings[:, self.accepted(group, settings) <= most]
        return Found(settings, complete=True)
