"""EER against a condition of the experiment."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from fusion.plots.style import PERCENT, legend_below, line_styles, new_axes, styled

_TICKS = [0, 0.005, 0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5]


@styled
def plot_eer_trends(
    trends: Mapping[str, pd.DataFrame], *, xlabel: str, ax: Axes | None = None
) -> Axes:
    """Draw a line for each name, on a square-root axis that shows both small EERs and zero.

    Each frame is indexed by the condition, and has ``eer`` and perhaps ``eer_low`` and
    ``eer_high``.

    Examples
    --------
    >>> mine = pd.DataFrame({"eer": [0.05, 0.02]}, index=[2, 4])
    >>> plot_eer_trends({"mine": mine}, xlabel="Probe (s)").get_ylabel()
    'Hull EER (%)'
    """
    ax = ax or new_axes()
    lines = []
    for (name, rows), style in zip(trends.items(), line_styles(), strict=False):
        lines += ax.plot(
            rows.index, rows["eer"], marker="o", markersize=3, clip_on=False, label=name, **style
        )
        if "eer_low" in rows:
            limits = rows["eer_low"], rows["eer_high"]
            ax.vlines(rows.index, *limits, color=style["color"], linewidth=3, alpha=0.2)
    highest = max(rows.filter(like="eer").max().max() for rows in trends.values())
    scale: Any = (lambda rate: np.sqrt(np.maximum(rate, 0)), np.square)
    ax.set_yscale("function", functions=scale)
    ax.set(xticks=sorted({x for rows in trends.values() for x in rows.index}), yticks=_TICKS)
    ax.set(ylim=(0, max(1.1 * highest, 0.02)), xlabel=xlabel, ylabel="Hull EER (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines)
    return ax
