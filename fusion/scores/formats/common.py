"""What every format's reader takes, checks and returns."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores.identity import describe_trial, first_repeat
from fusion.scores.labels import means_no_attack
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.named_columns import NamedColumns
from fusion.scores.table import LABEL_COLUMNS, SUBJECT_COLUMNS, attack_rows
from fusion.textfiles import Columns, Row, Sheet, TooManyRowsError, read_columns

MAX_TRIALS = 50_000_000
#: A table of more matchers than this is allowed fewer trials, in proportion.
MATCHERS_AT_MAX_TRIALS = 4

NAME_THE_COLUMNS = "name the columns with --column ROLE=COLUMN (columns= in Python)"


@dataclass(frozen=True)
class Options:
    failure_code: float | str | None = None
    encoding: str | None = None
    max_trials: int = MAX_TRIALS
    columns: NamedColumns = field(default_factory=NamedColumns)
    labels: Mapping[str, str] = field(default_factory=dict)
    histogram: bool = False
    needs_labels: bool = True
    is_one_of_several: bool = False


@dataclass
class ScoreFile:
    """One file's trials. Their labels, or their scores, may be in another file.

    Attributes
    ----------
    trials
        Those of a score table's columns that the file has.
    label
        Stands for the file in messages.
    path
        Gives its name to a matcher that has none.
    repeat
        The first trial that cannot be told from another, in words.
    is_standard
        Whether the format says which column is which, so that the names are taken as they are.
    has_chosen_scores
        Whether the user named its score columns.
    columns
        The file's columns, in words.
    """

    trials: pd.DataFrame
    label: str
    path: Path
    names_its_matchers: bool = False
    repeat: str | None = None
    is_standard: bool = True
    has_chosen_scores: bool = False
    columns: str = ""
    people: Mapping[str, str] = field(default_factory=dict)
    info: Mapping[str, MatcherInfo] = field(default_factory=dict)
    study: Mapping[str, Any] = field(default_factory=dict)

    @property
    def matchers(self) -> list[str]:
        return [column for column in self.trials if column not in LABEL_COLUMNS]

    @property
    def has_subjects(self) -> bool:
        return all(column in self.trials for column in SUBJECT_COLUMNS)

    @property
    def has_labels(self) -> bool:
        return self.has_subjects or "genuine" in self.trials

    @property
    def is_genuine(self) -> NDArray[np.bool_]:
        is_same = same_subject(self.trials) if self.has_subjects else self.trials["genuine"]
        return np.asarray(is_same) & ~attack_rows(self.trials)


def same_subject(trials: pd.DataFrame) -> NDArray[np.bool_]:
    references, probes = (trials[column].astype("category").array for column in SUBJECT_COLUMNS)
    return references.categories.get_indexer(probes.categories)[probes.codes] == references.codes


def no_labels(label: str, columns: str) -> InputError:
    return InputError(
        f"{label}, {columns}. None is known to say which trials are genuine. A score table needs a "
        "header with reference_subject and probe_subject, or with label. Otherwise, name the "
        "labels with --column label=COLUMN and their values with --label genuine=VALUE, or name "
        "the two subjects with --column reference_subject=COLUMN,probe_subject=COLUMN (columns= "
        "and labels= in Python). If the labels are in a list of trials, give that file too. For "
        "another layout, pass --format bob, matrix or pyeer."
    )


def not_read(titles: Sequence[str]) -> str:
    if len(titles) == 1:
        return f"column {titles[0]} was not read"
    return f"columns {', '.join(titles)} were not read"


def read_cells(
    sheet: Sheet,
    top: Row,
    options: Options,
    *,
    texts: Sequence[int],
    scores: Sequence[int],
    has_header: bool = True,
    trials_per_row: int = 1,
) -> Columns:
    matchers = max(len(scores) // trials_per_row, MATCHERS_AT_MAX_TRIALS)
    limit = options.max_trials * MATCHERS_AT_MAX_TRIALS // matchers
    try:
        return read_columns(
            sheet,
            top,
            texts=texts,
            numbers=scores,
            has_header=has_header,
            missing=options.failure_code if isinstance(options.failure_code, str) else None,
            max_rows=limit // trials_per_row,
        )
    except TooManyRowsError:
        raise too_many_trials(str(sheet), limit) from None


def too_many_trials(label: str, limit: int) -> InputError:
    return InputError(
        f"{label} has more than {limit:,} trials, which is the limit. Keep every genuine trial and "
        "a random sample of the impostor trials, or raise max_trials in read_scores."
    )


def checked_scores(
    sheet: Sheet, cells: Columns, position: int, options: Options
) -> NDArray[np.float64]:
    """A column's scores, if it holds nothing else."""
    failed = "If it marks a failed capture, pass it as --failure-code (failure_code= in Python)."
    if position in cells.stray_text:
        line, text = cells.stray_text[position]
        raise sheet.error(
            line, f"{text[:60]!r} in column {position + 1} is not a number. Correct it. {failed}"
        )
    scores = cells.numbers[position]
    is_infinite = np.isinf(scores)
    if not is_infinite.any():
        return scores
    is_unexplained = is_infinite & (scores != options.failure_code)
    if is_unexplained.any():
        row = is_unexplained.argmax()
        raise sheet.error(
            cells.lines[row],
            f"the score in column {position + 1} is infinite ({scores[row]}). Replace it with a "
            f"finite one. {failed}",
        )
    return np.where(is_infinite, np.nan, scores)


def checked_subjects(sheet: Sheet, cells: Columns, position: int, role: str) -> pd.Categorical:
    subjects = cells.texts[position]
    if "" in subjects.categories:
        raise sheet.error(
            cells.lines[(subjects == "").argmax()],
            f"the {role} is missing. Name it, or delete the row if it is not a trial.",
        )
    return subjects


def attack_kinds(labels: pd.Categorical) -> pd.Categorical:
    """The labels, with every way of saying "no attack" made empty."""
    return renamed(labels, {k: "" for k in labels.categories if k and means_no_attack(k)})


def renamed(labels: pd.Categorical, new_names: Mapping[str, str]) -> pd.Categorical:
    """Rename some categories, even if that merges them."""
    if not new_names:
        return labels
    names = np.array([new_names.get(name, name) for name in labels.categories], dtype=object)
    categories, codes = np.unique(names, return_inverse=True)
    return pd.Categorical.from_codes(codes.astype(np.int32)[labels.codes], categories)


def repeated_trial(sheet: Sheet, trials: pd.DataFrame, lines: NDArray[np.int64]) -> str | None:
    """The first trial that repeats another, in words."""
    repeat = first_repeat(trials)
    if repeat is None:
        return None
    first, second = repeat
    return (
        f"{sheet.place(lines[second])} repeats the trial in {sheet.place(lines[first])} "
        f"({describe_trial(trials, first)})"
    )


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)


def first_data_row(sheet: Sheet, delimiter: str) -> Row | None:
    """In a file with no header, the first row that is not a comment."""
    return next((row for row in sheet.head(delimiter) if not row.cells[0].startswith("#")), None)
