"""The older form of a notebook, whose analysis is a class."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, ClassVar, Generic, Self, TypeVar

from fusion.reports import catalogue
from fusion.reports.page import Page
from fusion.reports.parameters import Parameters
from fusion.scores import ScoreTable
from fusion.study import rescore
from fusion.tables.table import Table

P = TypeVar("P", bound=Parameters)


class _NamedTables(Page):
    report: Any

    def table(self, name: str, *, folded: str | None = None) -> None:  # type: ignore[override]
        super().table(name, self.report.tables.get(name), folded=folded)

    unverifiable_table = Page.measurement

    def finish(self) -> None:
        self.scores, self.tables = self.report.scores, self.report.tables
        super().finish()


class Report(ABC, Generic[P]):
    notebook: ClassVar[str]
    parameter_class: ClassVar[type[Parameters]]
    page: Any

    def __init__(self, parameters: P, scores: Mapping[str, ScoreTable] | None = None) -> None:
        self.parameters = parameters
        self.warnings: list[str] = []
        self._given_scores = scores

    @classmethod
    def with_parameters(
        cls, values: Mapping[str, Any], scores: Mapping[str, ScoreTable] | None = None
    ) -> Self:
        checked: Any = catalogue.built_in(cls.notebook).checked(values)
        return cls(checked, scores)

    @classmethod
    def in_notebook(cls, namespace: dict[str, Any]) -> Self:
        page = _NamedTables(namespace, cls.parameter_class)
        report = page.report = cls(page.parameters, page.scores or None)
        report.page, report.warnings = page, page.warnings
        return report

    @abstractmethod
    def compute_scores(self) -> dict[str, ScoreTable]: ...

    @abstractmethod
    def compute_tables(self) -> dict[str, Table]: ...

    @classmethod
    def rescored(cls, stored: ScoreTable, **data: Any) -> ScoreTable:
        return rescore(stored, allow_changed=True, **data)

    @cached_property
    def scores(self) -> dict[str, ScoreTable]:
        return self.compute_scores() if self._given_scores is None else dict(self._given_scores)

    @cached_property
    def tables(self) -> dict[str, Table]:
        return {name: table for name, table in self.compute_tables().items() if table}
