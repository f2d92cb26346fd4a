"""The notebooks that ship with the workbench, and the class behind each."""

import ast
import json
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusion.errors import unknown_name
from fusion.files import bundled

if TYPE_CHECKING:
    from fusion.reports.base import Report

# notebooks/NAME.ipynb -> its module and class under fusion
_REPORTS = {
    "report": "reports.fusion_report.FusionReport",
    "hassan_2016": "papers.hassan_2016.report.HassanReport",
    "ecg_matchers": "papers.ecg_matchers.EcgMatchersReport",
    "safie_2012": "papers.safie_2012.report.SafieReport",
    "tantawi_2012": "papers.tantawi_2012.report.TantawiReport",
    "thesis_2013": "papers.thesis_2013.report.Thesis2013Report",
    "thesis_2020": "papers.thesis_2020.report.Thesis2020Report",
}


def names() -> list[str]:
    return list(_REPORTS)


def report_class(notebook: str) -> type["Report"]:
    if notebook not in _REPORTS:
        raise unknown_name("notebook", notebook, _REPORTS)
    module, _, name = _REPORTS[notebook].rpartition(".")
    return getattr(import_module(f"fusion.{module}"), name)


def notebook_path(notebook: str) -> Path:
    return bundled(f"notebooks/{notebook}.ipynb")


def defaults(notebook: str) -> dict[str, Any]:
    """The values in a notebook's parameters cell."""
    cells = json.loads(notebook_path(notebook).read_text(encoding="utf-8"))["cells"]
    cell = next(cell for cell in cells if "parameters" in cell["metadata"].get("tags", []))
    assigned = assignments("".join(cell["source"]))
    return {name: ast.literal_eval(value) for name, value in assigned.items()}


def assignments(source: str) -> dict[str, ast.expr]:
    return {
        target.id: statement.value
        for statement in ast.parse(source).body
        if isinstance(statement, ast.Assign)
        for target in statement.targets
        if isinstance(target, ast.Name)
    }
