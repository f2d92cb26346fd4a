"""DET and ROC curves, and the cloud of operating points under a hull."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, NullLocator
from scipy.special import ndtr, ndtri

from fusion.evaluation import System
from fusion.metrics import Floats
from fusion.plots.marks import MARKERS, mark_point, rates_text, shade_unresolved, trials_behind
from fusion.plots.style import GUIDE, PERCENT, legend_below, literal, new_axes, styled
from fusion.plots.systems import Labels, Shown, curve_of, looks, names
from fusion.rules import Curve, LimitedCurve, OperatingPoint, SweptCurve
from fusion.tables import eer_text, percent

TICKS = [1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95]
FAR_LABEL, FRR_LABEL = "False accept rate (%)", "False reject rate (%)"
_OFF_SCALE = 1e-12
_CLOUD = "#8FA9BF"


def det_axes(ax: Axes, shown: Sequence[Shown]) -> list[Artist]:
    """Give ``ax`` normal-deviate scales, and return the legend's entry for the shaded rates.

    The axes' data stay plain fractions.
    """
    scale: Any = (lambda rate: ndtri(np.clip(rate, _OFF_SCALE, 1 - _OFF_SCALE)), ndtr)
    ax.set_xscale("function", functions=scale)
    ax.set_yscale("function", functions=scale)
    worst = max(max(s.far, s.frr) / 2 if isinstance(s, OperatingPoint) else s.eer for s in shown)
    top = 0.5 if worst < 0.25 else 0.95
    far, frr = _lowest_rates(shown)
    # The labels of the smallest rates are too long to stand side by side.
    ax.xaxis.set_major_locator(FixedLocator(TICKS if far > 5e-6 else [1e-6, *TICKS[3:]]))
    ax.yaxis.set_major_locator(FixedLocator(TICKS))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PERCENT)
        axis.set_minor_locator(NullLocator())
    ax.set(xlim=(far, top), ylim=(frr, top), xlabel=FAR_LABEL, ylabel=FRR_LABEL)
    ax.plot([_OFF_SCALE, 1 - _OFF_SCALE], [_OFF_SCALE, 1 - _OFF_SCALE], color=GUIDE, linewidth=0.5)
    return shade_unresolved(ax, shown)


def _lowest_rates(shown: Sequence[Shown]) -> tuple[float, float]:
    """A little under one error's worth, and under each EER and operating point."""
    corners = [(0.01, 0.01)]
    for each in shown:
        if trials := trials_behind(each):
            corners.append((0.4 / trials.impostor, 0.2 / trials.genuine))
        elif isinstance(each, Curve):
            corners.append(
                (0.7 * each.far[each.far > 0].min(), 0.35 * each.frr[each.frr > 0].min())
            )
        far, frr = (each.far, each.frr) if isinstance(each, OperatingPoint) else (each.eer,) * 2
        corners.append((far / 2 or 1, frr / 2 or 1))
    far, frr = np.min(corners, axis=0)
    return far, frr


def along_edges(curve: Curve) -> tuple[Floats, Floats]:
    """Points along the hull's edges, which are straight in rates and so bend on DET axes."""
    half = np.r_[0, np.geomspace(1e-5, 0.05, 14), np.linspace(0.1, 0.45, 6)]
    along = np.arange(len(curve.far) - 1)[:, None] + np.r_[half, 0.5, 1 - half[:0:-1]]
    places = np.r_[along.ravel(), len(curve.far) - 1]
    vertices = np.arange(len(curve.far))
    return np.interp(places, vertices, curve.far), np.interp(places, vertices, curve.frr)


def _with_eer(name: str, shown: Curve | System) -> str:
    if isinstance(shown, System):
        return f"{name}: {eer_text(shown)}"
    if not shown.eer:
        return f"{name}: no error seen"
    mark = "≤ " if isinstance(shown, LimitedCurve) and not shown.exact else ""
    if isinstance(shown, SweptCurve):
        mark = "≤ " if not shown.exact else "≈ " if shown.sample else ""
    return f"{name}: {mark}{percent(shown.eer)}"


