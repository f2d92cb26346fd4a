"""Find the subjects in the names of captures, such as ``id10270/x6uY/00001.wav``."""

import re

import numpy as np
import pandas as pd

from fusion.scores.formats.common import renamed, same_subject, warn
from fusion.scores.table import SUBJECT_COLUMNS, attack_rows

_SUBJECT_IN_NAME = [
    re.compile(pattern)
    for pattern in (
        r"^([^/\\]*)",  # The first folder, or else the whole name.
        r"([^/\\]*)[/\\][^/\\]*$",  # The last folder.
        r"([^/\\]*)[/\\][^/\\]*[/\\][^/\\]*$",  # The one above that.
        r"(?:^|[/\\])([^/\\_.-]*)[^/\\]*$",  # The file name's first word.
        r"(?:^|[/\\])([^/\\]*)[_-][^/\\]*$",  # All but its last word.
    )
]


def with_subjects(trials: pd.DataFrame, label: str) -> pd.DataFrame:
    """Add the subjects, if some part of the names is equal in just the genuine trials.

    Intervals and folds need them, because the trials of one subject are not independent.
    """
    is_attack, is_genuine = attack_rows(trials), trials["genuine"].to_numpy()
    if not is_genuine.any() or (is_genuine | is_attack).all():
        return trials
    for pattern in _SUBJECT_IN_NAME:
        parts = [_part(trials[column].array, pattern) for column in ("reference", "probe")]
        subjects = pd.DataFrame(dict(zip(SUBJECT_COLUMNS, parts, strict=True)))
        is_named = all("" not in part.categories for part in parts)
        if is_named and ((same_subject(subjects) == is_genuine) | is_attack).all():
            warn(
                f"{label}: the subjects were taken from the names, such as {parts[1][0]!r} from "
                f"{trials['probe'].iloc[0]!r}. That agrees with the label of every trial."
            )
            if is_attack.any():
                subjects["probe_subject"] = pd.Categorical(np.where(is_attack, *parts))
            return pd.concat([subjects, trials.drop(columns="genuine")], axis="columns")
    return trials


def _part(names: pd.Categorical, pattern: re.Pattern[str]) -> pd.Categorical:
    found = {name: pattern.search(name) for name in names.categories}
    return renamed(names, {name: match[1] if match else "" for name, match in found.items()})
