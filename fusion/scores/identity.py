"""What makes two rows the same trial."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

IDENTITY_COLUMNS = ("reference_subject", "reference", "probe_subject", "probe", "attack")


def trial_keys(frames: Sequence[pd.DataFrame], columns: Sequence[str]) -> list[NDArray[np.int64]]:
    """A number for each row of each frame, equal where the rows agree in these columns."""
    ends = np.cumsum([len(frame) for frame in frames])
    keys, size = np.zeros(ends[-1], dtype=np.int64), 1
    for column in columns:
        labels = [frame[column].astype("category").array for frame in frames]
        names = pd.Index(np.concatenate([part.categories for part in labels])).unique()
        if size * len(names) >= 2**63:
            keys, size = pd.factorize(keys)[0], len(keys)
        keys *= len(names)
        size *= len(names)
        for part, stretch in zip(labels, np.split(keys, ends[:-1]), strict=True):
            stretch += names.get_indexer(part.categories).astype(np.int32)[part.codes]
    return np.split(keys, ends[:-1])


def first_repeat(trials: pd.DataFrame) -> tuple[int, int] | None:
    """The position of the first row that repeats a trial, after that of the row it repeats."""
    [keys] = trial_keys([trials], [column for column in IDENTITY_COLUMNS if column in trials])
    ordered = np.sort(keys)
    if (ordered[1:] != ordered[:-1]).all():
        return None
    second = int(pd.Index(keys).duplicated().argmax())
    return int((keys == keys[second]).argmax()), second


def near_duplicate_names(names: Iterable[str]) -> tuple[str, str] | None:
    """Two names that may be one person's, typed twice or mangled by a spreadsheet.

    Examples
    --------
    >>> near_duplicate_names(["007", "ana", "7.0"]), near_duplicate_names(["ana", "anna"])
    (('007', '7.0'), None)
    """
    seen: dict[str, str] = {}
    for name in names:
        folded = unicodedata.normalize("NFKC", name).casefold()
        other = seen.setdefault(re.sub(r"^0+(?=\d)|\.0?$", "", folded), name)
        if other != name:
            return other, name
    return None


def describe_trial(trials: pd.DataFrame, row: int) -> str:
    labels = {column: trials[column].iloc[row] for column in IDENTITY_COLUMNS if column in trials}
    return ", ".join(f"{column} {name!r}" for column, name in labels.items() if name)
