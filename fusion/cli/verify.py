from collections import Counter
from collections.abc import Sequence
from typing import Any

import click

from fusion.cli.options import data_options, given, workers_option


@click.command()
@click.argument("folder", metavar="REPORT_DIR")
@data_options
@click.option("--rescore", is_flag=True, help="Match again, with the data sets found by name.")
@workers_option
def verify(folder: str, **options: Any) -> None:
    """Recompute a report's tables, and say what differs.

    The tables are recomputed from the report's own scores or, given the data, from the raw
    recordings and images. No code from the folder runs. Any difference gives exit status 1.
    """
    from fusion.reports import verify_report

    findings = verify_report(folder, **given(options))
    show_findings(findings)
    source = "the raw data" if given(options).keys() - {"workers"} else "the report's own scores"
    if any(f.status == "hash only" and f.subject.startswith("scores/") for f in findings):
        source = "the report's own scores"
    counts = Counter(f.status for f in findings if f.subject.startswith("tables/"))
    but = ", but for the values whose method has since been corrected" * bool(counts["corrected"])
    if counts["agrees"]:
        click.echo(f"The recomputed tables ({counts['agrees']}) follow from {source}{but}.")
    else:
        click.echo("No table could be recomputed.")
    if hashed := [finding.subject for finding in findings if finding.status == "hash only"]:
        click.echo(f"Checked by hash only: {', '.join(hashed)}.")


def show_findings(findings: Sequence[Any]) -> None:
    """Print the findings, with those of one status together. Any difference is an error."""
    order = {"agrees": "0", "DIFFERS": "~"}
    for finding in sorted(findings, key=lambda f: order.get(f.status, f.status)):
        click.echo(finding)
    if differing := sum(not finding.agrees for finding in findings):
        raise click.ClickException(f"{differing} of {len(findings)} checks found a difference.")
