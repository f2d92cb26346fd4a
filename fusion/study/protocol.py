"""The lengths and counts of a study."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from typing import Any

from fusion.datasets import session_key
from fusion.errors import InputError, unknown_name

ECG_PROTOCOLS = ("auto", "same_record", "across_records", "across_days", "across_sessions")


@dataclass(frozen=True, kw_only=True)
class Protocol:
    """What enrols and what probes. The defaults are those of Arteaga Falconi (2020).

    Parameters
    ----------
    enrol_seconds
        How much ECG enrols, from the start of each record that enrols.
    probe_seconds
        The length of each ECG probe.
    probes
        Probes for each subject. A subject with too little data gets fewer.
    ecg_protocol
        Where ECG probes come from: the rest of the ``"same_record"``, the other records
        (``"across_records"``), the records of other dates (``"across_days"``), or those of other
        sessions (``"across_sessions"``). ``"auto"`` goes across sessions when some are named or
        most subjects have several, then likewise across records, and otherwise keeps to the same
        record.
    enrol_impression
        Which image of a finger enrols, counting from 1. The first of the others are the probes.
    enrol_sessions, probe_sessions
        The names of the sessions that enrol, and of those that give the probes. By default each
        subject's first session enrols and the others probe. In Heartprint only the next one does.
    enrol_records
        The most ECG records that enrol. By default all those of the enrolling sessions, or just
        the first under a protocol without sessions.

    Examples
    --------
    >>> Protocol(enrol_seconds=30, ecg_protocol="across_days").probes
    6
    >>> Protocol(enrol_sessions=[1, 2], probe_sessions="3L").enrol_sessions
    ('1', '2')
    """

    enrol_seconds: float = 60.0
    probe_seconds: float = 4.0
    probes: int = 6
    ecg_protocol: str = "auto"
    enrol_impression: int = 1
    enrol_sessions: tuple[str, ...] = ()
    probe_sessions: tuple[str, ...] = ()
    enrol_records: int | None = None

    def __post_init__(self) -> None:
        # Plain numbers of one type, so that 60 and 60.0 give the same study file.
        for name in ("enrol_seconds", "probe_seconds"):
            object.__setattr__(self, name, _seconds(name, getattr(self, name)))
        for name in ("probes", "enrol_impression"):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least=1))
        if self.ecg_protocol not in ECG_PROTOCOLS:
            raise unknown_name("ECG protocol", str(self.ecg_protocol), ECG_PROTOCOLS)
        if self.enrol_records is not None:
            records = whole_number("enrol_records", self.enrol_records, least=1)
            object.__setattr__(self, "enrol_records", records)
            if records > 1 and self.ecg_protocol == "same_record":
                raise InputError(
                    "same_record enrols from one record. Drop enrol_records, or choose another "
                    "ECG protocol."
                )
        for name in ("enrol_sessions", "probe_sessions"):
            object.__setattr__(self, name, _sessions(name, getattr(self, name)))
        probing = set(map(session_key, self.probe_sessions))
        if both := [session for session in self.enrol_sessions if session_key(session) in probing]:
            raise InputError(f"Session {both[0]} cannot both enrol and probe. Name it once.")

    @property
    def names_sessions(self) -> bool:
        return bool(self.enrol_sessions or self.probe_sessions)

    def as_json(self) -> dict[str, Any]:
        """The parameters that have a value, as the study file holds them."""
        values = {name: value for name, value in asdict(self).items() if value}
        return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items()}


def whole_number(name: str, value: object, *, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    return int(value)


def _seconds(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}.")
    return float(value)


def _sessions(name: str, value: object) -> tuple[str, ...]:
    """One name, a list of them, or names with commas between. A number is a name."""
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    names: list[str] = []
    for item in () if value is None else items:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise InputError(f"{name} must be names of sessions, like ['1', '2'], not {value!r}.")
        names += filter(None, map(str.strip, str(item).split(",")))
    return tuple(dict.fromkeys(names))
