"""Attacks on one table: its own attack rows, or impostors who hold a copy of one trait."""

import numpy as np
from numpy.typing import NDArray

from fusion.scores import DerivedTable, Origin, ScoreTable, TableCache

MOST_SIMULATED = 2_000_000
Rows = NDArray[np.intp]

_real = TableCache[dict[str, NDArray[np.bool_]]]()
_paired = TableCache[tuple[Rows, Rows]]()
_simulated = TableCache[dict[str, DerivedTable]]()


def real_attacks(scores: ScoreTable) -> dict[str, NDArray[np.bool_]]:
    """The table's attack rows, by kind."""
    if not scores.is_attack.any():
        return {}
    if scores not in _real:
        kinds = scores.trials["attack"]
        _real[scores] = (
            {"attack": scores.is_attack}
            if kinds.dtype == bool
            else {str(k): (kinds == k).to_numpy() for k in sorted(kinds[scores.is_attack].unique())}
        )
    return _real[scores]


def copyable_traits(scores: ScoreTable) -> list[str]:
    """Simulating a copy needs subject names, and genuine trials of someone who is imitated."""
    if not scores.has_subjects or not _impostors_with_genuine_trials(scores)[0].size:
        return []
    return list(dict.fromkeys(info.trait for info in scores.info.values()))


def with_copied_trait(scores: ScoreTable, trait: str) -> DerivedTable:
    """Impostor trials in which this trait has the claimed subject's own genuine scores."""
    copies = _simulated[scores] = _simulated.get(scores, {})
    if trait not in copies:
        impostor, genuine = _impostors_with_genuine_trials(scores)
        copied = {m: scores[m][genuine] for m, info in scores.info.items() if info.trait == trait}
        trials = scores.trials.iloc[impostor].assign(**copied)
        copies[trait] = DerivedTable(trials, origins=[Origin(scores, impostor)], info=scores.info)
    return copies[trait]


def _impostors_with_genuine_trials(scores: ScoreTable) -> tuple[Rows, Rows]:
    """Pair each impostor trial with each genuine trial of the subject it claims to be.

    In a huge table each gets only some of them, in rotation.
    """
    if scores in _paired:
        return _paired[scores]
    claimed = scores.reference_codes
    genuine = np.flatnonzero(scores.is_genuine)
    genuine = genuine[np.argsort(claimed[genuine], kind="stable")]
    available = np.bincount(claimed[genuine], minlength=len(scores.subjects))
    first = available.cumsum() - available

    impostor = np.flatnonzero(scores.is_impostor & (available[claimed] > 0))
    impostor = impostor[np.lexsort((scores.probe_codes[impostor], claimed[impostor]))]
    subject = claimed[impostor]
    rounds = min(available.max(), max(1, MOST_SIMULATED // max(1, impostor.size)))
    turn, row = np.nonzero(np.arange(rounds)[:, None] < available[subject])
    partner = genuine[first[subject[row]] + (row + turn) % available[subject[row]]]
    _paired[scores] = impostor[row], partner
    return _paired[scores]
