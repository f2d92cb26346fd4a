"""A diagram of one setting: who is accepted, rejected and passed on at each capture."""

import math
from typing import Any

from matplotlib.axes import Axes

from fusion.errors import InputError
from fusion.plots.style import GENUINE, GUIDE, IMPOSTOR, literal, new_axes, styled
from fusion.plots.systems import system_colour
from fusion.rules import OperatingPoint, Rule, Tries, Vote, threshold_roles
from fusion.tables import percent, seconds_by_stage

WIDTH, STAGE_HEIGHT = 5.6, 1.15  # inches
EXIT_AT = 0.86
LINE = 0.13  # of a stage's height
_TEXT: dict[str, Any] = {"fontsize": 7.5, "va": "center"}
_USERS = {"genuine": ("genuine users", GENUINE), "impostor": ("impostors", IMPOSTOR)}


@styled
def plot_flow(point: OperatingPoint, *, ax: Axes | None = None) -> Axes:
    """Draw a rule at one setting, with the share of attempts that take each path.

    Thresholds are in each matcher's own units and direction. Each share is of all the attempts
    of genuine users, or of impostors. A path that nobody takes is left out.

    Parameters
    ----------
    point
        An operating point, such as ``curve.best`` or that of a recommendation.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.Cascade("ecg_svm", "fingerprint").sweep(fusion.all_pairings("reference"))
    >>> plot_flow(curve.best).get_title()
    'cascade ecg_svm → fingerprint'
    """
    if not isinstance(point, OperatingPoint) or not point.rule.matchers:
        raise InputError("Give one setting of a rule, such as curve.best or curve.at(far=0.01).")
    matchers, waits = point.rule.matchers, seconds_by_stage(point)
    counts = point.flow().set_index(["matcher", "user"])
    shares = counts.div(counts.loc[matchers[0]].sum(axis=1), axis=0, level="user")
    last = max(at for at, matcher in enumerate(matchers) if shares.loc[matcher].to_numpy().any())
    if ax is None:
        ax = new_axes(width=WIDTH, height=STAGE_HEIGHT * (last + 0.85))
        ax.set_position((0, 0, 1, 1))
    ax.set(xlim=(-1, 1), ylim=(last + 0.45, -0.4), title=literal(point.title))
    ax.set_axis_off()

    colour, votes = system_colour(point), _votes_needed(point.rule)
    boxes = []
    for stage, matcher in enumerate(matchers[: last + 1]):
        note = "switched off" if matcher in point.switched_off else f"after {waits[stage]:g} s"
        if votes and matcher not in point.switched_off:
            note += f"\nyes if {_condition(point, matcher, accepting=True)}"
        boxes.append(_box(ax, (0, stage), f"{matcher}\n{note}", colour))
    for stage, (matcher, box) in enumerate(zip(matchers, boxes, strict=False)):
        own = shares.loc[matcher]
        for outcome, side in (("rejected", -1), ("accepted", 1)):
            if own[outcome].any():
                _arrow(ax, box, _box(ax, (side * EXIT_AT, stage), outcome[:6].title(), GUIDE))
                condition = votes.get(outcome) or _condition(point, matcher, accepting=side > 0)
                ax.text(side * 0.5, stage - LINE, literal(condition), ha="center", **_TEXT)
                _shares(ax, own[outcome], side * 0.5, stage + LINE, "center")
        if stage < last:
            _arrow(ax, box, boxes[stage + 1])
            _shares(ax, own["passed_on"], 0.03, stage + 0.5 - LINE / 2, "left")
    # The figure's file of numbers gets each share, by the number of its stage.
    for (matcher, user), row in shares.iterrows():
        for outcome, share in row.items():
            label = f"{matcher}: {user} {outcome}"
            ax.plot(matchers.index(matcher) + 1, share, visible=False, label=label)
    return ax


def _votes_needed(rule: Rule) -> dict[str, str]:
    """What ends a vote that is neither AND nor OR, where no one score decides."""
    vote = rule.rule if isinstance(rule, Tries) else rule
    if not isinstance(vote, Vote) or vote.k in (1, len(vote.matchers)):
        return {}
    return {
        "accepted": f"{vote.k} say yes",
        "rejected": f"{len(vote.matchers) - vote.k + 1} say no",
    }


def _condition(point: OperatingPoint, matcher: str, *, accepting: bool) -> str:
    """The scores that leave a stage by one exit, in the matcher's own units and direction."""
    roles = threshold_roles(point.rule)
    own = {role.rejects: name for name, role in roles.items() if role.matcher == matcher}
    if not own:
        if len(point.quoted) > 1 or point.rule.name == "custom":
            return ""
        return f"fused score {'≥' if accepting else '<'} {next(iter(point.quoted.values()))}"
    # A cascade accepts first, so a low threshold above the high one rejects no more than that.
    name = own[False] if accepting else min(own.values(), key=point.thresholds.__getitem__)
    if not math.isfinite(point.thresholds[name]):
        return "any score"
    info = point.scores.info[matcher]
    value = f"{info.in_own_units(float(point.quoted[name])):.15g}"
    if info.distance:
        return f"distance {'≤' if accepting else '>'} {value}"
    return f"score {'≥' if accepting else '<'} {value}"


def _box(ax: Axes, place: tuple[float, float], text: str, colour: str) -> Any:
    frame = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": colour}
    return ax.text(*place, literal(text), bbox=frame, fontsize=8, ha="center", va="center")


def _arrow(ax: Axes, start: Any, end: Any) -> None:
    ends = {"patchA": start.get_bbox_patch(), "patchB": end.get_bbox_patch()}
    style = {"arrowstyle": "-|>", "color": "#444444", "linewidth": 0.9, **ends}
    ax.annotate("", end.get_position(), start.get_position(), arrowprops=style, zorder=4)


def _shares(ax: Axes, shares: Any, x: float, y: float, align: str) -> None:
    for line, (user, (name, colour)) in enumerate(_USERS.items()):
        text = f"{percent(shares[user])} of {name}" if shares[user] else f"no {name} seen"
        ax.text(x, y + line * LINE, text, color=colour, ha=align, **_TEXT)
