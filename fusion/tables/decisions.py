"""What a setting decided: a file with a row for each trial, and a summary in sentences."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from fusion.files import PathLike, replacing
from fusion.metrics.bootstrap import ErrorUnits, unseen_limit
from fusion.scores import LABEL_COLUMNS, ScoreTable, guard
from fusion.settings import Setting
from fusion.tables.table import percent


def write_decisions(
    scores: ScoreTable, trace: pd.DataFrame, path: PathLike, *, has_labels: bool
) -> None:
    names = [c for c in scores.trials if c in LABEL_COLUMNS and (has_labels or c != "genuine")]
    rows = pd.concat([scores.trials[names], trace], axis=1)
    for name, column in rows.items():
        if column.dtype == bool:
            rows[name] = column.astype(int)
        elif not pd.api.types.is_numeric_dtype(column):
            rows[name] = column.astype("category").map(lambda x: guard(str(x)), na_action="ignore")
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
    if (back_end := setting.study.get("nbis_backend")) and not scores.study.nbis_backend:
        yield (
            f"Note: the setting was chosen on scores from this NBIS back end: {back_end}. These "
            "scores do not say which made them, and the thresholds may not hold for another."
        )


def _error_rates(setting: Setting, scores: ScoreTable, accepted: np.ndarray) -> Iterator[str]:
    bounds: tuple[float | None, ...] = (None, None)
    if scores.is_genuine.any() and scores.is_impostor.any() and setting.matchers:
        point = setting.measure(scores, allow_changed=True)
        bounds = tuple(map(unseen_limit, ErrorUnits.of(point.scores, setting.matchers)))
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
