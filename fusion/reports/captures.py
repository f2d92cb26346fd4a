"""Figures of what one subject enrolled with."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

import nbis_wrappers
from fusion import plots
from fusion.ecg import fiducial_points, find_beats
from fusion.reports.page import Drawn
from fusion.scores import ScoreTable
from fusion.study import enrolled_captures

MARGIN_SECONDS = 0.08


def capture_figures(
    scores: ScoreTable, *, nbis_backend: str | None = None, **data: Any
) -> Iterator[Drawn]:
    """A beat and a print, where their data is at hand. ``data`` is ``ecg`` and ``fingerprints``."""
    found = enrolled_captures(scores, **data)
    if "ecg" in found and (beats := find_beats(found["ecg"])).usable.size:
        middle = len(beats.usable) // 2
        points = {name: at[middle] for name, at in fiducial_points(beats).items()}
        rate, signal = beats.filtered.sampling_rate, beats.filtered.millivolts
        margin = round(MARGIN_SECONDS * rate)
        start, stop = max(0, points["LP"] - margin), min(len(signal), points["TP"] + margin)
        seconds = (np.arange(start, stop) - points["R"]) / rate
        ax = plots.plot_beat(
            seconds, signal[start:stop], points={n: at - start for n, at in points.items()}
        )
        counts = ", ".join(f"{count} {verdict}" for verdict, count in beats.counts.items())
        text = f"A filtered beat and its fiducial points. Beats in this enrolment: {counts}."
        yield Drawn("beat", ax, text)
    if isinstance(image := found.get("fingerprint"), nbis_wrappers.Image):
        try:
            minutiae = nbis_wrappers.backend(nbis_backend).extract(image)
        except nbis_wrappers.NbisError as error:
            warnings.warn(f"The figure of a print's minutiae is left out. {error}", stacklevel=2)
            return
        ax = plots.plot_minutiae(image.pixels, arrows=minutiae.arrows(image))
        text = f"An enrolled print and its {len(minutiae)} minutiae, from MINDTCT."
        yield Drawn("minutiae", ax, text)
