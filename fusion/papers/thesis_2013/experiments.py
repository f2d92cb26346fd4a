"""The notebook's parameters, and the thesis's search through 7,776 combinations of tolerances."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field

from fusion.errors import InputError
from fusion.matchers.ecg_threshold import TIMES
from fusion.metrics import Floats
from fusion.papers.parameters import EvaluatedParameters
from fusion.papers.thesis_2013.published import FOUR_TIMES, GRID, threshold
from fusion.rules import Counts
from fusion.scores import ScoreTable


class Parameters(EvaluatedParameters):
    steps: Annotated[int, Field(ge=3, le=12)]
    tries: Annotated[int, Field(ge=1)]
    long_probe_seconds: Annotated[float, Field(ge=0, allow_inf_nan=False)]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        if self.tries > self.probes:
            raise InputError(
                f"{self.tries} tries need as many probes, and probes is {self.probes}. Raise "
                "probes, or lower tries."
            )


def fewest_probes(scores: ScoreTable) -> int:
    """The number of tries that everyone can be given."""
    return int(np.unique(scores.probe_codes[scores.is_genuine], return_counts=True)[1].min())


class Combinations(NamedTuple):
    """Table 4-1's sequence: a row of five tolerances for each combination, and its rates."""

    tolerances: Floats
    tar: Floats
    far: Floats

    @classmethod
    def of(cls, scores: ScoreTable) -> "Combinations":
        places = np.indices([len(GRID)] * len(TIMES)).reshape(len(TIMES), -1)
        axes = [np.r_[-np.inf, [threshold(name, x) for x in GRID], np.inf] for name in TIMES]

        def accepted(rows: np.ndarray) -> Floats:
            counts = Counts([scores[name][rows] for name in TIMES], axes)
            return FOUR_TIMES.count_accepted(counts, list(places + 1)) / counts.trials

        tolerances = np.array(GRID, dtype=float)[places.T]
        return cls(tolerances, accepted(scores.is_genuine), accepted(scores.is_impostor))

    @property
    def widest(self) -> int:
        """The combination with the largest gap between TAR and FAR."""
        return int(np.argmax(self.tar - self.far))
