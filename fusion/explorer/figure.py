"""The DET chart of the screen, as a figure for a paper."""

import textwrap
import warnings
from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties

from fusion.errors import InputError
from fusion.explorer.search import System
from fusion.plots import RC, figure_style, literal, plot_det, stamp
from fusion.rules import CountedRule, Limits, OperatingPoint, Single
from fusion.scores import AllPairings, Scores
from fusion.tables import limits_text

TITLE_WIDTH = 48


def plot_settings(
    *points: OperatingPoint,
    seconds: float | None = None,
    spoof: Mapping[str, float] | None = None,
) -> Axes:
    """Draw the figure that the explorer's Save figure writes.

    It has each setting on its rule's DET curve, and the curves of the first one's matchers alone.

    Parameters
    ----------
    *points
        The setting on screen, and then the pins.
    seconds
        The curves keep to settings with at most this mean time for genuine users.
    spoof
        They also keep to these spoof accept rates, by trait or attack, as {"fingerprint": 0.1}.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.And("fingerprint", "ecg_svm").sweep(fusion.all_pairings("reference"))
    >>> ax = plot_settings(curve.best, spoof={"fingerprint": 0.1})
    >>> ax.get_title()
    'Curves within fingerprint spoof rate ≤ 10%'
    """
    rules = [point.rule for point in points if isinstance(point.rule, CountedRule)]
    if not points or len(rules) < len(points):
        raise InputError("Give settings of single matchers, votes or cascades, or use plot_det.")
    limits, scores = Limits(seconds=seconds, spoof=spoof), points[0].scores
    systems = {r.label: System(r, point.scores) for r, point in zip(rules, points, strict=True)}
    for matcher in rules[0].matchers:
        systems.setdefault(matcher, System(Single(matcher), scores))
    settings = {(point.rule.label, *point.thresholds.values()): point for point in points}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        curves = [system.reachable(limits) for system in systems.values()]

    caveats = ["Synthetic data"] if scores.study.synthetic else []
    infos = {m: each.scores.info[m] for each in systems.values() for m in each.rule.matchers}
    caveats += [f"{matcher} is closed-set" for matcher, info in infos.items() if info.closed_set]
    if seconds is not None or spoof:
        caveats += textwrap.wrap(f"Curves within {limits_text(limits)}", TITLE_WIDTH)
    with figure_style(RC):
        ax = plot_det(*curves, *settings.values())
        legend = ax.get_legend()
        assert legend is not None
        title = "Hull EER of each curve, and each setting's errors"
        legend.set_title(title, prop=FontProperties(size=RC["legend.fontsize"]))
        legend.set_alignment("left")
        ax.set_title(literal("\n".join(caveats)))
        return stamp(ax, _data_name(scores))


def _data_name(scores: Scores) -> str:
    protocol = scores.study.ecg_protocol
    names = [scores.study.title, protocol and f"ECG: {protocol.replace('_', ' ')}"]
    return ", ".join(filter(None, [*names, "all pairings" * isinstance(scores, AllPairings)]))
