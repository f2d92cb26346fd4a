"""The settings that a sweep tries, and searches among them."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics.errors import Floats
from fusion.rules.base import Rule
from fusion.rules.sweep.spoofing import attacks
from fusion.scores import ScoreTable

# One row a threshold and one column a setting; each entry is a position along the threshold's axis.
Settings = NDArray[np.intp]


class Group(NamedTuple):
    """A kind of trial: "genuine", "impostor", or "attack" with the name of one."""

    kind: str
    attack: str = ""


GENUINE, IMPOSTOR = Group("genuine"), Group("impostor")


class Found(NamedTuple):
    """Settings, and whether they are all that there are or only a grid of them."""

    settings: Settings
    complete: bool


class Space(ABC):
    """A rule's settings on one score table.

    Attributes
    ----------
    axes
        The values that each threshold takes.
    grid
        How the settings were thinned, or None if the sweep is exact.
    """

    axes: list[Floats]
    grid: str | None

    def __init__(self, rule: Rule, scores: ScoreTable) -> None:
        self.rule, self.scores = rule, scores
        for kind, size in (("genuine", self.genuines), ("impostor", self.impostors)):
            if not size:
                raise InputError(f"There are no {kind} trials, so there is no error rate to give.")

    @cached_property
    def genuines(self) -> int:
        return int(np.count_nonzero(self.scores.is_genuine))

    @cached_property
    def impostors(self) -> int:
        return int(np.count_nonzero(self.scores.is_impostor))

    def trials_of(self, group: Group) -> tuple[ScoreTable, NDArray[np.bool_]]:
        """The table that holds a group's trials, and which of its rows they are."""
        if group.kind == "attack":
            return attacks(self.scores)[group.attack]
        return self.scores, self.scores.is_genuine if group == GENUINE else self.scores.is_impostor

    def size_of(self, group: Group) -> int:
        return int(np.count_nonzero(self.trials_of(group)[1]))

    def thresholds(self, setting: Sequence[Any] | Settings) -> dict[str, Any]:
        names = self.rule.threshold_names
        return {name: axis[at] for name, axis, at in zip(names, self.axes, setting, strict=True)}

    def errors(self, settings: Settings) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """The false accepts and the false rejects of each setting."""
        false_rejects = self.genuines - self.accepted(GENUINE, settings)
        return self.accepted(IMPOSTOR, settings).astype(np.int64), false_rejects.astype(np.int64)

    @abstractmethod
    def accepted(self, group: Group, settings: Settings) -> NDArray[np.integer]:
        """How many of the group's trials each setting accepts."""

    @abstractmethod
    def seconds(self, group: Group, settings: Settings) -> Floats:
        """The group's mean time to a decision under each setting."""

    @abstractmethod
    def hull_candidates(self) -> Settings:
        """Settings among which are all of the hull's vertices."""

    @abstractmethod
    def within(self, *, false_rejects: int, accepted: Mapping[Group, int]) -> Found:
        """The settings with at most so many false rejects, and accepted trials in other groups."""

    @abstractmethod
    def cloud(self) -> Found:
        """Settings to draw."""
