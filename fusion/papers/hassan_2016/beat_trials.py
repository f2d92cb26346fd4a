"""The thesis's experiments, in which every single beat is a probe."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.datasets import Recording
from fusion.ecg import find_beats
from fusion.ecg.wavelet_packets import packet_features
from fusion.errors import InputError
from fusion.matchers.ecg_wpd_forest import EcgWpdForest, Forest
from fusion.study.seeding import shuffled

_Array = NDArray[np.float64]
Trained = tuple[Forest, NDArray[np.intp]]

_SLOWEST_BEAT_SECONDS = 3.0
_TRAINING_SHARE = 0.66


@dataclass(frozen=True)
class BeatTrials:
    """The first ``beats`` beats of each person's recording, and those that come later.

    A beat that cannot be found is a failed capture, so every person has as many probes.
    """

    recordings: Mapping[str, Recording]
    matcher: EcgWpdForest
    beats: int
    set_aside: bool
    seed: int

    def cross_validated(self, folds: int) -> pd.DataFrame:
        """Score each beat by a forest that was ranked and grown without its fold."""
        fold_of = self.deal(folds)
        votes = np.full((*fold_of.shape, len(self.recordings)), np.nan)
        for fold in np.unique(fold_of):
            tested = fold_of == fold
            votes[tested] = self._votes(self._train(~tested), self._first[0][tested])
        return self._trials(votes, np.ones_like(fold_of, dtype=bool))

    def split(self) -> pd.DataFrame:
        """Train on a random 66% of each person's beats, and score the rest."""
        training = self._order < min(round(_TRAINING_SHARE * self.beats), self.beats - 1)
        rest = np.where(training[..., None], np.nan, self._first[0])
        return self._trials(self._votes(self._train(training), rest), ~training)

    def later(self, minutes: float) -> pd.DataFrame:
        """Train on all the first beats, and score as many from ``minutes`` after the last of them.

        Someone whose recording does not go on for a second a beat stays enrolled and is not probed.
        """
        features = np.full_like(self._first[0], np.nan)
        probed = np.zeros(features.shape[:2], dtype=bool)
        for person, recording in enumerate(self.recordings.values()):
            start = self._first[1][person] + round(minutes * 60 * recording.sampling_rate)
            if start + self.beats * recording.sampling_rate <= recording.samples:
                found, _ = self._beats_from(recording, start)
                features[person, : len(found)], probed[person] = found, True
        return self._trials(self._votes(self._on_all_first_beats, features), probed)

    def deal(self, folds: int) -> NDArray[np.intp]:
        """Each beat's fold, by person and beat. Every fold has its share of every person."""
        return (self._order + self.beats * np.arange(len(self.recordings))[:, None]) % folds

    @cached_property
    def _order(self) -> NDArray[np.intp]:
        numbers = list(map(str, range(self.beats)))
        orders = [shuffled(numbers, "beats", self.seed, person) for person in self.recordings]
        return np.array(orders).astype(np.intp)

    @cached_property
    def _first(self) -> tuple[_Array, Sequence[int]]:
        """The features by person and beat, and the sample at which each one's last beat ends."""
        found, ends = zip(*(self._beats_from(r, 0) for r in self.recordings.values()), strict=True)
        features = np.full((len(found), self.beats, found[0].shape[1]), np.nan)
        for rows, beats in zip(features, found, strict=True):
            rows[: len(beats)] = beats
        return features, ends

    @cached_property
    def _on_all_first_beats(self) -> Trained:
        return self._train(np.ones_like(self._order, dtype=bool))

    def _beats_from(self, recording: Recording, start: int) -> tuple[_Array, int]:
        length = round((self.beats + 1) * _SLOWEST_BEAT_SECONDS * recording.sampling_rate)
        beats = find_beats(recording.read(start, min(start + length, recording.samples)))
        if not self.set_aside:
            whole = beats.verdicts != "incomplete"
            beats = replace(beats, verdicts=np.where(whole, "usable", beats.verdicts))
        features = packet_features(beats, wavelet=self.matcher.wavelet, level=self.matcher.level)
        last_peak = int(beats.usable[: self.beats].max(initial=0))
        return features[: self.beats], start + last_peak + round(0.4 * recording.sampling_rate)

    def _train(self, training: NDArray[np.bool_]) -> Trained:
        features = self._first[0]
        training = training & np.isfinite(features[..., 0])
        people = np.flatnonzero(training.any(axis=1))
        if len(people) < 2:
            raise InputError(
                "Fewer than two people have heartbeats to train on at the start of their first "
                "record. Check the lead, or raise beats."
            )
        return self.matcher.train([features[n][training[n]] for n in people]), people

    def _votes(self, trained: Trained, features: _Array) -> _Array:
        forest, people = trained
        rows = features.reshape(-1, features.shape[-1])
        votes = np.full((len(rows), len(self.recordings)), np.nan)
        if (found := np.isfinite(rows[:, 0])).any():
            votes[np.ix_(found, people)] = forest.votes(rows[found])
        return votes.reshape(*features.shape[:-1], -1)

    def _trials(self, votes: _Array, probed: NDArray[np.bool_]) -> pd.DataFrame:
        people = list(self.recordings)
        probes = [(people[n], f"{people[n]}-{beat + 1}") for n, beat in np.argwhere(probed)]
        return pd.DataFrame(
            [(reference, *probe) for probe in probes for reference in people],
            columns=["reference_subject", "probe_subject", "probe"],
        ).assign(**{self.matcher.name: votes[probed].ravel()})
