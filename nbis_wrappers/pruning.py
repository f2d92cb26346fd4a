"""Which minutiae the ``bozorth3`` program compares, and in what order."""

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.minutiae import Minutiae

#: BOZORTH3 compares at most this many minutiae, the best ones.
MOST_MINUTIAE = 150

# The program reads no more lines of a file than this.
_MOST_READ = 1000


def compared_minutiae(minutiae: Minutiae) -> NDArray[np.intp]:
    """Return the indices of the minutiae that count, sorted by x and then y."""
    kept = np.arange(min(len(minutiae), _MOST_READ))
    if len(kept) > MOST_MINUTIAE:
        kept = np.array(_best_first(minutiae.quality[kept].tolist())[:MOST_MINUTIAE])
    return kept[np.lexsort((minutiae.y[kept], minutiae.x[kept]))]


def _best_first(quality: list[int]) -> list[int]:
    """Sort indices by falling quality, leaving ties in the order that ``bozorth3`` does.

    Ties at the 150th place are usual, and the score depends on which of them stay. So this has to
    be the same kind of unstable sort: a quicksort on the median of three, whose pivot changes
    places with each value found on its wrong side, those before it first.
    """
    order = list(range(len(quality)))
    spans = [(0, len(order) - 1)]
    while spans:
        first, last = spans.pop()
        if first >= last:
            continue
        places = (first, (first + last) // 2, last)
        pivot = places[_median_of_three(*(quality[order[at]] for at in places))]
        value, low, high = quality[order[pivot]], first, last
        while low < high:
            while low < pivot and quality[order[low]] >= value:
                low += 1
            while low == pivot < high and quality[order[high]] <= value:
                high -= 1
            misplaced = low if low < pivot else high
            order[pivot], order[misplaced] = order[misplaced], order[pivot]
            pivot = misplaced
        spans += [(first, pivot - 1), (pivot + 1, last)]
    return order


def _median_of_three(first: int, middle: int, last: int) -> int:
    """Return 0, 1 or 2 for the median's place. Which of equal values it names affects the sort."""
    if first <= middle <= last or first > middle > last:
        return 1
    return 0 if (first <= middle) == (first >= last) else 2
