"""The DET curve of those settings of a rule that meet limits on time and spoofing."""

from typing import TYPE_CHECKING

import numpy as np

from fusion.metrics import Floats
from fusion.rules.sweep.curve import Curve
from fusion.scores import Scores

if TYPE_CHECKING:
    from fusion.rules.base import Rule


class LimitedCurve(Curve):
    """The hull of the settings within some limits. Unless ``exact``, its EER is an upper bound.

    It levels off at their lowest FRR, since accepting everybody would let every spoof in.
    """

    def __init__(self, points: Floats, rule: "Rule", scores: Scores, *, exact: bool) -> None:
        lowest = points[:, 1].min()
        super().__init__(points - [0, lowest], label=rule.label)
        self.frr = np.minimum(self.frr + lowest, 1)
        self.rule, self.scores, self.exact = rule, scores, exact
