"""The generated scores of section 7.2."""

import numpy as np

from fusion.matchers.ecg_threshold import TOLERANCES
from fusion.metrics import gaussian_eer, intersection_eer
from fusion.metrics.errors import Floats
from fusion.scores import ScoreTable

# The mean and the deviation, in percent, and the number of trials.
GENUINE, IMPOSTOR = (13.39, 8.65, 438), (-2.29, 3.61, 31_536)
THRESHOLDS = np.arange(-15.0, 36.0, 5.0)


def eer_errors(*, experiments: int, seed: int) -> Floats:
    """For each draw of normal scores, the EER by intersection less that of the Gaussian formula."""
    random = np.random.default_rng([seed, 28])
    errors = np.empty(experiments)
    for experiment in range(experiments):
        drawn = {"genuine": random.normal(*GENUINE), "impostor": random.normal(*IMPOSTOR)}
        errors[experiment] = intersection_eer(**drawn) - gaussian_eer(**drawn)
    return errors


def seven_scores(*, seed: int) -> ScoreTable:
    """Seven independent normal scores a trial, each rounded down to the thesis's thresholds.

    A sweep's first and last thresholds are infinite. They stand for the thesis's -15 and 35, which
    accept nearly everybody and nearly nobody.
    """
    random = np.random.default_rng([seed, 29])
    inner = THRESHOLDS[1:-1]
    levels = np.r_[np.nan, inner]
    columns = {}
    for name in TOLERANCES:
        drawn = np.r_[random.normal(*GENUINE), random.normal(*IMPOSTOR)]
        columns[name] = levels[np.searchsorted(inner, drawn, side="right")]
    return ScoreTable({"genuine": np.arange(GENUINE[2] + IMPOSTOR[2]) < GENUINE[2], **columns})
