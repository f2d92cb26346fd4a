"""The score table: one row a trial, one column a matcher."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fusion.errors import InputError, unknown_name
from fusion.scores.edits import Snapshot
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.study_record import StudyRecord

SUBJECT_COLUMNS = ("reference_subject", "probe_subject")
LABEL_COLUMNS = (*SUBJECT_COLUMNS, "reference", "probe", "genuine", "attack")


class ScoreTable:
    """The scores of one or more matchers on the same trials.

    Parameters
    ----------
    trials
        One row a trial. ``reference_subject`` and ``probe_subject`` name the two people, and
        ``probe`` the capture. ``reference`` names the template, if a subject has several. Where
        the people are unknown, a boolean ``genuine`` stands in for them. A non-empty ``attack``
        marks a presentation attack, which is neither a genuine nor an impostor trial. Every other
        column holds a matcher's scores: higher is more alike, and NaN is a failed capture.
    info
        What is known of each matcher, where its name does not tell.
    study
        How the scores were made, as plain JSON data. It travels with them into files and reports.

    Attributes
    ----------
    trials : pandas.DataFrame
        The trials. Edit or replace them, and all that is computed from then on follows the edit.
    study : StudyRecord
        How the scores were made.

    Examples
    --------
    >>> table = ScoreTable({"reference_subject": ["ana", "ben"], "probe_subject": ["ana", "ana"],
    ...                     "face": [0.9, 0.2]})
    >>> table.genuine("face"), table.impostor("face")
    (array([0.9]), array([0.2]))
    """

    def __init__(
        self,
        trials: pd.DataFrame | Mapping[str, ArrayLike],
        *,
        info: Mapping[str, MatcherInfo] | None = None,
        study: Mapping[str, Any] | None = None,
    ) -> None:
        self._trials = pd.DataFrame(trials).reset_index(drop=True)
        self._info = dict(info or {})
        self._checked = _CheckedTrials(self._trials)
        self._describe_matchers()
        self._revision = _Revision(self._info)
        self.study = StudyRecord(study or {})

    @property
    def trials(self) -> pd.DataFrame:
        return self._trials

    @trials.setter
    def trials(self, trials: pd.DataFrame) -> None:
        if trials is not self._trials:
            self._trials = pd.DataFrame(trials).reset_index(drop=True)

    @property
    def _current(self) -> "_CheckedTrials":
        if not self._checked.snapshot.matches(self._trials):
            self._checked = _CheckedTrials(self._trials)
            self._describe_matchers()
            self._revision = _Revision(self._info)
        return self._checked

    def _describe_matchers(self) -> None:
        known = self._info
        self._info = {m: known.get(m) or MatcherInfo.from_name(m) for m in self._checked.scores}

    @property
    def revision(self) -> "_Revision":
        """A key for cached values: another object after each edit of the trials or the info."""
        if self.info != self._revision.info:
            self._revision = _Revision(self._info)
        return self._revision

    @property
    def info(self) -> dict[str, MatcherInfo]:
        """What is known of each matcher."""
        _ = self._current
        return self._info

    @info.setter
    def info(self, info: Mapping[str, MatcherInfo]) -> None:
        _ = self._current
        self._info = dict(info)
        self._describe_matchers()

    @property
    def matchers(self) -> tuple[str, ...]:
        """The names of the score columns."""
        return tuple(self._current.scores)

    @property
    def has_subjects(self) -> bool:
        """Whether the table names the subjects of its trials."""
        return self._current.has_subjects

    def __getstate__(self) -> dict[str, Any]:
        # A copy of a snapshot would no longer notice edits.
        return {"trials": self.trials, "info": self.info, "study": self.study}

    def __setstate__(self, state: dict[str, Any]) -> None:
        ScoreTable.__init__(self, state["trials"], info=state["info"], study=state["study"])

    def __len__(self) -> int:
        return len(self.trials)

    def __repr__(self) -> str:
        return (
            f"<ScoreTable of {', '.join(self.matchers)}: {self.is_genuine.sum():,} genuine and "
            f"{self.is_impostor.sum():,} impostor trials>"
        )

    def __getitem__(self, matcher: str) -> NDArray[np.float64]:
        """One matcher's score in every trial."""
        scores = self._current.scores
        if not isinstance(matcher, str | int) or matcher not in scores:
            raise unknown_name("matcher", str(matcher), map(str, scores))
        return scores[matcher]

    def genuine(self, matcher: str) -> NDArray[np.float64]:
        """One matcher's scores in the genuine trials.

        Parameters
        ----------
        matcher
            The matcher's name.

        Returns
        -------
        numpy.ndarray
            One score a trial. NaN is a failed capture.
        """
        return self[matcher][self.is_genuine]

    def impostor(self, matcher: str) -> NDArray[np.float64]:
        """One matcher's scores in the impostor trials.

        Parameters
        ----------
        matcher
            The matcher's name.

        Returns
        -------
        numpy.ndarray
            One score a trial. NaN is a failed capture.
        """
        return self[matcher][self.is_impostor]

    def select(self, rows: ArrayLike) -> "ScoreTable":
        """A table of some of the trials.

        Parameters
        ----------
        rows
            Their positions, or a mask with a value for each trial.

        Returns
        -------
        ScoreTable

        Examples
        --------
        >>> table = ScoreTable({"genuine": [True, False, False], "face": [0.9, 0.2, 0.4]})
        >>> table.select(table["face"] > 0.3)
        <ScoreTable of face: 1 genuine and 1 impostor trials>
        """
        return ScoreTable(self.trials.iloc[np.asarray(rows)], info=self.info, study=self.study)

    def with_matchers(self, *matchers: str) -> "ScoreTable":
        """The same trials, with fewer matchers.

        Parameters
        ----------
        *matchers
            The names of those to keep, in order.

        Returns
        -------
        ScoreTable

        Examples
        --------
        >>> table = ScoreTable({"genuine": [True], "face": [0.9], "iris": [3]})
        >>> table.with_matchers("iris").matchers
        ('iris',)
        """
        labels = self.trials[[column for column in self.trials if column in LABEL_COLUMNS]]
        trials = labels.assign(**{matcher: self[matcher] for matcher in matchers})
        return ScoreTable(trials, info=self.info, study=self.study)

    def with_traits(self, traits: Mapping[str, str]) -> "ScoreTable":
        """The same scores, with a trait stated for some matchers.

        Parameters
        ----------
        traits
            The trait of each matcher. Matchers of one trait share a capture.

        Returns
        -------
        ScoreTable

        Examples
        --------
        >>> table = ScoreTable({"genuine": [True], "net": [0.9]})
        >>> table.with_traits({"net": "face"}).info["net"].trait
        'face'
        """
        if unknown := [matcher for matcher in traits if matcher not in self.info]:
            raise unknown_name("matcher", unknown[0], self.matchers)
        info = {m: replace(i, trait=traits.get(m, i.trait)) for m, i in self.info.items()}
        study, people = StudyRecord(self.study), self.study.people
        if people:
            moved = {
                info[m].trait: people[i.trait] for m, i in self.info.items() if i.trait in people
            }
            study["people"] = people | moved
        return ScoreTable(self.trials, info=info, study=study)

    def with_capture_seconds(self, seconds: Mapping[str, float]) -> "ScoreTable":
        """The same scores, with other capture times.

        Parameters
        ----------
        seconds
            How long a capture takes, by trait or by matcher.

        Returns
        -------
        ScoreTable

        Examples
        --------
        >>> table = ScoreTable({"genuine": [True], "face": [0.9]})
        >>> table.with_capture_seconds({"face": 2}).info["face"].seconds
        2.0
        """
        trait_of = {info.trait: info.trait for info in self.info.values()}
        trait_of |= {matcher: info.trait for matcher, info in self.info.items()}
        times = {}
        for name, value in seconds.items():
            if name not in trait_of:
                raise unknown_name("matcher or trait", name, trait_of)
            if not 0 <= value < np.inf:
                raise InputError(f"The capture time of {name} is {value}. Give 0 seconds or more.")
            times[trait_of[name]] = float(value)
        info = {m: replace(i, seconds=times.get(i.trait, i.seconds)) for m, i in self.info.items()}
        return ScoreTable(self.trials, info=info, study=self.study)

    @property
    def is_attack(self) -> NDArray[np.bool_]:
        """Which trials are presentation attacks."""
        return self._current.is_attack

    @property
    def is_genuine(self) -> NDArray[np.bool_]:
        """Which trials compare a subject with themselves."""
        return self._current.is_genuine

    @property
    def is_impostor(self) -> NDArray[np.bool_]:
        """Which trials compare two subjects, and are not attacks."""
        return self._current.is_impostor

    @property
    def subjects(self) -> list[str]:
        """Everyone who takes part, sorted."""
        return list(self._subject_column("reference_subject").categories)

    @property
    def reference_codes(self) -> NDArray[np.integer]:
        """Each trial's enrolled subject, as a position in :attr:`subjects`."""
        return self._subject_column("reference_subject").codes

    @property
    def probe_codes(self) -> NDArray[np.integer]:
        """Each trial's probing subject, as a position in :attr:`subjects`."""
        return self._subject_column("probe_subject").codes

    def _subject_column(self, column: str) -> pd.Categorical:
        if not self.has_subjects:
            raise InputError(
                "This needs to know whose trials are whose, and the scores of "
                f"{', '.join(self.matchers)} name no subjects. Use a file with reference_subject "
                "and probe_subject columns."
            )
        return self._current.subjects[column]


