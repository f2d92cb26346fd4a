"""Independent traits, fused over every way of pairing their trials."""

import itertools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.sources import ScoreSource, as_table
from fusion.scores.study_record import StudyRecord
from fusion.scores.table import ScoreTable

# Rank correlations between two matchers' impostor scores.
SAME_TRAIT, DEPENDENT = 0.95, 0.2
FEWEST_TO_CORRELATE, MOST_TO_CORRELATE = 30, 5000


class AllPairings:
    """Score tables of independent traits. Make one with :func:`all_pairings`.

    Attributes
    ----------
    tables : tuple of ScoreTable
        One for each independent trait.
    study : StudyRecord
        What the tables' studies say of the data as a whole.
    source : ScoreTable or None
        The one table that the traits came from, if they did.

    Examples
    --------
    >>> import fusion
    >>> scores = fusion.all_pairings("heartprint", "uareu").with_matchers("ecg_svm", "fingerprint")
    >>> [len(table.subjects) for table in scores.tables]
    [137, 65]
    """

    def __init__(
        self,
        tables: Sequence[ScoreTable],
        study: Mapping[str, object],
        source: ScoreTable | None = None,
    ) -> None:
        self.tables, self.study, self.source = tuple(tables), StudyRecord(study), source

    def __repr__(self) -> str:
        genuine, impostor = count_trials(self)
        traits = " with ".join(", ".join(table.matchers) for table in self.tables)
        return f"<All pairings of {traits}: {genuine:,} genuine and {impostor:,} impostor pairings>"

    @property
    def info(self) -> dict[str, MatcherInfo]:
        """What is known of each matcher."""
        return {matcher: info for table in self.tables for matcher, info in table.info.items()}

    @property
    def matchers(self) -> tuple[str, ...]:
        """The names of all the tables' matchers."""
        return tuple(self.info)

    @property
    def has_subjects(self) -> bool:
        """Whether every table names the subjects of its trials."""
        return all(table.has_subjects for table in self.tables)

    def table_of(self, matcher: str) -> ScoreTable:
        """The table that holds this matcher's scores.

        Parameters
        ----------
        matcher
            The matcher's name.

        Returns
        -------
        ScoreTable
        """
        return tables_of(self, [matcher])[0]

    def genuine(self, matcher: str) -> NDArray[np.float64]:
        """One matcher's scores in its genuine trials.

        Parameters
        ----------
        matcher
            The matcher's name.

        Returns
        -------
        numpy.ndarray
            One score a trial. NaN is a failed capture.
        """
        return self.table_of(matcher).genuine(matcher)

    def impostor(self, matcher: str) -> NDArray[np.float64]:
        """One matcher's scores in its impostor trials.

        Parameters
        ----------
        matcher
            The matcher's name.

        Returns
        -------
        numpy.ndarray
            One score a trial. NaN is a failed capture.
        """
        return self.table_of(matcher).impostor(matcher)

    def with_matchers(self, *matchers: str) -> "AllPairings":
        """The same pairings, with only these matchers.

        Parameters
        ----------
        *matchers
            The names to keep.

        Returns
        -------
        AllPairings
        """
        tables = [
            table.with_matchers(*(matcher for matcher in matchers if matcher in table.info))
            for table in tables_of(self, matchers)
        ]
        return AllPairings(tables, self.study, self.source)

    def with_traits(self, traits: Mapping[str, str]) -> "AllPairings":
        """The same pairings, with the trait that each of these matchers looks at.

        Parameters
        ----------
        traits
            For each matcher, its trait. Matchers of one trait stay together, trial by trial.

        Returns
        -------
        AllPairings
        """
        tables_of(self, list(traits))
        tables = [t.with_traits({m: traits[m] for m in traits if m in t.info}) for t in self.tables]
        return AllPairings(_one_table_a_trait(tables), self.study, self.source)

    def with_capture_seconds(self, seconds: Mapping[str, float]) -> "AllPairings":
        """The same pairings with other capture times, given by trait or by matcher.

        Parameters
        ----------
        seconds
            Such as ``{"fingerprint": 2}``.

        Returns
        -------
        AllPairings
        """
        names = [{*t.matchers, *(info.trait for info in t.info.values())} for t in self.tables]
        if unknown := [name for name in seconds if not any(name in own for own in names)]:
            raise unknown_name("matcher or trait", unknown[0], sorted(set().union(*names)))
        tables = [
            table.with_capture_seconds({name: seconds[name] for name in seconds if name in own})
            for table, own in zip(self.tables, names, strict=True)
        ]
        return AllPairings(tables, self.study, self.source)


