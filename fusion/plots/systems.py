"""How a system looks in every figure: its name, colour and dashes."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from fusion.errors import InputError, unknown_name
from fusion.evaluation import System
from fusion.plots.style import COLOURS, DASHES
from fusion.rules import Curve, LimitedCurve, OperatingPoint, Rule, SweptCurve, Tries
from fusion.scores import MatcherInfo

Shown = Curve | System | OperatingPoint
Labels = Sequence[str | None] | Mapping[str, str] | None

BLUE, VERMILION, GREEN, PINK, ORANGE, BLACK, SKY = COLOURS
# Okabe and Ito's colours run out, so the rest are from Paul Tol's muted palette.
INDIGO, OLIVE, WINE, TEAL, PURPLE = "#332288", "#999933", "#882255", "#44AA99", "#AA4499"
FOREST, ROSE = "#117733", "#CC6677"
MATCHER_COLOURS = [VERMILION, BLUE, SKY, OLIVE, INDIGO, WINE, TEAL, PURPLE, FOREST, ROSE]
CASCADE_COLOURS = [BLACK, ORANGE, INDIGO, PURPLE, TEAL, WINE]
SOLID, DASHED, DOTTED, DASH_DOT = DASHES
RULE_LOOKS = {
    "and": (GREEN, DOTTED),
    "or": (PINK, SOLID),
    "vote": (WINE, SOLID),
    "method_a": (TEAL, DOTTED),
    "method_b_and": (INDIGO, DASHED),
    "method_b_or": (PURPLE, SOLID),
    "weighted_vote": (OLIVE, SOLID),
    "bks": (WINE, DOTTED),
    "sum": (SKY, SOLID),
    "logistic": (PURPLE, DASHED),
    "likelihood_ratio": (TEAL, DASH_DOT),
}
MORE_DASHES = [*DASHES, (0, (2, 2.5)), (0, (5, 1, 1, 1, 1, 1))]


class Look(NamedTuple):
    colour: str
    dashes: Any
    zorder: float = 2

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.colour, "linestyle": self.dashes, "zorder": self.zorder}


def system_colour(system: SweptCurve | System | OperatingPoint) -> str:
    """The colour that a system has in every figure of the same scores.

    Parameters
    ----------
    system
        A system of an evaluation, a result of ``sweep``, or an operating point.

    Returns
    -------
    str
        The colour, as "#RRGGBB".

    Examples
    --------
    >>> import fusion
    >>> curve = fusion.Or("fingerprint", "ecg_svm").sweep("reference")
    >>> system_colour(curve) == system_colour(curve.best)
    True
    """
    return looks([system])[0].colour


def looks(shown: Sequence[Shown | str]) -> list[Look]:
    """Each one's own look. Lines that would look alike differ in dashes, and the first is on top.

    Whatever is not a system of the first one's scores takes a colour that is still free.
    """
    systems = [_system_of(each) for each in shown]
    first = next((matchers for _, matchers in filter(None, systems)), None)
    found: dict[int, Look] = {}
    lines: dict[str, Look] = {}
    for at in sorted(range(len(shown)), key=lambda at: isinstance(shown[at], OperatingPoint)):
        if not (system := systems[at]) or system[1] != first:
            continue
        rule, own = system[0], _own_look(*system)
        if isinstance(shown[at], OperatingPoint):
            found[at] = own
        elif rule.label not in lines:
            options = (Look(own.colour, dashes) for dashes in (own.dashes, *MORE_DASHES))
            free = next((look for look in options if look not in lines.values()), own)
            found[at] = lines[rule.label] = free
    taken = {look.colour for look in found.values()}
    colours = itertools.cycle([colour for colour in COLOURS if colour not in taken] or COLOURS)
    places = range(len(shown))
    chosen = (found.get(at) or Look(next(colours), DASHES[at % len(DASHES)]) for at in places)
    return [look._replace(zorder=2 - at / 1000) for at, look in enumerate(chosen)]


def matcher_looks(matchers: Iterable[str]) -> dict[str, Look]:
    """One matcher of each trait comes first, so that more of another trait change no colour."""
    by_trait: dict[str, list[str]] = {}
    for matcher in sorted(matchers):
        by_trait.setdefault(MatcherInfo.from_name(matcher).trait, []).append(matcher)
    ordered = filter(None, itertools.chain(*itertools.zip_longest(*by_trait.values())))
    styles = zip(itertools.cycle(MATCHER_COLOURS), itertools.cycle([DASHED, DASH_DOT, DOTTED]))
    return {matcher: Look(*style) for matcher, style in zip(ordered, styles, strict=False)}


def _own_look(rule: Rule, matchers: frozenset[str]) -> Look:
    if isinstance(rule, Tries):
        return _own_look(rule.rule, matchers)._replace(dashes=MORE_DASHES[-1])
    if rule.name == "single":
        return matcher_looks(matchers)[rule.matchers[0]]
    if rule.name == "cascade":
        order = 0
        for at, matcher in enumerate(rule.matchers):
            later = rule.matchers[at:]
            order = order * len(later) + sorted(later).index(matcher)
        return Look(CASCADE_COLOURS[order % len(CASCADE_COLOURS)], SOLID)
    known = (look for kind, look in RULE_LOOKS.items() if rule.name.startswith(kind))
    return Look(*next(known, (INDIGO, SOLID)))


def _system_of(shown: Shown | str) -> tuple[Rule, frozenset[str]] | None:
    """The rule, and all the matchers of the scores that it was given."""
    source = shown.curve if isinstance(shown, System) else shown
    if not isinstance(source, SweptCurve | LimitedCurve | OperatingPoint):
        return None
    return source.rule, frozenset(getattr(source.scores, "pairings", source.scores).matchers)


def curve_of(shown: Curve | System) -> Curve:
    return shown.curve if isinstance(shown, System) else shown


def name_of(shown: Shown | str) -> str:
    if isinstance(shown, System | OperatingPoint):
        return shown.title
    return shown if isinstance(shown, str) else shown.label


def names(shown: Sequence[Shown], labels: Labels) -> list[str]:
    """What to call each one. This also checks that there is something to draw."""
    if not shown:
        raise InputError("There is nothing to draw. Give a curve or a system.")
    for each in shown:
        if each is None:
            raise InputError("None cannot be drawn. `at` gives it if no setting meets the limits.")
        if not isinstance(each, Shown):
            raise InputError(
                f"A {type(each).__name__} cannot be drawn. Give curves, as from "
                "rule.sweep(scores), or systems, as in *result.systems."
            )
    own = [name_of(each) for each in shown]
    if isinstance(labels, Mapping):
        keys = [name.removesuffix(" (closed-set)") for name in own]
        if unknown := [key for key in labels if key not in keys]:
            raise unknown_name("system", unknown[0], keys)
        labels = [labels.get(key) for key in keys]
    given = [labels] if isinstance(labels, str) else [None] * len(own) if labels is None else labels
    if len(given) != len(own):
        raise InputError(f"There are {len(given)} labels for {len(own)} curves and points.")
    return [name if label is None else str(label) for name, label in zip(own, given, strict=True)]
