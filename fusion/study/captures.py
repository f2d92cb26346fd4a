"""Choosing one person's enrolment and probes."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

from fusion.datasets import Impression, Recording, Source
from fusion.ecg import Ecg, join_records
from fusion.study.protocol import Protocol
from fusion.study.seeding import draw, shuffled
from fusion.study.sessions import split_by_session


@dataclass(frozen=True)
class Excerpt:
    """The samples of a recording from ``start`` up to ``stop``."""

    recording: Recording
    start: int
    stop: int

    @property
    def name(self) -> str:
        return self.recording.name

    @property
    def seconds(self) -> float:
        return (self.stop - self.start) / self.recording.sampling_rate

    def read(self) -> Ecg:
        return self.recording.read(self.start, self.stop)

    def identity(self) -> dict[str, Any]:
        return {**self.recording.identity(), "start": self.start, "stop": self.stop}


@dataclass(frozen=True)
class Excerpts:
    """An enrolment from several records."""

    parts: tuple[Excerpt, ...]

    @property
    def name(self) -> str:
        return " + ".join(part.name for part in self.parts)

    def read(self) -> Ecg:
        return join_records([part.read() for part in self.parts])

    def identity(self) -> dict[str, Any]:
        return {"parts": [part.identity() for part in self.parts]}


Capture = Excerpt | Excerpts | Impression


@dataclass(frozen=True)
class SubjectCaptures:
    """The enrolment and probes of one trait. ``name`` is the person's or finger's in its set."""

    name: str
    enrolment: Capture
    probes: tuple[Capture, ...]

    @property
    def captures(self) -> tuple[Capture, ...]:
        return (self.enrolment, *self.probes)

    @property
    def sources(self) -> list[Recording | Impression]:
        """The recordings or impressions that the captures are read from."""
        parts = (p for c in self.captures for p in (c.parts if isinstance(c, Excerpts) else [c]))
        return [part.recording if isinstance(part, Excerpt) else part for part in parts]


class LeftOut(Exception):
    """Someone cannot take part. The message says why."""


def choose_impressions(
    name: str, images: Sequence[Impression], protocol: Protocol, *, by_session: bool
) -> SubjectCaptures:
    if by_session:
        enrolling, others = _by_session(images, protocol, "impression")
        needed = protocol.enrol_impression
    else:
        enrolling, others = list(images), list(images)
        needed = max(protocol.enrol_impression, 2)
    if len(enrolling) < needed:
        raise LeftOut(f"has {len(enrolling)} of the {needed} impressions needed")
    enrolment = enrolling[protocol.enrol_impression - 1]
    probes = [image for image in others if image is not enrolment]
    return SubjectCaptures(name, enrolment, tuple(probes[: protocol.probes]))


def split_records(
    recordings: Sequence[Recording], protocol: Protocol
) -> tuple[list[Recording], list[Recording]]:
    """One subject's records that enrol, and the others that may give probes."""
    first, count = recordings[0], protocol.enrol_records or 1
    if protocol.ecg_protocol == "same_record":
        return [first], []
    if protocol.ecg_protocol == "across_sessions":
        enrolling, others = _by_session(recordings, protocol, "record")
        return enrolling[: protocol.enrol_records], others
    if len(recordings) == 1:
        raise LeftOut("has only one record")
    if protocol.ecg_protocol == "across_records":
        if len(recordings) <= count:
            raise LeftOut(f"has no record beyond the {count} that enrol")
        return list(recordings[:count]), list(recordings[count:])
    if first.date is None:
        raise LeftOut("has no date on the first record")
    if not (others := [other for other in recordings if other.date not in (None, first.date)]):
        raise LeftOut("has no record from another day")
    return [record for record in recordings if record.date == first.date][:count], others


