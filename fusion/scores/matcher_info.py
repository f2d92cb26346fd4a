"""What a score table knows of each matcher besides its scores."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from fusion.matcher_facts import CAPTURE_SECONDS, CLOSED_SET, OWN_THRESHOLDS, trait_of

_Scores = TypeVar("_Scores", float, NDArray[np.float64])


@dataclass(frozen=True)
class MatcherInfo:
    """What is known of a matcher besides its scores.

    Parameters
    ----------
    trait
        What it captures. Matchers of one trait share a capture, and one copy spoofs them all.
    seconds
        How long that capture takes.
    own_threshold
        The score at and above which the method itself says yes, if it decides on its own.
    closed_set
        Whether it was trained on everyone who is enrolled.
    distance
        Whether the matcher gives distances. The table holds them negated, so that higher always
        means more alike, and ``own_threshold`` is negated too.

    Examples
    --------
    >>> iris = MatcherInfo("iris", seconds=2.0, distance=True)
    >>> f"accepts {iris.direction} {iris.in_own_units(-0.39)}"
    'accepts at or below 0.39'
    """

    trait: str
    seconds: float = 1.0
    own_threshold: float | None = None
    closed_set: bool = False
    distance: bool = False

    @classmethod
    def from_name(cls, name: str) -> "MatcherInfo":
        """What a column's name implies, for scores that come without a study file."""
        trait = trait_of(name)
        seconds = CAPTURE_SECONDS.get(trait, cls.seconds)
        return cls(trait, seconds, OWN_THRESHOLDS.get(name), closed_set=name in CLOSED_SET)

    @property
    def direction(self) -> str:
        """Which side of a threshold is accepted, in the matcher's own units."""
        return "at or below" if self.distance else "at or above"

    def in_own_units(self, scores: _Scores) -> _Scores:
        """A table's scores or thresholds as the matcher gives them. It also converts back.

        Parameters
        ----------
        scores
            A number or an array.

        Returns
        -------
        float or numpy.ndarray
            Negated for a distance, and otherwise unchanged.
        """
        # Subtracting from zero leaves no negative zero.
        return 0.0 - scores if self.distance else scores
