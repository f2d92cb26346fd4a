"""What it costs genuine users to keep attacks out."""

import itertools
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fusion.errors import InputError
from fusion.evaluation import System
from fusion.plots.det import FRR_LABEL
from fusion.plots.marks import MARKERS, mark_point, rates_text, shade_unresolved, trials_behind
from fusion.plots.style import GUIDE, PERCENT, legend_below, literal, new_axes, styled
from fusion.plots.systems import Labels, curve_of, looks, names
from fusion.rules import OperatingPoint, SweptCurve, has_real_attacks, rates_of, spoof_rate

_SPOOF_TICKS = [0, 0.01, 0.05, 0.1, 0.2, 0.4, 0.6, 1]


@styled
def plot_frr_against_spoof(
    *curves: SweptCurve | System | OperatingPoint,
    far: float,
    attack: str | None = None,
    limit: float | None = None,
    labels: Labels = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the lowest FRR that each rule and order reaches under a limit on the spoof rate.

    Parameters
    ----------
    *curves
        Results of ``sweep``, systems of an evaluation, and operating points.
    far
        The highest FAR allowed.
    attack
        A kind of attack row or a copied trait. By default all attack rows are pooled; without
        any, the attacker copies whichever trait gets in most often.
    limit
        A spoof rate to mark with a line.
    labels, ax
        As for :func:`plot_det`.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.And("ecg_svm", "fingerprint").sweep(fusion.all_pairings("reference"))
    >>> plot_frr_against_spoof(curve, far=0.01, attack="fingerprint", limit=0.1).get_xlabel()
    'Copied fingerprint accepted (%)'
    """
    called, counts = names(curves, labels), [trials_behind(shown) for shown in curves]
    if not all(counts):
        raise InputError("A curve of bare points has no spoof rates. Give a result of sweep.")
    sources: list[Any] = [s if isinstance(s, OperatingPoint) else curve_of(s) for s in curves]
    spoof_of = spoof_rate(sources[0].scores, attack)
    ax = ax or new_axes(height=3.0)
    # A square-root axis has room for both zero and the small rates.
    scale: Any = (lambda rate: np.sqrt(np.maximum(rate, 0)), np.square)
    ax.set_xscale("function", functions=scale)
    floor = min(0.01, *(0.2 / each.genuine for each in counts if each))
    ax.set(xticks=_SPOOF_TICKS, xlim=(0, 1), yscale="log", ylim=(floor, 1.15), ylabel=FRR_LABEL)

    handles: list[Artist] = []
    markers = itertools.cycle(MARKERS)
    for shown, name, look in zip(sources, called, looks(curves), strict=True):
        if isinstance(shown, OperatingPoint):
            place = float(spoof_of(rates_of(shown))), shown.frr
            label = f"{name}: {rates_text(shown)}"
            handles.append(mark_point(ax, place, label, look.colour, next(markers)))
            continue
        found = shown.frr_against_spoof(far=far, attack=attack)
        name += ": never within this FAR" if found.empty else ""
        name += "" if found["exact"].all() else " (on a grid)"
        # A setting also meets every looser limit.
        spoof, frr = np.r_[found["spoof"], 1][: 2 * len(found)], found["frr"].to_numpy()
        handles += ax.step(spoof, np.r_[frr, frr[-1:]], where="post", label=name, **look.line)
    if limit is not None:
        label = f"limit of {limit * 100:g}%"
        handles.append(ax.axvline(limit, color=GUIDE, linewidth=0.9, label=label))

    if has_real_attacks(sources[0].scores):
        what = f"Attack {attack}" if attack else "Attacks"
    else:
        what = f"Copied {attack}" if attack else "Most successful copy"
    ax.set(xlabel=literal(f"{what} accepted (%)"), title=f"With FAR ≤ {far * 100:g}%")
    ax.xaxis.set_major_formatter(PERCENT)
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, handles + shade_unresolved(ax, curves, far=False))
    return ax
