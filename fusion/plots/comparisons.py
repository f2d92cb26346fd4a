"""Systems side by side: their intervals, their spread over pairings, and error against time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from fusion.evaluation import System
from fusion.plots.style import GUIDE, PERCENT, legend_below, literal, new_axes, styled
from fusion.plots.systems import looks, name_of, names
from fusion.rules import SweptCurve
from fusion.scores import AllPairings


def _rows(systems: Sequence[System], ax: Axes | None) -> Axes:
    """A row for each system, named above its marks so that long names cost no width."""
    called = names(systems, None)
    ax = ax or new_axes(height=0.5 + 0.33 * len(systems))
    for row, name in enumerate(called):
        place = ax.get_yaxis_transform()
        ax.text(0.015, row - 0.22, literal(name), transform=place, fontsize=7.5)
    ax.set(ylim=(len(systems) - 0.6, -0.75), yticks=[], xlabel="Error rate (%)")
    ax.xaxis.set_major_formatter(PERCENT)
    return ax


def _marks(
    ax: Axes, systems: Sequence[System], rates: Sequence[float], marker: str, label: str
) -> Line2D:
    """A mark on each row, in its system's colour, and their one entry in the legend."""
    colours = [look.colour for look in looks(systems)]
    rows = np.arange(len(systems))
    ax.scatter(rates, rows, 20, colours, marker=marker, linewidths=1.1, clip_on=False, zorder=3)
    ax.plot(rates, rows, visible=False, label=label)
    style: dict = {"marker": marker, "markeredgewidth": 1.1, "markersize": 4.5, "linestyle": ""}
    return Line2D([], [], color=GUIDE, label=label, **style)


@styled
def plot_intervals(*systems: System, ax: Axes | None = None) -> Axes:
    """Draw each hull EER with its 95% interval and, beside it, the held-out HTER.

    Parameters
    ----------
    *systems
        Systems of an evaluation.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> result = fusion.evaluate("uareu")
    >>> plot_intervals(*result.systems).get_xlabel()
    'Error rate (%)'
    """
    ax = _rows(systems, ax)
    for row, (system, look) in enumerate(zip(systems, looks(systems), strict=True)):
        if system.interval:
            label = f"{system.label}: 95% interval"
            ax.plot(system.interval, [row, row], color=look.colour, linewidth=1, label=label)
    marks = [_marks(ax, systems, [system.eer for system in systems], "o", "hull EER")]
    if any(system.held_out for system in systems):
        hters = [system.held_out.hter if system.held_out else np.nan for system in systems]
        marks.append(_marks(ax, systems, hters, "x", "held-out HTER"))
    ax.set_xlim(left=0)
    legend_below(ax, marks, columns=2)
    return ax


@styled
def plot_pairings(*systems: System, ax: Axes | None = None) -> Axes:
    """Draw each system's hull EER under several single pairings of the virtual subjects.

    Parameters
    ----------
    *systems
        Systems of an evaluation.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> result = fusion.evaluate("reference", rules=[fusion.Or("fingerprint", "ecg_svm")])
    >>> plot_pairings(*result.systems).get_xlabel()
    'Hull EER (%)'
    """
    ax = _rows(systems, ax)
    others = []
    for row, system in enumerate(systems):
        eers = np.array([]) if system.pairings is None else system.pairings
        others.append(np.c_[eers, np.full(len(eers), row)])
    x, y = np.vstack(others).T
    scores = systems[0].curve.scores
    whole = isinstance(getattr(scores, "pairings", scores), AllPairings)
    ours, theirs = ("all", "single") if whole else ("this", "other")
    marks = ax.plot(x, y, "|", color=GUIDE, markeredgewidth=0.8, label=f"{theirs} pairings")
    label = f"{ours} pairing{'s' * whole}"
    marks.append(_marks(ax, systems, [system.eer for system in systems], "o", label))
    ax.set(xlim=(0, None), xlabel="Hull EER (%)")
    legend_below(ax, marks, columns=2)
    return ax


@styled
def plot_frontier(
    frontiers: Mapping[str, pd.DataFrame] | Mapping[System | SweptCurve, pd.DataFrame],
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the lowest error that each rule and order reaches within a mean time.

    Parameters
    ----------
    frontiers
        Each curve's ``frontier()``, by name. Keyed by the curve or system itself, it keeps the
        colour that it has in other figures.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.Or("fingerprint", "ecg_svm").sweep("reference")
    >>> plot_frontier({curve: curve.frontier()}).get_xlabel()
    'Mean time over all genuine users (s)'
    """
    ax = ax or new_axes()
    longest = 1.1 * max(frontier["genuine_seconds"].max() for frontier in frontiers.values())
    lines = []
    for (shown, frontier), look in zip(frontiers.items(), looks(list(frontiers)), strict=True):
        name = name_of(shown)
        seconds, error = frontier["genuine_seconds"], frontier["error"]
        lines += ax.step(
            np.r_[seconds, longest],
            np.r_[error, error.iloc[-1]],
            where="post",
            marker="o",
            markersize=2.5,
            markevery=slice(0, len(frontier)),
            label=name if frontier["exact"].all() else f"{name} (on a grid)",
            **look.line,
        )
    ax.set(xlabel="Mean time over all genuine users (s)", ylabel="Larger of FAR and FRR (%)")
    highest = max(frontier["error"].max() for frontier in frontiers.values())
    ax.set(xlim=(None, longest), ylim=(0, 1.08 * highest or None))
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines)
    return ax
