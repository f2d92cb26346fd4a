from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, reading_options, take_reading_options


@click.command()
@click.option(
    "--scores",
    multiple=True,
    metavar="FILE",
    help="A score file or a shipped study's name; several become several matchers. [default: the "
    "main study, heartprint with uareu over all pairings]",
)
@click.option(
    "--all-pairings",
    is_flag=True,
    help="Fuse independent traits over every pairing: those of one table, or a FILE for each. "
    "[default: for virtual subjects]",
)
@reading_options
@click.option("--tutorial", is_flag=True, help="Open the tutorial in place of the explorer.")
@click.argument("jupyter_options", nargs=-1, metavar="[-- JUPYTER OPTIONS]")
def lab(
    scores: tuple[str, ...], tutorial: bool, jupyter_options: tuple[str, ...], **options: Any
) -> None:
    """Open the explorer, or the tutorial, in JupyterLab.

    It works on a copy of the notebook in this folder. The next time it opens that copy again,
    with your edits. Whatever follows -- goes to JupyterLab, as in: fusion lab -- --port 9000
    """
    if jupyter_options and not jupyter_options[0].startswith("-"):
        raise click.UsageError(f"To explore a file, pass --scores {jupyter_options[0]}")

    from jupyterlab.labapp import LabApp

    from fusion.explorer import own_copy

    options = given(options)
    reading, paired = take_reading_options(options), options.get("all_pairings")
    if tutorial and (scores or reading or paired):
        raise click.UsageError("The tutorial has its own scores. Leave out the other options.")
    notebook, is_new = (
        _tutorial() if tutorial else own_copy(Path.cwd(), scores, reading, all_pairings=paired)
    )
    verb = "Made" if is_new else "Opening your"
    click.echo(f"{verb} {notebook.name}. In JupyterLab, choose Run > Run All Cells.")
    LabApp.launch_instance(argv=[str(notebook), *jupyter_options])


def _tutorial() -> tuple[Path, bool]:
    from fusion.reports import copy_notebook

    path = Path.cwd() / "tutorial.ipynb"
    return (path, False) if path.exists() else (copy_notebook(path, notebook="tutorial"), True)
