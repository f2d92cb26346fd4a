"""The thesis's figures of accept rates."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from fusion.papers.thesis_2013.experiments import Combinations
from fusion.papers.thesis_2013.published import CASES, Setting
from fusion.plots import plot_accept_rates
from fusion.rules import OperatingPoint
from fusion.scores import ScoreTable

_ZOOM = 60


def over(settings: Sequence[Setting], scores: ScoreTable, *, xlabel: str) -> Axes:
    points = [setting.measure(scores) for setting in settings]
    return plot_accept_rates(
        [setting.x for setting in settings],
        tar=[1 - point.frr for point in points],
        far=[point.far for point in points],
        xlabel=xlabel,
        published=[(s.x, s.tar / 100, (s.far or np.nan) / 100) for s in settings if s.tar],
    )


def cases(points: Mapping[str, OperatingPoint]) -> Axes:
    return plot_accept_rates(
        range(len(CASES)),
        tar=[1 - point.frr for point in points.values()],
        far=[point.far for point in points.values()],
        xlabel="Case",
        published=[(x, tar / 100, far / 100) for x, (tar, far) in enumerate(CASES.values())],
        names=["A, B: mean", "C: median", "D: unscaled"],
    )


def combinations(found: Combinations, *, by_tar: bool = False, zoom: bool = False) -> Axes:
    """With ``zoom``, only those around the widest gap between TAR and FAR."""
    places = np.arange(len(found.tar))
    rows = np.lexsort((-found.far, -found.tar)) if by_tar else places
    if zoom:
        near = np.abs(places - np.argmax(rows == found.widest)) <= _ZOOM
        places, rows = places[near], rows[near]
    xlabel = "Rank by TAR" if by_tar else "Combination"
    return plot_accept_rates(places + 1, tar=found.tar[rows], far=found.far[rows], xlabel=xlabel)
