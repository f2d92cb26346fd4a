"""pyeer's pairs of files: one lists the genuine scores, and the other the impostor scores."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from fusion.errors import InputError
from fusion.scores.formats import common, histogram, layout, tabular
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.scores.identity import IDENTITY_COLUMNS
from fusion.scores.names import stem
from fusion.scores.table import attack_rows
from fusion.textfiles import Row, Sheet, is_number, open_sheets

_GENUINE = "true|genuines?|gen|mated|targets?|positives?|pos|clients?"
_IMPOSTOR = "false|impost[eo]rs?|imp|(?:non|un)[-_ ]?(?:mated|targets?|genuines?)|negatives?|neg"
_SIDE = re.compile(rf"(?<![a-z])(?:(?P<impostor>{_IMPOSTOR})|{_GENUINE})(?![a-z])", re.IGNORECASE)
_AS_COUNTS = "pass --histogram (histogram=True in Python)"


@dataclass(frozen=True)
class Pair:
    genuine: Path
    impostor: Path


def _side_and_experiment(path: Path) -> tuple[str | None, str]:
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", stem(path))
    sides = {"impostor" if word["impostor"] else "genuine" for word in _SIDE.finditer(name)}
    experiment = re.sub(r"([-_. ])[-_. ]+", r"\1", _SIDE.sub("", name)).strip("-_. ")
    return (sides.pop() if len(sides) == 1 else None), experiment


def paired(paths: Sequence[Path]) -> list[Pair]:
    """Pair lists of scores by their names. Their order is never trusted."""
    found: dict[tuple[Path, str], dict[str | None, Path]] = {}
    for path in paths:
        side, experiment = _side_and_experiment(path)
        sides = found.setdefault((path.resolve().parent, experiment.lower()), {})
        sides[None if side in sides else side] = path
    for sides in found.values():
        if set(sides) != {"genuine", "impostor"}:
            raise InputError(
                f"{next(iter(sides.values()))} is a plain list of scores, and the names do not "
                "tell which file has the genuine and which the impostor scores. Give two files "
                "named like exp_true.txt and exp_false.txt, or pass --genuine and --impostor "
                "(genuine= and impostor= in Python). To be joined to a list of trials, each score "
                "needs its trial's names beside it."
            )
    return [Pair(sides["genuine"], sides["impostor"]) for sides in found.values()]


def is_list(sheet: Sheet) -> bool:
    """Whether a sheet that has no other format is a list of scores."""
    first = common.first_data_row(sheet, " ")
    if first is None:
        return False
    is_bare = len(first.cells) == 1 and is_number(first.cells[0])
    return is_bare or _is_heading(first)


def has_partner(path: Path, others: Sequence[Path]) -> bool:
    """Whether the names say that another file is the other half of this one."""
    side, experiment = _side_and_experiment(path)
    opposite = {"genuine": "impostor", "impostor": "genuine"}.get(side or "")
    return opposite is not None and (opposite, experiment) in map(_side_and_experiment, others)


def _is_heading(row: Row) -> bool:
    return row.keys[-1] in ("score", "scores") and len(row.cells) == 1


def read(pair: Pair, options: Options) -> ScoreFile:
    label = f"{pair.genuine} and {pair.impostor}"
    genuine, impostor = _side(pair.genuine, options), _side(pair.impostor, options)
    if pair.genuine.samefile(pair.impostor):
        raise InputError(f"{label} are one file. Give the genuine and impostor scores apart.")
    if options.histogram:
        genuine, impostor = _from_histograms(pair, genuine, impostor, options)
    elif list(impostor) == list(genuine) == ["score"] and histogram.looks_like_one(
        impostor["score"].to_numpy(), genuine["score"].to_numpy()
    ):
        warn(
            f"{pair.impostor} looks like a histogram, but was read as {len(impostor):,} scores. If "
            f"its lines count the trials that scored 0, 1, 2 and so on, {_AS_COUNTS}."
        )
    if set(genuine) != set(impostor):
        raise InputError(f"{label} have different columns. Give both the same ones.")
    if len(genuine) + len(impostor) > options.max_trials:
        raise common.too_many_trials(f"The pair {label}", options.max_trials)
    trials = pd.concat([genuine, impostor], ignore_index=True)
    trials = trials.astype(dict.fromkeys(trials.filter(IDENTITY_COLUMNS), "category"))
    trials.insert(0, "genuine", np.arange(len(trials)) < len(genuine))
    name = _side_and_experiment(pair.genuine)[1] or "score"
    path = pair.genuine.with_name(f"{name}.txt")
    is_chosen = "scores" in options.columns.for_file(pair.genuine)
    file = ScoreFile(trials, label, path, is_standard=False, has_chosen_scores=is_chosen)
    if file.has_subjects and ((file.is_genuine != trials["genuine"]) & ~attack_rows(trials)).any():
        raise InputError(
            f"In {label}, the subjects are not equal in just the genuine file. If those columns "
            "name captures, give them as reference and probe."
        )
    return file


def _side(path: Path, options: Options) -> pd.DataFrame:
    """One file's scores: the named columns, or else the last cell of each line as pyeer does."""
    sheets = [
        (sheet, first)
        for sheet in open_sheets(path, encoding=options.encoding)
        if (first := common.first_data_row(sheet, " "))
    ]
    if len(sheets) != 1:
        raise InputError(f"{path} is empty or has several sheets. Give one list of scores.")
    [(sheet, first)] = sheets
    table = layout.find_layout(sheet, options)
    if table and (table.roles or (table.has_header and len(table.headings) > 1)):
        trials = tabular.read(sheet, table, replace(options, needs_labels=False)).trials
        return trials.drop(columns="genuine", errors="ignore")
    has_heading = _is_heading(first)
    if ".csv" in path.name.lower():
        _refuse_commas(sheet)
    last = len(first.cells) - 1
    columns = {"score": last}
    if options.histogram and last == 1:
        columns = {"score": 0, "count": 1}
    elif last:
        warn(
            f"{sheet}: {common.not_read([str(at + 1) for at in range(last)])}, since the last cell "
            f"of a line is its score. For more matchers or the subjects, {common.NAME_THE_COLUMNS}"
            f", such as scores={last},{last + 1}."
            + f" If the lines hold a score and its count, {_AS_COUNTS}."
            * (last == 1)
        )
    top = first if has_heading else replace(first, line=1)
    positions = list(columns.values())
    cells = common.read_cells(
        sheet, top, options, texts=[], scores=positions, has_header=has_heading
    )
    return pd.DataFrame(
        {name: common.checked_scores(sheet, cells, at, options) for name, at in columns.items()}
    )


