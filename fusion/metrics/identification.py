"""Closed-set identification: where does the right reference rank?"""

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores import ScoreSource, as_table


def cmc(scores: ScoreSource, matcher: str) -> NDArray[np.float64]:
    """The cumulative match characteristic: the share of probes identified within rank 1, 2, ...

    A tie ranks the right reference last, and a failed capture is never identified. Probes of
    people who are not enrolled have no right answer, and take no part.

    Parameters
    ----------
    scores
        A table in which every named probe meets every reference once.
    matcher
        The column to rank by.

    Returns
    -------
    numpy.ndarray
        One share for each rank, up to the number of references.

    Examples
    --------
    >>> from fusion import ScoreTable
    >>> scores = ScoreTable({"reference_subject": list("abab"), "probe_subject": list("aabb"),
    ...                      "probe": list("1111"), "face": [9, 1, 5, 4]})
    >>> cmc(scores, "face")
    array([0.5, 1. ])
    """
    scores = as_table(scores)
    if not scores.has_subjects or "probe" not in scores.trials:
        raise InputError("Identification needs the names of the subjects and of the probes.")
    trials = scores.select(~scores.is_attack) if scores.is_attack.any() else scores
    by_probe = trials.trials.groupby(["probe_subject", "probe"], observed=True, dropna=False)
    probe = by_probe.ngroup().to_numpy()
    right_answers = np.bincount(probe[trials.is_genuine], minlength=by_probe.ngroups)
    enrolled = right_answers > 0
    references = np.unique(trials.reference_codes).size
    complete = (np.bincount(probe)[enrolled] == references).all()
    if not enrolled.any() or right_answers.max() > 1 or not complete:
        raise InputError("Identification needs every probe scored once against every reference.")

    right = np.full(by_probe.ngroups, np.nan)
    right[probe[trials.is_genuine]] = trials.genuine(matcher)
    ranks = np.bincount(probe[trials[matcher] >= right[probe]], minlength=by_probe.ngroups)
    found = np.bincount(ranks[enrolled], minlength=references + 1)[1:]
    return found.cumsum() / enrolled.sum()
