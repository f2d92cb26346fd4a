"""The settings that chapter 4 tries on its way to Table 3-5, with the rates that its text gives.

Tolerances and published rates are percentages, as printed.
"""

from collections.abc import Mapping
from typing import NamedTuple

from fusion.matchers.ecg_threshold import AMPLITUDES, TIMES, TOLERANCES
from fusion.rules import Hierarchy, OperatingPoint, Rule, Vote
from fusion.scores import ScoreTable

# Table 4-6, as TAR and FAR in percent.
PHYSIONET, PHONE_CASE, SINGH = (84.93, 1.29), (81.82, 1.41), (82.0, 7.0)
# Figure 4-2. Cases A and B scale to the mean TP valley, and C to the median.
CASES = {"A, B": (61.54, 7.44), "C": (40.0, 2.22), "D": (58.97, 8.46)}
# Figure 4-6: every tolerance at the widest gap between TAR and FAR.
WIDEST = 21
FOUR_TIMES = Vote(*TIMES, k=4)
# Six values of five tolerances are the thesis's 7,776 combinations.
GRID = (101, 81, 61, 41, 21, 1)


class SevenThresholds(Hierarchy):
    """The thesis's hierarchy, on the columns of ``EcgThreshold.by_feature``."""

    def __init__(self) -> None:
        super().__init__(*TIMES, k=4, then=AMPLITUDES)

    @property
    def label(self) -> str:
        return "seven thresholds"


class Setting(NamedTuple):
    """``x`` is its place in its figure."""

    x: float
    rule: Rule
    tolerances: Mapping[str, float]
    tar: float | None = None
    far: float | None = None

    def measure(self, scores: ScoreTable) -> OperatingPoint:
        thresholds = {name: threshold(name, each) for name, each in self.tolerances.items()}
        return self.rule.measure(scores, thresholds)


def threshold(feature: str, tolerance: float) -> float:
    """The margin that a feature has when it is off by ``tolerance`` percent."""
    return round(1 - tolerance / 100 / TOLERANCES[feature], 12)


def common_tolerance() -> list[Setting]:
    """Figure 4-1."""
    known = {8: (33.3, 10.0)}
    return [
        Setting(x, Vote(*TIMES, k=5), dict.fromkeys(TIMES, x), *known.get(x, ()))
        for x in range(2, 31, 2)
    ]


def min_valid() -> list[Setting]:
    """Figure 4-3."""
    known = {4: (51.36, 10.85), 5: (26.85, 1.41)}
    return [
        Setting(k, Vote(*TIMES, k=k), dict.fromkeys(TIMES, 8), *known.get(k, ()))
        for k in range(1, 6)
    ]


def one_at_a_time() -> dict[str, list[Setting]]:
    """Figures 4-7 to 4-11: each tolerance falls from 20%, with the earlier ones as chosen."""
    chosen = {"RLP": 12, "RP": 18, "RQ": 17, "RS": 12, "RT": 11}
    known: dict[str, dict[int, tuple[float, ...]]] = {
        "RLP": {12: (80.0,), 11: (78.18,)},
        "RP": {19: (80.0,), 18: (76.36,)},
        "RQ": {18: (76.36,), 17: (74.55, 24.43)},
        "RS": {13: (74.55,), 12: (72.73, 20.7)},
        "RT": {11: (70.91, 16.36)},
    }
    held, found = dict.fromkeys(TIMES, 20), {}
    for name in TIMES:
        found[name] = [
            Setting(x, FOUR_TIMES, held | {name: x}, *known[name].get(x, ())) for x in range(10, 21)
        ]
        held[name] = chosen[name]
    return found


_TABLE_4_2 = {"RLP": 13.2, "RP": 18.8, "RQ": 17.09, "RS": 12.6, "RT": 11.3}
_FINAL_TIMES = _TABLE_4_2 | {"RLP": 10.0, "RS": 12.9}


def times_alone() -> list[Setting]:
    """Table 4-2."""
    return [Setting(1, FOUR_TIMES, _TABLE_4_2, 80.0, 19.04)]


def flat_vote() -> list[Setting]:
    """Table 4-3 and Figure 4-12, where an amplitude has one vote like any time."""
    six, four = (Vote(*TIMES, *AMPLITUDES, k=k) for k in (6, 4))
    return [
        Setting(1, six, _TABLE_4_2 | {"RQA": 45, "RSA": 26}),
        Setting(2, four, _TABLE_4_2 | {"RQA": 30, "RSA": 26}),
        Setting(3, four, _TABLE_4_2 | {"RS": 12.9, "RQA": 26, "RSA": 16.5}),
        Setting(4, four, _FINAL_TIMES | {"RQA": 25.9, "RSA": 11}, 81.82, 2.22),
    ]


def hierarchy() -> list[Setting]:
    """Table 4-4 and Figure 4-13."""
    rows = [
        (25.9, 11, 65.45, 1.41),
        (24, 11, 65.45, 1.21),
        (23, 11, 65.45, 1.01),
        (22, 11, 65.45, 1.01),
        (21, 11, 63.64, 1.01),
        (22, 12, 70.91, 1.21),
        (22, 13, 78.18, 1.21),
        (22, 14, 76.36, 1.21),
        (22, 15, 78.18, 1.21),
        (22, 16, 78.18, 1.41),
        (22, 17, 81.82, 1.41),
        (22, 18, 81.82, 1.41),
        (22, 19, 81.82, 1.62),
    ]
    return [
        Setting(x, SevenThresholds(), _FINAL_TIMES | {"RQA": rqa, "RSA": rsa}, tar, far)
        for x, (rqa, rsa, tar, far) in enumerate(rows, start=1)
    ]
