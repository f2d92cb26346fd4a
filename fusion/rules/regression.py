"""Logistic regression by Newton's method."""

import numpy as np

from fusion.metrics import Floats
from fusion.rules.training import thinned

MOST_STEPS = 60
TOLERANCE = 1e-7
ROUGH_TRIALS = 600  # of each kind, for the steps that find the neighbourhood of the optimum


def balanced_logistic_regression(
    *, genuine: Floats, impostor: Floats, trials: float
) -> tuple[Floats, float]:
    """The weights and the intercept, with the two kinds of trial weighted equally.

    The scores have one row a matcher, and should be standardised: half the sum of the squared
    weights is added to the loss, which keeps them finite when no trial is in error. Against that
    penalty, the scores count as this many ``trials``.
    """
    kinds = [
        sign * np.vstack([scores, np.ones(scores.shape[1])])
        for sign, scores in ((1, genuine), (-1, impostor))
    ]
    rough = [thinned(kind, -kind[:-1].sum(axis=0), ROUGH_TRIALS) for kind in kinds]
    whole = [(kind, np.ones(kind.shape[1])) for kind in kinds]
    coefficients = np.zeros(len(genuine) + 1)
    for sample, tolerance in ((rough, 1e-2), (whole, TOLERANCE)):
        signed = np.hstack([kind for kind, _ in sample])
        weights = np.concatenate([counts * (trials / 2 / counts.sum()) for _, counts in sample])
        coefficients = _newton(signed, weights, coefficients, tolerance)
    return coefficients[:-1], float(coefficients[-1])


def _newton(signed: Floats, weights: Floats, start: Floats, tolerance: float) -> Floats:
    """Minimise the loss. ``signed`` holds each trial's scores and a 1, negated for an impostor."""
    penalty = np.r_[np.ones(len(signed) - 1), 1e-12]

    def loss_and_odds(coefficients: Floats) -> tuple[float, Floats]:
        margins = coefficients @ signed
        odds_of_error = np.exp(-margins.clip(-40, 40))
        losses = np.log1p(odds_of_error) + np.maximum(-40 - margins, 0)
        return weights @ losses + penalty @ coefficients**2 / 2, odds_of_error

    coefficients = start
    loss, odds = loss_and_odds(coefficients)
    for _ in range(MOST_STEPS):
        wrong = odds / (1 + odds)
        pull = weights * wrong
        gradient = penalty * coefficients - signed @ pull
        hessian = (signed * (pull / (1 + odds))) @ signed.T + np.diag(penalty)
        step = np.linalg.solve(hessian, gradient)
        if gradient @ step <= tolerance * loss:
            return coefficients - step
        for _ in range(MOST_STEPS):
            next_loss, odds = loss_and_odds(coefficients - step)
            if next_loss <= loss:
                break
            step /= 2
        coefficients, loss = coefficients - step, next_loss
    return coefficients
