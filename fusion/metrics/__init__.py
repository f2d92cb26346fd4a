"""The hull, the EER and the other figures of merit of one matcher's scores."""

from fusion.metrics.costs import cllr, min_cllr, min_dcf
from fusion.metrics.errors import ErrorCounts, Floats, captured, error_counts
from fusion.metrics.failures import FailureRates, failure_rates, fmr, fnmr
from fusion.metrics.hull import crossing, hull_eers, hull_of_rates, lower_hull, pareto_front
from fusion.metrics.identification import cmc
from fusion.metrics.levels import BLOCK, Levels
from fusion.metrics.limits import (
    TAIL,
    Band,
    ErrorUnits,
    Interval,
    student_quantile,
    unseen_limit,
    worst_trials,
)
from fusion.metrics.verification import (
    auc,
    checked_rate,
    d_prime,
    eer,
    far_at_frr,
    frr_at_far,
    gaussian_eer,
    intersection_eer,
)

__all__ = [
    "BLOCK",
    "TAIL",
    "Band",
    "ErrorCounts",
    "ErrorUnits",
    "FailureRates",
    "Floats",
    "Interval",
    "Levels",
    "auc",
    "captured",
    "checked_rate",
    "cllr",
    "cmc",
    "crossing",
    "d_prime",
    "eer",
    "error_counts",
    "failure_rates",
    "far_at_frr",
    "fmr",
    "fnmr",
    "frr_at_far",
    "gaussian_eer",
    "hull_eers",
    "hull_of_rates",
    "intersection_eer",
    "lower_hull",
    "min_cllr",
    "min_dcf",
    "pareto_front",
    "student_quantile",
    "unseen_limit",
    "worst_trials",
]
