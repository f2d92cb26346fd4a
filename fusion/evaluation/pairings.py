"""Other pairings of the virtual subjects, from the scores already computed."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fusion.errors import InputError
from fusion.scores import Scores, ScoreTable


def repairings(scores: Scores, *, count: int, seed: int) -> Iterator[ScoreTable]:
    """Tables in which each trait but the first has changed hands at random.

    A trait only moves between subjects with equally many probes, so that no trial is lost.
    """
    if not isinstance(scores, ScoreTable):
        raise InputError("All pairings hold every re-pairing already.")
    traits = list(dict.fromkeys(info.trait for info in scores.info.values()))
    if len(traits) < 2 or scores.is_attack.any():
        raise InputError("Re-pairing needs two or more traits, and no attack rows.")
    people = len(scores.subjects)
    reference, probe = scores.reference_codes.astype(np.int64), scores.probe_codes
    pair = reference * people + probe
    size = np.bincount(pair, minlength=people**2).reshape(people, people)
    if not size.all() or (size != size[0]).any():
        raise InputError("Re-pairing needs every probe scored against every reference.")

    names = scores.trials.get("probe", scores.trials["probe_subject"])
    order = np.lexsort((names.astype(str).factorize(sort=True)[0], pair))
    first = size.cumsum() - size.ravel()
    nth = np.empty(len(scores), dtype=np.int64)
    nth[order] = np.arange(len(scores)) - first[pair[order]]

    random = np.random.default_rng(seed)
    for _ in range(count):
        moved: dict[str, np.ndarray] = {}
        for trait in traits[1:]:
            new_owner = np.empty(people, dtype=np.int64)
            new_owner[np.argsort(size[0], kind="stable")] = np.lexsort(
                (random.random(people), size[0])
            )
            rows = order[first[new_owner[reference] * people + new_owner[probe]] + nth]
            moved |= {m: scores[m][rows] for m, info in scores.info.items() if info.trait == trait}
        yield ScoreTable(scores.trials.assign(**moved), info=scores.info, study=scores.study)


@dataclass
class Repairings:
    """Re-pairings that are made when first needed. If none can be, ``problem`` then says why."""

    scores: Scores
    count: int
    seed: int
    problem: str | None = None

    @cached_property
    def tables(self) -> list[ScoreTable]:
        if not self.count:
            return []
        try:
            return list(repairings(self.scores, count=self.count, seed=self.seed))
        except InputError as error:
            self.problem = str(error)
            return []
