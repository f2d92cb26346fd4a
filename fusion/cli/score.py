import os
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, outside_reports, study_options
from fusion.errors import InputError, first_few

_WITH_A_STUDY = {"ecg", "fingerprints", "ecg_matchers", "nbis_backend", "workers", "scheduler"}


@click.command()
@study_options
@click.option("--study", metavar="FILE", help="Score a study file again, or a shipped study.")
@click.option(
    "--out",
    required=True,
    metavar="FILE",
    help="The table: .csv, .csv.gz or .parquet.",
    callback=outside_reports,
)
def score(out: str, study: str | None, **options: Any) -> None:
    """Match recordings and images into a score table.

    A study file, written beside the table, records how the scores were made. With no data, the
    synthetic cohort is scored.
    """
    from fusion.scores import read_scores, shipped_studies, study_path, write_scores
    from fusion.study import Protocol, rescore, score_study

    chosen = given(options)
    _check_destination(Path(out))
    if study is None:
        lengths = {f.name: chosen.pop(f.name) for f in fields(Protocol) if f.name in chosen}
        table = score_study(protocol=Protocol(**lengths), **chosen)
    elif fixed := sorted(set(chosen) - _WITH_A_STUDY):
        flag = "--" + fixed[0].replace("_", "-")
        raise InputError(f"The study file already fixes {flag}. Drop that option, or --study.")
    else:
        table = rescore(read_scores(study) if study in shipped_studies() else study, **chosen)
    verb = "Replaced" if Path(out).exists() else "Wrote"
    write_scores(table, out)

    facts = table.study
    click.echo(
        f"Scored {facts['title']}: {len(table.subjects):,} subjects, {table.is_genuine.sum():,} "
        f"genuine and {table.is_impostor.sum():,} impostor trials."
    )
    for title, key in {"ECG protocol": "ecg_protocol", "NBIS back end": "nbis_backend"}.items():
        if facts[key]:
            click.echo(f"{title}: {facts[key]}")
    failed = (f"{name} {counts['trials']:,}" for name, counts in facts["failed_captures"].items())
    click.echo(f"Trials with a failed capture: {', '.join(failed)}")
    for name, counts in facts["failed_captures"].items():
        for kind in ("enrolments", "probes"):
            if names := counts[kind]:
                click.echo(f"  {name}, failed {kind}: {first_few(names)}")
    for name, cause in facts.get("likely_causes", {}).items():
        if study is not None:  # A new study has warned of it already.
            click.echo(f"Warning: {name}: {cause}", err=True)
    if facts["left_out"]:
        click.echo(f"Left out: {len(facts['left_out'])}. The study file gives each reason.")
    click.echo(f"{verb} {out} and {study_path(Path(out))}")


def _check_destination(out: Path) -> None:
    """Find out now, not after the long run, that the table cannot be written."""
    from fusion.scores import ending_of

    folder = next(parent for parent in out.resolve().parents if parent.exists())
    if out.is_dir():
        raise InputError(f"{out} is a folder. Name a file, such as {out / 'scores.csv'}.")
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise InputError(f"{out} cannot be written, as {folder} is not a writable folder.")
    ending_of(out)
