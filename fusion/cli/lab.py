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
@click.argument("jupyter_options", nargs=-1, metavar="[-- JUPYTER OPTIONS]")
def lab(scores: tuple[str, ...], jupyter_options: tuple[str, ...], **options: Any) -> None:
    """Open the explorer in JupyterLab.

    It works on a copy of the explorer notebook in this folder. The next time it opens that copy
    again, with your edits. Whatever follows -- goes to JupyterLab, as in: fusion lab -- --port 9000
    """
    if jupyter_options and not jupyter_options[0].startswith("-"):
        raise click.UsageError(f"To explore a file, pass --scores {jupyter_options[0]}")

    from jupyterlab.labapp import LabApp

    from fusion.explorer import own_copy
    from fusion.rules import Single
    from fusion.scores import read_scores

    reading = take_reading_options(given(options))
    files = scores or (() if reading.keys() & {"genuine", "impostor"} else ("reference",))
    # A fault in the scores is easier to mend here than in a notebook's traceback.
    table = read_scores(*files, **reading)
    Single(table.matchers[0]).sweep(table)
    del table

    notebook, is_new = own_copy(Path.cwd(), files, reading)
    verb = "Made" if is_new else "Opening your"
    click.echo(f"{verb} {notebook.name}. In JupyterLab, choose Run > Run All Cells.")
    LabApp.launch_instance(argv=[str(notebook), *jupyter_options])
