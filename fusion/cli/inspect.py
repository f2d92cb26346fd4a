from collections.abc import Iterator
from textwrap import indent
from typing import TYPE_CHECKING

import click

from fusion.cli.options import file_options

if TYPE_CHECKING:
    from fusion.datasets.inspection import Findings

_ROWS_SHOWN = 20


@click.command()
@click.argument("path")
@file_options
@click.option("--all", "thorough", is_flag=True, help="List every subject, and judge every file.")
def inspect(
    path: str,
    lead: str | None,
    sampling_rate: float | None,
    ecg_units: str | None,
    ppi: float | None,
    ecg_pattern: str | None,
    fingerprint_pattern: str | None,
    thorough: bool,
) -> None:
    """Show what is understood of a folder, a manifest, a public set or one file.

    It ends with status 1 if a file would stop a study.
    """
    from fusion.datasets import EcgOptions
    from fusion.datasets.inspection import inspect_data

    options = EcgOptions(lead=lead, sampling_rate=sampling_rate, units=ecg_units)
    patterns = {"ecg": ecg_pattern, "fingerprint": fingerprint_pattern}
    found = inspect_data(path, options, ppi=ppi, patterns=patterns, thorough=thorough)
    click.echo("\n\n".join("\n".join(_lines(findings, thorough)) for findings in found))
    if any(findings.faults for findings in found):
        raise SystemExit(1)


def _lines(findings: "Findings", thorough: bool) -> Iterator[str]:
    yield findings.title
    yield from _aligned([[name, text] for name, text in findings.facts.items() if text])
    if findings.rows:
        shown = findings.rows if thorough else findings.rows[: _ROWS_SHOWN + 1]
        yield ""
        yield from _aligned(shown)
        if more := len(findings.rows) - len(shown):
            yield f"  and {more:,} more, which --all lists"
    lists = {
        "Warnings": findings.notes,
        "Duplicates": [" = ".join(names) for names in findings.duplicates],
        "Skipped": [f"{file}: {reason}" for file, reason in findings.skipped.items()],
        "Would stop a study": findings.faults,
    }
    for title, items in lists.items():
        if items:
            yield f"\n  {title} ({len(items):,})"
            listed = items if thorough or items is findings.faults else items[:_ROWS_SHOWN]
            yield from (indent(item, "    ") for item in listed)
            if more := len(items) - len(listed):
                yield f"    and {more:,} more, which --all lists"


def _aligned(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "  ".join(map(str.ljust, row, widths)).rstrip()
