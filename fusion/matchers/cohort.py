"""Score normalisation by a cohort: other people, who take no part in the trials being scored."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Result = TypeVar("Result")


def closest_mean(likeness: NDArray[np.float64], share: float) -> NDArray[np.float64]:
    """The mean of the highest ``share`` of the values, along the last axis."""
    count = int(np.ceil(share * likeness.shape[-1]))
    return np.sort(likeness)[..., -count:].mean(axis=-1)


class LastResult(Generic[Result]):
    """Compares probes with the cohort once, while they meet one template after another."""

    def __init__(self) -> None:
        self._last: tuple[tuple[Any, ...], Result] | None = None

    def get(self, probes: Sequence[Any], compute: Callable[[Sequence[Any]], Result]) -> Result:
        # Features compare by identity, so this is quick.
        if (last := self._last) is None or last[0] != tuple(probes):
            last = self._last = tuple(probes), compute(probes)
        return last[1]
