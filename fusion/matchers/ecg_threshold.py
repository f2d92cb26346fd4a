"""The hierarchical matcher of Arteaga Falconi (2013), sections 3.4 to 3.6. See docs/theses.md."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import FEATURES, POLARITIES, Ecg, Polarity, delineate, find_beats
from fusion.errors import InputError, unknown_name
from fusion.matcher_facts import OWN_THRESHOLDS
from fusion.matchers.base import Matcher

_Array = NDArray[np.float64]

TIMES = ("RLP", "RP", "RQ", "RS", "RT")
AMPLITUDES = ("RSA", "RQA")  # in the order that the thesis checks them
# Table 3-5.
TOLERANCES = {
    "RLP": 0.10,
    "RP": 0.188,
    "RQ": 0.1709,
    "RS": 0.129,
    "RT": 0.113,
    "RSA": 0.17,
    "RQA": 0.22,
}

_SMALLEST_FEATURE = 1e-6  # a tolerance is a share of the template's value, which may be 0


@dataclass(frozen=True, eq=False)
class MedianBeat:
    """The median of each feature under every reading, and the reading that suits the capture."""

    polarity: Polarity
    features: dict[Polarity, _Array]


class EcgThreshold(Matcher):
    """Accepts a probe whose fiducial features lie within a tolerance of the enrolled ones.

    Four of the five times must match, and then both amplitudes. A feature's margin is 1 where it
    equals the template and 0 at the edge of its tolerance. The score is the margin that decides,
    so the method's own answer is yes at 0 and above, and a threshold ``t`` multiplies every
    tolerance by ``1 - t``.

    Parameters
    ----------
    tolerances
        By feature, as a fraction of the enrolled value: the times RLP, RP, RQ, RS and RT, and the
        amplitudes RSA and RQA. A feature that is left out is not checked. The default is the
        thesis's Table 3-5.
    min_valid
        How many of the times must match.
    scaled
        Whether each beat is stretched so that its TP valley falls on the enrolment's.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=34).millivolts for n in (0, 1))
    >>> matcher = EcgThreshold()
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:7500], 250)))
    >>> probes = [matcher.extract(Ecg(samples[7500:], 250)) for samples in (first, second)]
    >>> matcher.score(template, probes) >= 0
    array([ True, False])
    """

    name = "ecg_threshold"
    pools_records = True
    own_threshold = OWN_THRESHOLDS[name]

    def __init__(
        self,
        *,
        tolerances: Mapping[str, float] | None = None,
        min_valid: int = 4,
        scaled: bool = True,
    ) -> None:
        self.tolerances = tolerances
        self.min_valid = min_valid
        self.scaled = scaled

    @classmethod
    def by_feature(cls) -> list["EcgThreshold"]:
        """Seven matchers, each named for the one feature whose margin it scores.

        A study of them is the table on which :class:`fusion.rules.hierarchy.Hierarchy` sweeps the
        seven thresholds. With all of those at 0, it decides as this matcher does.

        Returns
        -------
        list of EcgThreshold

        Examples
        --------
        >>> [matcher.name for matcher in EcgThreshold.by_feature()]
        ['RLP', 'RP', 'RQ', 'RS', 'RT', 'RSA', 'RQA']
        """
        matchers = []
        for feature, tolerance in TOLERANCES.items():
            matchers.append(cls(tolerances={feature: tolerance}, min_valid=int(feature in TIMES)))
            matchers[-1].name = feature
        return matchers

    def extract(self, capture: Ecg) -> MedianBeat | None:
        """Take the median of each feature over the usable beats. With none, the capture failed."""
        self._checked_tolerances()
        waves = delineate(find_beats(capture))
        if not len(waves.rr_seconds):
            return None
        beats = np.array([waves.features(polarity) for polarity in POLARITIES])
        if self.scaled:
            # Eq. 3-6 also multiplies by the enrolment's RTP, which cancels in a relative tolerance.
            rtp = FEATURES.index("RTP")
            beats[..., :rtp] /= beats[..., [rtp]]
        medians = np.median(beats, axis=1)
        return MedianBeat(waves.polarity, dict(zip(POLARITIES, medians, strict=True)))

    def enrol(self, features: MedianBeat) -> MedianBeat:
        """The template is the enrolment's medians."""
        return features

    def score(self, template: MedianBeat, probes: Sequence[MedianBeat]) -> _Array:
        """Return the lowest margin among the best ``min_valid`` times and the amplitudes."""
        off = dict(zip(FEATURES, deviations(template, probes).T, strict=True))
        margins = {name: 1 - off[name] / most for name, most in self._checked_tolerances().items()}
        deciding = [margins[name] for name in AMPLITUDES if name in margins]
        if self.min_valid:
            times = np.sort([margins[name] for name in TIMES if name in margins], axis=0)
            deciding.append(times[-self.min_valid])
        return np.min(deciding, axis=0)

    def _checked_tolerances(self) -> Mapping[str, float]:
        tolerances = TOLERANCES if self.tolerances is None else self.tolerances
        if not isinstance(tolerances, Mapping) or not tolerances:
            raise InputError(
                f"{self.name} cannot use tolerances={tolerances!r}. Give a fraction for each "
                'feature to check, like {"RT": 0.113}.'
            )
        for name, tolerance in tolerances.items():
            if name not in TOLERANCES:
                raise unknown_name("feature", str(name), TOLERANCES)
            if not isinstance(tolerance, Real) or not 0 < float(tolerance) < np.inf:
                raise InputError(
                    f"The tolerance of {name} is {tolerance!r}. Give a fraction above 0: "
                    "10% is 0.1."
                )
        times = sum(name in tolerances for name in TIMES)
        allowed = range(min(times, 1), times + 1)
        if not isinstance(self.min_valid, int | np.integer) or self.min_valid not in allowed:
            raise InputError(
                f"{self.name} has tolerances for {times} times, so min_valid cannot be "
                f"{self.min_valid!r}. Give a whole number from {allowed[0]} to {times}."
            )
        return tolerances


def deviations(template: MedianBeat, probes: Sequence[MedianBeat]) -> _Array:
    """How far each probe's features lie from the template's, as fractions of those.

    A probe's waves are read the same way up as the enrolment's.
    """
    enrolled = template.features[template.polarity]
    measured = np.array([probe.features[template.polarity] for probe in probes])
    measured = measured.reshape(len(probes), len(enrolled))
    return np.abs(measured - enrolled) / np.maximum(np.abs(enrolled), _SMALLEST_FEATURE)
