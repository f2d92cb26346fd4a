"""Which of a file's signals is the ECG: by its name, or else by its unit and its values."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from fusion.datasets.ecg_files import evidence
from fusion.datasets.ecg_files.evidence import Values
from fusion.datasets.ecg_files.lead_names import (
    find_lead,
    is_eeg,
    is_generic,
    is_lead,
    is_other_signal,
)
from fusion.datasets.ecg_files.options import NoSuchLead
from fusion.datasets.ecg_files.units import millivolts_per
from fusion.errors import first_few

_SECONDS_JUDGED = 20


@dataclass(frozen=True)
class Candidate:
    """One of a file's signals. ``read`` takes a start and a stop, and is called only if need be."""

    name: str
    unit: str
    sampling_rate: float
    samples: int
    read: Callable[[int, int], Values]

    @cached_property
    def excerpt(self) -> Values:
        """The first seconds, or later ones if the recorder began with a flat line."""
        length = round(_SECONDS_JUDGED * self.sampling_rate)
        for start in range(0, max(self.samples, 1), max(self.samples // 8, length, 1)):
            values = self.read(start, min(start + length, self.samples))
            if not evidence.is_constant(values):
                break
        return values

    @cached_property
    def non_ecg_kind(self) -> str | None:
        """What the signal is, if it cannot be an ECG."""
        if evidence.is_constant(self.excerpt):
            return "constant"
        return "a ramp or a counter" if evidence.is_ramp(self.excerpt) else None

    @cached_property
    def has_heartbeats(self) -> bool:
        return evidence.has_heartbeats(self.excerpt, self.sampling_rate)


def choose_lead(
    signals: Sequence[Candidate], lead: str | None, *, default_to_first: bool = False
) -> tuple[int, tuple[str, ...]]:
    """The position of the signal to use, and a note if that was a guess.

    Where nothing tells unlike signals apart, the file is refused unless ``default_to_first``.
    """
    names = [signal.name for signal in signals]
    if lead is not None:
        if (found := find_lead(names, lead)) is not None:
            return found, ()
        if len(names) == 1 and is_generic(names[0]):
            return 0, ()
        raise no_such_lead(lead, names)
    if named := [at for at, name in enumerate(names) if is_lead(name)]:
        return _by_name(signals, _voltages_among(signals, named))
    possible = [at for at, name in enumerate(names) if not is_other_signal(name)]
    usable = [at for at in possible if not signals[at].non_ecg_kind]
    if any(map(is_eeg, names)):
        # An oddly named channel of an EEG recording is most likely EEG too.
        usable = [at for at in usable if signals[at].has_heartbeats]
    if not usable:
        objections = {
            at: f" is {signals[at].non_ecg_kind or 'without heartbeats'}" for at in possible
        }
        raise no_such_lead(
            None, [(name or "unnamed") + objections.get(at, "") for at, name in enumerate(names)]
        )
    return _by_evidence(signals, _voltages_among(signals, usable), default_to_first)


def no_such_lead(lead: str | None, names: Sequence[str]) -> NoSuchLead:
    missing = "ECG lead" if lead is None else f"lead {lead!r}"
    return NoSuchLead(f"it has no {missing} (its signals: {_listed(names) or 'none'})")


def names_beside(signals: Sequence[Candidate], chosen: int) -> tuple[str, ...]:
    return tuple(one.name or "unnamed" for at, one in enumerate(signals) if at != chosen)


def _voltages_among(signals: Sequence[Candidate], positions: list[int]) -> list[int]:
    return [at for at in positions if millivolts_per(signals[at].unit)] or positions


def _by_name(signals: Sequence[Candidate], leads: list[int]) -> tuple[int, tuple[str, ...]]:
    # A lone lead is kept even if it is flat: that is a failed capture.
    usable = (at for at in leads if len(leads) == 1 or not signals[at].non_ecg_kind)
    if (chosen := next(usable, leads[0])) == leads[0]:
        return chosen, ()
    first = signals[leads[0]]
    return chosen, (f"{signals[chosen].name!r} is read, as {first.name!r} is {first.non_ecg_kind}",)


def _by_evidence(
    signals: Sequence[Candidate], possible: list[int], default_to_first: bool
) -> tuple[int, tuple[str, ...]]:
    possible = [at for at in possible if not evidence.is_stepwise(signals[at].excerpt)] or possible
    if len(possible) == 1:
        only = signals[possible[0]]
        if is_generic(only.name) or only.name.isdigit() or only.has_heartbeats:
            return possible[0], ()
        return possible[0], (f"{only.name!r} is read, but shows no clear heartbeats",)

    def guess(at: int, why: str) -> tuple[int, tuple[str, ...]]:
        chosen = repr(signals[at].name) if signals[at].name else f"signal {at + 1}"
        return at, (f"no name tells the lead, so {chosen} is read, {why} (--lead names another)",)

    for at in possible:
        if signals[at].has_heartbeats:
            return guess(at, "as the first that shows heartbeats")
    names = [signals[at].name for at in possible]
    if default_to_first or len({re.sub(r"\d+$", "", name) for name in names}) == 1:
        return guess(possible[0], "though no signal shows clear heartbeats")
    raise NoSuchLead(
        f"none of its signals ({_listed(names)}) is named as an ECG lead or shows heartbeats, so "
        "it needs --lead"
    )


def _listed(names: Sequence[str]) -> str:
    return first_few([name or "unnamed" for name in names], most=16)
