"""Read score files of any known format into one score table."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fusion.errors import InputError, unknown_name
from fusion.files import PathLike
from fusion.scores import study_file
from fusion.scores.formats import bob, matrix, native, pyeer
from fusion.scores.formats.common import MAX_TRIALS, Options, ScoreFile, warn
from fusion.scores.identity import lookalikes
from fusion.scores.joining import join
from fusion.scores.shipped import located
from fusion.scores.table import ScoreTable
from fusion.textfiles import Row, Sheet, is_number, open_sheets

FORMATS = ("table", "bob", "matrix", "pyeer")
_READERS = {"table": native.read, "bob": bob.read, "matrix": matrix.read}


def read_scores(
    *paths: PathLike,
    genuine: PathLike | None = None,
    impostor: PathLike | None = None,
    names: Sequence[str] | None = None,
    distances: bool | Sequence[str] = False,
    failure_code: float | str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    max_trials: int = MAX_TRIALS,
) -> ScoreTable:
    """Read one or more score files as one table.

    Parameters
    ----------
    *paths
        Score tables, study files, bob's score files, score matrices or a pair of pyeer's files,
        as text, gzip, xlsx or Parquet. ``"reference"`` is the study that ships with the
        workbench. Several files become several matchers, joined by trial.
    genuine, impostor
        Two plain lists of scores, whose names need not tell which is which.
    names
        A name for each matcher, in order. By default it has its column's name, or its file's.
    distances
        The matchers whose lower scores mean more alike, or True for all. They are negated.
    failure_code
        The number or word that marks a failed capture in the files, such as -1 or ``"NA"``.
    format
        ``"table"``, ``"bob"``, ``"matrix"`` or ``"pyeer"``. By default the content tells.
    encoding
        The encoding of text that has no byte-order mark and is not UTF-8.
    max_trials
        A file with more trials is refused before it fills the memory.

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
    if format is not None and format not in FORMATS:
        raise unknown_name("score format", format, FORMATS)
    options = Options(_as_number_or_word(failure_code), encoding, max_trials)
    if paths and genuine is None and impostor is None:
        files = _read_files([located(path) for path in paths], format, options)
    elif not paths and genuine is not None and impostor is not None:
        files = [pyeer.read(pyeer.Pair(located(genuine), located(impostor)), options)]
    else:
        raise InputError("Give either score files, or both a genuine and an impostor file.")
    table = join(files, [names] if isinstance(names, str) else names)
    if table.has_subjects and (pair := lookalikes(table.subjects)):
        warn(
            f"{files[0].label}: {pair[0]!r} and {pair[1]!r} count as two subjects. If they are one "
            "person, spell the name one way, or genuine trials will count as impostor trials."
        )
    return _as_similarities(table, distances, options.failure_code)


def _as_number_or_word(code: float | str | None) -> float | str | None:
    if isinstance(code, str):
        code = code.strip()
        return float(code) if is_number(code) and code.isascii() and "," not in code else code
    return None if code is None else float(code)


def _read_files(paths: list[Path], format: str | None, options: Options) -> list[ScoreFile]:
    files, lists = [], []
    for path in paths:
        if path.suffix.lower() == ".json":
            files.append(_described_by(path, options))
        elif format == "pyeer" or (format is None and pyeer.has_partner(path, paths)):
            lists.append(path)
        elif file := _read_file(path, format, options):
            files.append(_with_study_beside(file))
        else:
            lists.append(path)
    return files + [pyeer.read(pair, options) for pair in pyeer.paired(lists)]


def _read_file(path: Path, format: str | None, options: Options) -> ScoreFile | None:
    """A file's scores, or None if it is one of a pair of lists."""
    sheets = open_sheets(path, encoding=options.encoding)
    tables = [(sheet, *found) for sheet in sheets if (found := _find(sheet, format))]
    if len(tables) > 1:
        titles = ", ".join(repr(sheet.title) for sheet, _, _ in tables)
        raise InputError(f"{path} has scores on the sheets {titles}. Save each as its own file.")
    if tables:
        [(sheet, found_format, top)] = tables
        return _READERS[found_format](sheet, top, options)
    if format is None and any(map(pyeer.is_list, sheets)):
        return None
    raise _unrecognised(path, sheets, format)


def _find(sheet: Sheet, format: str | None) -> tuple[str, Row] | None:
    if format in (None, "table") and (top := native.find(sheet)):
        return "table", top
    if format in (None, "matrix") and (top := matrix.find(sheet, is_stated=bool(format))):
        return "matrix", top
    if format in (None, "bob") and (top := bob.find(sheet, is_stated=bool(format))):
        return "bob", top
    return None


def _unrecognised(path: Path, sheets: list[Sheet], format: str | None) -> InputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.head(",")]
    if not rows:
        return InputError(f"{path} is empty. Export the scores again.")
    sheet, first = rows[0]
    return sheet.error(
        first.line,
        f"{','.join(first.cells)[:80]!r} does not start "
        f"{f'the format {format!r}' if format else 'a score file of a known format'}. A score "
        "table needs a header with reference_subject, probe_subject and a column for each matcher. "
        "For a file with no header, pass --format bob, matrix or pyeer (format= in Python).",
    )


def _with_study_beside(file: ScoreFile) -> ScoreFile:
    path = study_file.study_path(file.path)
    if not path.is_file():
        return file
    described = study_file.described(file.table, study_file.read_study_file(path))
    if described is None:
        warn(
            f"{path} was ignored, because it describes other scores than those in {file.path}. "
            "Restore the scores that it was written with, or delete it."
        )
        return file
    return replace(file, table=described)


def _described_by(path: Path, options: Options) -> ScoreFile:
    content = study_file.read_study_file(path)
    candidates = study_file.score_files_beside(path)
    for candidate in candidates:
        file = _read_file(candidate, "table", options)
        if file and (described := study_file.described(file.table, content)):
            return replace(file, table=described)
    if candidates:
        raise InputError(
            f"{path} describes other scores than those in {candidates[0]}. Restore the scores that "
            "it was written with, or read the score file itself."
        )
    raise InputError(
        f"{path} has no scores beside it. Keep scores.csv and scores.study.json in one folder, "
        "under the same name."
    )


def _as_similarities(
    table: ScoreTable, distances: bool | Sequence[str], failure_code: float | str | None
) -> ScoreTable:
    if isinstance(distances, bool):
        distances = table.matchers if distances else ()
    negated = [distances] if isinstance(distances, str) else distances
    columns, info = {}, dict(table.info)
    if isinstance(failure_code, float) and math.isfinite(failure_code):
        for name in table.matchers:
            has_failed = table[name] == info[name].in_own_units(failure_code)
            columns[name] = np.where(has_failed, np.nan, table[name])
    for name in set(negated):
        if name in info and info[name].distance:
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
