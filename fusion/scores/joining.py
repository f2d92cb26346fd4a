"""Make one table of several files, pairing their rows by trial and never by position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores.formats.common import ScoreFile
from fusion.scores.identity import IDENTITY_COLUMNS, describe_trial, first_repeat, trial_keys
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.names import label_column, stem
from fusion.scores.table import ScoreTable


def join(files: Sequence[ScoreFile], names: Sequence[str] | None) -> ScoreTable:
    """One table with every file's matchers, under ``names`` if they are given."""
    sources = [(file, matcher) for file in files for matcher in file.table.matchers]
    names = _default_names(files) if names is None else _checked_names(names, len(sources))
    if len(files) == 1:
        [file] = files
        if tuple(names) == file.table.matchers:
            return file.table
        trials = file.table.trials.rename(
            columns=dict(zip(file.table.matchers, names, strict=True))
        )
    else:
        trials = _joined_trials(files, names)
    info = {
        name: _renamed(file.table.info[matcher], matcher, name)
        for name, (file, matcher) in zip(names, sources, strict=True)
    }
    return ScoreTable(trials, info=info, study=_joined_study(files))


def _renamed(info: MatcherInfo, old: str, new: str) -> MatcherInfo:
    """A matcher of which nothing is known takes what its new name implies."""
    if replace(info, distance=False) != MatcherInfo(old):
        return info
    return replace(MatcherInfo.from_name(new), distance=info.distance)


def _default_names(files: Sequence[ScoreFile]) -> list[str]:
    if len(files) == 1 and files[0].names_its_matchers:
        return list(files[0].table.matchers)
    stems = [stem(file.path) for file in files]
    if len(set(stems)) < len(stems):
        stems = [f"{file.path.resolve().parent.name}_{stem(file.path)}" for file in files]
    uses = Counter(matcher for file in files for matcher in file.table.matchers)
    names = []
    for file, file_name in zip(files, stems, strict=True):
        for matcher in file.table.matchers:
            if uses[matcher] == 1 and matcher != "score":
                names.append(matcher)
            elif len(file.table.matchers) == 1 and not label_column(file_name):
                names.append(file_name)
            else:
                names.append(f"{file_name}_{matcher}")
    if len(set(names)) < len(names):
        raise InputError(
            f"The files' names do not tell their matchers apart ({', '.join(names)}). Give each "
            "file once, and name the matchers with --name (names= in Python)."
        )
    return names


def _checked_names(names: Sequence[str], count: int) -> list[str]:
    if len(names) != count or len(set(names)) != count:
        raise InputError(
            f"The files hold {count} matcher{'s' * (count != 1)}, and the names given are "
            f"{list(names)}. Give one name for each matcher, all different."
        )
    for name in names:
        if not name.strip() or label_column(name):
            raise InputError(f"A matcher cannot be called {name!r}. Choose another name.")
    return list(names)


def _joined_trials(files: Sequence[ScoreFile], names: Sequence[str]) -> pd.DataFrame:
    frames = [_labels(file) for file in files]
    shared = [column for column in IDENTITY_COLUMNS if all(column in frame for frame in frames)]
    for file, frame in zip(files, frames, strict=True):
        # A file's reader has looked for repeats, but with all of that file's columns.
        if len(frame.columns) > len(shared) and (repeat := first_repeat(frame[shared])):
            extra = " or ".join(column for column in frame if column not in shared)
            trial = describe_trial(frame[shared], repeat[0])
            raise _refusal(file, f"it has several trials of {trial}, and another file no {extra}")
    keys = trial_keys(frames, shared)
    columns: dict[str, Any] = {}
    scores = []
    for file, frame, own_keys in zip(files, frames, keys, strict=True):
        rows = _rows_of(keys[0], own_keys, files[0], file)
        columns |= {column: frame[column].array[rows] for column in frame if column not in columns}
        scores += [file.table[matcher][rows] for matcher in file.table.matchers]
    if (columns["attack"] == "").all():
        del columns["attack"]
    return pd.DataFrame(columns | dict(zip(names, scores, strict=True)), copy=False)


def _labels(file: ScoreFile) -> pd.DataFrame:
    if not file.table.has_subjects:
        raise _refusal(file, "it names no subjects, so nothing says which rows are the same trial")
    if file.repeat:
        raise _refusal(file, f"{file.repeat}, so its rows cannot be told apart")
    labels = file.table.trials.filter(IDENTITY_COLUMNS)
    if "attack" in labels:
        return labels
    return labels.assign(attack=pd.Categorical.from_codes(np.zeros(len(labels), np.int8), [""]))


def _rows_of(
    wanted: NDArray[np.int64], keys: NDArray[np.int64], first: ScoreFile, file: ScoreFile
) -> NDArray[np.intp] | slice:
    """Where each of the first file's trials is in another file."""
    if np.array_equal(wanted, keys):
        return slice(None)
    rows = pd.Index(keys).get_indexer(wanted)
    is_extra = np.ones(len(keys), dtype=bool)
    is_extra[rows[rows >= 0]] = False
    for has, lacks, is_missing in ((first, file, rows < 0), (file, first, is_extra)):
        if is_missing.any():
            example = describe_trial(has.table.trials, int(is_missing.argmax()))
            raise InputError(
                f"The files cannot be joined: {lacks.label} lacks {is_missing.sum():,} of the "
                f"{len(is_missing):,} trials in {has.label}, such as {example}. Give every file "
                "the same trials, with an empty score where a capture failed, or evaluate each "
                "file alone."
            )
    return rows


def _refusal(file: ScoreFile, reason: str) -> InputError:
    return InputError(
        f"{file.label} cannot be joined with other files: {reason}. Evaluate each file alone, or "
        "name the subjects and the probe of every trial in each."
    )


def _joined_study(files: Sequence[ScoreFile]) -> dict[str, Any]:
    studies = [file.table.study for file in files]
    if all(study == studies[0] for study in studies):
        return studies[0]
    parts = [{"file": file.path.name, "study": file.table.study} for file in files]
    return {"joined": parts}
