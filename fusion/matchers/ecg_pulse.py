"""The pulse-domain matcher of Safie (2012). docs/safie-2012.md lists the departures."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg, find_beats
from fusion.ecg.pulse import (
    ADAPTIVE,
    DISTANCES,
    REGIONS,
    PulseCoder,
    check_count,
    cut_waveform,
    distances,
    pin_settings,
    whitener_of,
)
from fusion.errors import InputError, unknown_name
from fusion.matchers.base import Matcher

__all__ = ["EcgPulse"]

_Array = NDArray[np.float64]


class EcgPulse(Matcher):
    """Codes a capture's average beat as a train of pulses, and compares the pulses.

    The score is the negated distance. The method has no decision of its own.

    Parameters
    ----------
    feature
        The pulses' edges (``"PAB"``), widths (``"PAW"``), areas (``"PAA"``), means (``"PAM"``),
        harmonics (``"PAH"``) or area ratios (``"PAR"``), or the adaptive ``"APAB"``, ``"APAW"``,
        ``"APAA"``, ``"APAM"`` or ``"APAH"``.
    distance
        ``"euclidean"``, ``"manhattan"``, ``"chebyshev"``, ``"minkowski"``, ``"canberra"``,
        ``"sorensen"``, ``"cosine"``, ``"mahalanobis"`` or ``"correlation"``. The Mahalanobis
        distance learns its covariance from other people, and is Euclidean without any.
    region
        From the P peak to the T peak (``"p_to_t"``), the ``"whole"`` beat, the ``"qrs"`` complex,
        or from one R peak to the next (``"r_to_r"``, which the adaptive features cannot use).
    beats
        The most beats to average; the thesis takes 5. By default, all that pass the quality check.
    periods
        The modulation factor: how many pulses. By default 35, or for the adaptive features 20 on
        each side of the R peak.
    modulation_index
        The triangular wave's height over the beat's, at least 1. Not for the adaptive features.
    deviation_index
        The adaptive features' envelope, as a share of the beat's height. Above 0.5.
    output_high, output_low
        The two levels of a pulse, for areas, means and ratios. They must differ.
    harmonics
        How many harmonics PAH and APAH keep.
    power
        The order of the Minkowski distance, at least 1.

    Examples
    --------
    >>> from fusion.datasets.synthetic_ecg import synthetic_ecg
    >>> first, second = (synthetic_ecg(seed=0, subject=n, seconds=34).millivolts for n in (0, 1))
    >>> matcher = EcgPulse(feature="PAW", distance="manhattan")
    >>> template = matcher.enrol(matcher.extract(Ecg(first[:7500], 250)))
    >>> probes = [matcher.extract(Ecg(samples[7500:], 250)) for samples in (first, second)]
    >>> genuine, impostor = matcher.score(template, probes)
    >>> template.shape, bool(genuine > impostor)
    ((35,), True)
    """

    name = "ecg_pulse"
    pools_records = True

    _whitener: _Array | None = None

    def __init__(
        self,
        *,
        feature: str = "APAW",
        distance: str = "cosine",
        region: str = "p_to_t",
        beats: int | None = None,
        periods: int | None = None,
        modulation_index: float = 1.5,
        deviation_index: float = 0.8,
        output_high: float = 10.0,
        output_low: float = -2.0,
        harmonics: int = 7,
        power: float = 3.0,
    ) -> None:
        self.feature = feature
        self.distance = distance
        self.region = region
        self.beats = beats
        self.periods = periods
        self.modulation_index = modulation_index
        self.deviation_index = deviation_index
        self.output_high = output_high
        self.output_low = output_low
        self.harmonics = harmonics
        self.power = power

    @classmethod
    def from_pin(cls, pin: str, **settings: Any) -> Self:
        """The matcher that a four-digit PIN stands for in chapter 6, with the Euclidean distance.

        Parameters
        ----------
        pin
            Four digits, as text.
        **settings
            What the PIN leaves open, such as ``distance`` or ``beats``.

        Returns
        -------
        EcgPulse

        Examples
        --------
        >>> matcher = EcgPulse.from_pin("0334")
        >>> matcher.feature, matcher.periods, matcher.deviation_index, matcher.output_high
        ('APAA', 8, 0.9, 13.0)
        """
        chosen = pin_settings(pin)
        if clashes := sorted(chosen.keys() & settings.keys()):
            raise InputError(f"The PIN already sets {clashes[0]}. Leave it out, or change the PIN.")
        return cls(**{"distance": "euclidean", **settings, **chosen})

    @property
    def learns_from_others(self) -> bool:  # type: ignore[override]
        return self.distance == "mahalanobis"

    def extract(self, capture: Ecg) -> _Array | None:
        """Return the feature vector. A capture with no usable beat has failed."""
        coder = self.coder()
        waveform = cut_waveform(find_beats(capture), region=self.region, most=self.beats)
        return None if waveform is None else coder(waveform)

    def fit(self, people: Sequence[Sequence[_Array]]) -> None:
        """Learn the covariance of other people's feature vectors."""
        self._whitener = whitener_of(np.array([vector for each in people for vector in each]))

    def enrol(self, features: _Array) -> _Array:
        """The template is the enrolment's feature vector."""
        return features

    def score(self, template: _Array, probes: Sequence[_Array]) -> _Array:
        """Return each probe's negated distance from the template."""
        if not len(probes):
            return np.empty(0)
        return -distances(
            self.distance, template, np.array(probes), power=self.power, whitener=self._whitener
        )

    def coder(self) -> PulseCoder:
        """Check the settings, and return the step from an average beat to its feature vector."""
        adaptive = self.feature in ADAPTIVE
        coder = PulseCoder(
            feature=self.feature,
            periods=(20 if adaptive else 35) if self.periods is None else self.periods,
            modulation_index=self.modulation_index,
            deviation_index=self.deviation_index,
            output_high=self.output_high,
            output_low=self.output_low,
            harmonics=self.harmonics,
        )
        if self.distance not in DISTANCES:
            raise unknown_name("distance", str(self.distance), DISTANCES)
        if self.region not in REGIONS:
            raise unknown_name("region", str(self.region), REGIONS)
        if adaptive and self.region == "r_to_r":
            raise InputError(
                f"{self.feature} splits its region at the R peak, and r_to_r has none inside. "
                "Choose another region, or a feature that is not adaptive."
            )
        one_number = self.periods == 1 and self.feature in ("PAW", "PAA", "PAM", "PAR")
        if one_number and self.distance in ("cosine", "correlation"):
            raise InputError(
                f"With one period {self.feature} is a single number, which has no {self.distance} "
                "distance. Give more periods, or choose another distance."
            )
        if self.beats is not None:
            check_count("beats", self.beats)
        if not isinstance(self.power, Real) or not 1 <= float(self.power) < math.inf:
            raise InputError(f"power is {self.power!r}. Give a finite number of at least 1.")
        return coder
