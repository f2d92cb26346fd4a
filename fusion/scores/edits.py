"""Notice that a DataFrame has been edited, in a time that does not depend on its length."""

import operator

import pandas as pd


class Snapshot:
    """A DataFrame as it was at one moment.

    pandas copies on write: while this shallow copy shares the frame's arrays, any edit of the frame
    puts a new array in it. So the frame is unchanged exactly if it still has the same arrays.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self.frame = frame.copy(deep=False)
        self._parts = _parts(frame)

    def matches(self, frame: pd.DataFrame) -> bool:
        parts = _parts(frame)
        return len(parts) == len(self._parts) and all(map(operator.is_, parts, self._parts))


def _parts(frame: pd.DataFrame) -> list[object]:
    # The public way to a column's array builds a Series, which takes a hundred times as long.
    return [frame.columns, *[block.values for block in frame._mgr.blocks]]
