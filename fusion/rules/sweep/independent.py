"""The exact hull of a rule over all pairings, when every matcher has a trait of its own.

The rule's rates are then linear in each matcher's rates while the others hold still. At any price
of the two errors, the best setting thus has every threshold on a vertex of its own matcher's hull.
Likewise the later stages of a chain only matter through the hull that they reach together.
"""

import math

import numpy as np

from fusion.metrics import lower_hull
from fusion.rules.sweep.candidates import Candidates, candidates, spread_evenly
from fusion.rules.sweep.counted import CountedSpace
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR
from fusion.rules.sweep.space import Settings

MESH_BUDGET = 30_000_000


class IndependentSpace(CountedSpace):
    def _choose_candidates(self, *, steps: int | None, errors_only: bool) -> Candidates:
        # No table of counts has more than one column, so nothing needs thinning.
        return candidates(
            self.rule, self.scores, steps=steps, errors_only=errors_only, budget=math.inf
        )

    def hull_candidates(self) -> Settings:
        vertices = [self._own_vertices(column) for column in range(len(self._positions))]
        if (passing := self.rule.passing_on) is not None:
            return self._stage_by_stage(self._choices(vertices), passing)
        if math.prod(map(len, vertices)) > MESH_BUDGET:
            steps = int(MESH_BUDGET ** (1 / len(vertices)))
            vertices = [spread_evenly(positions, steps) for positions in vertices]
            self.grid = f"{steps} steps a threshold"
        return self._undominated(self._choices(vertices))

    def _own_vertices(self, column: int) -> Settings:
        positions = self._positions[column]
        if len(positions) == 1:
            return positions
        genuine, impostor = (
            self.counts(g).at_least({column: positions}) for g in (GENUINE, IMPOSTOR)
        )
        return np.union1d(lower_hull(impostor, genuine[0] - genuine), positions[[0, -1]])

    def _stage_by_stage(self, choices: list[Settings], passing: tuple[float, ...]) -> Settings:
        skipped = [np.searchsorted(axis, passing)[:, None] for axis in self._candidates[:-1]]
        later = choices[-1]
        for stage in reversed(range(len(skipped))):
            settings = self._undominated([*skipped[:stage], choices[stage], later])
            later = settings[stage * len(passing) :, self._on_hull(settings)]
        return later
