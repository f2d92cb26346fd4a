"""Thresholds and scores as the user knows them. A score table holds distances negated."""

from typing import NamedTuple

from fusion.rules import CountedRule, OperatingPoint, exact, threshold_roles
from fusion.scores import MatcherInfo, Scores

# By whether the threshold rejects, and whether the matcher gives distances.
_CAPTIONS = {
    (False, False): "accepts from",
    (True, False): "rejects below",
    (False, True): "accepts up to",
    (True, True): "rejects above",
}


class Threshold(NamedTuple):
    """One threshold of a rule. ``stage`` is its matcher's position in the rule."""

    name: str
    stage: int
    rejects: bool
    info: MatcherInfo

    @property
    def caption(self) -> str:
        return _CAPTIONS[self.rejects, self.info.distance]


def thresholds_of(rule: CountedRule, scores: Scores) -> dict[str, Threshold]:
    return {
        name: Threshold(name, rule.matchers.index(matcher), rejects, scores.info[matcher])
        for name, (matcher, rejects) in threshold_roles(rule).items()
    }


def threshold_texts(point: OperatingPoint) -> list[dict[str, str]]:
    """Each threshold in few digits and in all of them."""
    return [
        {
            "short": exact(own(float(point.quoted[name]))),
            "full": exact(own(point.thresholds[name])),
        }
        for name, (matcher, _) in threshold_roles(point.rule).items()
        for own in [point.scores.info[matcher].in_own_units]
    ]
