"""How long a study will take, from each matcher's pace on its first few people."""

import json
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from time import perf_counter
from typing import Any

from fusion.execution import step
from fusion.matchers import Matcher, for_several_records
from fusion.study import jobs

PEOPLE_TIMED = 3
_LONG_SECONDS = 600
_SECONDS_WORTH_TIMING = 0.02
_MOST_PROBES_TIMED = 500


@dataclass(frozen=True)
class Workload:
    """What one matcher has left to do."""

    captures: int
    enrolments: int
    comparisons: int
    jobs: int
    trains: bool


class Estimate:
    """Collects the matchers' paces, and speaks once it has them all."""

    def __init__(self, matchers: int, concurrency: Callable[[], int]) -> None:
        self._matchers = matchers
        self._concurrency = concurrency
        self._timed: list[tuple[Workload, list[float] | None]] = []

    def add(self, workload: Workload, pace: bytes) -> str | None:
        self._timed.append((workload, json.loads(pace)))
        return self._sentence() if len(self._timed) == self._matchers else None

    def _sentence(self) -> str:
        workers = self._concurrency()
        comparisons = sum(work.comparisons for work, _ in self._timed)
        seconds = comparing = 0.0
        for work, pace in self._timed:
            if pace is None:
                return f"{comparisons:,} comparisons to make. A matcher could not be timed."
            capture, enrolment, comparison = pace
            matching = min(workers, work.jobs)
            comparing += work.comparisons * comparison / matching
            seconds += work.captures * capture / workers + work.enrolments * enrolment / matching
        seconds += comparing
        training = ", plus training" if any(work.trains for work, _ in self._timed) else ""
        sentence = (
            f"{comparisons:,} comparisons to make: about {_duration(seconds)} on {workers} "
            f"worker{'s' * (workers > 1)}{training}."
        )
        if seconds > _LONG_SECONDS:
            sentence += (
                f" Comparing takes {_duration(comparing)} of that, which --impostors N shortens: "
                "each probe then meets only N other references."
            )
        return sentence


def extract_and_time(copy: jobs.PickledMatcher, people: Sequence[Sequence[Any]]) -> list[bytes]:
    """Extract the captures that are not yet features, and add the pace as a last entry."""
    extracted: list[bytes] = []
    features, paces = [], []
    for person in people:
        captures = [one for one in person if not isinstance(one, bytes)]
        start = perf_counter()
        fresh = jobs.extract(copy, captures)
        if captures:
            paces.append((perf_counter() - start) / len(captures))
        extracted += fresh
        pickled = [one if isinstance(one, bytes) else fresh.pop(0) for one in person]
        features.append([pickle.loads(one) for one in pickled])
    pace = None
    # So few people may not suit a matcher. A real fault shows again in the study itself.
    with suppress(Exception), step(f"timing {copy.name}", copy.seconds(_MOST_PROBES_TIMED / 200)):
        # The least, because the first call also pays for imports.
        matcher = for_several_records(pickle.loads(copy.pickled))
        pace = [min(paces, default=0), *_matching_pace(matcher, features)]
    return [*extracted, json.dumps(pace).encode()]


def _matching_pace(matcher: Matcher, people: list[list[Any]]) -> tuple[float, float]:
    people = [jobs.captured(person) for person in people if person[0] is not None]
    if matcher.learns_from_others:
        matcher.fit(people[1:])
    enrolments = {str(n): person[0] for n, person in enumerate(people)}
    if not matcher.closed_set:
        matcher.enrol(people[0][0])
    start = perf_counter()
    templates = jobs.enrol(matcher, enrolments)
    enrolment = (perf_counter() - start) / len(people)

    own, template = next((int(n), one) for n, one in templates.items() if one is not None)
    probes = [probe for n, person in enumerate(people) if n != own for probe in person[1:]]
    matcher.score(template, probes[:1])
    while True:
        start = perf_counter()
        matcher.score(template, probes)
        seconds = perf_counter() - start
        if seconds > _SECONDS_WORTH_TIMING or not 0 < 4 * len(probes) <= _MOST_PROBES_TIMED:
            return enrolment, seconds / len(probes)
        probes *= 4


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
