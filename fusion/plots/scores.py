"""One matcher's scores: their distributions, errors by threshold and by subject, and ranks."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from fusion.metrics import Floats, error_counts
from fusion.plots.style import (
    GENUINE,
    GUIDE,
    IMPOSTOR,
    PERCENT,
    legend_below,
    literal,
    new_axes,
    styled,
)
from fusion.plots.systems import matcher_looks
from fusion.rules import OperatingPoint
from fusion.scores import AllPairings, ScoreSource, as_scores, tables_of

BINS = 60


@styled
def plot_distributions(
    scores: ScoreSource | AllPairings, matcher: str, *, ax: Axes | None = None
) -> Axes:
    """Draw the genuine and impostor scores, on a logarithmic scale that shows their overlap.

    Parameters
    ----------
    scores
        A score table, anything that can be read as one, or all pairings.
    matcher
        Whose scores to draw. They are shown in its own units and direction.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plot_distributions("reference", "fingerprint").get_xlabel()
    'fingerprint score'
    """
    [table] = tables_of(as_scores(scores), [matcher])
    ax, info = ax or new_axes(), table.info[matcher]
    own = info.in_own_units(table[matcher])
    edges = _bin_edges(own[~table.is_attack])
    kinds: list[tuple[str, Floats, dict]] = [
        ("impostor", own[table.is_impostor], {"color": IMPOSTOR, "hatch": "////"}),
        ("genuine", own[table.is_genuine], {"color": GENUINE}),
    ]
    handles: list = []
    for kind, values, style in kinds:
        shares = np.histogram(values[~np.isnan(values)], edges)[0] / len(values)
        failed = f" ({count:,} failed)" if (count := np.isnan(values).sum()) else ""
        label = f"{len(values):,} {kind}{failed}"
        handles.append(ax.stairs(shares, edges, fill=True, alpha=0.5, label=label, **style))
    if info.own_threshold is not None:
        at = info.in_own_units(info.own_threshold)
        handles.append(ax.axvline(at, color="black", linewidth=0.8, label="own threshold"))
    ax.set(ylim=(0.5 / len(table), 1), yscale="log", ylabel="Share of trials (%)")
    ax.set(xlabel=literal(f"{matcher} {'distance' if info.distance else 'score'}"))
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, handles, columns=2)
    return ax


def _bin_edges(values: Floats) -> Floats:
    finite = values[~np.isnan(values)]
    if finite.size and (finite == finite.round()).all():
        # Whole scores need whole bins, or some bins would hold more values than others.
        width = np.ceil((np.ptp(finite) + 1) / BINS)
        return finite.min() - 0.5 + width * np.arange(np.ptp(finite) // width + 2)
    return np.histogram_bin_edges(finite, BINS)


@styled
def plot_error_rates(
    scores: ScoreSource | AllPairings, matcher: str, *, ax: Axes | None = None
) -> Axes:
    """Draw the FAR and the FRR against the threshold.

    Parameters
    ----------
    scores
        A score table, anything that can be read as one, or all pairings.
    matcher
        Whose scores to draw. They are shown in its own units and direction.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plot_error_rates("reference", "fingerprint").get_xlabel()
    'fingerprint threshold (accepts at or above)'
    """
    [table] = tables_of(as_scores(scores), [matcher])
    ax, info = ax or new_axes(), table.info[matcher]
    genuine, impostor = table.genuine(matcher), table.impostor(matcher)
    counts = error_counts(genuine=genuine, impostor=impostor, every_score=True)
    thresholds = info.in_own_units(counts.thresholds[1:-1])
    far, frr = counts.far[1:-1], counts.frr[1:-1]
    lines = ax.step(thresholds, far, where="pre", color=IMPOSTOR, linestyle="--", label="FAR")
    lines += ax.step(thresholds, frr, where="pre", color=GENUINE, label="FRR")
    ax.set(ylim=(0.5 / len(table), 1.2), yscale="log", ylabel="Error rate (%)")
    ax.set(xlabel=literal(f"{matcher} threshold (accepts {info.direction})"))
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines, columns=2)
    return ax


@styled
def plot_cmc(curves: Mapping[str, Floats], *, ax: Axes | None = None) -> Axes:
    """Draw identification rates by rank.

    Parameters
    ----------
    curves
        Results of :func:`fusion.metrics.cmc`, by name, such as an evaluation's ``cmc``.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> plot_cmc({"mine": np.array([0.9, 0.97, 1.0])}).get_xlabel()
    'Rank'
    """
    ax = ax or new_axes()
    lines, looks = [], matcher_looks(curves)
    for name, rates in curves.items():
        style = looks[name].line
        label = f"{name}: {rates[0]:.1%} at rank 1"
        lines += ax.step(np.arange(len(rates)) + 1, rates, where="post", label=label, **style)
    ax.set(xscale="log", xlabel="Rank", ylabel="Identified (%)")
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter("")
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines)
    return ax


@styled
def plot_subject_errors(point: OperatingPoint, *, ax: Axes | None = None) -> Axes:
    """Draw each subject's FRR and FAR at one setting, worst first.

    Parameters
    ----------
    point
        An operating point, such as ``curve.best``.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> plot_subject_errors(fusion.Single("fingerprint").sweep("uareu").best).get_title()
    'fingerprint'
    """
    ax = ax or new_axes()
    errors = point.errors_by_subject()
    kinds = {
        "frr": ("FRR", GENUINE, "o"),
        "far_as_reference": ("FAR when imitated", IMPOSTOR, "s"),
        "far_as_probe": ("FAR as the impostor", GUIDE, "^"),
    }
    lines = []
    for column, (label, colour, marker) in kinds.items():
        rates = np.sort(errors[column].dropna())[::-1]
        places = np.arange(len(rates)) + 1
        style = {"color": colour, "marker": marker, "markersize": 2.5, "linewidth": 0.6}
        lines += ax.plot(places, rates, label=label, **style)  # type: ignore[arg-type]
    ax.set(xlabel="Subjects, worst first", ylabel="Error rate (%)", title=literal(point.rule.label))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.yaxis.set_major_formatter(PERCENT)
    legend_below(ax, lines, columns=2)
    return ax
