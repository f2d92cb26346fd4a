from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, reading_options, study_options, take_reading_options
from fusion.errors import InputError


@click.command()
@study_options
@click.option(
    "--scores",
    multiple=True,
    metavar="FILE",
    help='Start from score files, or from "reference", instead of data.',
)
@reading_options
@click.option(
    "--all-pairings",
    is_flag=True,
    help="Fuse independent traits over every pairing. Each score file may be of other people.",
)
@click.option(
    "--notebook",
    default="report",
    show_default=True,
    metavar="NAME_OR_PATH",
    help="A built-in notebook, or your own .ipynb file.",
)
@click.option(
    "-p",
    "--parameter",
    "named",
    type=(str, str),
    multiple=True,
    metavar="NAME VALUE",
    help="Set a notebook parameter. Lists are a,b and mappings a=1,b=2.",
)
@click.option("-f", "--parameters-file", "file", metavar="FILE", help="Parameters, as YAML.")
@click.option(
    "-g",
    "--grid",
    type=(str, str),
    multiple=True,
    metavar="NAME VALUES",
    help="Run once for each of these values, such as 2,4,8; several give every combination.",
)
@click.option("--out", default="report", show_default=True, metavar="DIR")
def report(
    notebook: str,
    named: tuple[tuple[str, str], ...],
    file: str | None,
    grid: tuple[tuple[str, str], ...],
    out: str,
    **options: Any,
) -> None:
    """Write a report: an HTML page, its notebook, figures and tables.

    With neither data nor scores, it runs on a synthetic cohort.
    """
    from fusion.reports import run_grid, run_report
    from fusion.reports.parameters import read_parameters

    flags = given(options)
    flags |= take_reading_options(flags)
    if twice := sorted(flags.keys() & dict(named).keys()):
        raise InputError(f"{twice[0]} is set both by its option and by -p. Drop one.")
    parameters = (read_parameters(file) if file else {}) | flags | dict(named)
    axes = parameters.pop("grid", None) or {}
    if not isinstance(axes, dict):
        raise InputError("grid must map each parameter's name to a list of its values.")
    verb = "Replaced" if Path(out, "report.html").exists() else "Wrote"
    if axes := axes | dict(grid):
        page = run_grid(axes, parameters, notebook=notebook, out=out)
    else:
        page = run_report(parameters, notebook=notebook, out=out)
    click.echo(f"{verb} {page}")
