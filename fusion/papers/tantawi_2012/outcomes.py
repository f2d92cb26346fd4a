"""From the experiments' score tables to counts, rates and hulls."""

import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusion.metrics.errors import Floats
from fusion.papers.tantawi_2012.experiments import SHARES, Training, share_column
from fusion.papers.tantawi_2012.people import CONDITIONS
from fusion.rules import Curve, Single
from fusion.scores import ScoreTable

_STRANGERS = "strangers: "


class Count(NamedTuple):
    part: int
    whole: int

    @classmethod
    def of(cls, flags: "np.ndarray | pd.Series") -> "Count":
        return cls(int(flags.sum()), flags.size)

    @property
    def rate(self) -> float:
        return self.part / self.whole


class Recognition:
    """Closed-set identification of single beats. A tie or a failed capture is a miss."""

    def __init__(self, scores: ScoreTable) -> None:
        self._scores = scores
        beats = scores.trials[scores.is_genuine]
        records = beats["probe"].astype(str).str.rpartition("#")[0]
        self._conditions = records.map(scores.study["probes"]).to_numpy()
        self._owners = scores.probe_codes[scores.is_genuine]
        self.conditions = [name for name in CONDITIONS if name in set(self._conditions)]

    def beats(self, training: Training, condition: str) -> Count:
        return Count.of(self._right(training, condition))

    def subjects(self, training: Training, condition: str) -> Count:
        """Those with more than half of their beats recognised."""
        owners = self._owners[self._conditions == condition]
        return Count.of(pd.Series(self._right(training, condition)).groupby(owners).mean() > 0.5)

    def _right(self, training: Training, condition: str) -> np.ndarray:
        right = self._scores.genuine(training.column) > self._scores.impostor(training.column)
        return right[self._conditions == condition]


class Attempts:
    """One network's scores for whole records. Every array has a row for each of SHARES."""

    def __init__(self, scores: ScoreTable, network: str) -> None:
        self.enrolled = np.unique(scores.reference_codes).size
        columns = np.array([scores[share_column(network, share)] for share in SHARES])
        self._scores = columns.reshape(len(SHARES), -1, self.enrolled)
        self._own = scores.is_genuine.reshape(-1, self.enrolled)
        self._owners = scores.probe_codes[:: self.enrolled]
        probes = scores.trials["probe"].astype(str)[:: self.enrolled]
        self._groups = probes.map(scores.study["probes"]).to_numpy(dtype=str)
        self._strange = ~self._own.any(axis=1)
        self.stranger_groups = [
            group.removeprefix(_STRANGERS) for group in dict.fromkeys(self._groups[self._strange])
        ]
        self.conditions = [name for name in CONDITIONS if self._probes(name).any()]

    def people(self, condition: str) -> int:
        return np.unique(self._owners[self._probes(condition)]).size

    def genuine(self, condition: str) -> Floats:
        return self._scores[:, self._own & self._probes(condition)[:, None]]

    def enrolled_impostors(self, condition: str) -> Floats:
        """Enrolled people, claiming to be each of the others."""
        return self._scores[:, ~self._own & self._probes(condition)[:, None]]

    def stranger_claims(self) -> Floats:
        """People whom the network never saw, claiming to be each enrolled person."""
        return self._scores[:, self._strange].reshape(len(SHARES), -1)

    def strangers(self, group: str | None = None) -> Floats:
        """Each stranger's best score: the paper counts them accepted if anyone's output says so."""
        probes = self._strange if group is None else self._groups == _STRANGERS + group
        return np.fmax.reduce(self._scores[:, probes], axis=2)

    def _probes(self, condition: str) -> np.ndarray:
        if condition == "other_records":
            return ~self._strange & (self._groups != "same_record")
        return self._groups == condition


def accepted(scores: Floats, *, beat: float, share: float) -> Count:
    return Count.of(scores[SHARES.index(share)] >= beat)


def rejected(scores: Floats, *, beat: float, share: float) -> Count:
    part, whole = accepted(scores, beat=beat, share=share)
    return Count(whole - part, whole)


def hull(*, genuine: Floats, impostor: Floats, label: str = "") -> Curve:
    """The hull over both thresholds: every one on a beat, with each of SHARES."""
    is_genuine = np.arange(genuine.shape[1] + impostor.shape[1]) < genuine.shape[1]
    with warnings.catch_warnings():
        # A stranger's best output may well beat an owner's, and is no distance for all that.
        warnings.filterwarnings("ignore", message=".*look like distances")
        curves = [
            Single("output").sweep(ScoreTable({"genuine": is_genuine, "output": row}))
            for row in np.hstack([genuine, impostor])
        ]
    return Curve(np.vstack([np.c_[curve.far, curve.frr] for curve in curves]), label=label)
