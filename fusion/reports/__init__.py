"""Running notebooks into report folders, and checking and redrawing those folders."""

from fusion.reports import fusion_report, parameters, provenance
from fusion.reports.catalogue import copy_notebook
from fusion.reports.environment import versions
from fusion.reports.folders import check_output
from fusion.reports.grid import run_grid
from fusion.reports.page import Drawn, Page
from fusion.reports.reproducing import reproduce_report
from fusion.reports.running import run_report
from fusion.reports.verifying import verify_report

__all__ = [
    "Drawn",
    "Page",
    "check_output",
    "copy_notebook",
    "fusion_report",
    "parameters",
    "provenance",
    "reproduce_report",
    "run_grid",
    "run_report",
    "verify_report",
    "versions",
]