@styled
def plot_det(
    *curves: Curve | System | OperatingPoint,
    labels: Labels = None,
    bands: bool = False,
    ax: Axes | None = None,
) -> Axes:
    """Draw DET curves on normal-deviate axes, with a dot at each hull EER.

    Rates below one error in the trials are shaded. Over all pairings, those are the trials of the
    trait that has fewest: a lower rate is a product of two rates, and was never observed.

    Parameters
    ----------
    *curves
        Results of ``sweep``, systems of an evaluation, and operating points. A point with a rate
        of zero is drawn hollow, on the edge of the axes.
    labels
        Names for the legend: one for each curve and point, or some by their own labels.
    bands
        Shade each system's pointwise 95% interval.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.Cascade("ecg_svm", "fingerprint").sweep(fusion.all_pairings("reference"))
    >>> ax = plot_det(curve, curve.at(far=0.001), labels=["ECG first", "chosen"])
    >>> ax.get_legend().get_texts()[0].get_text()
    'ECG first: 0.21%'
    """
    called = names(curves, labels)
    ax = ax or new_axes(height=3.3)
    shaded = det_axes(ax, curves)
    handles: list[Artist] = []
    markers = itertools.cycle(MARKERS)
    for shown, name, look in zip(curves, called, looks(curves), strict=True):
        if isinstance(shown, OperatingPoint):
            label, place = f"{name}: {rates_text(shown)}", (shown.far, shown.frr)
            handles.append(mark_point(ax, place, label, look.colour, next(markers)))
            continue
        handles += ax.plot(*along_edges(curve_of(shown)), label=_with_eer(name, shown), **look.line)
        ax.plot(shown.eer, shown.eer, "o", color=look.colour, markersize=3.5)
        if bands and isinstance(shown, System) and (band := shown.band):
            label = f"{shown.label}: 95% band"
            ax.fill_between(*band, color=look.colour, alpha=0.15, linewidth=0, label=label)
    legend_below(ax, handles + shaded)
    return ax


@styled
def plot_cloud(curve: Curve | System, *, ax: Axes | None = None) -> Axes:
    """Draw every operating point of one rule, with the hull beneath them.

    A rate of zero has no place on these axes, so such points are arrowheads on their edge.

    Parameters
    ----------
    curve
        A result of ``sweep``, or a system of an evaluation.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plot_cloud(Curve([(0.01, 0.2), (0.1, 0.02), (0.2, 0.2)], label="mine")).get_title()
    'mine: 7.33%'
    """
    title = _with_eer(names([curve], None)[0], curve)
    [look], curve = looks([curve]), curve_of(curve)
    ax = ax or new_axes(height=3.3)
    shaded = det_axes(ax, [curve])
    far, frr, complete = curve.cloud
    dots: dict[str, Any] = {"color": _CLOUD, "markeredgewidth": 0, "rasterized": len(far) > 2000}
    label = f"{len(far):,} operating points" + ("" if complete else ", from a grid")
    handles = ax.plot(far, frr, "o", markersize=1.6 if len(far) > 500 else 2.5, label=label, **dots)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    no_rejects, no_accepts = far[(frr == 0) & (far < right)], frr[(far == 0) & (frr < top)]
    edge: dict[str, Any] = {**dots, "markersize": 3.5, "clip_on": False}
    ax.plot(no_rejects.clip(left), np.full(no_rejects.size, bottom), "v", **edge)
    ax.plot(np.full(no_accepts.size, left), no_accepts.clip(bottom), "<", **edge)
    label = "those with a rate of zero"
    handles.append(Line2D([], [], marker="v", linestyle="", label=label, **edge))
    handles += ax.plot(*along_edges(curve), color=look.colour, label="their hull")
    ax.plot(curve.far, curve.frr, "o", color=look.colour, markersize=2.5, label="vertices")
    ax.plot(curve.eer, curve.eer, "o", color="black", markerfacecolor="none", markersize=6)
    ax.set_title(literal(title))
    legend_below(ax, [*handles, *shaded])
    return ax


@styled
def plot_roc(*curves: Curve | System, labels: Labels = None, ax: Axes | None = None) -> Axes:
    """Draw the true accept rate against the FAR, on a logarithmic FAR axis.

    Parameters
    ----------
    *curves
        Results of ``sweep``, or systems of an evaluation.
    labels, ax
        As for :func:`plot_det`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plot_roc(Curve([(0.01, 0.2), (0.1, 0.02)])).get_ylabel()
    'True accept rate (%)'
    """
    called = names(curves, labels)
    ax = ax or new_axes()
    lowest_far = _lowest_rates(curves)[0]
    lines, lowest = [], 0.99
    for shown, name, look in zip(curves, called, looks(curves), strict=True):
        far, frr = along_edges(curve_of(shown))
        lines += ax.plot(far, 1 - frr, label=_with_eer(name, shown), **look.line)
        lowest = min(lowest, 1 - np.interp(max(lowest_far, 0.001), far, frr))
    ax.set(xscale="log", xlim=(lowest_far, 1), ylim=(max(0, 2 * lowest - 1), 1.02 - 0.02 * lowest))
    ax.set(xlabel=FAR_LABEL, ylabel="True accept rate (%)")
    ax.xaxis.set_major_formatter(PERCENT)
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, [*lines, *shade_unresolved(ax, curves, frr=False)])
    return ax
