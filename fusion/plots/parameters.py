"""Results against a parameter that a grid of runs varies."""

import math
from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fusion.plots.style import PERCENT, RC, figure_style, line_styles, literal

PANELS_ACROSS = 3
MOST_IN_LEGEND = 14
LONGEST_LEVEL_TICKS = 30  # characters, of all a panel's labels together


def plot_against_parameter(results: pd.DataFrame, name: str, *, units: Mapping[str, str]) -> Figure:
    """A panel for each column of ``results``, with a line for each series.

    Its index has the levels "series", "value" (the parameter's, as text) and "supported". Results
    that are not supported are drawn hollow. A column whose unit is "%" holds fractions.
    """
    values = list(results.index.unique("value"))
    ticks, keys = values, {value.rpartition("=")[0] for value in values}
    if len(keys) == 1 and (key := keys.pop()):
        name, ticks = f"{name}: {key}", [value.rpartition("=")[2] for value in values]
    across = min(PANELS_ACROSS, results.shape[1])
    down = math.ceil(results.shape[1] / across)
    slanted = sum(map(len, ticks)) > LONGEST_LEVEL_TICKS
    with figure_style(RC):
        size = 2.7 * across, (2.1 + 0.4 * slanted) * down
        figure = Figure(figsize=size, layout="constrained")
        for place, column in enumerate(results, start=1):
            ax, lines = figure.add_subplot(down, across, place), []
            groups = results[column].groupby("series", sort=False)
            for (series, own), style in zip(groups, line_styles(), strict=False):
                x = pd.Index(values).get_indexer(own.index.get_level_values("value"))
                dots: dict = {"marker": "o", "markersize": 4, "clip_on": False}
                label = f"{series}: {column}" if series else column
                ax.plot(x, own, label=label, **dots, **style)
                lines.append(Line2D([], [], label=literal(series), **dots, **style))
                unmet = ~own.index.get_level_values("supported").to_numpy(dtype=bool)
                hollow = {"linestyle": "", "color": style["color"], "markerfacecolor": "white"}
                ax.plot(x[unmet], own[unmet], markeredgewidth=1, in_layout=False, **dots, **hollow)
            slant: dict = {"rotation": 30, "ha": "right"} if slanted else {}
            ax.set_xticks(range(len(values)), map(literal, ticks), **slant)
            unit = f" ({units[column]})" if column in units else ""
            ax.set(xlabel=literal(name), title=literal(column) + unit)
            highest = results[column].max()
            if results[column].min() >= 0 and 0 < highest < math.inf:
                ax.set_ylim(0, 1.1 * highest)
            if units.get(column) == "%":
                ax.yaxis.set_major_formatter(PERCENT)
            ax.tick_params(labelsize=RC["xtick.labelsize"], length=0)
        if 1 < len(lines) <= MOST_IN_LEGEND:
            figure.legend(handles=lines, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=2)
        figure.draw_without_rendering()  # Ticks take the style only while it is in force.
    return figure
