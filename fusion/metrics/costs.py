"""Detection costs, as speaker recognition reports them."""

import numpy as np
from numpy.typing import ArrayLike

from fusion.errors import InputError
from fusion.metrics.errors import as_scores, captured, error_counts
from fusion.metrics.hull import lower_hull


def min_dcf(
    *,
    genuine: ArrayLike,
    impostor: ArrayLike,
    genuine_prior: float = 0.01,
    false_reject_cost: float = 1.0,
    false_accept_cost: float = 1.0,
) -> float:
    """The lowest detection cost (DCF) of any threshold.

    It is divided by the cost of accepting everybody or nobody, whichever is lower.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.
    genuine_prior
        The share of trials that are expected to be genuine.
    false_reject_cost, false_accept_cost
        The cost of one error of each kind.

    Returns
    -------
    float
        The normalised cost, from 0 to 1.

    Examples
    --------
    >>> min_dcf(genuine=[2, 4], impostor=[1, 3], genuine_prior=0.5)
    0.5
    """
    reject_weight = genuine_prior * false_reject_cost
    accept_weight = (1 - genuine_prior) * false_accept_cost
    if not (0 < genuine_prior < 1 and reject_weight > 0 and accept_weight > 0):
        raise InputError("genuine_prior must lie between 0 and 1, and both costs above 0.")
    counts = error_counts(genuine=genuine, impostor=impostor)
    cost = reject_weight * counts.frr + accept_weight * counts.far
    return float(cost.min() / min(reject_weight, accept_weight))


def cllr(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """The cost, in bits, of reading the scores as natural-log likelihood ratios.

    A failed capture is no evidence either way, and costs one bit.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike, with NaN for a failed capture.

    Returns
    -------
    float
        The cost in bits: 0 is perfect, and 1 is no better than no evidence.

    Examples
    --------
    >>> cllr(genuine=[0], impostor=[0])
    1.0
    """
    return (_bits(genuine, "genuine", sign=-1) + _bits(impostor, "impostor", sign=1)) / 2


def min_cllr(*, genuine: ArrayLike, impostor: ArrayLike) -> float:
    """Cllr after the best monotonic calibration of the scores. It never exceeds :func:`cllr`.

    Parameters
    ----------
    genuine, impostor
        Scores, higher for more alike. A failed capture (NaN) has no score to calibrate, and costs
        one bit, as it does in :func:`cllr`.

    Returns
    -------
    float
        The cost in bits, from 0 to 1.

    Examples
    --------
    >>> min_cllr(genuine=[2, 4], impostor=[1, 3])
    0.5
    """
    trials = as_scores(impostor, "impostor"), as_scores(genuine, "genuine")
    bits = sum(np.isnan(scores).mean() for scores in trials)
    impostors, genuines = map(captured, trials)
    if impostors.size and genuines.size:
        # Each edge of the hull is a run of scores that the calibration pools.
        counts = error_counts(genuine=genuines, impostor=impostors)
        vertices = lower_hull(counts.false_accepts, counts.false_rejects)
        pooled = np.abs(np.diff([counts.false_accepts[vertices], counts.false_rejects[vertices]]))
        shares = pooled[:, (pooled > 0).all(axis=0)] / [[scores.size] for scores in trials]
        bits += (shares * np.log2(shares.sum(axis=0) / shares)).sum()
    return float(bits / 2)


def _bits(scores: ArrayLike, kind: str, *, sign: int) -> float:
    evidence = np.nan_to_num(as_scores(scores, kind))
    return float(np.logaddexp(0, sign * evidence).mean() / np.log(2))
