"""The people who take part in each trial, looked up once for an evaluation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fusion.rules import Trials
from fusion.scores import ScoreTable, participants


class Role(NamedTuple):
    """Who enrols, or who probes, in each row, numbered among the people of ``source``."""

    source: ScoreTable
    person: NDArray[np.intp]


class Roles:
    def __init__(self) -> None:
        self._known: dict[ScoreTable, list[Role]] = {}

    def all_of(self, table: ScoreTable) -> list[Role]:
        """The enrolled and then the probing person, for each independent table in the trials."""
        if table not in self._known:
            self._known[table] = [
                Role(source, person) for source, *both in participants(table) for person in both
            ]
        return self._known[table]

    def of(self, trials: Trials) -> list[Role]:
        """As :meth:`all_of`, less a probing person who is always the enrolled one too."""
        every, roles = self.all_of(trials.table), []
        for enrolled, probing in zip(every[::2], every[1::2], strict=True):
            differ = ((enrolled.person != probing.person) & trials.rows).any()
            roles += [enrolled, probing] if differ else [enrolled]
        return roles
