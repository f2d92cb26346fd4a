"""Figures of merit for one matcher's scores. NaN is a failed capture, and is rejected."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.metrics.errors import area_under_roc, as_scores, captured, error_counts
from fusion.metrics.hull import crossing, lower_hull


def eer(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The equal error rate on the convex hull of the operating points.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike. NaN is a failed capture: it is rejected at every finite
        threshold and stays in the denominator.

    Returns
    -------
    float
        The rate, as a fraction.

    Examples
    --------
    >>> eer(genuine=[2, 4], impostor=[1, 3])
    0.25
    """
    counts = error_counts(genuine=genuine, impostor=impostor, name="The scores")
    vertices = lower_hull(counts.false_accepts, counts.false_rejects)
    return crossing(counts.far[vertices], counts.frr[vertices]).rate


def intersection_eer(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """Where FAR and FRR meet, each drawn straight from one observed score to the next.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.

    Returns
    -------
    float
        The rate, as a fraction.

    Examples
    --------
    >>> intersection_eer(genuine=[2, 4], impostor=[1, 3])
    0.5
    """
    counts = error_counts(genuine=genuine, impostor=impostor, every_score=True)
    return crossing(counts.far[::-1], counts.frr[::-1]).rate


def gaussian_eer(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The EER of two normal distributions with these scores' means and deviations.

    Failed captures have no score, so this cannot count them.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.

    Returns
    -------
    float
        The rate, as a fraction, or NaN if either kind of trial has no score.

    Examples
    --------
    >>> round(gaussian_eer(genuine=[1, 3], impostor=[-1, 1]), 4)
    0.1587
    """
    gap, genuine_spread, impostor_spread = _moments(genuine, impostor)
    return math.erfc(_ratio(gap, genuine_spread + impostor_spread) / math.sqrt(2)) / 2


def d_prime(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The gap between the means, in pooled standard deviations. Failed captures cannot count.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.

    Returns
    -------
    float
        d', or NaN if either kind of trial has no score.

    Examples
    --------
    >>> d_prime(genuine=[1, 3], impostor=[-1, 1])
    2.0
    """
    gap, genuine_spread, impostor_spread = _moments(genuine, impostor)
    return _ratio(gap, math.sqrt((genuine_spread**2 + impostor_spread**2) / 2))


def auc(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The area under the ROC curve. Failed captures tie with each other, below every score.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.

    Returns
    -------
    float
        The chance that a genuine trial outscores an impostor trial. Ties count half.

    Examples
    --------
    >>> auc(genuine=[2, 4], impostor=[1, 3])
    0.75
    """
    return area_under_roc(as_scores(genuine, "genuine"), as_scores(impostor, "impostor"))


def frr_at_far(*, genuine: ArrayLike, impostor: ArrayLike, far: float) -> float:
    """The lowest FRR of any one threshold whose FAR is at most ``far``.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.
    far
        The highest FAR allowed, as a fraction.

    Returns
    -------
    float
        The FRR, as a fraction.

    Examples
    --------
    >>> frr_at_far(genuine=[2, 4], impostor=[1, 3], far=0.4)
    0.5
    """
    counts = error_counts(genuine=genuine, impostor=impostor)
    return float(counts.frr[counts.far <= checked_rate("far", far)].min())


def far_at_frr(*, genuine: ArrayLike, impostor: ArrayLike, frr: float) -> float:
    """The lowest FAR of any one threshold whose FRR is at most ``frr``.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.
    frr
        The highest FRR allowed, as a fraction.

    Returns
    -------
    float
        The FAR, as a fraction.

    Examples
    --------
    >>> far_at_frr(genuine=[2, 4], impostor=[1, 3], frr=0)
    0.5
    """
    counts = error_counts(genuine=genuine, impostor=impostor)
    return float(counts.far[counts.frr <= checked_rate("frr", frr)].min())


def checked_rate(name: str, rate: float) -> float:
    if not 0 <= rate <= 1:
        raise InputError(f"{name} is {rate}, but rates are fractions from 0 to 1: 1% is 0.01.")
    return rate


def _moments(genuine: ArrayLike, impostor: ArrayLike) -> tuple[float, float, float]:
    genuines = captured(as_scores(genuine, "genuine"))
    impostors = captured(as_scores(impostor, "impostor"))
    if not genuines.size or not impostors.size:
        return math.nan, math.nan, math.nan
    return float(genuines.mean() - impostors.mean()), float(genuines.std()), float(impostors.std())


def _ratio(gap: float, spread: float) -> float:
    if spread == 0:
        return float(np.copysign(math.inf, gap)) if gap else 0.0
    return gap / spread
