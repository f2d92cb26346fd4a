"""The answer to "which is the fastest system within these limits?"."""

from collections.abc import Mapping
from typing import NamedTuple

from fusion.evaluation.result import Evaluation
from fusion.metrics.bootstrap import unseen_limit
from fusion.rules import OperatingPoint
from fusion.tables.point_cells import point_row, spoof_text
from fusion.tables.table import Table, percent


class Fastest(NamedTuple):
    point: OperatingPoint | None
    sentence: str
    table: Table


def fastest_within(
    evaluation: Evaluation, *, far: float, frr: float, spoof: float | Mapping[str, float] | None
) -> Fastest:
    limits = [f"FAR ≤ {far * 100:g}%", f"FRR ≤ {frr * 100:g}%"]
    if spoof is not None:
        named = spoof if isinstance(spoof, Mapping) else {"every": spoof}
        limits += [f"{name} spoof rate ≤ {rate * 100:g}%" for name, rate in named.items()]
    wanted = f"{', '.join(limits[:-1])} and {limits[-1]}"
    point = evaluation.fastest(far=far, frr=frr, spoof=spoof)
    exact = all(system.curve.exact for system in evaluation.systems)
    if point is None:
        return Fastest(None, f"No setting {'' if exact else 'tried '}has {wanted}.", Table([]))

    units = evaluation[point.rule].units
    sentence = (
        f"The fastest system {'' if exact and point.exact else 'found '}with {wanted} on these "
        f"trials is {point.rule.label}, at {point.setting}: {point.seconds.genuine:.2f} s for a "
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
