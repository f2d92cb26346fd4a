"""The hull, the EER and the other figures of merit of one matcher's scores."""

from fusion.metrics.costs import cllr, min_cllr, min_dcf
from fusion.metrics.failures import FailureRates, failure_rates, fmr, fnmr
from fusion.metrics.identification import cmc
from fusion.metrics.verification import (
    auc,
    d_prime,
    eer,
    far_at_frr,
    frr_at_far,
    gaussian_eer,
    intersection_eer,
)

__all__ = [
    "FailureRates",
    "auc",
    "cllr",
    "cmc",
    "d_prime",
    "eer",
    "failure_rates",
    "far_at_frr",
    "fmr",
    "fnmr",
    "frr_at_far",
    "gaussian_eer",
    "intersection_eer",
    "min_cllr",
    "min_dcf",
]