Scores = ScoreTable | AllPairings


def all_pairings(*tables: ScoreSource | AllPairings) -> AllPairings:
    """Fuse independent traits over every pairing of their trials at once.

    Each genuine trial of one trait meets each genuine trial of the others, and likewise the
    impostor trials, so that error rates multiply (Tao and Veldhuis, 2009). This assumes that the
    traits are independent, as virtual subjects do.

    Parameters
    ----------
    *tables
        One table of several traits, or a table for each trait, which may differ in their people
        and sizes. Matchers of one trait, or of one of several tables, stay together.

    Returns
    -------
    AllPairings
        It goes wherever a score table does: ``sweep``, ``measure``, ``evaluate`` and ``explore``.

    Examples
    --------
    >>> face = ScoreTable({"genuine": [True, True, False], "face": [9, 2, 3]})
    >>> voice = ScoreTable({"genuine": [True, False, False], "voice": [5, 1, 6]})
    >>> all_pairings(face, voice)
    <All pairings of face with voice: 2 genuine and 2 impostor pairings>
    """
    if len(tables) == 1 and isinstance(tables[0], AllPairings):
        return tables[0]
    given = [table for each in tables for table in tables_of(as_scores(each))]
    names = [matcher for table in given for matcher in table.matchers]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise InputError(
            f"Two tables have a matcher called {repeated[0]!r}. Rename one, with names= in "
            "read_scores or with --name."
        )
    parts = list(_by_trait(given[0])) if len(given) == 1 else given
    if len(parts) < 2:
        raise InputError(
            f"All pairings need two or more traits, and these scores ({', '.join(names)}) have "
            "fewer. Give a table for each trait, or say which trait each matcher looks at with "
            "with_traits or --trait."
        )
    messages: list[str] = []
    parts = _one_table_a_trait(_without_copies(parts, messages))
    for message in messages:
        warnings.warn(message, stacklevel=2)
    source = given[0] if len(given) == 1 else None
    study = _common_study(given) if source is None else source.study
    known = dict.fromkeys([*(each for table in given for each in table.study.warnings), *messages])
    return AllPairings(parts, {**study, **({"warnings": list(known)} if known else {})}, source)


def as_scores(scores: ScoreSource | AllPairings) -> Scores:
    """All pairings as they are, and anything else as the score table that it stands for."""
    return scores if isinstance(scores, AllPairings) else as_table(scores)


def tables_of(scores: Scores, matchers: Sequence[str] = ()) -> list[ScoreTable]:
    """The independent tables of the scores; given matchers, only the tables that hold them."""
    tables = scores.tables if isinstance(scores, AllPairings) else (scores,)
    holding = {matcher: table for table in tables for matcher in table.matchers}
    if unknown := [matcher for matcher in matchers if matcher not in holding]:
        raise unknown_name("matcher", str(unknown[0]), map(str, holding))
    return list(dict.fromkeys(holding[matcher] for matcher in matchers or holding))


def count_trials(scores: Scores, matchers: Sequence[str] = ()) -> tuple[int, int]:
    """The genuine and the impostor trials, or pairings, that a rule on these matchers meets."""
    tables = tables_of(scores, matchers)
    return (
        math.prod(int(np.count_nonzero(table.is_genuine)) for table in tables),
        math.prod(int(np.count_nonzero(table.is_impostor)) for table in tables),
    )


