"""The two bimodal systems of section 5.2.3, as rules on a score table."""

import numpy as np

from fusion.matchers import Matcher
from fusion.matchers.thesis_baselines import EcgManjunathswamy, EcgSingh
from fusion.metrics.errors import Floats
from fusion.rules import CustomRule, Rule, WeightedSum
from fusion.rules.base import Decisions

# Of 14 votes, 11 must be yes. The fingerprint has two.
_WITH_FINGER, _WITHOUT_FINGER = EcgManjunathswamy(votes=9), EcgManjunathswamy(votes=11)


def ecg_matchers() -> list[Matcher]:
    return [EcgSingh(), _WITH_FINGER, _WITHOUT_FINGER]


def singh(*, seed: int) -> Rule:
    """A sum of z scores, each weighted by the inverse of its EER on other subjects."""
    return WeightedSum("fingerprint", EcgSingh.name, normalisation="z", seed=seed)


def manjunathswamy() -> Rule:
    """The vote of 11 in 14, with one threshold for the ECG's features and one for the finger's.

    The finger's two features are its ridge endings and its bifurcations. BOZORTH3 does not tell
    those apart, so its one decision casts both votes.
    """
    return CustomRule(
        _eleven_of_fourteen,
        matchers=["fingerprint", _WITH_FINGER.name, _WITHOUT_FINGER.name],
        thresholds={"similarity": np.arange(101) / 100, "finger": np.arange(0, 101, 4)},
        label="11 of 14 features",
    )


def _eleven_of_fourteen(
    fingerprint: Floats, nine: Floats, eleven: Floats, *, similarity: float, finger: float
) -> Decisions:
    return (eleven >= similarity) | ((nine >= similarity) & (fingerprint >= finger))
