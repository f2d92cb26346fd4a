"""The answers to "which system should I use, within these limits?"."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fusion.evaluation import Evaluation, Recommendation
from fusion.metrics import unseen_limit
from fusion.rules import Limits, OperatingPoint
from fusion.tables.point_cells import point_row, spoof_text, thresholds_cells
from fusion.tables.results import span
from fusion.tables.table import Cell, Table, percent


def listed(items: list[str]) -> str:
    """
    >>> listed(["a", "b", "c"]), listed(["a"])
    ('a, b and c', 'a')
    """
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))


def limits_text(limits: Limits) -> str:
    rates = {"FAR": limits.far, "FRR": limits.frr}
    spoof = limits.spoof if isinstance(limits.spoof, Mapping) else {"every": limits.spoof}
    rates |= {f"{name} spoof rate": rate for name, rate in spoof.items()}
    texts = [f"{name} ≤ {rate * 100:g}%" for name, rate in rates.items() if rate is not None]
    return listed(
        texts if limits.seconds is None else [*texts, f"mean time ≤ {limits.seconds:g} s"]
    )


def recommendation_text(found: Recommendation) -> str:
    """A paragraph: the setting, how it does on other people, and what it lacks if anything."""
    point, wanted = found.point, limits_text(found.limits)
    setting = f"{point.title}, at {point.setting}"
    if found.supported:
        text = f"To keep {wanted} on new people, with 90% confidence, use {setting}."
    else:
        text = f"These people cannot show that any setting keeps {wanted} on new people. "
        text += f"The nearest is {setting}"
        keys = found.unmet or [max("far", "frr", key=found.upper.__getitem__)]
        unmet = [f"{_title(key)} {_figure(key, found.upper[key])}" for key in keys]
        text += f", which could have {listed(unmet)}."
        text += " A rate without a limit must still stay under 50%." * (not found.unmet)
    text += f" A genuine user waits {point.seconds.genuine:.2f} s on average."
    if held := found.held_out:
        units = point.rule.error_units(point.scores)
        rates = {"far": held.far, "frr": held.frr}
        rates |= {f"spoof {name}": rate for name, rate in found.held_out_spoof.items()}
        bounds = {"far": units.impostor, "frr": units.genuine}
        shown = [
            f"{_title(key)} {percent(rate, if_zero=unseen_limit(bounds.get(key, min(units))))}"
            for key, rate in rates.items()
        ]
        text += f" With thresholds chosen in this way on other people, it has {listed(shown)}."
    return text if found.supported else f"{text} {subjects_needed_text(found)}"


def subjects_needed_text(found: Recommendation) -> str:
    if found.subjects_needed is None:
        return "More subjects would not help: ease a limit, or use better matchers."
    return (
        f"If the rates seen here held, roughly {found.subjects_needed:,} subjects would support a "
        "setting."
    )


def recommendation_table(found: Recommendation) -> Table:
    point, held, limits = found.point, found.held_out, found.limits
    given = limits.spoof
    spoof: Mapping[str, float | None] = (
        given if isinstance(given, Mapping) else dict.fromkeys(point.spoof, given)
    )
    figures = {
        "far": (limits.far, point.far, held and held.far, held and held.far_interval),
        "frr": (limits.frr, point.frr, held and held.frr, held and held.frr_interval),
        **{
            f"spoof {name}": (spoof.get(name), rate, found.held_out_spoof.get(name), None)
            for name, rate in point.spoof.items()
        },
        "seconds": (limits.seconds, point.seconds.genuine, None, None),
    }

    def row(key: str) -> Iterator[Cell]:
        limit, seen, held_out, interval = figures[key]
        yield Cell("system", point.rule.label)
        yield from thresholds_cells("thresholds", None, point)
        yield Cell("supported", found.supported)
        yield Cell("figure", key, "Figure", _title(key))
        yield Cell("limit", limit, "Limit", "none" if limit is None else _figure(key, limit))
        yield Cell("observed", seen, "These trials", _figure(key, seen) if seen else "none seen")
        yield Cell("upper", found.upper[key], "Upper limit", _figure(key, found.upper[key]))
        yield Cell(
            "held_out", held_out, "Held out", "none seen" if held_out == 0 else percent(held_out)
        )
        yield Cell(None, None, "95% interval", span(*interval) if interval else percent(None))

    return Table(
        (list(row(key)) for key in figures),
        caption=f"The {'recommended' if found.supported else 'nearest'} setting: {point.title}, at "
        f"{point.setting}. The upper limits are those that were held against the limits. Held-out "
        "rates come from thresholds chosen in the same way on other people.",
    )


def _title(key: str) -> str:
    titles = {"far": "FAR", "frr": "FRR", "seconds": "mean time"}
    return titles.get(key) or f"{key.removeprefix('spoof ')} spoof rate"


def _figure(key: str, value: float) -> str:
    return f"{value:.2f} s" if key == "seconds" else percent(value)


class Fastest(NamedTuple):
    point: OperatingPoint | None
    sentence: str
    table: Table


def fastest_within(
    evaluation: Evaluation,
    *,
    far: float,
    frr: float,
    spoof: float | Mapping[str, float] | None = None,
) -> Fastest:
    wanted = limits_text(Limits(far=far, frr=frr, spoof=spoof))
    point = evaluation.fastest(far=far, frr=frr, spoof=spoof)
    exact = all(system.curve.exact for system in evaluation.systems)
    if point is None:
        return Fastest(None, f"No setting {'' if exact else 'tried '}has {wanted}.", Table([]))

    units = evaluation[point.rule].units
    sentence = (
        f"The fastest system {'' if exact and point.exact else 'found '}with {wanted} on these "
        f"trials is {point.title}, at {point.setting}: {point.seconds.genuine:.2f} s for a "
        f"genuine user, with FAR {percent(point.far, if_zero=unseen_limit(units.impostor))} and "
        f"FRR {percent(point.frr, if_zero=unseen_limit(units.genuine))}."
    )
    if spoof is not None:
        rates = (f"{name} {spoof_text(point, name, units)}" for name in point.spoof)
        sentence += f" Spoofs accepted: {', '.join(rates)}."
    return Fastest(
        point,
        sentence,
        Table([point_row(point, units)], caption=f"The fastest setting with {wanted}."),
    )
