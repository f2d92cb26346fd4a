"""Whole beats, compared where a heart keeps still. docs/ecg-matchers.md gives the method."""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np

from fusion.ecg import Ecg, beat_shapes, find_beats, second_kind
from fusion.errors import InputError
from fusion.matchers.base import Matcher
from fusion.matchers.beat_space import COLUMNS, Array, BeatSpace, expected_change, measured_change
from fusion.matchers.cohort import closest_mean

_FEWEST_BEATS = 3
_OWN_SCATTER = 0.6
_BETWEEN_PEOPLE = 0.02
# A second kind of beat gives an impostor a second chance, so it has to match better.
_SECOND_KIND_COST = 0.2
# With this many people to learn from, their levels count half.
_HALF_TRUSTED = 3


@dataclass(frozen=True, eq=False)
class _Kind:
    """The beats of one kind in a capture."""

    mean: Array
    deviations: Array


_Features = tuple[_Kind, ...]
"""The usual kind, then any second kind."""


@dataclass(frozen=True, eq=False)
class _Reference:
    mean: Array
    space: BeatSpace
    level: float


@dataclass(frozen=True, eq=False)
class _Cohort:
    covariance: Array
    space: BeatSpace
    captures: Array
    enrolments: Array
    levels: Array


class EcgMorphology(Matcher):
    """Compares whole beats, discounting the ways in which one person's beats differ.

    It works as built, and much better after :meth:`fit` on twenty or more other people, which a
    study does by itself. A template is scored by the fitted matcher that made it.

    Parameters
    ----------
    rivals
        The share of the other people, the most alike first, that a score is measured against.
        Above 0, and at most 1.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=64).millivolts for n in (0, 1))
    >>> matcher = EcgMorphology()
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:15000], 250)))
    >>> probes = [matcher.extract(Ecg(samples[15000:], 250)) for samples in (first, second)]
    >>> genuine, impostor = matcher.score(template, probes)
    >>> bool(genuine > impostor)
    True
    """

    name = "ecg_morphology"
    pools_records = True
    learns_from_others = True

    _cohort: _Cohort | None = None

    def __init__(self, *, rivals: float = 0.3) -> None:
        self.rivals = rivals

    def extract(self, capture: Ecg) -> _Features | None:
        """Align and average the beats of each kind. A capture with no usable beat has failed."""
        self._check_settings()
        beats = find_beats(capture)
        if not len(beats.usable):
            return None
        kinds = [beat_shapes(kind) for kind in (beats, second_kind(beats)) if len(kind.usable)]
        return tuple(_Kind(rows.mean(axis=0), rows - rows.mean(axis=0)) for rows in kinds)

    def fit(self, people: Sequence[Sequence[_Features]]) -> None:
        """Learn how a beat changes between one person's captures, and where other people lie."""
        self._check_settings()
        usual = [[features[0] for features in person] for person in people if len(person)]
        self._cohort = None
        if len(usual) < 2:
            return
        enrolments = np.array([person[0].mean for person in usual])
        captures = np.array([capture.mean for person in usual for capture in person])
        owners = np.repeat(np.arange(len(usual)), [len(person) for person in usual])
        covariance = _change_within(usual) + _BETWEEN_PEOPLE * np.cov(enrolments.T)
        space = BeatSpace(enrolments.mean(axis=0), covariance)
        likeness = space.likeness(captures, enrolments)
        levels = [self._level(likeness[owners != n, n], len(usual)) for n in range(len(usual))]
        self._cohort = _Cohort(covariance, space, captures, enrolments, np.array(levels))

    def enrol(self, features: _Features) -> list[_Reference] | None:
        """Keep each kind's mean beat and unsteadiness. It takes at least three usable beats."""
        if len(features[0].deviations) < _FEWEST_BEATS:
            return None
        return [self._reference(kind) for kind in features if len(kind.deviations) >= _FEWEST_BEATS]

    def score(self, template: Sequence[_Reference], probes: Sequence[_Features]) -> Array:
        """Return how much more alike each pair is than either side and its closest rivals."""
        if not len(probes):
            return np.empty(0)
        means = np.array([kind.mean for probe in probes for kind in probe])
        is_second = np.concatenate([np.arange(len(probe)) for probe in probes])
        by_reference = [
            own.space.likeness(means, own.mean[None])[:, 0] - own.level - _SECOND_KIND_COST * n
            for n, own in enumerate(template)
        ]
        scores = np.max(by_reference, axis=0) - _SECOND_KIND_COST * is_second
        if cohort := self._cohort:
            likeness = cohort.space.likeness(means, cohort.enrolments) - cohort.levels
            scores -= self._level(likeness, len(cohort.enrolments))
        return np.maximum.reduceat(scores, np.flatnonzero(is_second == 0))

    def _reference(self, kind: _Kind) -> _Reference:
        own = _OWN_SCATTER * kind.deviations.T @ kind.deviations / len(kind.deviations)
        if (cohort := self._cohort) is None:
            return _Reference(kind.mean, BeatSpace(np.zeros(COLUMNS), expected_change() + own), 0)
        space = BeatSpace(cohort.space.origin, cohort.covariance + own)
        likeness = space.likeness(cohort.captures, kind.mean[None])[:, 0]
        return _Reference(kind.mean, space, float(self._level(likeness, len(cohort.enrolments))))

    def _level(self, likeness: Array, people: int) -> Array:
        """How alike the closest rivals are, along the last axis."""
        return closest_mean(likeness, self.rivals) * people / (people + _HALF_TRUSTED)

    def _check_settings(self) -> None:
        if not (isinstance(self.rivals, Real) and 0 < self.rivals <= 1):
            raise InputError(
                f"{self.name} cannot use rivals={self.rivals!r}. Give a share above 0 and at "
                "most 1."
            )


def _change_within(people: Sequence[Sequence[_Kind]]) -> Array:
    drifts = [probe.mean - enrolment.mean for enrolment, *probes in people for probe in probes]
    if not drifts:
        return expected_change()
    measured = measured_change(
        between_captures=np.array(drifts),
        between_beats=np.concatenate([person[0].deviations for person in people]),
    )
    return expected_change(measured, people=sum(len(person) > 1 for person in people))
