"""Branch and bound over a rule's thresholds, for any cost that never falls as an error rises.

A box of settings can do no better than the FRR of its most lenient corner together with the
accept rates of its strictest. Boxes are halved, and those that cannot beat the best setting so
far are dropped. Many problems, such as one for each training set, are solved side by side.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.metrics import Floats

Settings = NDArray[np.intp]
Cost = Callable[[Settings, Settings], Floats]
"""From lenient and strict corners, shaped (thresholds, problems, boxes), to a cost for each box."""


class Box(NamedTuple):
    """Each threshold's first and last position, and the ``lows`` that may not pass the next."""

    first: NDArray[np.intp]
    last: NDArray[np.intp]
    lows: NDArray[np.intp]


class Minimum(NamedTuple):
    """A setting (column) and its cost for each problem. Unless ``proven``, boxes had to be cut."""

    settings: Settings
    costs: Floats
    proven: bool


def minimise(
    box: Box, cost: Cost, *, problems: int = 1, most_boxes: int, greed: float = 0.25
) -> Minimum:
    """Beyond ``most_boxes`` for one problem, only the most promising are kept.

    A box's promise is its bound, plus ``greed`` times the cost of its central setting.
    """
    first, last = box.first[:, None, None], box.last[:, None, None]
    lows, each = box.lows, np.arange(problems)
    widths = 1 << np.ceil(np.log2(last - first + 1)).astype(int)
    lenient = np.repeat(first, problems, axis=1)
    alive = np.ones((problems, 1), dtype=bool)
    best, lowest, proven = lenient[..., 0].copy(), np.full(problems, np.inf), True
    while True:
        alive &= (lenient <= last).all(axis=0)
        lenient = np.minimum(lenient, last)
        strict = np.minimum(lenient + widths - 1, last)
        alive &= (lenient[lows] <= strict[lows + 1]).all(axis=0)
        finished = widths.max() == 1
        if finished or alive.shape[1] > min(most_boxes, 64):
            centre = (lenient + strict) // 2
            centre[lows] = np.minimum(centre[lows], centre[lows + 1])
            costs = np.where(alive, cost(centre, centre), np.inf)
            winner = costs.argmin(axis=1)
            better = costs[each, winner] < lowest
            best[:, better] = centre[:, each, winner][:, better]
            lowest = np.minimum(lowest, costs[each, winner])
            if finished:
                return Minimum(best, lowest, proven)
            bounds = cost(lenient, strict)
            alive &= bounds < lowest[:, None]
            if not (needed := int(alive.sum(axis=1).max())):
                return Minimum(best, lowest, proven)
            proven &= needed <= most_boxes
            promise = np.where(alive, bounds + greed * costs, np.inf)
            kept = _lowest(promise, min(needed, most_boxes))
            lenient, alive = lenient[:, each[:, None], kept], alive[each[:, None], kept]
        axis = int(widths.argmax())
        widths[axis] //= 2
        upper = lenient.copy()
        upper[axis] += widths[axis]
        lenient, alive = np.concatenate([lenient, upper], axis=2), np.hstack([alive, alive])


def _lowest(values: Floats, count: int) -> Any:
    # A stable sort breaks ties alike on every processor.
    return np.argsort(values, axis=1, kind="stable")[:, :count]
