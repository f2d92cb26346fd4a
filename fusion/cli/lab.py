from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, reading_options, take_reading_options


@click.command()
@click.option(
    "--scores",
    multiple=True,
    metavar="FILE",
    help='A score file; several become several matchers. [default: "reference"]',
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

    reading = take_reading_options(given(options))
    if tutorial and (scores or reading):
        raise click.UsageError("The tutorial has its own scores. Leave out the other options.")
    notebook, is_new = _tutorial() if tutorial else _explorer(scores, reading)
    verb = "Made" if is_new else "Opening your"
    click.echo(f"{verb} {notebook.name}. In JupyterLab, choose Run > Run All Cells.")
    LabApp.launch_instance(argv=[str(notebook), *jupyter_options])


def _tutorial() -> tuple[Path, bool]:
    from fusion.reports import copy_notebook

    path = Path.cwd() / "tutorial.ipynb"
    return (path, False) if path.exists() else (copy_notebook(path, notebook="tutorial"), True)


def _explorer(scores: tuple[str, ...], reading: dict[str, Any]) -> tuple[Path, bool]:
    from fusion.explorer import own_copy
    from fusion.rules import Single
    from fusion.scores import read_scores

    files = scores or (() if reading.keys() & {"genuine", "impostor"} else ("reference",))
    # A fault in the scores is easier to mend here than in a notebook's traceback.
    table = read_scores(*files, **reading)
    Single(table.matchers[0]).sweep(table)
    return own_copy(Path.cwd(), files, reading)
