"""The radial basis function network of Tantawi et al. (2012), section 3.4.2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fusion.matcher_facts import CLOSED_SET, OWN_THRESHOLDS
from fusion.matchers.beat_network import Array, BeatNetwork


@dataclass(frozen=True, eq=False)
class _Rbf:
    centres: Array
    sigma: float
    weights: Array

    def __call__(self, inputs: Array) -> Array:
        return _gaussians(inputs, self.centres, self.sigma) @ self.weights


class EcgRbfNetwork(BeatNetwork):
    """Gaussian units and linear outputs on 28 fiducial features. Closed-set.

    The centres are training beats, chosen by orthogonal least squares. Each output is trained to
    be 1 for its own subject and 0 for the others.

    Parameters
    ----------
    normalise, training_beats, share, detector
        As for :class:`fusion.matchers.ecg_softmax.EcgSoftmax`.
    width
        The Gaussians' sigma, on features that are scaled from 0 to 1. Wide ones answer to people
        whom the network never saw.
    centres
        How many centres to choose for each enrolled subject, on average.
    penalty
        The regularisation of the least squares.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> matcher = EcgRbfNetwork()
    >>> ana, ben = (matcher.extract(synthetic_ecg(seed=0, subject=n, seconds=30)) for n in (0, 1))
    >>> template, _ = matcher.enrol_together([ana[:20], ben[:20]])
    >>> genuine, impostor = matcher.score(template, [ana[20:], ben[20:]])
    >>> bool(genuine > impostor)
    True
    """

    name = "ecg_rbf_network"
    own_threshold = OWN_THRESHOLDS[name]
    closed_set = name in CLOSED_SET

    def __init__(
        self,
        *,
        normalise: bool = False,
        training_beats: int = 40,
        share: float = 0.5,
        width: float = 0.5,
        centres: int = 5,
        penalty: float = 0.01,
        detector: str = "default",
    ) -> None:
        self.normalise = normalise
        self.training_beats = training_beats
        self.share = share
        self.width = width
        self.centres = centres
        self.penalty = penalty
        self.detector = detector

    def _layers(self, inputs: Array, subjects: NDArray[np.intp]) -> _Rbf:
        targets = np.eye(subjects.max() + 1)[subjects]
        chosen, weights = orthogonal_least_squares(
            _gaussians(inputs, inputs, self.width),
            targets,
            count=self.centres * targets.shape[1],
            penalty=self.penalty,
        )
        return _Rbf(inputs[chosen], self.width, weights)

    def _check_settings(self) -> None:
        super()._check_settings()
        self._require_positive("width")
        self._require_count("centres")


def orthogonal_least_squares(
    candidates: Array, targets: Array, *, count: int, penalty: float
) -> tuple[list[int], Array]:
    """Choose columns one by one, each explaining the most of what the others left unexplained.

    The penalty falls on the weights of the orthogonalised columns.
    Returns up to ``count`` columns, and their weights for each target.

    >>> orthogonal_least_squares(np.eye(3), np.array([[1.0], [0], [2]]), count=2, penalty=0)[0]
    [2, 0]
    """
    from scipy.linalg import solve_triangular

    count = min(count, candidates.shape[1])
    basis, parts = np.zeros((count, len(candidates))), np.zeros((count, candidates.shape[1]))
    # Of each candidate's part outside the basis: its energy, and its products with the targets.
    energy, products = np.einsum("ij,ij->j", candidates, candidates), candidates.T @ targets
    negligible = 1e-10 * energy
    chosen: list[int] = []
    while len(chosen) < count and (free := energy > negligible).any():
        explained = np.einsum("ij,ij->i", products, products)
        best = int(np.argmax(np.where(free, explained / np.where(free, energy + penalty, 1), -1)))
        step = len(chosen)
        column = candidates[:, best] - parts[:step, best] @ basis[:step]
        # A second pass removes what rounding left of the basis.
        column -= (basis[:step] @ column) @ basis[:step]
        basis[step] = column / np.linalg.norm(column)
        parts[step] = basis[step] @ candidates
        energy -= parts[step] ** 2
        products -= np.outer(parts[step], basis[step] @ targets)
        chosen.append(best)

    triangle = parts[: len(chosen), chosen]
    kept = np.diag(triangle)[:, None] ** 2
    shrunk = basis[: len(chosen)] @ targets * kept / (kept + penalty)
    return chosen, solve_triangular(triangle, shrunk)


def _gaussians(points: Array, centres: Array, sigma: float) -> Array:
    from scipy.spatial.distance import cdist

    exponents = cdist(points, centres, "sqeuclidean")
    exponents /= -2 * sigma**2
    return np.exp(exponents, out=exponents)
