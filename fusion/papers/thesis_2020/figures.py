"""DET curves beside the points that the thesis's text gives."""

from collections.abc import Mapping
from typing import Any

from matplotlib.axes import Axes

from fusion.evaluation import System
from fusion.papers.thesis_2020.published import EERS, POINTS
from fusion.plots import plot_det_beside

METHOD_POINTS = {"a": "Method A", "a_lenient": "Method A at FRR 0", "b": "Method B"}


def beside_points(*systems: System, labels: Mapping[str, str], **options: Any) -> Axes:
    """``labels`` names the entries of POINTS to mark."""
    marks = {label: (POINTS[key][0] / 100, POINTS[key][1] / 100) for key, label in labels.items()}
    return plot_det_beside(*systems, published=marks, **options)


def beside_eers(*systems: System, labels: Mapping[str, str]) -> Axes:
    """``labels`` names the entries of EERS to mark."""
    marks = {f"{label}, {EERS[key]}%": (EERS[key] / 100,) * 2 for key, label in labels.items()}
    return plot_det_beside(*systems, published=marks)
