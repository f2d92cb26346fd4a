"""The people behind a table's subjects, and their split into folds.

Several subjects can be one person, as the fingers of a hand are. The study record says so under
"people", and folds and resamples then keep those subjects together.
"""

import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.scores.derived import DerivedTable, FoldPairs
from fusion.scores.table import ScoreTable

Codes = NDArray[np.intp]


class Participants(NamedTuple):
    """The enrolled and the probing person of each trial, numbered among the people of ``table``."""

    table: ScoreTable
    reference: Codes
    probe: Codes


def person_codes(scores: ScoreTable, matchers: Sequence[str] = ()) -> Codes:
    """Number each subject's person, by the traits of these matchers or else by every trait."""
    subjects = scores.subjects
    codes = np.arange(len(subjects))
    for trait in dict.fromkeys(scores.info[m].trait for m in matchers or scores.matchers):
        person_of = scores.study.people.get(trait, {})
        first_of: dict[str, int] = {}
        for position, subject in enumerate(subjects):
            if subject in person_of:
                first = first_of.setdefault(person_of[subject], position)
                codes[codes == codes[position]] = codes[first]
    return np.unique(codes, return_inverse=True)[1]


def count_people(scores: ScoreTable) -> int:
    """The number of different people; of a derived table, that of its smallest origin."""
    if isinstance(scores, DerivedTable):
        return min(count_people(origin.table) for origin in scores.origins)
    return int(person_codes(scores).max()) + 1 if scores.has_subjects else 0


def participants(scores: ScoreTable) -> list[Participants]:
    """Who takes part in each trial: one entry, or one for each origin of a derived table."""
    if isinstance(scores, DerivedTable):
        return [
            Participants(table, reference[origin.rows], probe[origin.rows])
            for origin in scores.origins
            for table, reference, probe in participants(origin.table)
        ]
    person = person_codes(scores)
    return [Participants(scores, person[scores.reference_codes], person[scores.probe_codes])]


def people_note(scores: ScoreTable) -> str | None:
    """A sentence for a table in which some subjects are one person."""
    if not scores.has_subjects or (people := count_people(scores)) == len(scores.subjects):
        return None
    traits = dict.fromkeys(i.trait for i in scores.info.values() if i.trait in scores.study.people)
    subjects = f"The {len(scores.subjects):,} {' and '.join(traits)} subjects come from"
    if people == 1:
        return f"{subjects} 1 person, so no interval or limit here says how other people would do."
    return (
        f"{subjects} {people:,} people. Intervals and folds keep each person's subjects together."
    )


def split_into_folds(people: int, *, folds: int, seed: int | np.random.Generator) -> Codes:
    """A random fold for each person. The folds' sizes differ by at most one."""
    return np.random.default_rng(seed).permutation(people) % folds


def own_folds(scores: ScoreTable, *, folds: int, seed: int) -> FoldPairs:
    """The folds of each trial's people. They are equal where one fold holds them all."""
    if isinstance(scores, DerivedTable):
        if scores.folds is not None:
            return scores.folds
        table, rows = scores.origins[0]
        first, second = own_folds(table, folds=folds, seed=seed)
        return first[rows], second[rows]
    _, reference, probe = participants(scores)[0]
    fold = split_into_folds(count_people(scores), folds=folds, seed=seed)
    return fold[reference], fold[probe]


def fold_pairs(scores: ScoreTable, *, folds: int, seed: int) -> FoldPairs:
    """Two different folds for each trial, which between them hold all of its people.

    A genuine trial lies within one fold. If such trials had models of their own, a model's quirks
    would give them away, so each is assigned a second fold, whatever the order of the rows.
    """
    first, second = own_folds(scores, folds=folds, seed=seed)
    same = np.flatnonzero(first == second)
    second = second.copy()
    second[same] = (first[same] + 1 + _lots(scores, same) % (folds - 1)) % folds
    return first, second


def _lots(scores: ScoreTable, rows: Codes) -> NDArray[np.integer]:
    if not scores.has_subjects:
        return rows
    names = scores.trials.get("probe", scores.trials["probe_subject"]).iloc[rows]
    codes, distinct = names.factorize(use_na_sentinel=False)
    hashes = np.array([zlib.crc32(str(name).encode()) for name in distinct], dtype=np.int64)
    return hashes[codes] + scores.reference_codes[rows]
