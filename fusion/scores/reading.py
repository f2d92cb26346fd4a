"""Read score files of any known format into one score table."""

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fusion.errors import InputError, unknown_name
from fusion.files import PathLike
from fusion.scores import person_map
from fusion.scores.formats import pyeer
from fusion.scores.formats.common import MAX_TRIALS, Options, ScoreFile, warn
from fusion.scores.identity import describe_trial, first_repeat, near_duplicate_names
from fusion.scores.joining import join, keep_apart
from fusion.scores.labels import stated_classes
from fusion.scores.named_columns import Assignments, NamedColumns
from fusion.scores.opening import read_files
from fusion.scores.plausibility import failure_code_warnings, odd_column_warnings
from fusion.scores.shipped import located
from fusion.scores.study_file import study_path
from fusion.scores.subjects import with_subjects
from fusion.scores.table import ScoreTable
from fusion.textfiles import is_number

FORMATS = ("table", "bob", "matrix", "pyeer")


def read_scores(
    *paths: PathLike | pd.DataFrame,
    genuine: PathLike | None = None,
    impostor: PathLike | None = None,
    columns: Assignments | None = None,
    labels: Assignments | None = None,
    people: person_map.People | None = None,
    names: Sequence[str] | None = None,
    distances: bool | Sequence[str] = False,
    failure_code: float | str | None = None,
    histogram: bool = False,
    format: str | None = None,
    encoding: str | None = None,
    max_trials: int = MAX_TRIALS,
) -> ScoreTable:
    """Read one or more score files as one table.

    Parameters
    ----------
    *paths
        Tables of trials, study files, bob's score files, score matrices, a pair of pyeer's files,
        or a list of trials with its lists of scores. Each may be text, xlsx or Parquet, packed or
        not, a DataFrame, or the name of a shipped study such as ``"reference"``. Several files
        become several matchers, joined by trial.
    genuine, impostor
        Two plain lists of scores, whose names need not tell which is which.
    columns
        Which column has each role, by its heading or its number from 1, such as
        ``{"label": "decision", "scores": [4, 5]}`` or ``"label=decision,scores=4,5"``. The roles
        are ``label``, ``attack``, ``scores``, ``reference`` and ``probe`` (the two captures),
        ``reference_subject``, ``probe_subject``, ``reference_person`` and ``probe_person``. A key
        such as ``"trials.txt:label"`` applies to one file.
    labels
        What the label column's values mean, such as ``{"genuine": 1, "impostor": 2, "attack": 0}``.
    people
        Which subjects are one person: ``{subject: person}``, ``{trait: {subject: person}}``, or a
        file with the columns ``subject`` and ``person``.
    names
        A name for each matcher, in order. By default it has its column's name, or its file's.
    distances
        The matchers whose lower scores mean more alike, or True for all. They are negated.
    failure_code
        The number or word that marks a failed capture in the files, such as -1 or ``"NA"``.
    histogram
        Whether the impostor file of a pair counts the trials that scored 0, 1, 2 and so on.
    format
        ``"table"``, ``"bob"``, ``"matrix"`` or ``"pyeer"``. By default the content tells.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8.
    max_trials
        A file with more trials is refused before it fills the memory.

    Returns
    -------
    ScoreTable
        The scores. Whatever was left out, guessed or looked wrong gives a warning, and is also
        listed in ``study.warnings``.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "iris.csv")
    ...     _ = path.write_text(",ana,ben\\nana,0.1,0.5\\nben,-1,0.2\\n")
    ...     scores = read_scores(path, distances=True, failure_code=-1)
    >>> scores
    <ScoreTable of iris: 2 genuine and 2 impostor trials>
    >>> scores.impostor("iris")
    array([-0.5,  nan])
    """
    [(table, _)] = _read(
        paths,
        genuine=genuine,
        impostor=impostor,
        columns=columns,
        labels=labels,
        people=people,
        names=names,
        distances=distances,
        failure_code=failure_code,
        histogram=histogram,
        format=format,
        encoding=encoding,
        max_trials=max_trials,
    )
    return table


def read_unlabelled(*paths: PathLike | pd.DataFrame, **options: Any) -> tuple[ScoreTable, bool]:
    """Read scores that are to be decided, and so need not say which trials are genuine.

    Parameters
    ----------
    *paths, **options
        As for :func:`read_scores`.

    Returns
    -------
    table : ScoreTable
        The rows in the file's order. Without labels, its ``genuine`` column is all False.
    has_labels : bool
        Whether the files say which trials are genuine.

    Examples
    --------
    >>> table, has_labels = read_unlabelled(pd.DataFrame({"face": [0.9, 0.2]}))
    >>> table["face"], has_labels
    (array([0.9, 0.2]), False)
    """
    return _read(paths, needs_labels=False, **options)[0]


def read_apart(*paths: PathLike | pd.DataFrame, **options: Any) -> list[ScoreTable]:
    """As :func:`read_scores`, but files that have labels and scores each stay a table of their own.

    They need not share any trial. This is how independent traits are read for all pairings.
    """
    return [table for table, _ in _read(paths, apart=True, **options)]


