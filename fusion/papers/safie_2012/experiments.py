"""The notebook's four score tables, which are all on the same trials."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field, FiniteFloat

from fusion.datasets import MainsNoise, WfdbRecording
from fusion.ecg import Ecg, find_beats
from fusion.ecg.pulse import cut_waveform
from fusion.files import data_folder
from fusion.matchers import Matcher
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.metrics import Floats
from fusion.papers.parameters import EvaluatedParameters
from fusion.papers.safie_2012 import published
from fusion.reports.parameters import Listed
from fusion.scores import ScoreTable
from fusion.study import Experiment, MultiMatcher, Protocol

KEY = "safie_2012"
"""Where a table's study lists the healthy people."""

_PREFERRED = ("ptbdb", "ecgiddb")
_HEALTHY = re.compile(rb"Reason for admission:\s*Healthy control", re.IGNORECASE)


class Parameters(EvaluatedParameters):
    unused = (*EvaluatedParameters.unused, "folds")

    beats: int | None
    noise_pin: str
    snr_db: Annotated[list[Annotated[FiniteFloat, Field(ge=-100, le=300)]], Listed]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        EcgPulse.from_pin(self.noise_pin, beats=self.beats).coder()


def at_hand() -> list[Path]:
    """The thesis's database if the data folder has it, or else another with several days."""
    for folder in (data_folder() / name for name in _PREFERRED):
        if len({header.parent for header in folder.glob("*/*.hea")}) > 1:
            return [folder]
    return []


def across_days_if_possible(protocol: Protocol, experiment: Experiment) -> Protocol:
    """Like the thesis, ``auto`` goes across days wherever two people came back."""
    returned = sum(
        first.date is not None and any(other.date not in (None, first.date) for other in others)
        for first, *others in experiment.recordings(protocol).subjects.values()
    )
    possible = protocol.ecg_protocol == "auto" and not protocol.names_sessions and returned > 1
    return replace(protocol, ecg_protocol="across_days") if possible else protocol


def score_main(
    experiment: Experiment, *, protocol: Protocol, matchers: Sequence[Matcher]
) -> ScoreTable:
    """A study that also lists whom a PTB header calls healthy. The thesis reports them apart."""
    table = experiment.score(matchers, protocol)
    healthy = [
        name
        for name, (first, *_) in experiment.recordings(protocol).subjects.items()
        if isinstance(first, WfdbRecording) and _HEALTHY.search(first.header.read_bytes())
    ]
    table.study[KEY] = {"healthy": healthy}
    return table


def score_variants(
    experiment: Experiment,
    *,
    protocol: Protocol,
    variants: Mapping[str, published.Settings],
    beats: int | None,
) -> ScoreTable:
    """``variants`` gives the settings of ``ecg_pulse`` for each column."""
    learners: list[Matcher] = []
    pairs = {}
    for name, settings in variants.items():
        matcher = EcgPulse(**settings, beats=beats)
        matcher.name = name
        if matcher.learns_from_others:
            learners.append(matcher)
        else:
            pairs[name] = (matcher, matcher)
    return score_main(experiment, protocol=protocol, matchers=[PulsePairs(pairs), *learners])


def score_pins(experiment: Experiment, *, protocol: Protocol, beats: int | None) -> ScoreTable:
    """Every stored PIN with each PIN that is entered against it, under their :func:`pin_column`."""
    cases = published.CASES + published.NEAR_MISSES
    attempts = [(pin, pin) for pin in published.KNOWN_PINS]
    attempts += [(case.stored, pin) for case in cases for pin in case.entered]
    pairs = {pin_column(*a): [EcgPulse.from_pin(pin, beats=beats) for pin in a] for a in attempts}
    return score_main(experiment, protocol=protocol, matchers=[PulsePairs(pairs)])


def score_noise(
    experiment: Experiment, *, protocol: Protocol, matchers: Sequence[Matcher], snr_db: list[float]
) -> ScoreTable:
    """The matchers without noise, and under their :func:`noise_column` for each condition."""
    clean = score_main(experiment, protocol=protocol, matchers=matchers)
    columns, info = dict(clean.trials), dict(clean.info)
    for snr in noise_conditions(snr_db):
        noisy = experiment.score(matchers, protocol, transform=MainsNoise(snr))
        for name in noisy.matchers:
            column = noise_column(name, snr)
            columns[column], info[column] = noisy.trials[name], noisy.info[name]
    return ScoreTable(columns, info=info, study=clean.study)


PROCEDURES = (score_main, score_variants, score_pins, score_noise)


def variant_column(settings: published.Settings) -> str:
    return " ".join(
        value if isinstance(value, str) else f"{name}={value:g}" for name, value in settings.items()
    )


def pin_column(stored: str, entered: str | None = None) -> str:
    return f"PIN {stored}" + (f", entered as {entered}" if entered not in (None, stored) else "")


def noise_conditions(snr_db: Iterable[float]) -> dict[float | None, str]:
    """Each level of white noise in words, from none to the loudest."""
    return {snr: _noise_in_words(snr) for snr in [None, *sorted(snr_db, reverse=True)]}


def noise_column(matcher: str, snr_db: float | None) -> str:
    return f"{matcher} with {_noise_in_words(snr_db)}"


def _noise_in_words(snr_db: float | None) -> str:
    return "hum and drift" if snr_db is None else f"hum, drift and white noise at {snr_db:g} dB"


class PulsePairs(MultiMatcher):
    """Many settings of ``ecg_pulse`` at once. They differ only after the beats are averaged.

    Each column has one setting for the enrolment and one for the probe. Under two PINs the vectors
    may differ in length, and the shorter is padded with zeros.
    """

    name = "ecg_pulse_variants"
    pools_records = True

    def __init__(self, pairs: Mapping[str, Sequence[EcgPulse]]) -> None:
        self.pairs = pairs
        self.names = list(pairs)

    def settings(self) -> dict[str, Any]:
        return {"columns": self.names}

    def extract(self, capture: Ecg) -> list[tuple[bytes, bytes]]:
        """The vectors are kept as bytes, which unpickle far faster than small arrays."""
        beats = find_beats(capture)
        cuts = {(each.region, each.beats) for pair in self.pairs.values() for each in pair}
        waveforms = {cut: cut_waveform(beats, region=cut[0], most=cut[1]) for cut in cuts}

        @cache
        def vector(matcher: EcgPulse) -> bytes:
            waveform = waveforms[matcher.region, matcher.beats]
            return np.asarray(matcher.coder()(waveform) if waveform else [], float).tobytes()

        return [(vector(stored), vector(entered)) for stored, entered in self.pairs.values()]

    def enrol(self, features: list[tuple[bytes, bytes]]) -> list[Floats]:
        return [np.frombuffer(stored) for stored, _ in features]

    def score(self, template: list[Floats], probes: Sequence[list[tuple[bytes, bytes]]]) -> Floats:
        scores = np.full((len(probes), len(template)), np.nan)
        for column, (matcher, _) in enumerate(self.pairs.values()):
            stored, entered = template[column], [probe[column][1] for probe in probes]
            if len(stored) and (rows := [row for row, found in enumerate(entered) if found]):
                vectors = np.frombuffer(b"".join(entered)).reshape(len(rows), -1)
                if extra := vectors.shape[1] - len(stored):
                    stored = np.pad(stored, (0, max(extra, 0)))
                    vectors = np.pad(vectors, ((0, 0), (0, max(-extra, 0))))
                scores[rows, column] = matcher.score(stored, vectors)  # type: ignore[arg-type]
        return scores
