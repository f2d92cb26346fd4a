import json
import sys
import textwrap
from pathlib import Path
from typing import Any

import click

from fusion.cli.options import given, reading_options, take_reading_options
from fusion.errors import InputError


@click.command()
@click.argument("files", nargs=-1, metavar="FILE...")
@reading_options
@click.option("--matcher", "matchers", multiple=True, help="Use only this matcher; repeatable.")
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="KIND",
    help="single, methods, and, or, cascade, vote, weighted_vote, bks, sum or logistic; "
    "repeatable. [default: all that suit]",
)
@click.option("--tries", type=int, help="Also evaluate with up to this many attempts.")
@click.option("--steps", type=int, help="Try only this many values of each threshold.")
@click.option(
    "--capture-seconds",
    type=(str, float),
    multiple=True,
    metavar="NAME SECONDS",
    help="A matcher's capture time. [default: 4 for ECG, otherwise 1]",
)
@click.option(
    "--trait",
    "traits",
    type=(str, str),
    multiple=True,
    metavar="MATCHER TRAIT",
    help="Matchers of one trait share a capture, and one copy spoofs them all.",
)
@click.option(
    "--development",
    multiple=True,
    metavar="FILE",
    help="Other subjects' scores, on which the held-out thresholds are chosen.",
)
@click.option("--folds", type=int, help="Folds of subjects to hold out; 0 for none. [default: 5]")
@click.option("--resamples", type=int, help="Bootstrap size; 0 for none. [default: 1000]")
@click.option("--pairings", type=int, help="Re-pairings. [default: 20 for virtual subjects]")
@click.option("--seed", type=int, help="For folds, resamples and pairings. [default: 0]")
@click.option("--max-far", type=float, help="Find the fastest system within this FAR (a fraction),")
@click.option("--max-frr", type=float, help="this FRR,")
@click.option("--max-spoof", type=float, help="and, if given, this spoof accept rate.")
@click.option("--spoofed", metavar="TRAIT", help="What --max-spoof limits. [default: each trait]")
@click.option("--table", "shown", multiple=True, help="Print this table; repeatable.")
@click.option("--tables", "folder", metavar="DIR", help="Save every table: CSV, Markdown, LaTeX.")
@click.option("--json", "as_data", is_flag=True, help="Print one JSON object.")
def evaluate(
    files: tuple[str, ...], shown: tuple[str, ...], folder: str | None, as_data: bool, **flags: Any
) -> None:
    """Sweep fusion rules over score files, and compare them.

    FILE is a score table, a bob file, a score matrix, one of a pair of pyeer files, or the word
    "reference". Several files become several matchers.
    """
    import fusion
    from fusion.errors import unknown_name
    from fusion.evaluation.held_out import read_development
    from fusion.tables.as_json import as_json, point_as_json
    from fusion.tables.query import fastest_within
    from fusion.tables.results import TABLES
    from fusion.tables.summary import summary

    options = given(flags)
    limits = _take_limits(options)
    if unknown := [name for name in shown if name not in TABLES]:
        raise unknown_name("table", unknown[0], TABLES)
    reading = take_reading_options(options)
    scores = fusion.read_scores(*files, **reading)
    if others := options.pop("development", None):
        alike = {key: reading[key] for key in reading.keys() - {"genuine", "impostor"}}
        options["development"] = read_development(others, scores, alike)
    scores = scores.with_traits(dict(options.pop("traits", ())))
    scores = scores.with_capture_seconds(dict(options.pop("capture_seconds", ())))
    scores = scores.with_matchers(*options.pop("matchers", scores.matchers))

    result = fusion.evaluate(scores, progress=sys.stderr.isatty(), **options)
    answer = fastest_within(result, **limits) if limits else None
    if folder:
        for name in TABLES:
            if table := result.table(name):
                table.save(Path(folder, name))
    if as_data:
        extra = {"fastest": point_as_json(answer.point)} if answer else {}
        click.echo(json.dumps(as_json(result) | extra, indent=2, allow_nan=False))
        return
    for paragraph in [*summary(result), *([answer.sentence] if answer else [])]:
        _say(paragraph)
    for name in shown or ["systems"]:
        table = result.table(name)
        click.echo(f"{table.to_text()}\n" if table else f"These scores give no {name} table.\n")
        _say(table.caption)
    for note in result.notes:
        _say(f"Note: {note}")


def _say(paragraph: str) -> None:
    click.echo(textwrap.fill(paragraph, width=100) + "\n")


def _take_limits(options: dict[str, Any]) -> dict[str, Any]:
    far, frr, spoof, trait = (
        options.pop(name, None) for name in ("max_far", "max_frr", "max_spoof", "spoofed")
    )
    if (far, frr, spoof, trait) == (None,) * 4:
        return {}
    if far is None or frr is None:
        raise InputError("To find the fastest system, give both --max-far and --max-frr.")
    if trait and spoof is None:
        raise InputError("--spoofed says what --max-spoof limits. Give that too.")
    return {"far": far, "frr": frr, "spoof": {trait: spoof} if trait else spoof}
