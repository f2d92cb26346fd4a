"""Figures that set published numbers beside measured ones."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from fusion.evaluation import System
from fusion.plots.det import plot_det
from fusion.plots.style import GENUINE, IMPOSTOR, PERCENT, legend_below, literal, new_axes, styled
from fusion.rules import Curve

Points = Mapping[str, tuple[float, float]]
_MOST_TICKS = 15


@styled
def plot_det_beside(
    *curves: Curve | System, published: Points, ours: Points | None = None, ax: Axes | None = None
) -> Axes:
    """Draw DET curves with named (FAR, FRR) points: hollow if published, filled if measured.

    A rate that is too small for the axes, such as 0, is drawn on their edge.
    """
    ax = plot_det(*curves, ax=ax or new_axes(height=3.3))
    legend = ax.get_legend()
    assert legend is not None
    handles = list(filter(None, legend.legend_handles))
    for handle, text in zip(handles, legend.get_texts(), strict=True):
        handle.set_label(text.get_text().replace(r"\$", "$"))
    corner = ax.get_xlim()[0], ax.get_ylim()[0]
    for points, fill, prefix in ((ours or {}, "black", ""), (published, "none", "published: ")):
        for (name, rates), marker in zip(points.items(), itertools.cycle("sD^v")):
            style: dict = {"marker": marker, "color": "black", "markerfacecolor": fill}
            style |= {"linestyle": "", "markersize": 5, "markeredgewidth": 0.9}
            ax.plot(*np.maximum(rates, corner), clip_on=False, zorder=5, **style)
            # The figure's file of numbers gets the true rates.
            ax.plot(*rates, visible=False, label=prefix + name)
            handles.append(Line2D([], [], label=prefix + name, **style))
    legend_below(ax, handles)
    return ax


@styled
def plot_accept_rates(
    x: ArrayLike,
    *,
    tar: ArrayLike,
    far: ArrayLike,
    xlabel: str,
    published: Sequence[tuple[float, float, float]] = (),
    names: Sequence[str] = (),
    ax: Axes | None = None,
) -> Axes:
    """Draw the true and false accept rates over settings.

    ``published`` holds (x, TAR, FAR), with NaN for a rate that is not known. ``names`` labels
    settings that have no order, which are then not joined.
    """
    ax = ax or new_axes(height=2.2)
    x = np.asarray(x)
    few = len(x) <= _MOST_TICKS
    handles = []
    known = np.reshape(published, (-1, 3))
    for column, (name, rates, colour, marker) in enumerate(
        [("TAR", tar, GENUINE, "o"), ("FAR", far, IMPOSTOR, "s")], start=1
    ):
        handles += ax.plot(
            x,
            rates,
            color=colour,
            marker=marker,
            markersize=3.5 if few else 1.2,
            markeredgewidth=0,
            linestyle="-" if few and not names else "",
            label=name,
        )
        if np.isfinite(known[:, column]).any():
            handles += ax.plot(
                *known[:, [0, column]].T,
                marker,
                color=colour,
                markerfacecolor="none",
                markeredgewidth=0.9,
                markersize=6.5,
                label=f"published {name}",
            )
    if names:
        ax.set_xticks(x, map(literal, names))
        ax.set_xlim(x.min() - 0.5, x.max() + 0.5)
    elif few:
        ax.set_xticks(x)
    ax.set(xlabel=xlabel, ylabel="Accept rate (%)", ylim=(-0.04, 1.04))
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, handles, columns=2)
    return ax


@styled
def plot_error_histogram(errors: ArrayLike, *, published_sd: float, ax: Axes | None = None) -> Axes:
    """Draw the distribution of an estimate's errors, under a normal curve of published width."""
    ax = ax or new_axes()
    points = 100 * np.asarray(errors)
    sd = 100 * published_sd
    reach = max(4 * sd, np.abs(points).max())
    density, edges = np.histogram(points, np.linspace(-reach, reach, 41), density=True)
    label = f"{len(points):,} experiments: s.d. {points.std(ddof=1):.2f}"
    bars = ax.stairs(density, edges, fill=True, color=GENUINE, alpha=0.6, label=label)
    x = np.linspace(-reach, reach, 201)
    normal = np.exp(-0.5 * (x / sd) ** 2) / (sd * np.sqrt(2 * np.pi))
    (line,) = ax.plot(x, normal, "--", color="black", label=f"published: s.d. {sd:.2f}")
    ax.set(xlabel="Error (percentage points)", ylabel="Density")
    legend_below(ax, [bars, line])
    return ax
