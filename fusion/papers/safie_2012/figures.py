"""The figures of notebooks/safie_2012.ipynb, with their captions."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator

from fusion.matchers.ecg_pulse import EcgPulse
from fusion.papers.safie_2012 import noise, pin_tables, pins, tables, variants
from fusion.papers.safie_2012.report import SafieReport
from fusion.plots import plot_det
from fusion.plots.pulses import plot_pulses, plot_spreads
from fusion.plots.style import stamp
from fusion.plots.trends import plot_eer_trends
from fusion.reports.page import Drawn
from fusion.rules import Single
from fusion.scores import ScoreTable

_DRAWN_PERIODS = 6


def _drawn(report: SafieReport, name: str, ax: Axes, text: str) -> Drawn:
    study = report.scores["main"].study
    setting = f"{study['title']}, {study['ecg_protocol'].replace('_', ' ')}"
    return Drawn(name, stamp(ax, setting), text)


def _trends(eers: Mapping[str, Mapping[Any, float]], *, xlabel: str) -> Axes:
    frames = {name: pd.DataFrame({"eer": pd.Series(each)}) for name, each in eers.items()}
    ax = plot_eer_trends(frames, xlabel=xlabel)
    ax.xaxis.set_major_locator(AutoLocator())
    return ax


def _det(report: SafieReport, table: str, columns: Mapping[str, str]) -> Axes:
    """Columns of one table, or of the main one, under the given labels."""
    main, scores = report.scores["main"], report.scores[table]
    named = {label: (scores if c in scores.matchers else main)[c] for label, c in columns.items()}
    labelled = ScoreTable({"genuine": main.is_genuine, **named})
    return plot_det(*(Single(label).sweep(labelled) for label in columns))


def constructions(report: SafieReport) -> Iterator[Drawn]:
    if (beat := report.experiments.example()) is None:
        return
    seconds = np.linspace(beat.start, beat.stop, 400)
    millivolts = beat.at(seconds)
    texts = {
        "PAW": "Pulse Active (Figure 4-3): a pulse lasts from where the triangle first rises above "
        "the beat to where it last falls below.",
        "APAW": "Adaptive Pulse Active (Figures 5-5 to 5-7): the triangle's corners follow the "
        "beat, on each side of R apart, and a pulse lasts while it is above the middle level.",
    }
    for feature, text in texts.items():
        adaptive = feature == "APAW"
        coder = EcgPulse(feature=feature, periods=_DRAWN_PERIODS // (1 + adaptive)).coder()
        parts = [beat.start, 0, beat.stop] if adaptive else [beat.start, beat.stop]
        corners = np.interp(
            np.linspace(0, 1, 2 * _DRAWN_PERIODS + 1), np.linspace(0, 1, len(parts)), parts
        )
        is_peak = np.arange(len(corners)) % 2
        if adaptive:
            heights = beat.at(corners) + (2 * is_peak - 1) * coder.deviation_index * beat.span
        else:
            heights = millivolts.min() + is_peak * coder.modulation_index * beat.span
        starts = corners[::2, None]
        edges = starts[:-1] + np.concatenate(coder.pulses(beat)) * np.diff(starts, axis=0)
        ax = plot_pulses(seconds, millivolts, triangle=(corners, heights), edges=edges)
        yield _drawn(report, f"construction_{feature.lower()}", ax, text)


def features(report: SafieReport) -> Iterator[Drawn]:
    families = {
        "fixed": (("PAB", "PAW", "PAH", "PAR"), "4-22 and 4-23"),
        "adaptive": (("APAB", "APAW", "APAH"), "5-13 and 5-14"),
    }
    for family, (names, source) in families.items():
        columns = {name: variants.column(variants.of_feature(name)) for name in names}
        ax = _det(report, "variants", tables.BASELINES | columns)
        text = f"The {family} features and the baselines, with their hull EERs (Figures {source})."
        yield _drawn(report, f"det_{family}", ax, text)


def distances(report: SafieReport) -> Iterator[Drawn]:
    shown = ("euclidean", "manhattan", "chebyshev", "canberra", "cosine", "mahalanobis")
    for feature, source in {"PAW": "4-24 and 4-25", "APAW": "5-16 and 5-17"}.items():
        columns = {
            name.capitalize(): variants.column(variants.of_distance(feature, name))
            for name in shown
        }
        text = f"{feature} under six of the distances (Figures {source})."
        ax = _det(report, "variants", columns)
        yield _drawn(report, f"det_distances_{feature.lower()}", ax, text)


def settings(report: SafieReport) -> Iterator[Drawn]:
    def eer(feature: str, **varied: Any) -> float:
        column = variants.column(variants.tuned(feature, **varied))
        return report.results["variants"].system(column, interval=False).eer

    labels = {"PAW": "PAW, Manhattan", "APAW": "APAW, cosine"}
    trends = {labels[f]: {n: eer(f, periods=n) for n in variants.PERIODS} for f in labels}
    text = "The number of periods. The thesis advises 20 to 50 for PAW, and 5 to 15 for APAW."
    yield _drawn(report, "periods", _trends(trends, xlabel="Periods"), text)
    heights = {labels[f]: {i: eer(f, index=i) for i in variants.INDICES[f]} for f in labels}
    ax = _trends(heights, xlabel="Modulation index (PAW), deviation index (APAW)")
    text = "The triangle's height. The thesis advises 1.2 to 2.5 for PAW, and 0.6 to 1.5 for APAW."
    yield _drawn(report, "indices", ax, text)


def cases(report: SafieReport) -> Iterator[Drawn]:
    known = pins.OWNER._replace(number="5", story="other ECG, right PIN", own_ecg=False)
    shown = [pins.OWNER, known, *(c for c in pins.CASES[::-1] if c.entered and c is not pins.OWNER)]
    spreads = {
        f"{case.number}. {case.story} ({case.stored})": -case.scores(report.scores["pins"])
        for case in shown
    }
    text = (
        "Each case's median distance and middle 90%, with its stored PIN. Each PIN has a scale of "
        "its own, so only the top two rows compare like with like. The pooled curve lacks the "
        "second."
    )
    yield _drawn(report, "pin_cases", plot_spreads(spreads, xlabel="Euclidean distance"), text)


def noise_study(report: SafieReport) -> Iterator[Drawn]:
    choices, results = report.parameters.choices(), report.results["noise"]
    columns = {"no noise": "ecg_pulse"} | {
        "hum and drift" if snr is None else f"and {snr:g} dB": noise.column("ecg_pulse", snr)
        for snr in choices.conditions
    }
    text = f"PIN {choices.noise_pin} under noise (Figure 6-3)."
    yield _drawn(report, "det_noise", _det(report, "noise", columns), text)
    if choices.snr_db:
        trends = {
            label: {
                snr: results.system(noise.column(matcher, snr), interval=False).eer
                for snr in sorted(choices.snr_db)
            }
            for label, matcher in pin_tables.noisy_matchers(choices).items()
        }
        ax = _trends(trends, xlabel="Signal to white noise (dB)")
        yield _drawn(report, "noise", ax, "All three under the same noise (Figure 6-4).")
