"""Everything that may stand in for a score table."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import pandas as pd

from fusion.errors import InputError
from fusion.files import PathLike
from fusion.scores.reading import read_scores
from fusion.scores.study_file import table_hash
from fusion.scores.table import ScoreTable

ScoreSource: TypeAlias = ScoreTable | pd.DataFrame | PathLike | Sequence[PathLike]


def as_table(scores: ScoreSource, **reading: Any) -> ScoreTable:
    """The score table that an argument stands for.

    Parameters
    ----------
    scores
        A score table, a DataFrame of trials, a file, a list of files, or the name of a study that
        ships with the workbench.
    **reading
        Options of :func:`read_scores`.

    Returns
    -------
    ScoreTable
        The argument itself, if it is one.

    Examples
    --------
    >>> as_table(pd.DataFrame({"genuine": [True, False], "face": [0.9, 0.2]}))
    <ScoreTable of face: 1 genuine and 1 impostor trials>
    """
    if isinstance(scores, ScoreTable):
        if reading:
            raise InputError(
                f"These scores have been read already, so {', '.join(reading)} cannot apply. Pass "
                "the options to read_scores, or give the files in place of the table."
            )
        return scores
    if isinstance(getattr(scores, "tables", None), tuple):  # AllPairings, which imports this module
        raise InputError(
            "This needs one score table, and all pairings have no single list of trials. Give one "
            "of their tables: .table_of(matcher) is the one that holds a matcher."
        )
    paths = scores if isinstance(scores, list | tuple) else [scores]
    return read_scores(*paths, **reading)


def content_hash(table: ScoreSource) -> str:
    """A hash of a table's names and scores, whatever file format holds them.

    Parameters
    ----------
    table
        The scores, or anything that stands for them.

    Returns
    -------
    str
        A SHA-256 in hexadecimal. It depends on the order of the rows, but not of the columns.

    Examples
    --------
    >>> trials = pd.DataFrame({"genuine": [True, False], "face": [0.9, 0.2]})
    >>> content_hash(trials) == content_hash(trials[["face", "genuine"]])
    True
    """
    return table_hash(as_table(table))
