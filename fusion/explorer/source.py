"""Where the explorer's scores come from, so that it can say how to read them again."""

import os
import warnings
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fusion.errors import InputError
from fusion.evaluation import counted_by_default
from fusion.scores import (
    AllPairings,
    Scores,
    ScoreSource,
    ScoreTable,
    all_pairings,
    as_table,
    read_apart,
)


class Source(NamedTuple):
    """The scores in each way that they may be counted.

    Attributes
    ----------
    table, pairings
        The one table as it is, and all pairings of its traits or of several tables.
    opens_paired
        Which of the two is counted at first.
    paths, reading
        The arguments of ``read_scores``. ``paths`` is None for scores that were given in memory.
    given
        The scores as they were given.
    """

    table: ScoreTable | None
    pairings: AllPairings | None
    opens_paired: bool
    paths: Sequence[str] | None
    reading: Mapping[str, Any]
    given: Any


def read_source(
    scores: ScoreSource | AllPairings, *, paired: bool | None, reading: Mapping[str, Any]
) -> Source:
    parts: list[Any] = list(scores) if isinstance(scores, list | tuple) else [scores]
    on_disk = all(isinstance(part, str | os.PathLike) for part in parts)
    paths = [os.fspath(part) for part in parts] if on_disk else None
    # The study record keeps these warnings, and the explorer shows them.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        if paired and len(parts) > 1:
            are_read = any(isinstance(part, ScoreTable) for part in parts)
            apart = [as_table(p, **reading) for p in parts] if are_read else None
            counted: Scores = all_pairings(*(apart or read_apart(*parts, **reading)))
        elif isinstance(scores, AllPairings):
            if reading:
                as_table(scores.tables[0], **reading)  # says that they have been read already
            counted = scores
        else:
            table = as_table(parts[0] if len(parts) == 1 else parts, **reading)
            counted = all_pairings(table) if paired else counted_by_default(table)
    if isinstance(counted, ScoreTable):
        return Source(counted, None, False, paths, reading, scores)
    as_it_is = _as_it_is(counted)
    if paired is False and as_it_is is None:
        raise InputError("Separate tables share no trials, so only all pairings can be counted.")
    return Source(as_it_is, counted, paired is not False, paths, reading, scores)


def _as_it_is(pairings: AllPairings) -> ScoreTable | None:
    """The table that they came from, with any later choice of matchers, traits and times."""
    source = pairings.source
    if source is None or source.info == pairings.info:
        return source
    trials = source.with_matchers(*pairings.matchers).trials
    return ScoreTable(trials, info=pairings.info, study=source.study)
