"""A study's people, for running its matchers on one capture at a time."""

import copy
import json
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

from fusion.datasets import EcgSource, ImageSource
from fusion.errors import InputError, first_few, unknown_name
from fusion.matchers import Matcher, for_several_records
from fusion.scores import ScoreSource
from fusion.study import jobs
from fusion.study.blocks import Block, cut_blocks, enrolling_only
from fusion.study.captures import SubjectCaptures
from fusion.study.matchers import describe_matcher
from fusion.study.replay import recorded_captures, study_of
from fusion.study.transforms import recorded_transforms, transformed

Captures = dict[str, Callable[[], Any]]
"""By trait, a function that reads the capture."""


class Cohort:
    """The people of a study: their captures, and its matchers as trained on them.

    Some matchers learn from other people than the one who enrols. A threshold that was chosen in a
    study holds only for a matcher that is trained as it was there, on three fifths of its people.

    Parameters
    ----------
    scores
        A score table that carries its study, its file, or the name of a shipped study.
    ecg, fingerprints
        Where the data is, as for :func:`fusion.study.rescore`. Each is read only when needed.

    Attributes
    ----------
    title, subjects
        The names of the study's data, and of its subjects.

    Examples
    --------
    >>> Cohort("reference")
    <Cohort of qtdb with uareu: 65 subjects>
    """

    def __init__(
        self,
        scores: ScoreSource,
        *,
        ecg: EcgSource | None = None,
        fingerprints: ImageSource | None = None,
    ) -> None:
        self._study = study_of(scores)
        self._sources = {"ecg": ecg, "fingerprint": fingerprints}
        self.title: str = self._study["title"]
        self.subjects = list(self._study["subjects"])
        self._trial: tuple[str, str] | None = None
        # The views that for_trial returns share these.
        self._people: dict[str, dict[str, SubjectCaptures]] = {}
        self._features: dict[tuple[str, str, int], Any] = {}
        self._trained: dict[tuple[str, tuple[str, ...] | None], Matcher] = {}

    def __repr__(self) -> str:
        return f"<Cohort of {self.title}: {len(self.subjects)} subjects>"

    def enrolment(self, subject: str) -> Captures:
        """The captures that a subject enrolled with.

        Parameters
        ----------
        subject
            A name from the score table's ``reference_subject``.

        Returns
        -------
        dict
            For each trait, a function that reads the capture.

        Examples
        --------
        >>> Cohort("reference").enrolment("s01")["ecg"]().seconds  # doctest: +SKIP
        60.0
        """
        return self._captures(self._checked(subject), 0)

    def probe(self, name: str) -> Captures:
        """The captures of one of the study's probes.

        Parameters
        ----------
        name
            A name from the score table's ``probe``, such as "s01-2".

        Returns
        -------
        dict
            For each trait, a function that reads the capture.

        Examples
        --------
        >>> Cohort("reference").probe("s01-2")["ecg"]().seconds  # doctest: +SKIP
        4.0
        """
        subject = name.rpartition("-")[0]
        traits = self._study["subjects"][self._checked(subject or name)].values()
        count = min(len(captures["probes"]) for captures in traits)
        known = [f"{subject or name}-{number + 2}" for number in range(count)]
        if name not in known:
            raise unknown_name("probe", name, known)
        return self._captures(subject, known.index(name) + 1)

    def for_trial(self, reference_subject: str, probe_subject: str) -> Self:
        """The cohort as the study used it for the trials between two of its own subjects.

        Matchers then learn from neither of them, and give the scores that the table holds.

        Parameters
        ----------
        reference_subject, probe_subject
            Who enrols, and who makes the claim. They are the same in a genuine trial.

        Returns
        -------
        Cohort
            It shares what has been read and trained with this one.

        Examples
        --------
        >>> Cohort("reference").for_trial("s01", "s02")
        <Cohort of qtdb with uareu: 65 subjects>
        """
        view = copy.copy(self)
        view._trial = self._checked(reference_subject), self._checked(probe_subject)
        return view

    def trained(self, matcher: Matcher) -> Matcher:
        """A copy of the matcher that has learnt from other people, as in the study."""
        training = self._block(matcher).training
        key = _identity(matcher), training
        if key not in self._trained:
            trained = for_several_records(copy.deepcopy(matcher))
            if training is not None:
                people = [self._extracted(matcher, person) for person in training]
                trained.fit([jobs.captured(person) for person in people if person[0] is not None])
            self._trained[key] = trained
        return self._trained[key]

    def enrol_among(self, matcher: Matcher, features: Any) -> Any:
        """A closed-set matcher's template, from training on these features and the enrolled."""
        enrolments = {
            person: self._extracted(matcher, person, count=1)[0]
            for person in self._block(matcher).enrolled
        }
        own = self._own_name(self._trial[0], matcher.trait) if self._trial else ""
        return jobs.enrol(self.trained(matcher), enrolments | {own: features})[own]

    def _block(self, matcher: Matcher) -> Block:
        """The study's block that holds the trial; for new people, any of them."""
        if matcher.trait not in self._study["data"]:
            raise InputError(f"This cohort has no {matcher.trait} data to train {matcher.name} on.")
        name = partial(self._own_name, trait=matcher.trait)
        people = tuple(sorted(map(name, self.subjects)))
        blocks = cut_blocks(matcher, people, len(people), self._study["seed"])
        if (enrolled := self._study.get("enrolled")) is not None:
            blocks = enrolling_only([name(subject) for subject in enrolled], blocks)
        if self._trial is None:
            return blocks[0]
        reference, prober = map(name, self._trial)
        for block in blocks:
            if any(reference in group and prober in probers for group, probers in block.trials):
                return block
        raise InputError(f"The study did not enrol {self._trial[0]}.")

    def _extracted(self, matcher: Matcher, person: str, count: int | None = None) -> list[Any]:
        """The features of a person's captures, enrolment first."""
        trait, identity = matcher.trait, _identity(matcher)
        subject = next(s for s in self.subjects if self._own_name(s, trait) == person)
        numbers = range(count or len(self._of_trait(trait)[subject].captures))
        extractor = for_several_records(matcher)
        for number in numbers:
            if (identity, person, number) not in self._features:
                capture = self._read(subject, trait, number)
                self._features[identity, person, number] = extractor.extract(capture)
        # Training may alter what it is given.
        return copy.deepcopy([self._features[identity, person, number] for number in numbers])

    def _captures(self, subject: str, number: int) -> Captures:
        return {trait: partial(self._read, subject, trait, number) for trait in self._study["data"]}

    def _read(self, subject: str, trait: str, number: int) -> Any:
        transform = recorded_transforms(self._study.get("transform", {})).get(trait)
        capture = self._of_trait(trait)[subject].captures[number]
        return transformed(capture, transform, self._study["seed"]).read()

    def _of_trait(self, trait: str) -> Mapping[str, SubjectCaptures]:
        if trait not in self._people:
            self._people[trait] = recorded_captures(self._study, trait, self._sources[trait])
        return self._people[trait]

    def _own_name(self, subject: str, trait: str) -> str:
        """The name that the subject has in that trait's data set."""
        return self._study["subjects"][subject][trait]["name"]

    def _checked(self, subject: str) -> str:
        if subject not in self._study["subjects"]:
            raise InputError(
                f"The study has no subject {subject!r}. Choose from: {first_few(self.subjects)}."
            )
        return subject


def _identity(matcher: Matcher) -> str:
    return json.dumps([type(matcher).__qualname__, matcher.name, describe_matcher(matcher)])
