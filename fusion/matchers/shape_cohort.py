"""Mean beats, compared in the light of other people's. Used by ``ecg_cross_session``."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fusion.ecg import USUAL_RR
from fusion.matchers.beat_space import COLUMNS, Array, BeatSpace, expected_change, second_moment
from fusion.matchers.cohort import LastResult, closest_mean

_OWN_SCATTER = 0.5
_BETWEEN_PEOPLE = 0.03
# The contact with dry electrodes changes a beat's size from one day to the next.
_SIZE_VARIANCE = 0.02
_RIVALS = 0.2
# A probe's level counts in full. An enrolment's would mostly count the same thing again.
_REFERENCE_LEVEL = 0.4
# With this many people to learn from, their levels count half.
_HALF_TRUSTED = 3
_RATE_RIDGE = 0.1


@dataclass(frozen=True, eq=False)
class MeanBeat:
    """A capture's mean shape, each beat's weighted departure from it, and its log R-R interval."""

    shape: Array
    deviations: Array
    log_rr: float


def mean_beat(shapes: Array, rr_seconds: Array) -> MeanBeat:
    """Average rows of ``beat_shapes``, giving less weight to the beats that stray from the rest."""
    errors = ((shapes - np.median(shapes, axis=0)) ** 2).mean(axis=1)
    weights = 1 / (errors + np.median(errors) + 1e-12)
    weights /= weights.sum()
    mean = weights @ shapes
    size = np.sqrt(np.mean(mean[:-1] ** 2))
    rr = np.clip(np.median(np.nan_to_num(rr_seconds, nan=USUAL_RR)), 0.4, 1.5)
    return MeanBeat(
        np.r_[mean[:-1] / size, mean[-1] + np.log(size)],
        np.sqrt(weights)[:, None] * (shapes - mean) / size,
        float(np.log(rr / USUAL_RR)),
    )


@dataclass(frozen=True, eq=False)
class ShapeReference:
    shape: Array
    space: BeatSpace
    level: float


class ShapeCohort:
    """What other people's captures, each with the enrolment first, say about a change of shape."""

    def __init__(self, people: Sequence[Sequence[MeanBeat]] = ()) -> None:
        self._people = len(people) if len(people) > 1 else 0
        self._by_rate, self._origin = np.zeros(COLUMNS), np.zeros(COLUMNS)
        self._covariance = expected_change()
        if self._people:
            self._learn_change(people)
            self._enrolments = self._corrected([person[0] for person in people])
            self._captures = self._corrected([beat for person in people for beat in person])
            self._origin = self._enrolments.mean(axis=0)
            self._covariance += _BETWEEN_PEOPLE * np.cov(self._enrolments.T)
        self._covariance[-1, -1] += _SIZE_VARIANCE
        self._last_probes: LastResult[Array] = LastResult()

    def reference(self, beat: MeanBeat) -> ShapeReference:
        """A subject's shape, and a space that also discounts their own unsteadiness."""
        own = _OWN_SCATTER * beat.deviations.T @ beat.deviations
        shape, space = self._corrected([beat]), BeatSpace(self._origin, self._covariance + own)
        level = self._level(space.likeness(self._captures, shape)[:, 0]) if self._people else 0
        return ShapeReference(shape, space, _REFERENCE_LEVEL * float(level))

    def scores(self, reference: ShapeReference, probes: Sequence[MeanBeat]) -> Array:
        """How much more alike each pair is than either side and its closest rivals."""
        likeness = reference.space.likeness(self._corrected(probes), reference.shape)[:, 0]
        if not self._people:
            return likeness
        return likeness - reference.level - self._last_probes.get(probes, self._probe_levels)

    def _probe_levels(self, probes: Sequence[MeanBeat]) -> Array:
        space = BeatSpace(self._origin, self._covariance)
        return self._level(space.likeness(self._corrected(probes), self._enrolments))

    def _level(self, likeness: Array) -> Array:
        return closest_mean(likeness, _RIVALS) * self._people / (self._people + _HALF_TRUSTED)

    def _corrected(self, beats: Sequence[MeanBeat]) -> Array:
        """A row for each beat, as it would be at the usual heart rate."""
        shapes = np.array([beat.shape for beat in beats])
        return shapes - np.outer([beat.log_rr for beat in beats], self._by_rate)

    def _learn_change(self, people: Sequence[Sequence[MeanBeat]]) -> None:
        """Regress changes of shape on changes of heart rate, and keep the rest's covariance."""
        if not (pairs := [(first, later) for first, *others in people for later in others]):
            return
        changes = np.array([later.shape - first.shape for first, later in pairs])
        slowing = np.array([later.log_rr - first.log_rr for first, later in pairs])
        self._by_rate = slowing @ changes / (slowing @ slowing + _RATE_RIDGE)
        measured = second_moment(changes - np.outer(slowing, self._by_rate))
        self._covariance = expected_change(measured, people=sum(len(one) > 1 for one in people))
