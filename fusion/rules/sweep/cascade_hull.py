"""The exact hull of a two-matcher cascade, without visiting every triple of thresholds.

With ``C[a, b]`` the trials at or above both thresholds, a cascade accepts
``C[high, 0] - C[high, last] + C[low, last]``. Given a price for each kind of error, ``low`` and
``high`` are thus chosen apart, but for ``low <= high``, and a running maximum settles both at once.
Pricing errors along the edge between two known vertices finds a vertex beyond it, or proves that
there is none.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.rules.sweep.space import Settings

Table = NDArray[np.int32]
BLOCK = 1 << 17


class _Vertex(NamedTuple):
    genuine: int
    impostor: int
    prices: tuple[int, int]
    """The reward for a genuine accept and the fine for a false one, at which this is the best."""
    worth: NDArray[np.int64]
    """At those prices, the best that each last threshold still in the running can do."""

    def among(self, kept: NDArray[np.bool_]) -> "_Vertex":
        return self._replace(worth=self.worth[kept])


def cascade_hull(genuine: Table, impostor: Table) -> Settings:
    """The (low, high, last) positions of every hull vertex, from two cumulative tables."""
    rows, columns = genuine.shape
    genuines, impostors = int(genuine[0, 0]), int(impostor[0, 0])
    settings = [(rows - 1, rows - 1, columns - 1), (0, 0, 0)]
    nobody = _Vertex(0, 0, (0, 1), np.zeros(columns, dtype=np.int64))
    everybody = _Vertex(genuines, impostors, (1, 0), np.full(columns, genuines))
    edges = [(nobody, everybody, np.arange(columns))]
    while edges:
        strict, lenient, lasts = edges.pop()
        prices = (lenient.impostor - strict.impostor, lenient.genuine - strict.genuine)
        to_beat = prices[0] * strict.genuine - prices[1] * strict.impostor
        hopeful = _upper_bound(strict, lenient, prices) > to_beat + 0.5
        if not hopeful.any():
            continue
        lasts = lasts[hopeful]
        worth = _best_worth(genuine, impostor, lasts, prices)
        if worth.max() <= to_beat:
            continue
        last = int(lasts[worth.argmax()])
        low, high = _best_exits(genuine, impostor, last, prices)
        settings.append((low, high, last))
        accepted = [int(c[high, 0] - c[high, last] + c[low, last]) for c in (genuine, impostor)]
        beyond = worth > to_beat
        found = _Vertex(accepted[0], accepted[1], prices, worth[beyond])
        edges.append((strict.among(hopeful).among(beyond), found, lasts[beyond]))
        edges.append((found, lenient.among(hopeful).among(beyond), lasts[beyond]))
    return np.array(settings).T


def _upper_bound(strict: _Vertex, lenient: _Vertex, prices: tuple[int, int]) -> NDArray[np.float64]:
    """A best worth is convex in the prices, and these lie between the two vertices' own."""

    def cross(a: tuple[int, int], b: tuple[int, int]) -> int:
        return a[0] * b[1] - a[1] * b[0]

    span = cross(strict.prices, lenient.prices)
    strict_share = cross(prices, lenient.prices) / span
    lenient_share = cross(strict.prices, prices) / span
    return strict_share * strict.worth + lenient_share * lenient.worth


def _priced(genuine: Table, impostor: Table, prices: tuple[int, int]) -> NDArray[np.int64]:
    return genuine * np.int64(prices[0]) - impostor * np.int64(prices[1])


def _best_worth(
    genuine: Table, impostor: Table, lasts: NDArray[np.intp], prices: tuple[int, int]
) -> NDArray[np.int64]:
    first_alone = _priced(genuine[:, :1], impostor[:, :1], prices)
    best_low = np.full(len(lasts), np.iinfo(np.int64).min)
    best = best_low.copy()
    height = max(1, BLOCK // len(lasts))
    for top in range(0, len(genuine), height):
        rows = slice(top, top + height)
        both = _priced(genuine[rows].take(lasts, 1), impostor[rows].take(lasts, 1), prices)
        lows = np.maximum(np.maximum.accumulate(both), best_low)
        best_low = lows[-1]
        best = np.maximum(best, (lows - both + first_alone[rows]).max(axis=0))
    return best


def _best_exits(
    genuine: Table, impostor: Table, last: int, prices: tuple[int, int]
) -> tuple[int, int]:
    both = _priced(genuine[:, last], impostor[:, last], prices)
    first_alone = _priced(genuine[:, 0], impostor[:, 0], prices)
    high = int((np.maximum.accumulate(both) - both + first_alone).argmax())
    # Of equally good lows, the highest passes the fewest trials on.
    return high - int(both[high::-1].argmax()), high
