"""Make one table of several files, pairing their rows by trial and never by position."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores import lookup
from fusion.scores.formats.common import (
    NAME_THE_COLUMNS,
    Options,
    ScoreFile,
    no_labels,
    not_read,
    warn,
)
from fusion.scores.formats.person_columns import one_person_each
from fusion.scores.identity import IDENTITY_COLUMNS, describe_trial, first_repeat, trial_keys
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.names import label_column, stem
from fusion.scores.study_record import StudyRecord
from fusion.scores.table import LABEL_COLUMNS, attack_rows


def join(files: Sequence[ScoreFile], names: Sequence[str] | None, options: Options) -> ScoreFile:
    """One file with every file's matchers, under ``names`` if they are given."""
    files = list(_with_true_pairs(files))
    at = max(range(len(files)), key=lambda at: _priority_as_base(files[at])) if files[1:] else 0
    if files[at].has_labels and any(file.matchers and not file.has_labels for file in files):
        files[at] = _without_metadata_columns(files[at])
    base = files[at]
    if options.needs_labels and not base.has_labels:
        raise no_labels(base.label, base.columns)
    scored = [file for file in files if file.matchers]
    sources = [(file, matcher) for file in scored for matcher in file.matchers]
    if not sources:
        raise InputError(
            f"{base.label}, {base.columns}, and no column holds scores. Add one for each matcher, "
            "or give the file of scores together with this one."
        )
    names = _default_names(scored) if names is None else _checked_names(names, len(sources))
    if len(files) == 1:
        trials = base.trials.rename(columns=dict(zip(base.matchers, names, strict=True)))
    else:
        trials = _joined_trials(files, base, names)
    info = {
        name: _renamed(file.info.get(matcher) or MatcherInfo.from_name(matcher), matcher, name)
        for name, (file, matcher) in zip(names, sources, strict=True)
    }
    people = one_person_each(base.label, (pair for file in files for pair in file.people.items()))
    study = _joined_study(scored, [info[name].trait for name in names])
    return replace(base, trials=trials, info=info, study=study, people=people)


def keep_apart(
    files: Sequence[ScoreFile], names: Sequence[str] | None, options: Options
) -> list[ScoreFile]:
    """Each file on its own, with its matchers named as they would be when joined."""
    count = sum(len(file.matchers) for file in files)
    remaining = iter(_default_names(files) if names is None else _checked_names(names, count))
    return [join([file], [next(remaining) for _ in file.matchers], options) for file in files]


def _priority_as_base(file: ScoreFile) -> tuple[bool, bool, bool]:
    """Ranks the files: the joined table takes its trials from the first that labels them best."""
    has_references = "reference" in file.trials or "reference_subject" in file.trials
    return file.has_labels, not lookup.is_attack_detector(file), has_references


def _with_true_pairs(files: Sequence[ScoreFile]) -> Sequence[ScoreFile]:
    """Label the first list of scores by a list of the genuine pairs, if nothing else labels it."""
    pairs = [file for file in files if lookup.lists_true_pairs(file)]
    others = [file for file in files if not lookup.lists_true_pairs(file)]
    if len(pairs) != 1 or not others or any(file.has_labels for file in others):
        return files
    if not {"reference", "probe"} <= set(others[0].trials):
        return files
    return [lookup.labelled_by(pairs[0], others[0]), *others[1:]]


def _without_metadata_columns(file: ScoreFile) -> ScoreFile:
    """Drop a trial list's columns of whole numbers, since another file holds the scores."""
    counts = [name for name in file.matchers if (file.trials[name].dropna() % 1 == 0).all()]
    if file.is_standard or file.has_chosen_scores or not counts:
        return file
    warn(
        f"{file.label}: {not_read(list(map(repr, counts)))}, since whole numbers in a list of "
        f"trials are seldom scores. If they are, {NAME_THE_COLUMNS}."
    )
    return replace(file, trials=file.trials.drop(columns=counts))


def _renamed(info: MatcherInfo, old: str, new: str) -> MatcherInfo:
    """Rename the matchers. One without stated information gets its new name's defaults."""
    if replace(info, distance=False) != MatcherInfo(old):
        return info
    return replace(MatcherInfo.from_name(new), distance=info.distance)


def _default_names(files: Sequence[ScoreFile]) -> list[str]:
    if len(files) == 1 and files[0].names_its_matchers:
        return list(files[0].matchers)
    stems = [stem(file.path) for file in files]
    if len(set(stems)) < len(stems):
        stems = [f"{file.path.resolve().parent.name}_{stem(file.path)}" for file in files]
    uses = Counter(matcher for file in files for matcher in file.matchers)
    names = []
    for file, file_name in zip(files, stems, strict=True):
        for matcher in file.matchers:
            if uses[matcher] == 1 and matcher != "score":
                names.append(matcher)
            elif len(file.matchers) == 1 and not label_column(file_name):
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


