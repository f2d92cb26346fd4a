"""The notebook's four score tables, all on the same trials."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fusion.datasets import Dataset, Recording
from fusion.ecg import find_beats
from fusion.ecg.pulse.averaging import REGIONS, Waveform, cut_waveform
from fusion.matchers import Matcher, create
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.metrics.errors import Floats
from fusion.papers.safie_2012 import noise, pins, sources, variants
from fusion.scores import ScoreTable
from fusion.scores.table import MatcherInfo
from fusion.study.plan import Plan, plan_study
from fusion.study.runner import score_plan

KEY = "safie_2012"
"""Where a table's study records what is needed to compute it again."""

_Regions = dict[str, Waveform | None]


@dataclass(frozen=True)
class Choices:
    """The notebook's parameters that decide scores, besides those of the study."""

    beats: int | None
    noise_pin: str
    snr_db: Sequence[float]

    @property
    def conditions(self) -> list[float | None]:
        return [None, *sorted(set(self.snr_db), reverse=True)]


class Experiments:
    """Scores one plan in every way that the thesis does.

    The variants of ``ecg_pulse`` differ only after beats are averaged, so those that learn nothing
    share one reading of each capture.
    """

    names = ("main", "variants", "pins", "noise")

    def __init__(self, plan: Plan, choices: Choices, *, workers: int | None) -> None:
        self.plan = plan
        self.choices = choices
        self.workers = workers

    def table(self, name: str) -> ScoreTable:
        columns: Mapping[str, Floats] = getattr(self, f"_{name}")()
        healthy = sources.healthy_controls(self._recordings)
        study = self._studied.study | {
            KEY: {"table": name, "choices": asdict(self.choices), "healthy": healthy}
        }
        labels = self._studied.trials.drop(columns=list(self._studied.matchers))
        info = dict.fromkeys(columns, MatcherInfo("ecg", self.plan.protocol.probe_seconds))
        return ScoreTable({**labels, **columns}, info=info, study=study)

    def example(self) -> Waveform | None:
        """The first enrolled beat, from P to T."""
        return next(filter(None, (each["p_to_t"] for each in self._waveforms[0])), None)

    def _main(self) -> dict[str, Floats]:
        return {name: self._studied[name] for name in self._studied.matchers}

    def _variants(self) -> dict[str, Floats]:
        columns = {}
        for name, settings in variants.every_variant().items():
            matcher = EcgPulse(**settings, beats=self.choices.beats)
            if matcher.learns_from_others:
                columns[name] = self._run(self.plan, [matcher])[matcher.name]
            else:
                columns[name] = self._compare(matcher, matcher)
        return columns

    def _pins(self) -> dict[str, Floats]:
        return {
            pins.column(*attempt): self._compare(*map(EcgPulse.from_pin, attempt))
            for attempt in pins.attempts()
        }

    def _noise(self) -> dict[str, Floats]:
        plan, choices = self.plan, self.choices
        matcher = EcgPulse.from_pin(choices.noise_pin, beats=choices.beats)
        columns = {matcher.name: self._compare(matcher, matcher)}
        columns |= {each.name: self._studied[each.name] for each in self._baselines}
        for snr_db in choices.conditions:
            recordings = noise.noisy(self._recordings, snr_db=snr_db, seed=plan.seed)
            disturbed = plan_study(recordings, None, plan.protocol, seed=plan.seed)
            scores = self._run(disturbed, [matcher, *self._baselines])
            columns |= {noise.column(name, snr_db): scores[name] for name in scores.matchers}
        return columns

    @property
    def _recordings(self) -> Dataset[Recording]:
        return self.plan.datasets["ecg"]

    @property
    def _baselines(self) -> list[Matcher]:
        return [create(name, beats=self.choices.beats) for name in ("ecg_biel", "ecg_israel")]

    @cached_property
    def _studied(self) -> ScoreTable:
        return self._run(self.plan, [EcgPulse(beats=self.choices.beats), *self._baselines])

    def _run(self, plan: Plan, matchers: Sequence[Matcher]) -> ScoreTable:
        return score_plan(plan, matchers, workers=self.workers, progress=False)

    @cached_property
    def _waveforms(self) -> tuple[list[_Regions], list[_Regions]]:
        """Those of the enrolments and of the probes, in the order of the trials."""

        def regions(capture: Any) -> _Regions:
            beats, most = find_beats(capture.read()), self.choices.beats
            return {region: cut_waveform(beats, region=region, most=most) for region in REGIONS}

        donors = [subject["ecg"] for subject in self.plan.subjects.values()]
        probes = [regions(probe) for donor in donors for probe in donor.probes]
        return [regions(donor.enrolment) for donor in donors], probes

    def _compare(self, enrolling: EcgPulse, probing: EcgPulse) -> Floats:
        """Under two PINs the vectors may differ in length, and the shorter is padded with zeros."""
        enrolments, captures = self._waveforms
        templates, probes = _vectors(enrolling, enrolments), _vectors(probing, captures)
        length = max(map(len, [*templates.values(), *probes.values()]), default=0)
        padded = [np.pad(probe, (0, length - len(probe))) for probe in probes.values()]
        scores = np.full((len(captures), len(enrolments)), np.nan)
        for column, template in templates.items():
            template = np.pad(template, (0, length - len(template)))
            scores[list(probes), column] = enrolling.score(template, padded)
        return scores.ravel()


def _vectors(matcher: EcgPulse, captures: list[_Regions]) -> dict[int, Floats]:
    coder = matcher.coder()
    waveforms = enumerate(each[matcher.region] for each in captures)
    return {place: coder(waveform) for place, waveform in waveforms if waveform}
