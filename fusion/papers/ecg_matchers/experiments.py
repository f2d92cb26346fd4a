"""The notebook's parameters, and the processor time that a matcher takes."""

import copy
import math
import time
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

from pydantic import Field

from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.matchers import Matcher, for_several_records
from fusion.papers.parameters import EvaluatedParameters
from fusion.reports.parameters import Listed
from fusion.scores import ScoreTable
from fusion.study import enrolled_captures
from fusion.tables import MISSING, Cell

PEOPLE = 16
_Lengths = Annotated[list[Annotated[float, Field(gt=0, allow_inf_nan=False)]], Listed]


class Parameters(EvaluatedParameters):
    unused = ()

    enrol_lengths: _Lengths
    probe_lengths: _Lengths
    snr_db: Annotated[list[Annotated[float, Field(ge=-100, le=200)]], Listed]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        if self.fingerprints and not self.ecg:
            raise InputError("There are fingerprints and no ECG data to compare on. Give ecg too.")


def study_name(varied: str, value: float) -> str:
    """The name of the score table in which one condition has this value."""
    return f"{varied}_{value!r}".removesuffix(".0").replace(".", "p")


class Timing(NamedTuple):
    """Mean seconds, from the raw samples on. NaN where there was nothing to time."""

    enrolment: float
    probe: float

    def cells(self) -> list[Cell]:
        return [
            Cell("enrol_cpu_seconds", self.enrolment, "Enrol (ms)", _milliseconds(self.enrolment)),
            Cell("probe_cpu_seconds", self.probe, "Probe (ms)", _milliseconds(self.probe)),
        ]


def _milliseconds(seconds: float) -> str:
    return MISSING if math.isnan(seconds) else f"{seconds * 1000:,.{int(seconds < 0.01)}f}"


def captures_to_time(scores: ScoreTable, *, ecg: Any) -> list[tuple[Ecg, Ecg]]:
    """The first people's enrolments, each with a probe's length cut from its end."""
    pairs = []
    for subject in scores.subjects[:PEOPLE]:
        if whole := enrolled_captures(scores, ecg=ecg, subject=subject).get("ecg"):
            length = round(scores.study["protocol"]["probe_seconds"] * whole.sampling_rate)
            pairs.append((whole, Ecg(whole.records[-1].millivolts[-length:], whole.sampling_rate)))
    return pairs


def time_matcher(matcher: Matcher, captures: Sequence[tuple[Ecg, Ecg]]) -> Timing:
    """Time the second half of the people. The first half is learnt from, or only warms up.

    A closed-set matcher's training on that half counts as their enrolment.
    """
    matcher = for_several_records(copy.deepcopy(matcher))
    others, timed = captures[: len(captures) // 2], captures[len(captures) // 2 :]
    extracted = [[matcher.extract(capture) for capture in pair] for pair in others]
    known = [[f for f in pair if f is not None] for pair in extracted if pair[0] is not None]
    if matcher.learns_from_others:
        matcher.fit(known)
    if known:
        matcher.enrol_together([person[0] for person in known])

    start = time.process_time()
    features = [f for enrolment, _ in timed if (f := matcher.extract(enrolment)) is not None]
    templates = [t for t in matcher.enrol_together(features) if t is not None] if features else []
    enrolled = time.process_time()
    if not templates:
        return Timing(math.nan, math.nan)
    for _, probe in timed:
        if (found := matcher.extract(probe)) is not None:
            matcher.score(templates[0], [found])
    return Timing((enrolled - start) / len(timed), (time.process_time() - enrolled) / len(timed))
