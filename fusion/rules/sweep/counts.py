"""Cumulative counts, from which the trials that any setting accepts can be read off."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from fusion.metrics import BLOCK, Floats, Levels


class CumulativeCounts(Protocol):
    """Whatever can say how many trials, or what share of them, reach some thresholds."""

    @property
    def trials(self) -> Any: ...

    def at_least(self, positions: Mapping[int, Any]) -> Any: ...


class ProductCounts:
    """The counts of all pairings of independent tables, each of which holds some of the columns.

    They are floats, since the pairings of a few tables can outnumber any integer type.
    """

    def __init__(self, tables: Sequence[tuple[Sequence[int], CumulativeCounts]]) -> None:
        self._tables = tables
        self.trials = math.prod((counts.trials for _, counts in tables), start=1.0)

    def at_least(self, positions: Mapping[int, Any]) -> Any:
        product: Any = None
        for columns, counts in self._tables:
            own = {
                at: positions[column] for at, column in enumerate(columns) if column in positions
            }
            trials = counts.at_least(own) if own else counts.trials
            product = trials if product is None else np.multiply(product, trials, dtype=float)
        return product


def combined(tables: Sequence[tuple[Sequence[int], CumulativeCounts]]) -> CumulativeCounts:
    """The counts of a rule's columns, from those of each table that holds some of them."""
    return tables[0][1] if len(tables) == 1 else ProductCounts(tables)


class Counts:
    """For each choice of one threshold a column, how many trials reach all of them.

    Thresholds are given by their position among a column's candidates, which rise from -inf to
    +inf. Position 0 therefore leaves a column out.
    """

    def __init__(self, columns: Sequence[Floats], candidates: Sequence[Floats]) -> None:
        self.trials = len(columns[0])
        self.table = np.zeros([len(values) for values in candidates], dtype=np.int32)
        self._strides = [stride // self.table.itemsize for stride in self.table.strides]
        self._flat = self.table.reshape(-1)
        placing = [Levels(values) for values in candidates]
        for start in range(0, self.trials, BLOCK):
            levels = {
                axis: placing[axis].of(column[start : start + BLOCK])
                for axis, column in enumerate(columns)
            }
            np.add.at(self._flat, self._cells(levels), np.int32(1))
        for axis in range(self.table.ndim):
            falling = np.flip(self.table, axis)
            np.add.accumulate(falling, axis=axis, out=falling)

    def at_least(self, positions: Mapping[int, Any]) -> Any:
        """Count the trials at or above these thresholds: column -> positions, which broadcast."""
        return self._flat.take(self._cells(positions))

    def _cells(self, positions: Mapping[int, Any]) -> Any:
        cells = [at * self._strides[axis] for axis, at in positions.items()]
        return sum(cells[1:], cells[0]) if cells else 0
