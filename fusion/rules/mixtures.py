"""Gaussian mixture densities, fitted by expectation maximisation (EM).

Points have one row a dimension and one column a point.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.metrics import Floats

MOST_COMPONENTS = 4
MOST_STEPS = 12
TOLERANCE = 1e-3  # in nats a point


class GaussianMixture(NamedTuple):
    """The components' shares, means and covariance matrices, along the first axis of each."""

    shares: Floats
    means: Floats
    covariances: Floats

    def marginal(self, kept: NDArray[np.bool_]) -> "GaussianMixture":
        """The density of only these dimensions."""
        covariances = self.covariances[:, kept][:, :, kept]
        return GaussianMixture(self.shares, self.means[:, kept], covariances)

    def log_density(self, points: Floats) -> Floats:
        return _posterior(self._log_joint(points))[0]

    def _log_joint(self, points: Floats) -> Floats:
        whitening = np.linalg.inv(np.linalg.cholesky(self.covariances))
        whitened = whitening @ (points - self.means[:, :, None])
        heights = np.log(self.shares * whitening.diagonal(axis1=1, axis2=2).prod(axis=1))
        heights -= len(points) * math.log(2 * math.pi) / 2
        return heights[:, None] - np.einsum("kdn,kdn->kn", whitened, whitened) / 2


def fit_mixture(points: Floats, counts: Floats, *, prior: Floats, floor: Floats) -> GaussianMixture:
    """Add components for as long as the Bayesian information criterion improves.

    Parameters
    ----------
    counts
        How many observations each point stands for.
    prior
        Variances that every component is drawn towards, with the weight of one observation. They
        keep a component of few points from being sure of itself.
    floor
        Added to every component's variances, so that none collapses on a repeated value.
    """
    dimensions, total = len(points), counts.sum()
    parameters = 1 + dimensions + dimensions * (dimensions + 1) // 2  # of one component
    products = (points[:, None] * points).reshape(dimensions**2, -1)
    statistics = (np.vstack([np.ones_like(counts), points, products]) * counts).T
    prior_matrix, floor_matrix = np.diag(prior), np.diag(floor)

    def maximise(memberships: Floats) -> GaussianMixture:
        sums = memberships @ statistics
        sizes = sums[:, :1] + 1e-9
        means = sums[:, 1 : dimensions + 1] / sizes
        scatter = sums[:, dimensions + 1 :].reshape(-1, dimensions, dimensions)
        scatter = scatter - (sizes * means)[:, :, None] * means[:, None]
        covariances = (scatter + prior_matrix) / (sizes[:, :, None] + 1) + floor_matrix
        return GaussianMixture(sizes[:, 0] / sizes.sum(), means, covariances)

    def converge(memberships: Floats) -> tuple[GaussianMixture, Floats, float]:
        previous = -math.inf
        for _ in range(MOST_STEPS if len(memberships) > 1 else 1):
            mixture = maximise(memberships)
            log_density, memberships = _posterior(mixture._log_joint(points))
            likelihood = float(counts @ log_density)
            if likelihood - previous < TOLERANCE * total:
                break
            previous = likelihood
        return mixture, memberships, likelihood

    best, memberships, likelihood = converge(np.ones((1, counts.size)))
    # A component needs a few observations for each of its parameters.
    for _ in range(1, min(MOST_COMPONENTS, int(total // (3 * parameters)))):
        larger, memberships, gained = converge(_split(best, memberships, points))
        if gained - likelihood < parameters * math.log(total) / 2:
            break
        best, likelihood = larger, gained
    return best


def _posterior(log_joint: Floats) -> tuple[Floats, Floats]:
    """Each point's log density, and the share of it that each component gives."""
    top = log_joint.max(axis=0)
    joint = np.exp(np.maximum(log_joint - top, -50))  # tinier numbers are slow, and add nothing
    density = joint.sum(axis=0)
    return top + np.log(density), joint / density


def _split(mixture: GaussianMixture, memberships: Floats, points: Floats) -> Floats:
    """Memberships with the most spread-out component cut in two across its longest axis."""
    variances, axes = np.linalg.eigh(mixture.covariances)
    widest = int((mixture.shares * variances[:, -1]).argmax())
    beyond = axes[widest, :, -1] @ (points - mixture.means[widest, :, None]) > 0
    halves = [memberships[widest] * beyond, memberships[widest] * ~beyond]
    return np.vstack([np.delete(memberships, widest, axis=0), *halves])