def _joined_trials(
    files: Sequence[ScoreFile], base: ScoreFile, names: Sequence[str]
) -> pd.DataFrame:
    """The base's trials, with the labels and scores that each file has for them."""
    peers = [
        base,
        *(file for file in files if file is not base and _must_have_same_trials(file, base)),
    ]
    found = _rows_by_trial(peers) if len(peers) > 1 else [slice(None)]
    rows_of = {id(file): rows for file, rows in zip(peers, found, strict=True)}
    columns = {name: base.trials[name].array for name in base.trials if name in LABEL_COLUMNS}
    scores = []
    for file in files:
        if id(file) in rows_of:
            rows, adopted = rows_of[id(file)], [c for c in IDENTITY_COLUMNS if c not in columns]
        else:
            rows, adopted = lookup.rows_for(base, file), []
            if attack_rows(file.trials)[rows].any() and not attack_rows(base.trials).any():
                warn(f"The trials of {base.label} count as attacks where {file.label} says so.")
                adopted = ["attack"]
        columns |= {name: file.trials[name].array[rows] for name in adopted if name in file.trials}
        scores += [file.trials[matcher].to_numpy()[rows] for matcher in file.matchers]
    labels = {name: columns[name] for name in IDENTITY_COLUMNS if name in columns}
    if not base.has_subjects and "genuine" in columns:
        labels["genuine"] = np.asarray(columns["genuine"])
    if "attack" in labels and (labels["attack"] == "").all():
        del labels["attack"]
    return pd.DataFrame(labels | dict(zip(names, scores, strict=True)), copy=False)


def _must_have_same_trials(file: ScoreFile, base: ScoreFile) -> bool:
    """Whether two files must hold exactly the same trials."""
    is_by_probe = lookup.is_attack_detector(file) and not lookup.is_attack_detector(base)
    return file.has_subjects and base.has_subjects and not is_by_probe


def _rows_by_trial(files: Sequence[ScoreFile]) -> list[NDArray[np.intp] | slice]:
    frames = [_labels(file) for file in files]
    shared = [column for column in IDENTITY_COLUMNS if all(column in frame for frame in frames)]
    for file, frame in zip(files, frames, strict=True):
        # A file's reader has looked for repeats, but with all of that file's columns.
        if len(frame.columns) > len(shared) and (repeat := first_repeat(frame[shared])):
            extra = " or ".join(column for column in frame if column not in shared)
            trial = describe_trial(frame[shared], repeat[0])
            raise _refusal(file, f"it has several trials of {trial}, and another file no {extra}")
    keys = trial_keys(frames, shared)
    return [_rows_of(keys[0], own, files[0], file) for file, own in zip(files, keys, strict=True)]


def _labels(file: ScoreFile) -> pd.DataFrame:
    if file.repeat:
        raise _refusal(file, f"{file.repeat}, so its rows cannot be told apart")
    labels = file.trials.filter(IDENTITY_COLUMNS)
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
            example = describe_trial(has.trials, int(is_missing.argmax()))
            raise InputError(
                f"The files cannot be joined: {lacks.label} lacks {is_missing.sum():,} of the "
                f"{len(is_missing):,} trials in {has.label}, such as {example}. Give every file "
                "the same trials, with an empty score where a capture failed, or evaluate each "
                "file alone. For a file with one score for each probe, name just those two "
                "columns: --column FILE:probe=COLUMN,FILE:scores=COLUMN (columns= in Python)."
            )
    return rows


def _refusal(file: ScoreFile, reason: str) -> InputError:
    return InputError(
        f"{file.label} cannot be joined with other files: {reason}. Evaluate each file alone, or "
        "name the subjects and the probe of every trial in each."
    )


def _joined_study(files: Sequence[ScoreFile], traits: Sequence[str]) -> dict[str, Any]:
    """The files' records as one. ``traits`` are those of their matchers, once renamed."""
    records = [StudyRecord(file.study) for file in files]
    study = dict(records[0])
    if any(record != study for record in records):
        parts = [{"file": file.path.name, "study": dict(file.study)} for file in files]
        study = {"joined": parts}
        if warnings := [warning for record in records for warning in record.warnings]:
            study["warnings"] = warnings
    were = [
        record.people.get(file.info[matcher].trait) if record else None
        for file, record in zip(files, records, strict=True)
        for matcher in file.matchers
    ]
    if people := {trait: known for trait, known in zip(traits, were, strict=True) if known}:
        study["people"] = StudyRecord(study).people | people
    return study
