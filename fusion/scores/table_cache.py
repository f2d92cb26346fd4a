"""Values computed from score tables."""

from typing import Generic, TypeVar

from fusion.scores.table import ScoreTable

_Value = TypeVar("_Value")


class TableCache(Generic[_Value]):
    """A value for each score table, forgotten when that table is edited or no longer used.

    Examples
    --------
    >>> table, means = ScoreTable({"genuine": [True, False], "face": [0.9, 0.2]}), TableCache()
    >>> means[table] = table["face"].mean()
    >>> table.trials.loc[0, "face"] = 0.8
    >>> table in means
    False
    """

    # The table holds the values, so a value may refer to its table and still be collected.
    def __contains__(self, table: ScoreTable) -> bool:
        return self in table.revision.cached

    def __getitem__(self, table: ScoreTable) -> _Value:
        return table.revision.cached[self]

    def __setitem__(self, table: ScoreTable, value: _Value) -> None:
        table.revision.cached[self] = value

    def get(self, table: ScoreTable, default: _Value) -> _Value:
        return table.revision.cached.get(self, default)
