"""What the user says about ECG files, and the reasons for which a file is skipped."""

from dataclasses import dataclass
from numbers import Real

from fusion.datasets.ecg_files.units import millivolts_per
from fusion.errors import InputError

LOWEST_RATE, HIGHEST_RATE = 50, 20_000


class NotARecording(InputError):
    """A sound file that holds no ECG to use. The message is the reason for skipping it."""


class NoSuchLead(NotARecording):
    """A sound record that lacks the lead asked for."""


class UnknownRate(InputError):
    """A sound file that does not tell its sampling rate."""


@dataclass(frozen=True, kw_only=True)
class EcgOptions:
    """The lead to use, and the rate and the units of files that do not state theirs."""

    lead: str | None = None
    sampling_rate: float | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        if (rate := self.sampling_rate) is not None:
            if not isinstance(rate, Real) or not LOWEST_RATE <= rate <= HIGHEST_RATE:
                raise InputError(
                    f"The sampling rate cannot be {rate!r}. Give it in Hz, from {LOWEST_RATE} to "
                    f"{HIGHEST_RATE:,}."
                )
            object.__setattr__(self, "sampling_rate", float(rate))
        if self.units is not None and millivolts_per(str(self.units)) is None:
            raise InputError(
                f"ECG units cannot be {self.units!r}. Give V, mV, uV, nV, or a converter's counts "
                "for each millivolt, like 200/mV."
            )
