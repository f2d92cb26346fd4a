"""Values computed from score tables."""

from typing import Generic, TypeVar
from weakref import WeakKeyDictionary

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

    def __init__(self) -> None:
        self._values: WeakKeyDictionary[object, _Value] = WeakKeyDictionary()

    def __contains__(self, table: ScoreTable) -> bool:
        return table.revision in self._values

    def __getitem__(self, table: ScoreTable) -> _Value:
        return self._values[table.revision]

    def __setitem__(self, table: ScoreTable, value: _Value) -> None:
        self._values[table.revision] = value

    def get(self, table: ScoreTable, default: _Value) -> _Value:
        return self._values.get(table.revision, default)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return type(self), ()
