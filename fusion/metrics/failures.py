"""Errors of comparison, apart from failures to enrol and to acquire (ISO/IEC 19795-1)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fusion.metrics.errors import as_scores, captured
from fusion.scores import ScoreSource, as_table


def fmr(*, impostor: ArrayLike, threshold: float) -> float:
    """The false match rate: of the impostor trials that have a score, the share accepted.

    Parameters
    ----------
    impostor
        Scores, higher for more alike. Failed captures (NaN) are left out.
    threshold
        A score at or above it is a match.

    Returns
    -------
    float
        The rate as a fraction, or NaN if no trial has a score.

    Examples
    --------
    >>> fmr(impostor=[1, 3, float("nan")], threshold=2)
    0.5
    """
    return _share(captured(as_scores(impostor, "impostor")) >= threshold)


def fnmr(*, genuine: ArrayLike, threshold: float) -> float:
    """The false non-match rate: of the genuine trials that have a score, the share rejected.

    Parameters
    ----------
    genuine
        Scores, higher for more alike. Failed captures (NaN) are left out.
    threshold
        A score at or above it is a match.

    Returns
    -------
    float
        The rate as a fraction, or NaN if no trial has a score.

    Examples
    --------
    >>> fnmr(genuine=[2, 4, float("nan")], threshold=2)
    0.0
    """
    return _share(captured(as_scores(genuine, "genuine")) < threshold)


class FailureRates(NamedTuple):
    """How often one matcher gave no score, and why.

    Attributes
    ----------
    fte, fta
        The failure-to-enrol and failure-to-acquire rates, or NaN where the table cannot tell.
    references, failed_references
        How many were to be enrolled, and how many could not be.
    probes, failed_probes
        How many were presented, and how many could not be used.
    other_failed_trials
        Trials without a score that neither kind of failure explains.
    recorded
        Whether the study recorded the failures. Otherwise they are inferred from the scores.

    Examples
    --------
    >>> import fusion
    >>> rates = fusion.metrics.failure_rates("uareu", "fingerprint")
    >>> rates.references, rates.fte
    (65, 0.0)
    """

    references: int
    failed_references: int
    probes: int
    failed_probes: int
    other_failed_trials: int
    recorded: bool

    @property
    def fte(self) -> float:
        return self.failed_references / self.references if self.references else math.nan

    @property
    def fta(self) -> float:
        return self.failed_probes / self.probes if self.probes else math.nan


def failure_rates(scores: ScoreSource, matcher: str) -> FailureRates:
    """One matcher's failures to enrol (FTE) and to acquire (FTA).

    A study records them. In any other table, a reference that never has a score failed to enrol,
    and a probe that has none against any enrolled reference failed to acquire. Attack trials take
    no part.

    Parameters
    ----------
    scores
        A table that names its subjects. Where it does not name its probes, each subject's probes
        cannot be told apart, and there is no FTA.
    matcher
        The column to look at.

    Returns
    -------
    FailureRates
        The two rates, with the counts behind them.

    Examples
    --------
    >>> from fusion import ScoreTable
    >>> nan = float("nan")
    >>> scores = ScoreTable({"reference_subject": list("abab"), "probe_subject": list("aabb"),
    ...                      "probe": list("1111"), "face": [9, nan, 2, nan]})
    >>> rates = failure_rates(scores, "face")
    >>> rates.fte, rates.fta
    (0.5, 0.0)
    """
    scores = as_table(scores)
    bona_fide = ~scores.is_attack
    failed, trials = np.isnan(scores[matcher])[bona_fide], scores.trials[bona_fide]

    def owners(role: str) -> NDArray[np.intp]:
        named = [column for column in (f"{role}_subject", role) if column in trials]
        return trials.groupby(named, observed=True, dropna=False).ngroup().to_numpy()

    record = scores.study.get("failed_captures", {}).get(matcher)
    recorded = bool(record) and scores.has_subjects and "probe" in trials
    not_enrolled = not_acquired = np.zeros_like(failed)
    references = probes = (0, 0)
    if scores.has_subjects or "reference" in trials:
        reference = owners("reference")
        if recorded:
            not_enrolled = trials["reference_subject"].isin(record["enrolments"]).to_numpy()
        else:
            not_enrolled = _none_of_its_trials(reference, ~failed)
        references = _distinct(reference), _distinct(reference[not_enrolled])
    if "probe" in trials:
        probe = owners("probe")
        if recorded:
            not_acquired, known = trials["probe"].isin(record["probes"]).to_numpy(), probe
        else:
            # A probe that met no enrolled reference may or may not have been usable.
            not_acquired = _none_of_its_trials(probe, ~failed) & ~not_enrolled
            known = probe[~not_enrolled]
        probes = _distinct(known), _distinct(probe[not_acquired])
    unexplained = int(np.count_nonzero(failed & ~not_enrolled & ~not_acquired))
    return FailureRates(*references, *probes, unexplained, recorded)


def _none_of_its_trials(owner: NDArray[np.intp], scored: NDArray[np.bool_]) -> NDArray[np.bool_]:
    return np.bincount(owner, weights=scored)[owner] == 0


def _distinct(owner: NDArray[np.intp]) -> int:
    return int(np.count_nonzero(np.bincount(owner)))


def _share(errors: NDArray[np.bool_]) -> float:
    return float(errors.mean()) if errors.size else math.nan
