import shlex

import click


@click.command()
@click.argument("path", metavar="FILE.ipynb")
@click.option(
    "--from", "notebook", default="report", show_default=True, metavar="NAME", help="Which to copy."
)
def new(path: str, notebook: str) -> None:
    """Copy a built-in notebook, to edit as your own."""
    from fusion.reports import copy_notebook

    copy = shlex.quote(str(copy_notebook(path, notebook=notebook)))
    click.echo(
        f"Wrote {copy}. Edit it in Jupyter, and run it with: fusion report --notebook {copy}"
    )
