from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, outside_reports, reading_options, take_reading_options
from fusion.errors import InputError


@click.command()
@click.argument("setting_file", metavar="SETTING.json")
@click.argument("files", nargs=-1, metavar="FILE...")
@click.option(
    "--out",
    metavar="DECISIONS.csv",
    help="Write a row for each trial, in order.",
    callback=outside_reports,
)
@click.option(
    "--allow-changed",
    is_flag=True,
    help="Only warn if the scores come from other matcher settings or another NBIS back end.",
)
@reading_options
def decide(
    setting_file: str, files: tuple[str, ...], out: str | None, allow_changed: bool, **flags: Any
) -> None:
    """Apply a saved setting to raw scores.

    SETTING.json comes from fusion evaluate --save-setting, a report, the explorer or Python. It
    knows which matchers give distances. FILE is any score file that fusion evaluate reads, or a
    table of scores without labels. With labels, the error rates are printed too.
    """
    from fusion.scores import read_unlabelled
    from fusion.settings import Setting
    from fusion.tables import decision_summary, write_decisions

    if out and Path(out).resolve() in [Path(path).resolve() for path in (setting_file, *files)]:
        raise InputError(f"--out {out} would overwrite an input. Name another file.")
    setting = Setting.load(setting_file)
    scores, has_labels = read_unlabelled(*files, **take_reading_options(given(flags)))
    try:
        trace = setting.trace(scores, allow_changed=allow_changed)
    except InputError as error:
        raise InputError(f"{', '.join(files) or setting_file}: {error}") from None
    if out:
        write_decisions(scores, trace, out, has_labels=has_labels)
    for line in decision_summary(setting, scores, trace, has_labels=has_labels):
        click.echo(line)
    click.echo(f"Wrote {out}." if out else "Add --out DECISIONS.csv for each trial's decision.")