def choose_excerpts(
    name: str,
    enrolling: Sequence[Recording],
    others: Sequence[Recording],
    protocol: Protocol,
    seed: int,
) -> SubjectCaptures:
    parts = tuple(_first_seconds(record, protocol.enrol_seconds) for record in enrolling)
    if protocol.ecg_protocol == "same_record":
        first = enrolling[0]
        free = _shuffled_stretches(first, parts[0].stop, seed, name)
        too_short = (
            f"has a first record of {first.seconds:g} s, too short for {protocol.enrol_seconds:g}"
            f" s to enrol and a probe of {protocol.probe_seconds:g} s"
        )
    else:
        records = {other.name: other for other in others}
        order = shuffled(records, "records", seed, name)
        free = _interleaved(
            [_shuffled_stretches(records[record], 0, seed, name) for record in order]
        )
        too_short = f"has no record to probe that lasts {protocol.probe_seconds:g} s"
    probes = _place_probes(free, protocol, seed, name)
    if not probes:
        raise LeftOut(too_short)
    return SubjectCaptures(name, parts[0] if len(parts) == 1 else Excerpts(parts), probes)


def _by_session(
    sources: Sequence[Source], protocol: Protocol, kind: str
) -> tuple[list[Source], list[Source]]:
    enrolling, others = split_by_session(sources, protocol)
    for found, named in (enrolling, protocol.enrol_sessions), (others, protocol.probe_sessions):
        if not found:
            where = f"session {' or '.join(named)}" if named else "a second session"
            raise LeftOut(f"has no {kind} in {where}")
    return enrolling, others


def _first_seconds(recording: Recording, seconds: float) -> Excerpt:
    start = next((stretch.start for stretch in _recorded(recording, 0)), 0)
    return Excerpt(recording, start, min(start + _samples(seconds, recording), recording.samples))


def _recorded(recording: Recording, start: int) -> list[Excerpt]:
    """From ``start`` on, the stretches between pauses. A few lost samples make no pause."""
    stretches = []
    pauses = [gap for gap in recording.gaps if gap[1] - gap[0] >= recording.sampling_rate]
    for stop, resumed in [*pauses, (recording.samples, recording.samples)]:
        if start < stop:
            stretches.append(Excerpt(recording, start, stop))
        start = max(start, resumed)
    return stretches


def _shuffled_stretches(recording: Recording, start: int, seed: int, name: str) -> list[Excerpt]:
    """The recorded stretches in random order, so that probes do not crowd near the enrolment."""
    return sorted(_recorded(recording, start), key=lambda s: draw("stretches", seed, name, s.start))


def _interleaved(groups: list[list[Excerpt]]) -> list[Excerpt]:
    return [stretch for turn in zip_longest(*groups) for stretch in turn if stretch]


def _place_probes(
    free: list[Excerpt], protocol: Protocol, seed: int, name: str
) -> tuple[Excerpt, ...]:
    """Give the free stretches a probe each in turn, then scatter them within each stretch."""
    lengths = [_samples(protocol.probe_seconds, stretch.recording) for stretch in free]
    turns = sorted(
        (turn, index)
        for index, stretch in enumerate(free)
        for turn in range(min((stretch.stop - stretch.start) // lengths[index], protocol.probes))
    )
    chosen = [index for _, index in turns[: protocol.probes]]
    placed = [
        iter(_scatter(stretch, lengths[index], chosen.count(index), seed, name))
        for index, stretch in enumerate(free)
    ]
    return tuple(next(placed[index]) for index in chosen)


def _scatter(free: Excerpt, length: int, count: int, seed: int, name: str) -> list[Excerpt]:
    """Cut the slack at random points and put a probe into each cut, so that none overlap.

    The probes stay in the order drawn, so that the first few are no closer to the enrolment.
    """
    slack = free.stop - free.start - count * length
    cuts = [
        (int(draw("places", seed, name, free.recording.name, n) * (slack + 1)), n)
        for n in range(count)
    ]
    starts = {n: free.start + cut + rank * length for rank, (cut, n) in enumerate(sorted(cuts))}
    return [Excerpt(free.recording, starts[n], starts[n] + length) for n in range(count)]


def _samples(seconds: float, recording: Recording) -> int:
    return max(round(seconds * recording.sampling_rate), 1)
