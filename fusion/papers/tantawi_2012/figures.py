"""The paper's Figures 9 to 12, and one delineated beat."""

import numpy as np
from matplotlib.axes import Axes

from fusion.datasets import Dataset, Recording
from fusion.ecg import find_beats, wave_points
from fusion.papers.tantawi_2012.experiments import CHOICES, CONDITIONS, COUNTS, SHARES, Training
from fusion.papers.tantawi_2012.tables import Attempts, Recognition, accepted, rejected
from fusion.plots import plot_beat, plot_rate_lines

_LETTERS = {"P_onset": "L'", "P_offset": "P'", "T_onset": "S'", "T_offset": "T'"}
_LETTERS |= {"QRS_onset": "O'", "QRS_offset": "F'"}


def beat(database: Dataset[Recording]) -> tuple[Axes, str] | None:
    """The first usable beat that is away from the start of its record, and that record's name."""
    for record, *_ in database.subjects.values():
        rate = record.sampling_rate
        beats = find_beats(record.read(0, min(record.samples, round(10 * rate))))
        if len(beats.usable) < 3:
            continue
        points = {_LETTERS.get(name, name): int(at[1]) for name, at in wave_points(beats).items()}
        start = max(min(points.values()) - round(0.05 * rate), 0)
        shown = beats.filtered.millivolts[start : max(points.values()) + round(0.05 * rate)]
        seconds = (start + np.arange(len(shown)) - points["R"]) / rate
        ax = plot_beat(seconds, shown, points={name: at - start for name, at in points.items()})
        return ax, f"{database.name}/{record.name}"
    return None


def training_beats(recognition: Recognition, network: str, *, normalised: bool) -> Axes:
    # Larger counts would add beats for only a few people.
    counts = COUNTS[: np.searchsorted(COUNTS, np.median(recognition.training_beats)) + 1]
    lines = {
        f"{CONDITIONS[condition]}, {choice}": [
            recognition.beats(Training(network, normalised, count, choice), condition).rate
            for count in counts
        ]
        for condition in recognition.conditions
        for choice in CHOICES
    }
    xlabel = "Training beats a person, at most"
    return plot_rate_lines(counts, lines, xlabel=xlabel, ylabel="Beats recognised")


def shares(tried: Attempts, condition: str, *, threshold: float) -> Axes:
    genuine, strangers = tried.genuine(condition), tried.strangers()
    lines = {
        "FAR, as anyone": [accepted(strangers, beat=threshold, share=s).rate for s in SHARES],
        "FRR": [rejected(genuine, beat=threshold, share=s).rate for s in SHARES],
    }
    xlabel = f"Beats that must reach {threshold} (%)"
    return plot_rate_lines(100 * np.array(SHARES), lines, xlabel=xlabel, ylabel="Error rate")
