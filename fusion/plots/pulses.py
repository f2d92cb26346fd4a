"""Figures for pulse-domain features: their construction, and the spread of their distances."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from fusion.metrics import Floats
from fusion.plots.style import COLOURS, GUIDE, legend_below, literal, new_axes, styled


@styled
def plot_pulses(
    seconds: Floats,
    millivolts: Floats,
    *,
    triangle: tuple[Floats, Floats],
    edges: Floats,
    ax: Axes | None = None,
) -> Axes:
    """Draw a beat under a triangular wave, and shade each pulse between its two ``edges``."""
    ax = ax or new_axes()
    lines = ax.plot(seconds, millivolts, color=COLOURS[0], label="average beat")
    lines += ax.plot(*triangle, color=GUIDE, linewidth=0.8, label="triangle")
    times = edges.ravel()
    heights = np.interp(times, *triangle)
    lines += ax.plot(times, heights, "o", color=COLOURS[1], markersize=3, label="edges")
    for rise, fall in edges:
        ax.axvspan(rise, fall, color=COLOURS[1], alpha=0.1, linewidth=0)
    ax.set(xlabel="Time from the R peak (s)", ylabel="Amplitude (mV)")
    legend_below(ax, lines, columns=3)
    return ax


@styled
def plot_spreads(samples: Mapping[str, Floats], *, xlabel: str, ax: Axes | None = None) -> Axes:
    """Draw the median and the middle 90% of each sample of positive values, leaving out NaN."""
    ax = ax or new_axes(height=0.5 + 0.36 * len(samples))
    for row, (name, values) in enumerate(samples.items()):
        ax.text(0.015, row - 0.22, literal(name), transform=ax.get_yaxis_transform(), fontsize=7.5)
        if (values > 0).any():
            spread = np.nanquantile(values, [0.05, 0.5, 0.95])
            ax.plot(spread, [row] * 3, "o-", markevery=[1], color=COLOURS[0], label=name)
    ax.set(xscale="log", xlabel=literal(xlabel), ylim=(len(samples) - 0.6, -0.75), yticks=[])
    return ax
