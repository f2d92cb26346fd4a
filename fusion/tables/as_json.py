"""An evaluation as plain JSON data."""

from typing import Any

import numpy as np

from fusion.evaluation.result import Evaluation, System
from fusion.metrics.bootstrap import unseen_limit
from fusion.rules import OperatingPoint
from fusion.tables.point_cells import plain
from fusion.tables.results import FAR_LIMITS

VERSION = 1


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    scores = evaluation.scores
    return plain(
        {
            "format": "fusion-evaluation",
            "version": VERSION,
            "trials": {
                "genuine": int(scores.is_genuine.sum()),
                "impostor": int(scores.is_impostor.sum()),
            },
            "attack_trials": int(scores.is_attack.sum()),
            "failed_trials": {m: int(np.isnan(scores[m]).sum()) for m in scores.matchers},
            "subjects": len(scores.subjects) if scores.has_subjects else None,
            "nbis_backend": scores.study.get("nbis_backend"),
            "ecg_protocol": scores.study.get("ecg_protocol"),
            "synthetic": scores.study.get("synthetic"),
            "systems": [_system(system) for system in evaluation.systems],
            "matchers": evaluation.table("matchers").data.to_dict("records"),
            "differences": evaluation.table("differences").data.to_dict("records"),
            "notes": evaluation.notes,
        }
    )


def point_as_json(point: OperatingPoint | None) -> dict[str, Any] | None:
    if point is None:
        return None
    return plain(
        {
            "label": point.rule.label,
            "thresholds": point.thresholds,
            "far": point.far,
            "frr": point.frr,
            "seconds": point.seconds._asdict(),
            "second_capture": point.second_capture._asdict(),
            "spoof": point.spoof,
            "exact": point.exact,
        }
    )


def _system(system: System) -> dict[str, Any]:
    curve, held = system.curve, system.held_out
    strict, lenient, weight = curve.eer_mixture
    return {
        "rule": system.rule.name,
        "matchers": system.rule.matchers,
        "eer": system.eer,
        "label": system.label,
        "exact": curve.exact,
        "grid": curve.grid,
        "eer_interval": system.interval,
        "upper_bound_if_zero": {
            "far": unseen_limit(system.units.impostor),
            "frr": unseen_limit(system.units.genuine),
        },
        "held_out": {"far": held.far, "frr": held.frr, "hter": held.hter} if held else None,
        "eer_over_pairings": None if system.pairings is None else system.pairings.tolist(),
        "eer_mixture": {
            "strict": point_as_json(strict),
            "lenient": point_as_json(lenient),
            "weight": weight,
        },
        "best": point_as_json(curve.best),
        "at_far": {str(limit): point_as_json(curve.at(far=limit)) for limit in FAR_LIMITS},
    }