class _Revision:
    def __init__(self, info: Mapping[str, MatcherInfo]) -> None:
        self.info = dict(info)
        self.cached: WeakKeyDictionary[object, Any] = WeakKeyDictionary()


class _CheckedTrials:
    """The arrays of a valid frame of trials. The frame's columns are given their proper types."""

    def __init__(self, frame: pd.DataFrame) -> None:
        if not frame.columns.is_unique:
            repeated = frame.columns[frame.columns.duplicated()][0]
            raise InputError(f"Two columns are called {repeated!r}. Rename or drop one.")
        matchers = [column for column in frame if column not in LABEL_COLUMNS]
        self.has_subjects = all(column in frame for column in SUBJECT_COLUMNS)
        if not matchers:
            raise InputError("The score table has no scores. Add one column for each matcher.")
        if self.has_subjects:
            _share_categories(frame)
        elif "genuine" not in frame or frame["genuine"].dtype != bool:
            raise InputError(
                "The score table does not say which trials are genuine. Add the columns "
                "reference_subject and probe_subject, or a column genuine of True and False."
            )
        for name in matchers:
            frame[name] = _as_scores(frame[name])
        self.snapshot = Snapshot(frame)
        self.scores: dict[str, NDArray[np.float64]] = {m: frame[m].to_numpy() for m in matchers}
        self.subjects = {
            column: frame[column].array for column in SUBJECT_COLUMNS if column in frame
        }

    @cached_property
    def is_attack(self) -> NDArray[np.bool_]:
        return attack_rows(self.snapshot.frame)

    @cached_property
    def is_genuine(self) -> NDArray[np.bool_]:
        if self.has_subjects:
            references, probes = self.subjects.values()
            return (references.codes == probes.codes) & ~self.is_attack
        return self.snapshot.frame["genuine"].to_numpy() & ~self.is_attack

    @cached_property
    def is_impostor(self) -> NDArray[np.bool_]:
        return ~self.is_genuine & ~self.is_attack


