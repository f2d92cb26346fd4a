"""An evaluation as plain JSON data."""

from dataclasses import asdict
from typing import Any

import numpy as np

from fusion.evaluation import Evaluation, Gain, HeldOut, Recommendation, System
from fusion.metrics import unseen_limit
from fusion.rules import OperatingPoint
from fusion.scores import AllPairings, ScoreTable, count_people, count_trials, tables_of
from fusion.tables.point_cells import plain
from fusion.tables.results import FAR_LIMITS

VERSION = 1


def as_json(evaluation: Evaluation) -> dict[str, Any]:
    scores, counted = evaluation.scores, evaluation.counted
    tables, is_paired = tables_of(scores), isinstance(counted, AllPairings)
    with_adcf = evaluation.ranked_by == "adcf" or evaluation.options["costs"] is not None
    best_single, best_fusion = evaluation.best_single, evaluation.best_fusion
    return plain(
        {
            "format": "fusion-evaluation",
            "version": VERSION,
            "trials": dict(zip(("genuine", "impostor"), count_trials(scores), strict=True)),
            "attack_trials": max(int(table.is_attack.sum()) for table in tables),
            "failed_trials": {m: int(np.isnan(t[m]).sum()) for t in tables for m in t.matchers},
            "subjects": min(len(t.subjects) for t in tables) if scores.has_subjects else None,
            "all_pairings": [_table(table) for table in tables_of(counted)] if is_paired else None,
            "nbis_backend": scores.study.get("nbis_backend"),
            "ecg_protocol": scores.study.get("ecg_protocol"),
            "synthetic": scores.study.get("synthetic"),
            "ranked_by": evaluation.ranked_by,
            "best_single": best_single and best_single.label,
            "best_fusion": best_fusion and best_fusion.label,
            "gain": _gain(evaluation.gain),
            "systems": [_system(system, with_adcf, is_paired) for system in evaluation.systems],
            "matchers": evaluation.table("matchers").data.to_dict("records"),
            "failures": evaluation.table("failures").data.to_dict("records"),
            "differences": evaluation.table("differences").data.to_dict("records"),
            "notes": evaluation.notes,
        }
    )


def recommendation_as_json(found: Recommendation) -> dict[str, Any]:
    return plain(
        {
            "supported": found.supported,
            "limits": asdict(found.limits),
            "rule": found.point.rule.name,
            "matchers": found.point.rule.matchers,
            **(point_as_json(found.point) or {}),
            "upper": found.upper,
            "unmet": found.unmet,
            "held_out": _held_out(found.held_out),
            "held_out_spoof": found.held_out_spoof,
            "subjects_needed": found.subjects_needed,
        }
    )


def _table(table: ScoreTable) -> dict[str, Any]:
    genuine, impostor = count_trials(table)
    return {
        "matchers": table.matchers,
        "genuine": genuine,
        "impostor": impostor,
        "subjects": len(table.subjects) if table.has_subjects else None,
        "people": count_people(table) or None,
    }


def _gain(gain: Gain | None) -> dict[str, Any] | None:
    if gain is None:
        return None
    names = {"system": gain.system.label, "baseline": gain.baseline.label, "real": gain.real}
    return gain._asdict() | names


def _held_out(held: HeldOut | None) -> dict[str, Any] | None:
    names = ("far", "frr", "hter", "far_interval", "frr_interval", "hter_interval")
    return {name: getattr(held, name) for name in names} if held else None


def point_as_json(point: OperatingPoint | None) -> dict[str, Any] | None:
    if point is None:
        return None
    return plain(
        {
            "label": point.rule.label,
            "thresholds": point.thresholds,
            "own_units": point.own_units,
            "far": point.far,
            "frr": point.frr,
            "seconds": point.seconds._asdict(),
            "second_capture": point.second_capture._asdict(),
            "spoof": point.spoof,
            "exact": point.exact,
            "closed_set": point.is_closed_set,
        }
    )


def _system(system: System, with_adcf: bool, is_paired: bool) -> dict[str, Any]:
    curve, least = system.curve, system.min_adcf if with_adcf else None
    pairings = None if is_paired else system.pairings
    strict, lenient, weight = curve.eer_mixture
    return {
        "rule": system.rule.name,
        "matchers": system.rule.matchers,
        "eer": system.eer,
        "label": system.label,
        "exact": curve.exact,
        "grid": curve.grid,
        "sample": curve.sample,
        "closed_set": system.is_closed_set,
        "leans_on_accepting_everybody": curve.leans_on_accepting_everybody,
        "min_adcf": least and least.cost,
        "min_adcf_setting": point_as_json(least and least.point),
        "eer_interval": system.interval,
        "upper_bound_if_zero": {
            "far": unseen_limit(system.units.impostor),
            "frr": unseen_limit(system.units.genuine),
        },
        "held_out": _held_out(system.held_out),
        "eer_over_pairings": None if pairings is None else pairings.tolist(),
        "eer_mixture": {
            "strict": point_as_json(strict),
            "lenient": point_as_json(lenient),
            "weight": weight,
        },
        "best": point_as_json(curve.best),
        "at_far": {str(limit): point_as_json(curve.at(far=limit)) for limit in FAR_LIMITS},
    }