def _read(
    paths: Sequence[PathLike | pd.DataFrame],
    *,
    genuine: PathLike | None = None,
    impostor: PathLike | None = None,
    columns: Assignments | None = None,
    labels: Assignments | None = None,
    people: person_map.People | None = None,
    names: Sequence[str] | None = None,
    distances: bool | Sequence[str] = False,
    failure_code: float | str | None = None,
    format: str | None = None,
    apart: bool = False,
    **more: Any,
) -> list[tuple[ScoreTable, bool]]:
    if format is not None and format not in FORMATS:
        raise unknown_name("score format", format, FORMATS)
    pair = [located(path) for path in (genuine, impostor) if path is not None]
    if len(pair) != (0 if paths else 2):
        raise InputError("Give either score files, or both a genuine and an impostor file.")
    sources = [path if isinstance(path, pd.DataFrame) else located(path) for path in paths]
    on_disk = [*pair, *(source for source in sources if isinstance(source, Path))]
    options = Options(
        _as_number_or_word(failure_code),
        columns=NamedColumns.of(columns, on_disk),
        labels=stated_classes(labels),
        is_one_of_several=len(paths) > 1,
        **more,
    )
    with _collected_warnings(on_disk) as messages:
        files = (
            [pyeer.read(pyeer.Pair(*pair), options)]
            if pair
            else read_files(sources, format, options)
        )
        options.columns.check_all_found()
        names = [names] if isinstance(names, str) else names
        is_apart = apart and len(files) > 1 and all(f.matchers and f.has_labels for f in files)
        wholes = keep_apart(files, names, options) if is_apart else [join(files, names, options)]
        matchers = [matcher for whole in wholes for matcher in whole.info]
        negated = _named_distances(distances, matchers)
        # Scores with a study record were checked when they were made or first read.
        is_new = not all(file.study for file in files)
        tables = [_as_table(whole, negated, people, options) for whole in wholes]
        for table, whole in zip(tables, wholes, strict=True):
            if is_new and whole.has_labels:
                _warn_of_odd_scores(table, were_chosen=any(f.has_chosen_scores for f in files))
    if messages and is_new:
        tables[0].study["warnings"] = list(dict.fromkeys(tables[0].study.warnings + messages))
    return [(table, whole.has_labels) for table, whole in zip(tables, wholes, strict=True)]


def _named_distances(distances: bool | Sequence[str], matchers: list[str]) -> Sequence[str]:
    if isinstance(distances, bool):
        return matchers if distances else ()
    names = [distances] if isinstance(distances, str) else distances
    if unknown := [name for name in names if name not in matchers]:
        raise unknown_name("matcher", unknown[0], matchers)
    return names


def _as_table(
    file: ScoreFile, distances: Sequence[str], people: person_map.People | None, options: Options
) -> ScoreTable:
    if options.labels and "genuine" not in file.trials and file.has_labels:
        warn(f"The labels given were not used, since {file.label} has no label column.")
    table = ScoreTable(_trials(file, options), info=file.info, study=file.study)
    table = _as_similarities(table, distances, options.failure_code)
    if people is not None or file.people:
        given = file.people if people is None else people
        table.study["people"] = table.study.people | person_map.by_trait(table, given)
    _warn_of_near_duplicates(table, file.label)
    return table


@contextmanager
def _collected_warnings(paths: Sequence[Path]) -> Iterator[list[str]]:
    """List the warnings of a block that succeeds, without folders, and then issue each once."""
    messages: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        yield messages
    for text, warning in {str(warning.message): warning for warning in caught}.items():
        warnings.warn(warning.message, stacklevel=5)
        if warning.category is UserWarning:
            for path in paths:
                for file in (path, study_path(path)) if path.name else ():
                    text = text.replace(str(file), file.name)
            messages.append(text)


def _trials(file: ScoreFile, options: Options) -> pd.DataFrame:
    """The joined trials, as a score table needs them."""
    trials = file.trials
    if not file.has_labels:
        return trials.assign(genuine=False)
    if file.is_standard or "probe" not in trials or not options.needs_labels:
        return trials
    if not file.has_subjects and "reference" in trials:
        trials = with_subjects(trials, file.label)
    if repeat := first_repeat(trials):
        warn(
            f"{file.label} repeats the trial of {describe_trial(trials, repeat[0])}. Each row "
            "counts as a trial, and the names of the references and probes are not used."
        )
        return trials.drop(columns=["reference", "probe"], errors="ignore")
    return trials


def _warn_of_odd_scores(table: ScoreTable, *, were_chosen: bool) -> None:
    for matcher in table.matchers:
        odd = [] if were_chosen else odd_column_warnings(table, matcher)
        for message in odd or failure_code_warnings(table, matcher):
            warn(message)


def _warn_of_near_duplicates(table: ScoreTable, label: str) -> None:
    if table.has_subjects and (pair := near_duplicate_names(table.subjects)):
        warn(
            f"{label}: {pair[0]!r} and {pair[1]!r} count as two subjects. If they are one "
            "person, spell the name one way, or genuine trials will count as impostor trials."
        )


def _as_number_or_word(code: float | str | None) -> float | str | None:
    if isinstance(code, str):
        code = code.strip()
        return float(code) if is_number(code) and code.isascii() and "," not in code else code
    return None if code is None else float(code)


def _as_similarities(
    table: ScoreTable, distances: Sequence[str], failure_code: float | str | None
) -> ScoreTable:
    columns, info = {}, dict(table.info)
    if isinstance(failure_code, float) and math.isfinite(failure_code):
        for name in table.matchers:
            has_failed = table[name] == info[name].in_own_units(failure_code)
            columns[name] = np.where(has_failed, np.nan, table[name])
    for name in set(distances) & set(info):
        if info[name].distance:
            continue  # Its study file says that it was negated before it was written.
        # Subtracting from zero leaves no negative zero.
        columns[name] = 0.0 - columns.get(name, table[name])
        info[name] = replace(info[name], distance=True)
        if (threshold := info[name].own_threshold) is not None:
            info[name] = replace(info[name], own_threshold=0.0 - threshold)
    if not columns:
        return table
    trials = table.trials.copy(deep=False)
    for name, scores in columns.items():
        trials[name] = scores
    return ScoreTable(trials, info=info, study=table.study)
