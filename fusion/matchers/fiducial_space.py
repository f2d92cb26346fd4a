"""The eight fiducial features, on a scale learned from other people. docs/ecg-svm.md explains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import FEATURES, POLARITIES, Beats, Delineation, Polarity, delineate
from fusion.matchers.cohort import LastResult, closest_mean

Array = NDArray[np.float64]

# What a cohort would teach, rounded from the MIT-BIH Arrhythmia Database. It counts as a few more
# people, which steadies a small cohort and stands in for an empty one.
_USUAL_DRIFT = np.array([0.04, 0.04, 0.05, 0.05, 0.03, 0.025, 0.08, 0.08])
_USUAL_SCATTER = np.array([0.045, 0.045, 0.05, 0.055, 0.035, 0.035, 0.06, 0.06])
_USUAL_DISTANCE = 4.5
_USUAL_PEOPLE = 2
# With this many people, the measured correlations between the features' changes count half.
_CORRELATION_PEOPLE = 25
_RIVALS = 0.3
_IDENTITY = np.eye(len(FEATURES))


@dataclass(frozen=True, eq=False)
class Fiducials:
    """Each beat read the capture's own way up, and the median beat read every way."""

    polarity: Polarity
    beats: Array
    median: dict[Polarity, Array]
    records: int

    @property
    def centre(self) -> Array:
        return self.median[self.polarity]

    @property
    def scatter(self) -> Array:
        return np.quantile(np.abs(self.beats - self.centre), 0.7, axis=0)


def fiducials_of(beats: Beats) -> Fiducials | None:
    """Measure every usable beat, if there is one."""
    waves = delineate(beats)
    if not len(waves.rr_seconds):
        return None
    rows = {polarity: _relative_features(waves, polarity) for polarity in POLARITIES}
    medians = dict(zip(rows, np.median(list(rows.values()), axis=1), strict=True))
    return Fiducials(waves.polarity, rows[waves.polarity], medians, len(beats.filtered.starts))


@dataclass(frozen=True, eq=False)
class Scaling:
    """Takes features to coordinates in which one subject is at 0."""

    polarity: Polarity
    centre: Array
    spread: Array
    whitener: Array
    unit: float = 1.0

    def __call__(self, features: Array) -> Array:
        # The inverse hyperbolic sine flattens, so one misplaced point cannot outvote the rest.
        return np.arcsinh((features - self.centre) / self.spread) @ self.whitener / self.unit


class FiducialSpace:
    """How much each feature varies within a person, and where other people lie.

    With ``normalise``, features that change together count as one, and a probe's distance from a
    subject is measured against its distance from the closest other people.
    """

    def __init__(self, people: Sequence[Sequence[Fiducials]] = (), *, normalise: bool) -> None:
        people = [captures for captures in people if len(captures)]
        self._people = len(people)
        self._normalise = normalise and len(people) > 1
        self._drift, self._scatter, self._whitener = _USUAL_DRIFT, _USUAL_SCATTER, _IDENTITY
        if people:
            scatter = np.median([captures[0].scatter for captures in people], axis=0)
            self._scatter = _steadied(scatter, len(people), _USUAL_SCATTER)
        self._learn_drift(people)
        self._others = _medians([capture for captures in people for capture in captures])
        if self._normalise:
            self._usual_distance = np.median([self._about(person[0]).unit for person in people])
            self._rivals = [self.scaling(captures[0]) for captures in people]
            owners = np.repeat(np.arange(len(people)), [len(captures) for captures in people])
            near = self._nearness(self._others)
            strangers = near[owners[:, None] != np.arange(len(people))].reshape(len(owners), -1)
            self._usual_nearness = np.median(closest_mean(strangers, _RIVALS))
            self._last_probes: LastResult[Array] = LastResult()

    def scaling(self, enrolment: Fiducials, margin: float = 1.0) -> Scaling:
        """Coordinates about a subject, in which other people are at about ``1 / margin``."""
        scaling = self._about(enrolment)
        # The probe's side accounts for the other half of how unusual a genuine pair is.
        unit = np.sqrt(scaling.unit * self._usual_distance) if self._normalise else scaling.unit
        return replace(scaling, unit=margin * float(unit))

    def points(self, scaling: Scaling, probes: Sequence[Fiducials]) -> Array:
        """A row for each probe's median beat, in one subject's coordinates."""
        points = scaling(np.array([probe.median[scaling.polarity] for probe in probes]))
        if self._normalise:
            points *= self._last_probes.get(probes, self._crowding)[:, None]
        return points

    def _about(self, enrolment: Fiducials) -> Scaling:
        """Coordinates whose unit is this subject's distance from the other people."""
        # The cohort's drift, widened for the features that are unsteady in this subject.
        spread = 2 * self._drift * np.sqrt((1 + (enrolment.scatter / self._scatter) ** 2) / 2)
        scaling = Scaling(enrolment.polarity, enrolment.centre, spread, self._whitener)
        distance = _USUAL_DISTANCE
        if self._people:
            squared = (scaling(self._others[enrolment.polarity]) ** 2).sum(axis=1)
            distance = float(_steadied(np.sqrt(squared.mean()), self._people, distance))
        return replace(scaling, unit=distance)

    def _crowding(self, probes: Sequence[Fiducials]) -> Array:
        """Above 1 for a probe that is closer to other people than is usual."""
        excess = closest_mean(self._nearness(_medians(probes)), _RIVALS) - self._usual_nearness
        return np.exp(_steadied(excess, self._people, 0.0))

    def _nearness(self, medians: dict[Polarity, Array]) -> Array:
        """Minus the log distance, with a row for each capture and a column for each rival."""
        return np.column_stack([nearness(rival(medians[rival.polarity])) for rival in self._rivals])

    def _learn_drift(self, people: Sequence[Sequence[Fiducials]]) -> None:
        changes = np.array(
            [
                probe.median[enrolment.polarity] - enrolment.centre
                for enrolment, *probes in people
                for probe in probes
            ]
        )
        if not (count := sum(len(captures) > 1 for captures in people)):
            return
        self._drift = _steadied(np.quantile(np.abs(changes), 0.6, axis=0), count, _USUAL_DRIFT)
        if self._normalise:
            flattened = np.arcsinh(changes / (2 * self._drift))
            flattened /= np.maximum(np.linalg.norm(flattened, axis=0), 1e-12)
            trust = count / (count + _CORRELATION_PEOPLE)
            correlation = trust * flattened.T @ flattened + (1 - trust) * _IDENTITY
            self._whitener = np.linalg.inv(np.linalg.cholesky(correlation)).T


def nearness(points: Array) -> Array:
    """Minus the logarithm of each row's length, levelling off where noise would decide it."""
    return -0.5 * np.log((points**2).sum(axis=1) + 0.025)


def _medians(captures: Sequence[Fiducials]) -> dict[Polarity, Array]:
    return {way: np.array([capture.median[way] for capture in captures]) for way in POLARITIES}


def _relative_features(waves: Delineation, polarity: Polarity) -> Array:
    """The eight features, corrected for heart rate, on scales where a change is a ratio."""
    seconds, millivolts = np.hsplit(waves.features(polarity), [6])
    # Only the T wave follows the heart rate, and by about its cube root.
    seconds[:, 4:] /= waves.rr_seconds[:, None] ** 0.3
    return np.hstack([np.log(np.maximum(seconds, 0.002)), np.arcsinh(millivolts / 0.1)])


def _steadied(measured: Array, people: int, usual: Array | float) -> Array:
    return (people * measured + _USUAL_PEOPLE * usual) / (people + _USUAL_PEOPLE)
