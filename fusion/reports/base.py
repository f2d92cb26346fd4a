"""What stands behind a notebook: parameters, then scores, then tables."""

import os
import pickle
import warnings
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, Generic, Self, TypeVar

import cloudpickle

from fusion.reports import catalogue
from fusion.reports.page import Page
from fusion.reports.parameters import Parameters
from fusion.scores import ScoreTable
from fusion.study import rescore
from fusion.tables.table import Table

P = TypeVar("P", bound=Parameters)
HANDOVER = "_FUSION_HANDOVER"
_INJECTED = "# Parameters\n"  # how papermill's cell begins


class Report(ABC, Generic[P]):
    """A notebook's computations.

    Tables follow from the parameters and the scores alone. That is what lets ``fusion verify``
    recompute them from a report folder, without the data and without running its notebook.

    Attributes
    ----------
    notebook
        The name in the catalogue.
    warnings
        What the readers of the input had doubts about.
    """

    notebook: ClassVar[str]
    parameter_class: ClassVar[type[Parameters]]

    def __init__(self, parameters: P, scores: Mapping[str, ScoreTable] | None = None) -> None:
        self.parameters = parameters
        self.warnings: list[str] = []
        self._given_scores = scores

    @classmethod
    def with_parameters(
        cls, values: Mapping[str, Any], scores: Mapping[str, ScoreTable] | None = None
    ) -> Self:
        checked: Any = cls.parameter_class.checked({**catalogue.defaults(cls.notebook), **values})
        return cls(checked, scores)

    @classmethod
    def in_notebook(cls, namespace: Mapping[str, Any]) -> Self:
        """Take the parameters from a notebook's ``globals()``.

        Papermill assigns whatever names it is given, so its cell is read to catch misspelt ones.
        """
        names = list(cls.parameter_class.model_fields)
        for source in namespace.get("In", []):
            if source.startswith(_INJECTED):
                names += catalogue.assignments(source)
        report = cls.with_parameters({name: namespace[name] for name in names if name in namespace})
        if handed := os.environ.get(HANDOVER):
            vars(report).update(pickle.loads(Path(handed).read_bytes()))
        return report

    def hand_over(self, path: Path) -> dict[str, str]:
        """Save the work done so far, and return the environment in which a notebook resumes it."""
        done = {name: value for name, value in vars(self).items() if name != "parameters"}
        path.write_bytes(cloudpickle.dumps(done))
        return {HANDOVER: str(path)}

    @abstractmethod
    def compute_scores(self) -> dict[str, ScoreTable]:
        """Do all that needs the input. Each table is stored in the folder as scores/NAME.csv.gz."""

    @abstractmethod
    def compute_tables(self) -> dict[str, Table]:
        """Every table, from ``self.scores``."""

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        """One stored table, computed again from the raw data."""
        return rescore(stored, allow_changed=True, **data)

    def headline(self) -> Table:
        """What a grid's page shows of this run: by default, the first table."""
        return next(iter(self.tables.values()))

    @cached_property
    def scores(self) -> dict[str, ScoreTable]:
        if self._given_scores is not None:
            return dict(self._given_scores)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            scores = self.compute_scores()
        doubts = (str(each.message) for each in caught if each.category is UserWarning)
        self.warnings = list(dict.fromkeys(doubts))
        return scores

    @cached_property
    def tables(self) -> dict[str, Table]:
        """Those that have rows."""
        return {name: table for name, table in self.compute_tables().items() if table}

    @cached_property
    def page(self) -> Page:
        """Shows things in the notebook, and stores them in the folder ``out``."""
        return Page(self)
