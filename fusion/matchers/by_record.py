"""Enrolment from several records, for a matcher that was written for one."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fusion.matchers.base import Matcher


def for_several_records(matcher: Matcher) -> Matcher:
    """Make any matcher safe to enrol from a capture of :func:`fusion.ecg.join_records`.

    A study does this by itself. Scores of single records stay as they are.

    Parameters
    ----------
    matcher
        Any matcher.

    Returns
    -------
    Matcher
        The same one, if it sets ``pools_records`` or is not for ECGs. Otherwise a wrapper that
        shows it one record at a time, keeps a template for each, and averages their scores.

    Examples
    --------
    >>> from fusion.matchers import create
    >>> matcher = create("ecg_svm")
    >>> for_several_records(matcher) is matcher
    True
    """
    return matcher if matcher.trait != "ecg" or matcher.pools_records else _ByRecord(matcher)


class _ByRecord(Matcher):
    """Its features and templates are lists, with an entry for each record that could be used."""

    pools_records = True

    def __init__(self, matcher: Matcher) -> None:
        self.matcher = matcher
        for attribute in ("name", "own_threshold", "learns_from_others", "closed_set"):
            setattr(self, attribute, getattr(matcher, attribute))

    def extract(self, capture: Any) -> list[Any] | None:
        records = capture.records if getattr(capture, "joins", ()) else [capture]
        return _usable([self.matcher.extract(record) for record in records])

    def fit(self, people: Sequence[Sequence[list[Any]]]) -> None:
        self.matcher.fit([[one for capture in person for one in capture] for person in people])

    def enrol(self, features: list[Any]) -> list[Any] | None:
        return _usable([self.matcher.enrol(one) for one in features])

    def enrol_together(self, enrolments: Sequence[list[Any]]) -> list[Any | None]:
        """Train on everyone's first record, then on their second, going round when they run out."""
        trainings = [
            self.matcher.enrol_together([records[turn % len(records)] for records in enrolments])
            for turn in range(max(map(len, enrolments), default=0))
        ]
        return [_usable(templates) for templates in zip(*trainings, strict=True)]

    def score(self, template: list[Any], probes: Sequence[list[Any]]) -> ArrayLike:
        first_records = [records[0] for records in probes]
        scores = [self.matcher.score(one, first_records) for one in template]
        if len(scores) == 1:
            return scores[0]
        table = np.array(scores, dtype=float)
        with np.errstate(invalid="ignore"):
            return np.nansum(table, axis=0) / np.sum(~np.isnan(table), axis=0)

    def settings(self) -> dict[str, Any]:
        return self.matcher.settings()


def _usable(results: Sequence[Any]) -> list[Any] | None:
    return [result for result in results if result is not None] or None
