"""The settings that a sweep tries, and searches among them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import Floats
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group, trials_of
from fusion.rules.sweep.minimising import Minimum
from fusion.scores import Scores, count_trials

if TYPE_CHECKING:
    from fusion.rules.base import Rule

# One row a threshold and one column a setting; each entry is a position along the threshold's axis.
Settings = NDArray[np.intp]
ErrorRates = Callable[[Group], Any]
"""The error rate of a group under some settings: the FRR, or else the share accepted."""
Objective = Callable[[ErrorRates], Floats]
"""The cost of each of those settings. It must not fall when an error rate rises."""


class Found(NamedTuple):
    """Settings, and whether they are all that there are or only a grid of them."""

    settings: Settings
    complete: bool


class Space(ABC):
    """A rule's settings on one score table, or on all pairings of several.

    Attributes
    ----------
    axes
        The values that each threshold takes.
    grid
        How the settings were thinned, or None if the sweep is exact.
    """

    axes: list[Floats]
    grid: str | None

    def __init__(self, rule: "Rule", scores: Scores) -> None:
        self.rule, self.scores = rule, scores
        self.genuines, self.impostors = count_trials(scores, rule.matchers)
        self._sizes = {GENUINE: self.genuines, IMPOSTOR: self.impostors}
        for group, size in self._sizes.items():
            if not size:
                raise InputError(
                    f"There are no {group.kind} trials, so there is no error rate to give."
                )

    def size_of(self, group: Group) -> int:
        if group not in self._sizes:
            trials = trials_of(self.scores, group, self.rule.matchers)
            self._sizes[group] = math.prod(int(np.count_nonzero(each.rows)) for each in trials)
        return self._sizes[group]

    def thresholds(self, setting: Sequence[Any] | Settings) -> dict[str, Any]:
        names = self.rule.threshold_names
        return {name: axis[at] for name, axis, at in zip(names, self.axes, setting, strict=True)}

    def errors(self, settings: Settings) -> tuple[Floats, Floats]:
        """The false accepts and the false rejects of each setting."""
        false_rejects = float(self.genuines) - self.accepted(GENUINE, settings)
        return self.accepted(IMPOSTOR, settings).astype(float), false_rejects

    def error_rates(self, lenient: Settings, strict: Settings) -> ErrorRates:
        """The FRR of the lenient settings, and the accept rates of the strict ones."""

        def rate(group: Group) -> Floats:
            size = float(self.size_of(group))
            if group == GENUINE:
                return (size - self.accepted(group, lenient)) / size
            return self.accepted(group, strict) / size

        return rate

    @abstractmethod
    def accepted(self, group: Group, settings: Settings) -> NDArray[Any]:
        """How many of the group's trials each setting accepts."""

    @abstractmethod
    def seconds(self, group: Group, settings: Settings) -> Floats:
        """The group's mean time to a decision under each setting."""

    @abstractmethod
    def hull_candidates(self) -> Settings:
        """Settings among which are all of the hull's vertices."""

    @abstractmethod
    def within(self, *, false_rejects: float, accepted: Mapping[Group, float]) -> Found:
        """The settings with at most so many false rejects, and accepted trials in other groups."""

    @abstractmethod
    def minimise(self, objective: Objective, *, problems: int = 1) -> Minimum:
        """The cheapest setting. The rates have a row for each of ``problems``."""

    @abstractmethod
    def cloud(self) -> Found:
        """Settings to draw."""