def _traits(table: ScoreTable) -> list[str]:
    return list(dict.fromkeys(info.trait for info in table.info.values()))


def _by_trait(table: ScoreTable) -> Iterator[ScoreTable]:
    for trait in _traits(table):
        yield table.with_matchers(*(m for m, info in table.info.items() if info.trait == trait))


def _same_trials(first: ScoreTable, second: ScoreTable) -> bool:
    if len(first) != len(second) or not np.array_equal(first.is_genuine, second.is_genuine):
        return False
    return not (first.has_subjects and second.has_subjects) or (
        np.array_equal(first.reference_codes, second.reference_codes)
        and np.array_equal(first.probe_codes, second.probe_codes)
    )


def _merged(tables: list[ScoreTable], first: ScoreTable, second: ScoreTable) -> list[ScoreTable]:
    trials = first.trials.assign(**{matcher: second[matcher] for matcher in second.matchers})
    both = ScoreTable(trials, info=first.info | second.info, study=first.study)
    return [both if table is first else table for table in tables if table is not second]


def _one_table_a_trait(tables: list[ScoreTable]) -> list[ScoreTable]:
    for first, second in itertools.combinations(tables, 2):
        if shared := [trait for trait in _traits(first) if trait in _traits(second)]:
            named = first.has_subjects and second.has_subjects
            if not (named and first.subjects == second.subjects and _same_trials(first, second)):
                raise InputError(
                    f"{first.matchers[0]} and {second.matchers[0]} both look at the trait "
                    f"{shared[0]!r}, so they are not independent. Put them in one table, trial by "
                    "trial, or give them traits of their own with with_traits or --trait."
                )
            return _one_table_a_trait(_merged(tables, first, second))
    return tables


def _without_copies(tables: list[ScoreTable], messages: list[str]) -> list[ScoreTable]:
    """Where the traits were scored on the same trials, their independence can be checked."""
    found = []
    for first, second in itertools.combinations(tables, 2):
        if not _same_trials(first, second):
            continue
        correlation, ours, theirs = _strongest_correlation(first, second)
        fact = f"The impostor scores of {ours} and {theirs} have a rank correlation of "
        fact += f"{correlation:.2f}"
        if abs(correlation) >= SAME_TRAIT:
            messages.append(
                f"{fact}, so they count as one trait and stay together, trial by trial."
            )
            return _without_copies(_merged(tables, first, second), messages)
        if correlation >= DEPENDENT:
            found.append(
                f"{fact}, so they are not independent, and all pairings flatter their fusion. "
                "Evaluate the table as it is."
            )
    messages += found
    return tables


def _strongest_correlation(first: ScoreTable, second: ScoreTable) -> tuple[float, str, str]:
    rows = np.flatnonzero(first.is_impostor)
    rows = rows[:: 1 + rows.size // MOST_TO_CORRELATE]
    scores = pd.DataFrame({m: t[m][rows] for t in (first, second) for m in t.matchers})
    matrix = scores.corr(method="spearman", min_periods=FEWEST_TO_CORRELATE).fillna(0)
    pairs = itertools.product(first.matchers, second.matchers)
    found = max(((float(matrix[a][b]), a, b) for a, b in pairs), key=lambda each: abs(each[0]))
    beyond_chance = abs(found[0]) * math.sqrt(rows.size) > 4
    return found if beyond_chance else (0.0, *found[1:])


def _common_study(tables: Sequence[ScoreTable]) -> dict[str, object]:
    studies = [table.study for table in tables]
    common: dict[str, object] = {"virtual_subjects": True}
    if all(study.title for study in studies):
        common["title"] = " with ".join(dict.fromkeys(study.title for study in studies))
    if any(study.synthetic for study in studies) or all("synthetic" in study for study in studies):
        common["synthetic"] = any(study.synthetic for study in studies)
    for key in ("ecg_protocol", "nbis_backend"):
        if values := [study[key] for study in studies if study.get(key)]:
            common[key] = values[0]
    return common
