"""The notebook's figures. ``columns`` gives the column of scores for each label."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import AutoLocator

from fusion.ecg.pulse import Waveform
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.papers.safie_2012.published import CASES, OWNER
from fusion.papers.safie_2012.tables import Results
from fusion.plots import plot_det, plot_eer_trends, plot_pulses, plot_spreads
from fusion.rules import Single
from fusion.scores import ScoreTable

_DRAWN_PERIODS = 6


def det(results: Results, columns: Mapping[str, str]) -> Axes:
    named = {label: results.scores(column)[column] for label, column in columns.items()}
    labelled = ScoreTable({"genuine": results.scores("ecg_pulse").is_genuine, **named})
    return plot_det(*(Single(label).sweep(labelled) for label in columns))


def trends(results: Results, lines: Mapping[str, Mapping[float, str]], *, xlabel: str) -> Axes:
    """Each line has a column for each value along the axis."""

    def eers(columns: Mapping[float, str]) -> pd.DataFrame:
        found = [results.system(column, interval=False).eer for column in columns.values()]
        return pd.DataFrame({"eer": found}, index=list(columns))

    ax = plot_eer_trends({label: eers(columns) for label, columns in lines.items()}, xlabel=xlabel)
    ax.xaxis.set_major_locator(AutoLocator())
    return ax


def construction(beat: Waveform, *, adaptive: bool) -> Axes:
    """A beat, the triangular wave that it is compared with, and the pulses that result."""
    seconds = np.linspace(beat.start, beat.stop, 400)
    millivolts = beat.at(seconds)
    feature = "APAW" if adaptive else "PAW"
    coder = EcgPulse(feature=feature, periods=_DRAWN_PERIODS // (1 + adaptive)).coder()
    parts = [beat.start, 0, beat.stop] if adaptive else [beat.start, beat.stop]
    places = np.linspace(0, 1, 2 * _DRAWN_PERIODS + 1)
    corners = np.interp(places, np.linspace(0, 1, len(parts)), parts)
    is_peak = np.arange(len(corners)) % 2
    if adaptive:
        heights = beat.at(corners) + (2 * is_peak - 1) * coder.deviation_index * beat.span
    else:
        heights = millivolts.min() + is_peak * coder.modulation_index * beat.span
    starts = corners[::2, None]
    edges = starts[:-1] + np.concatenate(coder.pulses(beat)) * np.diff(starts, axis=0)
    return plot_pulses(seconds, millivolts, triangle=(corners, heights), edges=edges)


def pin_cases(results: Results) -> Axes:
    known = OWNER._replace(number="5", story="other ECG, right PIN", own_ecg=False)
    shown = [OWNER, known, *(case for case in CASES[::-1] if case.entered and case is not OWNER)]
    spreads = {f"{c.number}. {c.story} ({c.stored})": -results.attempts(c) for c in shown}
    return plot_spreads(spreads, xlabel="Euclidean distance")
