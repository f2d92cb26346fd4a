"""Tell each file's format, and read it together with its study file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from fusion.errors import InputError
from fusion.scores import study_file
from fusion.scores.formats import bob, layout, matrix, pyeer, side_by_side, tabular, unread
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.scores.named_columns import NamedColumns
from fusion.scores.table import ScoreTable
from fusion.textfiles import FrameSheet, Sheet, open_sheets

_Reader = Callable[[], ScoreFile]


def read_files(
    sources: Sequence[Path | pd.DataFrame], format: str | None, options: Options
) -> list[ScoreFile]:
    files, lists = [], []
    paths = [source for source in sources if isinstance(source, Path)]
    for source in sources:
        if isinstance(source, pd.DataFrame):
            files.append(_any_table(FrameSheet(source), options))
        elif source.suffix.lower() == ".json":
            files.append(_described_by(source, options))
        elif format == "pyeer" or (format is None and pyeer.has_partner(source, paths)):
            lists.append(source)
        elif file := _read_with_study(source, format, options):
            files.append(file)
        else:
            lists.append(source)
    if options.histogram and not lists:
        raise InputError("Only a pair of genuine and impostor files can be read as a histogram.")
    return files + [pyeer.read(pair, options) for pair in pyeer.paired(lists)]


def _read_file(path: Path, format: str | None, options: Options) -> ScoreFile | None:
    """A file's trials, or None if it is one of a pair of lists."""
    if path.is_file():
        unread.refuse_if_recognised(path)
    sheets = open_sheets(path, encoding=options.encoding)
    readers = {sheet: read for sheet in sheets if (read := _reader(sheet, format, options))}
    if not readers and format in (None, "table"):
        if format is None and options.needs_labels and any(map(pyeer.is_list, sheets)):
            return None
        tables = {sheet: table for sheet in sheets if (table := layout.find_layout(sheet, options))}
        wide = [sheet for sheet, table in tables.items() if len(table.headings) > 1]
        readers = {sheet: partial(_any_table, sheet, options) for sheet in wide or tables}
    if len(readers) > 1:
        titles = ", ".join(repr(sheet.title) for sheet in readers)
        raise InputError(f"{path} has scores on the sheets {titles}. Save each as its own file.")
    if not readers:
        raise _unrecognised(path, sheets, format)
    [read] = readers.values()
    return read()


def _reader(sheet: Sheet, format: str | None, options: Options) -> _Reader | None:
    """How to read a sheet whose format is stated or evident."""
    has_columns = bool(options.columns.for_file(sheet.path))
    if format is None and not has_columns and (top := side_by_side.find(sheet)):
        return partial(side_by_side.read, sheet, top, options)
    if format in (None, "table"):
        table = layout.find_layout(sheet, options) if has_columns else None
        if (table and table.roles) or layout.standard_header(sheet):
            return partial(_any_table, sheet, options)
    if format in (None, "matrix") and (top := matrix.find(sheet, is_stated=bool(format))):
        is_alone = options.needs_labels and not options.is_one_of_several
        if format or is_alone or matrix.names_a_subject_twice(sheet, top):
            return partial(matrix.read, sheet, top, options)
    if format in (None, "bob") and (top := bob.find(sheet, is_stated=bool(format))):
        return partial(bob.read, sheet, top, options, is_stated=bool(format))
    return None


def _any_table(sheet: Sheet, options: Options) -> ScoreFile:
    table = layout.find_layout(sheet, options)
    if table is None:
        raise _unrecognised(sheet.path, [sheet], None)
    table = layout.with_guesses(sheet, table, options)
    # Where there is nothing but scores, an empty row is a trial whose captures all failed.
    sheet.keeps_empty_rows = set(table.roles) <= {"scores"}
    return tabular.read(sheet, table, options)


def _unrecognised(path: Path, sheets: list[Sheet], format: str | None) -> InputError:
    rows = [(sheet, row) for sheet in sheets for row in sheet.head(",")]
    if not rows:
        return InputError(f"{path} is empty. Export the scores again.")
    sheet, first = rows[0]
    return sheet.error(
        first.line,
        f"{','.join(first.cells)[:80]!r} does not start "
        f"{f'the format {format!r}' if format else 'a table of scores'}. Check the file, and "
        "--format (format= in Python).",
    )


def _read_with_study(path: Path, format: str | None, options: Options) -> ScoreFile | None:
    beside = study_file.study_path(path)
    file = _read_file(path, format, options)
    if file is None or not beside.is_file():
        return file
    described = _described(file, beside, format, options)
    if described is None:
        warn(
            f"{beside} was ignored, because it describes other scores than those in {file.path}. "
            "Restore the scores that it was written with, or delete it."
        )
    return described or file


def _described(
    file: ScoreFile, path: Path, format: str | None, options: Options
) -> ScoreFile | None:
    """The file with what its study file says, or None if that is about other scores."""
    content = study_file.read_study_file(path)
    whole: ScoreFile | None = file
    if file.has_chosen_scores:
        # The study file's hash covers the columns that were not chosen too.
        whole = _read_file(file.path, format, replace(options, columns=NamedColumns()))
    if not (whole and whole.has_labels and whole.matchers):
        return None
    table = study_file.described(ScoreTable(whole.trials), content)
    return None if table is None else replace(file, info=table.info, study=table.study)


def _described_by(path: Path, options: Options) -> ScoreFile:
    study_file.read_study_file(path)
    candidates = study_file.score_files_beside(path)
    for candidate in candidates:
        file = _read_file(candidate, "table", options)
        if file and (described := _described(file, path, "table", options)):
            return described
    if candidates:
        raise InputError(
            f"{path} describes other scores than those in {candidates[0]}. Restore the scores that "
            "it was written with, or read the score file itself."
        )
    raise InputError(
        f"{path} has no scores beside it. Keep scores.csv and scores.study.json in one folder, "
        "under the same name."
    )
