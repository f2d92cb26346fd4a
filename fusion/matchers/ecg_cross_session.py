"""Three views of a beat, compared across sessions. docs/ecg-matchers.md gives the method."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fusion.ecg import SECONDS, Beats, Ecg, beat_shapes, filter_ecg, find_beats, second_kind
from fusion.matchers.base import Matcher
from fusion.matchers.beat_space import Array
from fusion.matchers.fiducial_space import Fiducials, FiducialSpace, Scaling, fiducials_of, nearness
from fusion.matchers.shape_cohort import MeanBeat, ShapeCohort, ShapeReference, mean_beat

_FEWEST_BEATS = 3
# The wide band keeps the ST segment and the T wave whole. The narrow one loses part of them, and
# with it the slow swings of dry electrodes.
_WIDE_LOW_HZ, _NARROW_LOW_HZ = 0.5, 1.5
_PQ_SEGMENT = np.flatnonzero((SECONDS > -0.1) & (SECONDS < -0.05))
_P_POWER = 0.15
_FIDUCIAL_WEIGHT = 0.35
# A second kind of beat gives an impostor a second chance, so it has to match better.
_SECOND_KIND_COST = 0.2


@dataclass(frozen=True, eq=False)
class _Kind:
    """The beats of one kind in a capture."""

    wide: MeanBeat
    narrow: MeanBeat
    fiducials: Fiducials


_Features = tuple[_Kind, ...]
"""The usual kind, then any second kind."""


@dataclass(frozen=True, eq=False)
class _Reference:
    wide: ShapeReference
    narrow: ShapeReference
    fiducials: Scaling


class EcgCrossSession(Matcher):
    """The successor of ``ecg_morphology``, for probes from another day and for dry electrodes.

    It compares the mean beat in two frequency bands, and the eight fiducial features. Each
    comparison discounts the ways in which other people's beats changed between their captures, and
    is measured against the closest of those people. It has no settings.

    It works as built, and much better after :meth:`fit` on twenty or more other people, which a
    study does by itself. A template is scored by the fitted matcher that made it.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=64).millivolts for n in (0, 1))
    >>> matcher = EcgCrossSession()
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:15000], 250)))
    >>> probes = [matcher.extract(Ecg(samples[15000:], 250)) for samples in (first, second)]
    >>> genuine, impostor = matcher.score(template, probes)
    >>> bool(genuine > impostor)
    True
    """

    name = "ecg_cross_session"
    learns_from_others = True
    pools_records = True

    _wide, _narrow, _fiducials = ShapeCohort(), ShapeCohort(), FiducialSpace(normalise=True)

    def extract(self, capture: Ecg) -> _Features | None:
        """Measure the beats of each kind. A capture with no usable beat has failed."""
        beats = find_beats(capture)
        if not len(beats.usable):
            return None
        wide, narrow = (filter_ecg(capture, low_hz=hz) for hz in (_WIDE_LOW_HZ, _NARROW_LOW_HZ))
        return tuple(
            _Kind(_mean_beat(kind, wide, _PQ_SEGMENT), _mean_beat(kind, narrow), fiducials)
            for kind in (beats, second_kind(beats))
            if (fiducials := fiducials_of(kind))
        )

    def fit(self, people: Sequence[Sequence[_Features]]) -> None:
        """Learn how a beat changes between one person's captures, and where other people lie."""
        usual = [[features[0] for features in person] for person in people if len(person)]
        self._wide = ShapeCohort([[kind.wide for kind in person] for person in usual])
        self._narrow = ShapeCohort([[kind.narrow for kind in person] for person in usual])
        fiducials = [[kind.fiducials for kind in person] for person in usual]
        self._fiducials = FiducialSpace(fiducials, normalise=True)

    def enrol(self, features: _Features) -> list[_Reference] | None:
        """Keep a reference for each kind of beat. It takes at least three usable beats."""
        if len(features[0].fiducials.beats) < _FEWEST_BEATS:
            return None
        return [
            _Reference(
                self._wide.reference(kind.wide),
                self._narrow.reference(kind.narrow),
                self._fiducials.scaling(kind.fiducials),
            )
            for kind in features
            if len(kind.fiducials.beats) >= _FEWEST_BEATS
        ]

    def score(self, template: Sequence[_Reference], probes: Sequence[_Features]) -> Array:
        """Return the weighted sum of the three comparisons, for the best pair of kinds."""
        if not len(probes):
            return np.empty(0)
        kinds = [kind for probe in probes for kind in probe]
        is_second = np.array([n for probe in probes for n in range(len(probe))])
        scores = np.max(
            [self._compare(own, kinds) - _SECOND_KIND_COST * n for n, own in enumerate(template)],
            axis=0,
        )
        first_kinds = np.flatnonzero(is_second == 0)
        return np.maximum.reduceat(scores - _SECOND_KIND_COST * is_second, first_kinds)

    def _compare(self, reference: _Reference, kinds: Sequence[_Kind]) -> Array:
        wide = self._wide.scores(reference.wide, [kind.wide for kind in kinds])
        narrow = self._narrow.scores(reference.narrow, [kind.narrow for kind in kinds])
        points = self._fiducials.points(reference.fiducials, [kind.fiducials for kind in kinds])
        return (wide + narrow) / 2 + _FIDUCIAL_WEIGHT * nearness(points)


def _mean_beat(beats: Beats, filtered: Ecg, baseline: np.ndarray | None = None) -> MeanBeat:
    shapes = beat_shapes(replace(beats, filtered=filtered), p_power=_P_POWER)
    if baseline is not None:
        shapes[:, :-1] -= shapes[:, baseline].mean(axis=1, keepdims=True)
    return mean_beat(shapes, beats.rr_seconds)
