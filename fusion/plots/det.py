"""DET and ROC curves, and the cloud of operating points under a hull."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, NullLocator
from scipy.special import ndtr, ndtri

from fusion.evaluation import System
from fusion.metrics.errors import Floats
from fusion.plots.style import COLOURS, GUIDE, legend_below, line_styles, literal, new_axes, styled
from fusion.rules import Curve, SweptCurve
from fusion.scores import count_trials
from fusion.tables.results import eer_text
from fusion.tables.table import percent

TICKS = [1e-7, 1e-6, 1e-5, 1e-4, 0.001, 0.01, 0.05, 0.2, 0.5, 0.8, 0.95]
PERCENT = FuncFormatter(lambda rate, _: f"{rate * 100:.6f}".rstrip("0").rstrip("."))
FAR_LABEL, FRR_LABEL = "False accept rate (%)", "False reject rate (%)"
_OFF_SCALE = 1e-12


def det_axes(ax: Axes, curves: Sequence[Curve]) -> None:
    """Give ``ax`` normal-deviate scales that span the curves. Its data stay plain fractions."""
    scale: Any = (lambda rate: ndtri(np.clip(rate, _OFF_SCALE, 1 - _OFF_SCALE)), ndtr)
    ax.set_xscale("function", functions=scale)
    ax.set_yscale("function", functions=scale)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(FixedLocator(TICKS))
        axis.set_major_formatter(PERCENT)
        axis.set_minor_locator(NullLocator())
    top = 0.5 if max(curve.eer for curve in curves) < 0.25 else 0.95
    far, frr = _lowest_rates(curves)
    ax.set(xlim=(far, top), ylim=(frr, top), xlabel=FAR_LABEL, ylabel=FRR_LABEL)
    ax.plot([_OFF_SCALE, 1 - _OFF_SCALE], [_OFF_SCALE, 1 - _OFF_SCALE], color=GUIDE, linewidth=0.5)


def _lowest_rates(curves: Sequence[Curve]) -> tuple[float, float]:
    """A little under one error's worth, since the trials can show nothing smaller."""

    def one_error(curve: Curve) -> list[float]:
        if isinstance(curve, SweptCurve):
            return [1 / n for n in reversed(count_trials(curve.scores, curve.rule.matchers))]
        return [rates[rates > 0].min() for rates in (curve.far, curve.frr)]

    far, frr = np.min([one_error(curve) for curve in curves], axis=0)
    eer = min((curve.eer for curve in curves if curve.eer), default=1)
    return min(0.7 * far, eer / 2, 0.01), min(0.35 * frr, eer / 2, 0.01)


def along_edges(curve: Curve) -> tuple[Floats, Floats]:
    """Points along the hull's edges, which are straight in rates and so bend on DET axes."""
    half = np.r_[0, np.geomspace(1e-5, 0.05, 14), np.linspace(0.1, 0.45, 6)]
    along = np.arange(len(curve.far) - 1)[:, None] + np.r_[half, 0.5, 1 - half[:0:-1]]
    places = np.r_[along.ravel(), len(curve.far) - 1]
    vertices = np.arange(len(curve.far))
    return np.interp(places, vertices, curve.far), np.interp(places, vertices, curve.frr)


def _curve(shown: Curve | System) -> Curve:
    return shown.curve if isinstance(shown, System) else shown


def _label(shown: Curve | System) -> str:
    if isinstance(shown, System):
        return f"{shown.title}: {eer_text(shown)}"
    if not shown.eer:
        return f"{shown.label}: no error seen"
    bound = "≤ " if isinstance(shown, SweptCurve) and not shown.exact else ""
    return f"{shown.label}: {bound}{percent(shown.eer)}"


@styled
def plot_det(*curves: Curve | System, bands: bool = False, ax: Axes | None = None) -> Axes:
    """Draw DET curves on normal-deviate axes, with a dot at each hull EER.

    Parameters
    ----------
    curves
        Results of ``sweep``, or systems of an evaluation.
    bands
        Shade each system's pointwise 95% interval.

    Examples
    --------
    >>> plot_det(Curve([(0.01, 0.2), (0.1, 0.02)], label="mine")).get_xlabel()
    'False accept rate (%)'
    """
    ax = ax or new_axes(height=3.3)
    det_axes(ax, [_curve(shown) for shown in curves])
    lines = []
    for shown, style in zip(curves, line_styles(), strict=False):
        lines += ax.plot(*along_edges(_curve(shown)), label=_label(shown), **style)
        ax.plot(shown.eer, shown.eer, "o", color=style["color"], markersize=3.5)
        if bands and isinstance(shown, System) and (band := shown.band):
            label = f"{shown.label}: 95% band"
            ax.fill_between(*band, color=style["color"], alpha=0.15, linewidth=0, label=label)
    legend_below(ax, lines)
    return ax


@styled
def plot_cloud(curve: Curve | System, *, ax: Axes | None = None) -> Axes:
    """Draw every operating point, with the hull beneath them.

    A rate of zero has no place on these axes, so such points are arrowheads on their edge.
    """
    shown, curve = curve, _curve(curve)
    ax = ax or new_axes(height=3.3)
    det_axes(ax, [curve])
    far, frr, complete = curve.cloud
    dots: dict[str, Any] = {
        "color": COLOURS[0],
        "markeredgewidth": 0,
        "rasterized": len(far) > 2000,
    }
    label = f"{len(far):,} operating points" + ("" if complete else ", from a grid")
    handles = ax.plot(far, frr, "o", markersize=1.6 if len(far) > 500 else 2.5, label=label, **dots)
    (left, right), (bottom, top) = ax.get_xlim(), ax.get_ylim()
    no_rejects, no_accepts = far[(frr == 0) & (far < right)], frr[(far == 0) & (frr < top)]
    edge: dict[str, Any] = {**dots, "markersize": 3.5, "clip_on": False}
    ax.plot(no_rejects.clip(left), np.full(no_rejects.size, bottom), "v", **edge)
    ax.plot(np.full(no_accepts.size, left), no_accepts.clip(bottom), "<", **edge)
    handles.append(
        Line2D(
            [],
            [],
            color=COLOURS[0],
            marker="v",
            markersize=3.5,
            linestyle="",
            label="those with a rate of zero",
        )
    )
    handles += ax.plot(*along_edges(curve), color=COLOURS[1], label="their hull")
    ax.plot(curve.far, curve.frr, "o", color=COLOURS[1], markersize=2.5, label="vertices")
    ax.plot(curve.eer, curve.eer, "o", color="black", markerfacecolor="none", markersize=6)
    ax.set_title(literal(_label(shown)))
    legend_below(ax, handles)
    return ax


@styled
def plot_roc(*curves: Curve | System, ax: Axes | None = None) -> Axes:
    """Draw the true accept rate against the FAR, on a logarithmic FAR axis."""
    ax = ax or new_axes()
    lowest_far = _lowest_rates([_curve(shown) for shown in curves])[0]
    lines, lowest = [], 0.99
    for shown, style in zip(curves, line_styles(), strict=False):
        far, frr = along_edges(_curve(shown))
        lines += ax.plot(far, 1 - frr, label=_label(shown), **style)
        lowest = min(lowest, 1 - np.interp(max(lowest_far, 0.001), far, frr))
    ax.set(xscale="log", xlim=(lowest_far, 1), ylim=(max(0, 2 * lowest - 1), 1.02 - 0.02 * lowest))
    ax.set(xlabel=FAR_LABEL, ylabel="True accept rate (%)")
    ax.xaxis.set_major_formatter(PERCENT)
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines)
    return ax
