"""Tables whose trials are put together from the trials of other tables."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.table import ScoreTable

FoldPairs = tuple[NDArray[np.intp], NDArray[np.intp]]


class Origin(NamedTuple):
    """For each derived trial, the row of ``table`` that it was made from."""

    table: ScoreTable
    rows: NDArray[np.intp]


class DerivedTable(ScoreTable):
    """A score table that remembers its origins, so that folds and resamples can follow people.

    Attributes
    ----------
    origins
        One for each independent table that went into it.
    folds
        The two folds that hold all the people of each trial, if the trials were drawn to have them.
    """

    origins: tuple[Origin, ...] = ()
    folds: FoldPairs | None = None

    def __init__(
        self,
        trials: pd.DataFrame | Mapping[str, ArrayLike],
        *,
        origins: Sequence[Origin],
        info: Mapping[str, MatcherInfo],
        study: Mapping[str, Any] | None = None,
        folds: FoldPairs | None = None,
    ) -> None:
        super().__init__(trials, info=info, study=study)
        self.origins, self.folds = tuple(origins), folds

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"origins": self.origins, "folds": self.folds}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.origins, self.folds = state["origins"], state["folds"]
