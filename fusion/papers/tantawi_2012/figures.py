"""The paper's Figures 9 to 12, one delineated beat, and the hulls."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from fusion.ecg import find_beats, wave_points
from fusion.papers.tantawi_2012 import published
from fusion.papers.tantawi_2012.experiments import CHOICES, COUNTS, NETWORKS, SHARES, Training
from fusion.papers.tantawi_2012.outcomes import accepted, hull, rejected
from fusion.papers.tantawi_2012.people import CONDITIONS, open_databases
from fusion.papers.tantawi_2012.report import TantawiReport
from fusion.papers.tantawi_2012.tables import NETWORK_TITLES
from fusion.plots import plot_beat, plot_det
from fusion.plots.rate_lines import plot_rate_lines
from fusion.reports.page import Drawn

_LETTERS = {"P_onset": "L'", "P_offset": "P'", "T_onset": "S'", "T_offset": "T'"}
_LETTERS |= {"QRS_onset": "O'", "QRS_offset": "F'"}


def beat(report: TantawiReport) -> Iterator[Drawn]:
    """The first usable beat that the first database has, away from the start of its record."""
    database = open_databases(report.parameters.ecg[:1], **report.study["settings"])[0]
    for record, *_ in database.subjects.values():
        rate = record.sampling_rate
        beats = find_beats(record.read(0, min(record.samples, round(10 * rate))))
        if len(beats.usable) < 3:
            continue
        points = {_LETTERS.get(name, name): int(at[1]) for name, at in wave_points(beats).items()}
        start = max(min(points.values()) - round(0.05 * rate), 0)
        shown = beats.filtered.millivolts[start : max(points.values()) + round(0.05 * rate)]
        seconds = (start + np.arange(len(shown)) - points["R"]) / rate
        yield Drawn(
            "beat",
            plot_beat(seconds, shown, points={name: at - start for name, at in points.items()}),
            f"The eleven points of one beat of {database.name}/{record.name}.",
        )
        return


def training_beats(report: TantawiReport) -> Iterator[Drawn]:
    recognition, most = report.recognition, np.median(report.study["training_beats"])
    # Larger counts would add beats for only a few people.
    counts = COUNTS[: np.searchsorted(COUNTS, most) + 1]
    for normalised, network in product((False, True), NETWORKS):
        lines = {
            f"{CONDITIONS[condition]}, {choice}": [
                recognition.beats(Training(network, normalised, count, choice), condition).rate
                for count in counts
            ]
            for condition in recognition.conditions
            for choice in CHOICES
        }
        kind = "normalised" if normalised else "raw"
        yield Drawn(
            f"training_beats_{network}_{kind}",
            plot_rate_lines(
                counts, lines, xlabel="Training beats a person, at most", ylabel="Beats recognised"
            ),
            f"Figure {9 + normalised}: the {NETWORK_TITLES[network]} network on {kind} features. "
            f"{report.setting}.",
        )


def hulls(report: TantawiReport) -> Iterator[Drawn]:
    for network, tried in report.attempts.items():
        curves = [
            hull(genuine=tried.genuine(each), impostor=tried.strangers(), label=CONDITIONS[each])
            for each in tried.conditions
        ]
        yield Drawn(
            f"det_{network}",
            plot_det(*curves),
            f"The {NETWORK_TITLES[network]} network's hull over both thresholds, against "
            f"strangers who may pass as anyone. {report.setting}.",
        )


def shares(report: TantawiReport) -> Iterator[Drawn]:
    for (network, condition), (threshold, *_) in published.TWO_THRESHOLDS.items():
        tried = report.attempts[network]
        if condition not in tried.conditions:
            continue
        genuine, strangers = tried.genuine(condition), tried.strangers()
        lines = {
            "FAR, as anyone": [accepted(strangers, beat=threshold, share=s).rate for s in SHARES],
            "FRR": [rejected(genuine, beat=threshold, share=s).rate for s in SHARES],
        }
        yield Drawn(
            f"shares_{network}_{condition}",
            plot_rate_lines(
                100 * np.array(SHARES),
                lines,
                xlabel=f"Beats that must reach {threshold} (%)",
                ylabel="Error rate",
            ),
            f"Figure {11 if condition == 'same_record' else 12}: the {NETWORK_TITLES[network]} "
            f"network, {CONDITIONS[condition]}. {report.setting}.",
        )