def attack_rows(trials: pd.DataFrame) -> NDArray[np.bool_]:
    if "attack" not in trials:
        return np.zeros(len(trials), dtype=bool)
    attack = trials["attack"]
    no_attack = 0 if pd.api.types.is_numeric_dtype(attack) else ""
    return (attack.notna() & (attack != no_attack)).to_numpy(dtype=bool)


def _share_categories(frame: pd.DataFrame) -> None:
    columns = {}
    for name in SUBJECT_COLUMNS:
        if frame[name].isna().any():
            raise InputError(f"Some trials have no {name}. Name the subject in every row.")
        labels = frame[name].astype("category").cat
        # remove_unused_categories would sort every row.
        is_used = np.zeros(len(labels.categories), dtype=bool)
        is_used[labels.codes.to_numpy()] = True
        used = labels.set_categories(labels.categories[is_used])
        columns[name] = used.cat.rename_categories(str)
    everyone = sorted({subject for c in columns.values() for subject in c.cat.categories})
    for name, column in columns.items():
        frame[name] = column.cat.set_categories(everyone)


def _as_scores(column: pd.Series) -> pd.Series:
    try:
        scores = column.astype("float64")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"Column {column.name!r} is not all numbers ({error}). Drop it if it is not a "
            "matcher, and mark failed captures with NaN."
        ) from None
    if np.isinf(scores.to_numpy()).any():
        raise InputError(
            f"Column {column.name!r} holds infinite scores. Replace them with finite ones, or "
            "with NaN where the capture failed."
        )
    return scores
