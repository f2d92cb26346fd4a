"""Impostors who hold a copy of one trait."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.scores import ScoreTable, TableCache

MOST_SIMULATED = 2_000_000


class Attack(NamedTuple):
    table: ScoreTable
    rows: NDArray[np.bool_]


_simulated: TableCache[dict[str, Attack]] = TableCache()


def attacks(scores: ScoreTable) -> dict[str, Attack]:
    """The table's own attack rows by kind or, if it has none, a perfect copy of each trait.

    Simulating a copy needs subject names: without them, and without attack rows, this is empty.
    """
    if scores.is_attack.any():
        kinds = scores.trials["attack"]
        if kinds.dtype == bool:
            return {"attack": Attack(scores, scores.is_attack)}
        return {
            str(kind): Attack(scores, (kinds == kind).to_numpy())
            for kind in sorted(kinds[scores.is_attack].unique())
        }
    if scores.has_subjects and scores not in _simulated:
        _simulated[scores] = _with_copies(scores)
    return _simulated.get(scores, {})


def _with_copies(scores: ScoreTable) -> dict[str, Attack]:
    impostor, genuine = _impostors_with_genuine_trials(scores)
    if not impostor.size:
        return {}
    copies = {}
    for trait in dict.fromkeys(info.trait for info in scores.info.values()):
        copied = [matcher for matcher, info in scores.info.items() if info.trait == trait]
        trials = scores.trials.iloc[impostor].assign(**{m: scores[m][genuine] for m in copied})
        table = ScoreTable(trials, info=scores.info)
        copies[trait] = Attack(table, np.ones(len(table), dtype=bool))
    return copies


def _impostors_with_genuine_trials(scores: ScoreTable) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Pair each impostor trial with each genuine trial of the subject it claims to be.

    In a huge table each gets only some of them, in rotation.
    """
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
    return impostor[row], genuine[first[subject[row]] + (row + turn) % available[subject[row]]]
