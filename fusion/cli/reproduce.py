from pathlib import Path

import click

from fusion.cli.verify import show_findings


@click.command()
@click.argument("folder", metavar="REPORT_DIR")
@click.option("--out", required=True, metavar="DIR", help="A new folder for the redrawn report.")
@click.option(
    "--run-notebook",
    is_flag=True,
    help="If the author used a notebook of their own, run it. This runs their code.",
)
def reproduce(folder: str, out: str, run_notebook: bool) -> None:
    """Redraw a report from its own scores, and say what differs.

    The report is left as it is. Any difference gives exit status 1.
    """
    from fusion.reports import reproduce_report

    findings = reproduce_report(folder, out=out, run_notebook=run_notebook)
    click.echo(f"Wrote {Path(out, 'report.html')}")
    show_findings(findings)
    left = sum(finding.status == "not redrawn" for finding in findings)
    click.echo("Nothing differs" + f", but {left} files were not redrawn" * bool(left) + ".")
