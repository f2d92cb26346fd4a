"""An operating point, as cells of a table."""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from fusion.metrics import ErrorUnits, unseen_limit
from fusion.rules import OperatingPoint, attack_sizes
from fusion.tables.table import Cell, percent, rate_cell


def plain(value: Any) -> Any:
    """For strict JSON, which has no infinity or NaN: "inf", "-inf" and None stand in."""
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, np.generic):
        return plain(value.item())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def thresholds_cells(key: str, title: str | None, point: OperatingPoint) -> list[Cell]:
    """People read the matchers' own units. Files hold the table's, and both where they differ."""
    cells = [Cell(key, _as_text(point.thresholds), title, point.setting)]
    if any(info.distance for info in point.scores.info.values()):
        cells.append(Cell(f"{key}_own_units", _as_text(point.own_units)))
    return cells


def _as_text(thresholds: Mapping[str, Any]) -> str:
    return json.dumps(plain(thresholds), ensure_ascii=False)


def error_cells(point: OperatingPoint, units: ErrorUnits) -> list[Cell]:
    return [
        rate_cell("far", "FAR", point.far, if_zero=unseen_limit(units.impostor)),
        rate_cell("frr", "FRR", point.frr, if_zero=unseen_limit(units.genuine)),
        Cell("exact", point.exact),
    ]


def cost_cells(point: OperatingPoint) -> list[Cell]:
    users = {"genuine": "genuine", "impostor": "impostors"}
    shares, seconds = point.second_capture._asdict(), point.seconds._asdict()
    return [
        *(
            rate_cell(f"second_capture_{user}", f"Second capture, {name}", shares[user])
            for user, name in users.items()
        ),
        *(
            Cell(f"seconds_{user}", seconds[user], f"Time, {name}", f"{seconds[user]:.2f} s")
            for user, name in users.items()
        ),
    ]


def seconds_by_stage(point: OperatingPoint) -> list[float]:
    """How long one attempt has taken once each matcher has given its score."""
    captures = point.rule.new_captures(point.scores, point.thresholds)
    seconds = [point.scores.info[matcher].seconds for matcher in point.rule.matchers]
    return np.cumsum(np.multiply(captures, seconds)).tolist()


def spoof_text(point: OperatingPoint, name: str, units: ErrorUnits) -> str:
    # Attacks on one person fail or succeed together, as that person's own trials do.
    chances = min(*units, attack_sizes(point.scores).get(name, math.inf))
    return percent(point.spoof[name], if_zero=unseen_limit(chances))


def spoof_cells(point: OperatingPoint, units: ErrorUnits) -> list[Cell]:
    real = attack_sizes(point.scores)
    return [
        Cell(
            f"spoof_{name}",
            rate,
            f"Accepted of {real[name]:,} {name}" if real else f"Copied {name} accepted",
            spoof_text(point, name, units),
        )
        for name, rate in point.spoof.items()
    ]


def point_row(point: OperatingPoint, units: ErrorUnits) -> list[Cell]:
    """All that there is to say of one setting."""
    return [
        Cell("system", point.rule.label, "System", point.title),
        *thresholds_cells("thresholds", "Thresholds", point),
        *error_cells(point, units),
        *cost_cells(point),
        *spoof_cells(point, units),
    ]
