"""Saving a setting and its decisions, with a summary of each in sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fusion.evaluation import Evaluation, Recommendation, best_of
from fusion.files import PathLike, replacing
from fusion.metrics import unseen_limit
from fusion.scores import LABEL_COLUMNS, ScoreTable, escape_formula
from fusion.settings import Setting
from fusion.tables.query import limits_text
from fusion.tables.table import percent


def save_setting(evaluation: Evaluation, advice: Recommendation | None, path: PathLike) -> str:
    """Save the recommended setting, or else the best system's, and say which it was."""
    if advice:
        Setting.from_point(advice).save(path)
        if advice.supported:
            return f"Saved the recommended setting as {path}."
        return (
            f"Warning: {path} holds only the nearest setting. These people do not show that it "
            f"keeps {limits_text(advice.limits)}."
        )
    # Score-level rules are baselines, as in the summary, unless there is nothing else.
    leading = [each for each in (evaluation.best_single, evaluation.best_fusion) if each]
    system = best_of(leading or evaluation.systems, evaluation.figure_of_merit)
    assert system is not None
    least = system.min_adcf if evaluation.ranked_by == "adcf" else None
    point = least.point if least else system.curve.best
    Setting.from_point(point).save(path)
    return (
        f"Saved {point.title}, at {point.setting}, as {path}. It was chosen by "
        f"{'a-DCF' if least else 'EER'} on these trials, with no margin for new people. Give "
        "limits, such as --max-far, to save a recommended setting."
    )


def write_decisions(
    scores: ScoreTable, trace: pd.DataFrame, path: PathLike, *, has_labels: bool
) -> None:
    names = [c for c in scores.trials if c in LABEL_COLUMNS and (has_labels or c != "genuine")]
    rows = pd.concat([scores.trials[names], trace], axis=1)
    for name, column in rows.items():
        if column.dtype == bool:
            rows[name] = column.astype(int)
        elif not pd.api.types.is_numeric_dtype(column):
            rows[name] = column.astype("category").map(
                lambda x: escape_formula(str(x)), na_action="ignore"
            )
    with replacing(path) as scratch:
        rows.to_csv(scratch, index=False, lineterminator="\n")


def decision_summary(
    setting: Setting, scores: ScoreTable, trace: pd.DataFrame, *, has_labels: bool
) -> Iterator[str]:
    accepted = trace["accepted"].to_numpy()
    yield f"Setting: {setting.describe()}."
    yield f"Accepted {accepted.sum():,} of {accepted.size:,} trials."
    if has_labels:
        yield from _error_rates(setting, scores, accepted)
    if setting.supported is False:
        yield (
            "Note: this setting was only the nearest one. The data that it was chosen on did not "
            "show that it keeps the limits that were asked for."
        )
    if (back_end := setting.study.get("nbis_backend")) and not scores.study.nbis_backend:
        yield (
            f"Note: the setting was chosen on scores from this NBIS back end: {back_end}. These "
            "scores do not say which made them, and the thresholds may not hold for another."
        )


def _error_rates(setting: Setting, scores: ScoreTable, accepted: np.ndarray) -> Iterator[str]:
    bounds: tuple[float | None, ...] = (None, None)
    if scores.is_genuine.any() and scores.is_impostor.any() and setting.matchers:
        point = setting.measure(scores, allow_changed=True)
        bounds = tuple(map(unseen_limit, point.rule.error_units(point.scores)))
    rates = [
        ("FAR", accepted[scores.is_impostor], "impostor trials accepted", bounds[0]),
        ("FRR", ~accepted[scores.is_genuine], "genuine trials rejected", bounds[1]),
    ]
    if scores.is_attack.any():
        kinds = scores.trials["attack"][scores.is_attack]
        for kind, errors in pd.Series(accepted)[scores.is_attack].groupby(kinds, observed=True):
            name = "Spoof accept rate" + ("" if kinds.dtype == bool else f" of {kind}")
            rates.append((name, errors.to_numpy(), "attacks accepted", unseen_limit(errors.size)))
    for name, errors, what, bound in rates:
        if errors.size:
            rate = percent(errors.mean(), if_zero=bound)
            yield f"{name}: {rate}, with {errors.sum():,} of {errors.size:,} {what}."
