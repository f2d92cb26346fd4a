"""Which references each probe meets: all of them, or its own and a seeded sample."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fusion.errors import InputError, first_few
from fusion.scores import MATCHERS_AT_MAX_TRIALS, MAX_TRIALS
from fusion.study.plan import Plan
from fusion.study.protocol import whole_number
from fusion.study.seeding import sample

Indices = NDArray[np.int64]


class Trials:
    """Cells of a matrix with a row a probe and a column a reference, both in the plan's order.

    Attributes
    ----------
    subjects
        Those who enrol, and so are references.
    enrolled
        The same people as the caller listed them, or None if everyone enrols.
    impostors
        The size of each probe's sample, or None if it meets everyone.
    shape
        The number of probes, and of references that each one meets.
    """

    def __init__(
        self, plan: Plan, impostors: int | None, enrolled: Iterable[str] | None = None
    ) -> None:
        self._seed = plan.seed
        self.enrolled = None if enrolled is None else _checked(enrolled, plan)
        chosen = set(self.enrolled or plan.subjects)
        self.subjects = [name for name in plan.subjects if name in chosen]
        self.probes = [(name, probe) for name in plan.subjects for probe in plan.probe_names(name)]
        met = len(self.subjects)
        if impostors is not None:
            met = min(whole_number("impostors", impostors, least=1) + 1, met)
        self.impostors = met - 1 if met < len(self.subjects) else None
        self.shape = (len(self.probes), met)

    def check_size(self, matchers: int) -> None:
        """Refuse a table that could not be read back."""
        limit = MAX_TRIALS * MATCHERS_AT_MAX_TRIALS // max(matchers, MATCHERS_AT_MAX_TRIALS)
        probes, met = self.shape
        if probes * met > limit:
            most = limit // probes - 1
            remedy = f"Pass --impostors N, with N at most {most:,}, or use" if most > 0 else "Use"
            raise InputError(
                f"{probes:,} probes against {met:,} references each make {probes * met:,} trials, "
                f"and the limit is {limit:,}. {remedy} fewer probes or subjects."
            )

    @cached_property
    def references(self) -> NDArray[np.int32]:
        """For each probe, the columns that it meets, in rising order."""
        count = len(self.subjects)
        if self.impostors is None:
            return np.broadcast_to(np.arange(count, dtype=np.int32), self.shape)
        by_name = np.array(sorted(range(count), key=self.subjects.__getitem__))
        ranks = {self.subjects[column]: rank for rank, column in enumerate(by_name)}
        chosen = np.empty(self.shape, dtype=np.int32)
        for row, (subject, probe) in enumerate(self.probes):
            if subject not in ranks:  # A further impostor trial stands in for the genuine one.
                drawn = sample(self.impostors + 1, count, "impostors", self._seed, probe)
                chosen[row] = np.sort(by_name[drawn])
                continue
            others = sample(self.impostors, count - 1, "impostors", self._seed, probe)
            others += others >= ranks[subject]
            chosen[row] = np.sort(by_name[np.append(others, ranks[subject])])
        return chosen

    def rows_by_column(self) -> list[Indices]:
        """For each reference, the probes that meet it."""
        columns = self.references.ravel()
        ends = np.cumsum(np.bincount(columns, minlength=len(self.subjects)))
        return np.split(np.argsort(columns, kind="stable") // self.shape[1], ends[:-1])

    def positions(self, rows: Indices, column: int) -> Indices:
        """Where these trials stand in the score table."""
        cells = rows * len(self.subjects) + column
        return cells if self.impostors is None else np.searchsorted(self._cells, cells)

    @cached_property
    def _cells(self) -> Indices:
        return (np.arange(len(self.probes))[:, None] * len(self.subjects) + self.references).ravel()


def _checked(enrolled: Iterable[str], plan: Plan) -> list[str]:
    listed = isinstance(enrolled, Iterable) and not isinstance(enrolled, str)
    if not listed or not (names := list(dict.fromkeys(map(str, enrolled)))):
        raise InputError(f"enrolled must list the names of subjects, not {enrolled!r}.")
    if unknown := [name for name in names if name not in plan.subjects]:
        raise InputError(
            f"{first_few(unknown)} cannot enrol, for lack of data that fits the protocol. Choose "
            f"among the study's subjects: {first_few(list(plan.subjects))}."
        )
    # A set has another order in each process.
    return sorted(names) if isinstance(enrolled, set | frozenset) else names
