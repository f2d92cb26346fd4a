"""The notebook's figures."""

from collections.abc import Mapping

from matplotlib.axes import Axes

from fusion.evaluation import System
from fusion.papers.hassan_2016.tables import Confusion
from fusion.plots import RC, plot_confusion, plot_det
from fusion.rules import Curve


def confusion_matrix(found: Confusion, test: str) -> Axes:
    ax = plot_confusion(found.counts[:, :-1], found.people)
    ax.set_title(f"{test}: {found.accuracy:.2%}", fontsize=RC["axes.titlesize"])
    return ax


def det(systems: Mapping[str, System]) -> Axes:
    """One rule on several tables, each under its own label."""
    swept = {label: system.curve for label, system in systems.items()}
    return plot_det(*(Curve([*zip(c.far, c.frr, strict=True)], label=k) for k, c in swept.items()))
