"""bob's score files: CSV with a header, and plain text of two, four or five columns."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.scores.formats import common, tabular
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.scores.formats.layout import Layout, find_layout, with_guesses
from fusion.scores.identity import first_repeat
from fusion.scores.labels import classes_of, is_class_word
from fusion.scores.table import SUBJECT_COLUMNS, attack_rows
from fusion.textfiles import Columns, Row, Sheet, is_number

_CSV_SUBJECTS = (
    ("bio_ref_subject_id", "probe_subject_id"),
    ("bio_ref_reference_id", "probe_reference_id"),
)
# The names that bob's versions have given each column, in order of preference.
_CSV_COLUMNS = {
    "reference": ("bio_ref_template_id", "bio_ref_reference_id", "bio_ref_key"),
    "probe": ("probe_key", "probe_template_id"),
    "attack": ("probe_attack_type",),
    "score": ("score",),
}
_PLAIN_COLUMNS = {
    2: ("genuine", "score"),
    4: ("reference_subject", "probe_subject", "probe", "score"),
    5: ("reference_subject", "reference", "probe_subject", "probe", "score"),
}


def find(sheet: Sheet, *, is_stated: bool = False) -> Row | None:
    if header := sheet.find(_csv_positions_of):
        return header
    # With commas, a table that has lost its header and a list with decimal commas look like bob's.
    for delimiter in "\t ,;" if is_stated else "\t ":
        first = common.first_data_row(sheet, delimiter)
        if first and len(first.cells) in _PLAIN_COLUMNS and (is_stated or _looks_plain(first)):
            return first
    return None


def _looks_plain(row: Row) -> bool:
    *labels, score = row.cells
    if len(labels) == 1:
        return is_number(score) and labels[0] in ("1", "-1", "0", "1.0", "-1.0")
    return is_number(score) and not any(is_number(cell) and "." in cell for cell in labels)


def _csv_positions_of(row: Row) -> dict[str, int]:
    keys = row.keys
    found = {
        role: keys.index(name)
        for role, names in _CSV_COLUMNS.items()
        for name in reversed(names)
        if name in keys
    }
    for subjects in _CSV_SUBJECTS:
        if {*subjects, "score"} <= set(keys):
            return dict(zip(SUBJECT_COLUMNS, map(keys.index, subjects), strict=True)) | found
    return {}


def read(sheet: Sheet, top: Row, options: Options, *, is_stated: bool = False) -> ScoreFile:
    named = _csv_positions_of(top)
    if not named and len(top.cells) == 2:
        return tabular.read(sheet, Layout(top, False, {"label": [0], "scores": [1]}), options)
    labels = dict(named) or {role: at for at, role in enumerate(_PLAIN_COLUMNS[len(top.cells)])}
    unread = [repr(cell) for at, cell in enumerate(top.cells) if cell and at not in labels.values()]
    score = labels.pop("score")
    cells = common.read_cells(
        sheet, top, options, texts=list(labels.values()), scores=[score], has_header=bool(named)
    )
    scores = common.checked_scores(sheet, cells, score, options)
    trials, repeat = _trials(sheet, cells, labels), None
    if not (named or is_stated) and (
        other := _as_labelled_list(sheet, top, cells, trials, options)
    ):
        return other
    if unread:
        warn(f"{sheet}: {common.not_read(unread)}.")
    if not (named or is_stated or common.same_subject(trials).any()):
        warn(
            f"{sheet} was read in bob's layout, and so has no genuine trial. If that is wrong, "
            f"{common.NAME_THE_COLUMNS}."
        )
    if _are_placeholders(trials):
        trials = _without_subjects(sheet, trials)
    elif repeat := common.repeated_trial(sheet, trials, cells.lines):
        warn(f"{sheet}: {repeat}. Each row counts as a trial, and the probe names are not used.")
        trials = trials.drop(columns=["reference", "probe"], errors="ignore")
    return ScoreFile(trials.assign(score=scores), str(sheet), sheet.path, repeat=repeat)


def _as_labelled_list(
    sheet: Sheet, top: Row, cells: Columns, trials: pd.DataFrame, options: Options
) -> ScoreFile | None:
    """Other tools' lists have as many columns as bob's, but a label in place of the subjects."""
    is_same = common.same_subject(trials) & ~attack_rows(trials)
    if is_same.any() and not any(_are_labels(column, is_same) for column in cells.texts.values()):
        return None
    layout = find_layout(sheet, options) or Layout(top, has_header=False)
    layout = with_guesses(sheet, layout, options)
    is_list = layout.has_labels or (options.is_one_of_several and not is_same.any())
    return tabular.read(sheet, layout, options) if is_list else None


def _are_labels(column: pd.Categorical, is_same: NDArray[np.bool_]) -> bool:
    """Whether a column holds labels, although some trials have the same name twice."""
    if len(column.categories) not in (2, 3) or None in (
        classes := classes_of(column.categories, {})
    ):
        return False
    is_genuine = np.array([name == "genuine" for name in classes])[column.codes]
    # Trials with one name twice may be self-comparisons, which are only some of the genuine ones.
    has_more = is_genuine[is_same].all() and is_genuine.sum() > is_same.sum()
    return bool(has_more) or all(map(is_class_word, column.categories))


def _trials(sheet: Sheet, cells: Columns, labels: dict[str, int]) -> pd.DataFrame:
    columns: dict[str, Any] = {
        role: common.checked_subjects(sheet, cells, labels[role], role.replace("_", " "))
        for role in SUBJECT_COLUMNS
    }
    columns |= {role: cells.texts[at] for role, at in labels.items() if role not in columns}
    trials = pd.DataFrame(columns)
    if "attack" in trials:
        trials["attack"] = common.attack_kinds(columns["attack"])
    else:
        _move_attacks(trials)
    # A template's name adds nothing where each subject has one template.
    if "reference" in trials:
        templates = trials.groupby("reference_subject", observed=True)["reference"].nunique()
        if templates.max() == 1:
            del trials["reference"]
    return trials


def _move_attacks(trials: pd.DataFrame) -> None:
    """Plain files mark an attack by giving "attack" or "attack/print" as the probe's subject."""
    probing = trials["probe_subject"].array
    people = {name for name in probing.categories if not re.match(r"(attack|spoof)(/|$)", name)}
    if len(people) < len(probing.categories):
        trials["attack"] = common.renamed(probing, dict.fromkeys(people, ""))
        trials["probe_subject"] = pd.Categorical(
            np.where(trials["attack"] == "", probing, trials["reference_subject"])
        )


def _are_placeholders(trials: pd.DataFrame) -> bool:
    """Generated files repeat one name for everyone, and another for every impostor."""
    references, probing = (set(trials[column].unique()) for column in SUBJECT_COLUMNS)
    everyone = references | probing
    is_one_pair = len(references) == 1 and len(everyone) <= 2
    return everyone <= {"x", "y"} or (is_one_pair and first_repeat(trials) is not None)


def _without_subjects(sheet: Sheet, trials: pd.DataFrame) -> pd.DataFrame:
    references, probing = (trials[column].astype(str) for column in SUBJECT_COLUMNS)
    names = " and ".join(map(repr, sorted({*references.unique(), *probing.unique()})))
    warn(
        f"{sheet} calls everyone {names}. These were taken for placeholders, so each row counts as "
        "a trial, repeated or not, and analyses by subject are not possible."
    )
    return trials.assign(genuine=references == probing).filter(["genuine", "attack"])
