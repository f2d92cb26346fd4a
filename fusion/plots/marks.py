"""Marks on axes of error rates: operating points, and the rates that are too small to resolve."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fusion.evaluation import System
from fusion.plots.systems import Shown
from fusion.rules import LimitedCurve, OperatingPoint, SweptCurve
from fusion.scores import DerivedTable, count_trials, tables_of
from fusion.tables import error_cells

MARKERS = "*Ds^vP"
SHADE: dict[str, Any] = {"facecolor": "#ECECEC", "linewidth": 0, "zorder": 0}


class TrialCounts(NamedTuple):
    genuine: int
    impostor: int


def trials_behind(shown: Shown) -> TrialCounts | None:
    """The fewest trials of any trait that it rests on. Pairing them adds no new trial."""
    source = shown.curve if isinstance(shown, System) else shown
    if not isinstance(source, SweptCurve | LimitedCurve | OperatingPoint):
        return None
    scores = source.scores
    if isinstance(scores, DerivedTable):
        tables = [origin.table for origin in scores.origins]
    else:
        tables = tables_of(scores, source.rule.matchers)
    return TrialCounts(*np.min([count_trials(table) for table in tables], axis=0).tolist())


def shade_unresolved(
    ax: Axes, shown: Sequence[Shown], *, far: bool = True, frr: bool = True
) -> list[Artist]:
    """Shade the rates below one error, for the system with fewest trials. Set the limits first."""
    if not (counts := list(filter(None, map(trials_behind, shown)))):
        return []
    fewest, kinds = TrialCounts(*np.min(counts, axis=0).tolist()), []
    if frr:
        ax.axhspan(ax.get_ylim()[0], 1 / fewest.genuine, **SHADE)
        kinds.append(f"{fewest.genuine:,} genuine")
    if far:
        ax.axvspan(ax.get_xlim()[0], 1 / fewest.impostor, **SHADE)
        kinds.append(f"{fewest.impostor:,} impostor")
    trials = " or ".join(kinds)
    return [Patch(label=f"not resolved: less than one error in\n{trials} trials", **SHADE)]


def rates_text(point: OperatingPoint) -> str:
    far, frr, _ = error_cells(point, point.rule.error_units(point.scores))
    return f"FAR {far.text}, FRR {frr.text}"


def mark_point(
    ax: Axes, place: tuple[float, float], label: str, colour: str, marker: str = MARKERS[0]
) -> Line2D:
    """Mark a point. One beyond the axes, such as a rate of zero, is hollow and on their edge."""
    x, y = np.clip(place[0], *ax.get_xlim()), np.clip(place[1], *ax.get_ylim())
    inside = (x, y) == place
    style: dict[str, Any] = {
        "marker": marker,
        "linestyle": "",
        "markersize": 11 if marker == "*" else 6,
        "markerfacecolor": colour if inside else "white",
        "markeredgecolor": "white" if inside else colour,
        "markeredgewidth": 0.6 if inside else 0.9,
    }
    ax.plot(x, y, clip_on=False, zorder=5, **style)
    # The figure's file of numbers gets the true rates.
    ax.plot(*place, visible=False, label=label)
    return Line2D([], [], label=label, **style)