def _from_histograms(
    pair: Pair, genuine: pd.DataFrame, impostor: pd.DataFrame, options: Options
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """pyeer has a histogram of the impostor scores alone, and others have one of each class."""
    if genuine.shape[1] == 2:
        genuine = _expanded(pair.genuine, genuine, options)
    elif genuine.shape == impostor.shape and histogram.is_smooth(genuine.iloc[:, 0].to_numpy()):
        warn(f"{pair.genuine} was read as counts too, since it has a line for each of the bins.")
        genuine = _expanded(pair.genuine, genuine, options)
    return genuine, _expanded(pair.impostor, impostor, options)


def _expanded(path: Path, bins: pd.DataFrame, options: Options) -> pd.DataFrame:
    counts = bins.iloc[:, -1].to_numpy(dtype=float) if 1 <= bins.shape[1] <= 2 else np.array([-1.0])
    if not histogram.are_counts(counts).all():
        raise InputError(
            f"{path} is not a histogram. Each line must hold a whole number of trials, alone or "
            "after its score. Leave out --histogram (histogram= in Python) for a list of scores."
        )
    if counts.sum() > options.max_trials:
        raise common.too_many_trials(str(path), options.max_trials)
    scores = bins.iloc[:, 0] if bins.shape[1] == 2 else np.arange(len(bins))
    return pd.DataFrame({"score": np.repeat(np.asarray(scores, float), counts.astype(int))})


def _refuse_commas(sheet: Sheet) -> None:
    for row in sheet.head(","):
        if len(row.cells) > 1 and not row.cells[0].startswith("#"):
            raise sheet.error(
                row.line,
                "the comma may part two cells or mark decimals. Keep only the scores, and save "
                "them with decimal points or as a .txt file.",
            )
