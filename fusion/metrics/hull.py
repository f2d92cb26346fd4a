"""The lower convex hull of operating points, and where it crosses FAR = FRR."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

SORTED_AT_ONCE = 10_000


def lower_hull(far: ArrayLike, frr: ArrayLike) -> NDArray[np.intp]:
    """Positions of the hull's vertices, from accepting nobody to accepting everybody.

    The points must include both of those corners. Pass error counts rather than rates where
    there are any: the arithmetic is then exact. Of equal points, the first is taken.

    >>> lower_hull([0, 1, 2, 4], [4, 1, 2, 0])
    array([0, 1, 3])
    """
    x, y = np.asarray(far), np.asarray(frr)
    front = pareto_front(x, y)
    chain: list[tuple[float, float, int]] = []
    for point in zip(x[front].tolist(), y[front].tolist(), front.tolist(), strict=True):
        while len(chain) > 1 and not _turns_left(chain[-2], chain[-1], point):
            chain.pop()
        chain.append(point)

    nobody = int(np.argmax((x == 0) & (y == y.max())))
    everybody = int(np.argmax((y == 0) & (x == x.max())))
    return np.array(list(dict.fromkeys([nobody, *(point[2] for point in chain), everybody])))


def pareto_front(x: NDArray, y: NDArray) -> NDArray[np.intp]:
    """Positions of the points that no other beats on both axes, by rising ``x``."""
    order = np.arange(x.size)
    if x.size > SORTED_AT_ONCE:
        # The front of a few points rules out most of the rest, which spares sorting them.
        some = order[::41][pareto_front(x[::41], y[::41])]
        order = np.flatnonzero(y <= np.r_[np.inf, y[some]][x[some].searchsorted(x, "right")])
    order = order[np.lexsort((y[order], x[order]))]
    lowest_so_far = np.minimum.accumulate(y[order])
    return order[np.r_[True, lowest_so_far[1:] < lowest_so_far[:-1]]]


def _turns_left(a: tuple[float, ...], b: tuple[float, ...], c: tuple[float, ...]) -> bool:
    return (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])


class Crossing(NamedTuple):
    """Where a curve meets FAR = FRR: at ``rate``, between two neighbouring points.

    Choosing point ``lenient`` with probability ``weight``, and ``strict`` otherwise, reaches it.
    """

    rate: float
    strict: int
    lenient: int
    weight: float


def crossing(far: NDArray[np.float64], frr: NDArray[np.float64]) -> Crossing:
    """Cross FAR = FRR along points that run from strict to lenient."""
    gap = frr - far
    lenient = int(np.argmax(gap <= 0))
    if gap[lenient] == 0:
        return Crossing(float(far[lenient]), lenient, lenient, 1.0)
    strict = lenient - 1
    weight = float(gap[strict] / (gap[strict] - gap[lenient]))
    rate = float(far[strict] + weight * (far[lenient] - far[strict]))
    return Crossing(rate, strict, lenient, weight)


def hull_of_rates(far: ArrayLike, frr: ArrayLike) -> tuple[NDArray, NDArray]:
    """The FAR and FRR of the hull's vertices, with (0, 1) and (1, 0) added."""
    x, y = np.r_[0.0, np.asarray(far), 1.0], np.r_[1.0, np.asarray(frr), 0.0]
    vertices = lower_hull(x, y)
    return x[vertices], y[vertices]


def hull_eers(far: NDArray[np.float64], frr: NDArray[np.float64]) -> NDArray[np.float64]:
    """The hull EER of each column of operating points.

    An edge that crosses FAR = FRR is lowered to the point farthest below it, until there is none.

    >>> hull_eers(np.array([[0.0, 0.1], [0.5, 0.9]]), np.array([[0.5, 0.1], [0.0, 0.0]]))
    array([0.25, 0.1 ])
    """
    each = np.arange(far.shape[1])
    strict, lenient = np.zeros((2, 2, each.size))
    strict[1] = lenient[0] = 1
    for _ in range(len(far) + 1):
        prices = np.array([strict[1] - lenient[1], lenient[0] - strict[0]])
        costs = prices[0] * far + prices[1] * frr
        best = costs.argmin(axis=0)
        below = costs[best, each] < (prices * strict).sum(axis=0) * (1 - 1e-12)
        if not below.any():
            break
        point = np.array([far[best, each], frr[best, each]])
        strict = np.where(below & (point[1] > point[0]), point, strict)
        lenient = np.where(below & (point[1] <= point[0]), point, lenient)
    above, beyond = strict[1] - strict[0], lenient[0] - lenient[1]
    return (strict[0] * beyond + lenient[0] * above) / (above + beyond)
