import json
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fusion.cli.options import given, outside_reports, reading_options, take_reading_options
from fusion.errors import InputError

if TYPE_CHECKING:
    from fusion.scores import Scores


@click.command()
@click.argument("files", nargs=-1, metavar="FILE...")
@reading_options
@click.option("--matcher", "matchers", multiple=True, help="Use only this matcher; repeatable.")
@click.option(
    "--rule",
    "rules",
    multiple=True,
    metavar="KIND",
    help="single, methods, and, or, cascade, vote, weighted_vote, bks, sum, logistic or "
    "likelihood_ratio; repeatable. [default: all that suit]",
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
@click.option(
    "--all-pairings",
    is_flag=True,
    help="Fuse independent traits over every pairing: those of one table, or a FILE for each. "
    "[default: for virtual subjects]",
)
@click.option("--pairings", type=int, help="Count the table as it is, and re-pair it this often.")
@click.option("--seed", type=int, help="For folds, resamples and pairings. [default: 0]")
@click.option("--max-far", type=float, help="Recommend a setting within this FAR (a fraction),")
@click.option("--max-frr", type=float, help="this FRR,")
@click.option("--max-seconds", type=float, help="this mean time for genuine users,")
@click.option(
    "--max-spoof",
    multiple=True,
    metavar="[TRAIT=]RATE",
    help="and this spoof accept rate; repeatable.",
)
@click.option(
    "--spoofed",
    metavar="TRAIT",
    help="The copied trait or the attack that --max-spoof and the a-DCF are about. [default: all]",
)
@click.option(
    "--priors",
    type=float,
    nargs=3,
    help="For the a-DCF, the shares of genuine users, impostors and attackers. "
    "[default: 0.9405 0.0095 0.05]",
)
@click.option("--costs", type=float, nargs=3, help="Their errors' costs. [default: 1 10 10]")
@click.option(
    "--save-setting",
    metavar="SETTING.json",
    callback=outside_reports,
    help="Save the recommended setting, for fusion decide. Without limits, save the best system's.",
)
@click.option("--table", "shown", multiple=True, help="Print this table; repeatable.")
@click.option(
    "--tables",
    "folder",
    metavar="DIR",
    help="Save every table: CSV, Markdown, LaTeX.",
    callback=outside_reports,
)
@click.option("--json", "as_data", is_flag=True, help="Print one JSON object.")
def evaluate(
    files: tuple[str, ...], shown: tuple[str, ...], folder: str | None, as_data: bool, **flags: Any
) -> None:
    """Sweep fusion rules over score files, and compare them.

    FILE is a score table, a bob file, a score matrix, one of a pair of pyeer files, or the name
    of a shipped study, such as "reference". Several files become several matchers.
    """
    import fusion
    from fusion.errors import unknown_name
    from fusion.tables import (
        TABLES,
        as_json,
        fastest_within,
        point_as_json,
        recommendation_as_json,
        recommendation_table,
        recommendation_text,
        save_setting,
        summary,
    )

    options = given(flags)
    attack = options.pop("spoofed", None)
    limits = _take_limits(options, attack)
    prices = {name: options.pop(name) for name in ("priors", "costs") if name in options}
    if prices or attack:
        options["costs"] = fusion.Costs(**prices, attack=attack)
    if unknown := [name for name in shown if name not in TABLES]:
        raise unknown_name("table", unknown[0], TABLES)
    setting_file = options.pop("save_setting", None)
    if setting_file and Path(setting_file).resolve() in [Path(file).resolve() for file in files]:
        raise InputError(
            f"--save-setting {setting_file} would overwrite scores. Name another file."
        )
    scores = _take_scores(files, options)

    result = fusion.evaluate(scores, progress=sys.stderr.isatty(), **options)
    advice = result.recommend(**limits) if limits else None
    fastest = None
    if {"far", "frr"} <= limits.keys() and "seconds" not in limits:
        fastest = fastest_within(result, **limits)
    if folder:
        # Beside all pairings, single ones are slow to sweep and add little, so they must be named.
        skipped = {"pairings"} - set(shown) if result.counted is not result.scores else set()
        tables = {name: result.table(name) for name in TABLES if name not in skipped}
        tables |= {"recommendation": recommendation_table(advice)} if advice else {}
        for name, table in tables.items():
            if table:
                table.save(Path(folder, name))
    if setting_file:
        click.echo(
            textwrap.fill(save_setting(result, advice, setting_file), 100) + "\n", err=as_data
        )
    if as_data:
        data = as_json(result)
        data |= {"recommendation": recommendation_as_json(advice)} if advice else {}
        data |= {"fastest": point_as_json(fastest.point)} if fastest else {}
        click.echo(json.dumps(data, indent=2, allow_nan=False))
        return
    answers = [recommendation_text(advice)] if advice else []
    answers += [f"Without a margin for new people: {fastest.sentence}"] if fastest else []
    for paragraph in [*answers, *summary(result)]:
        _say(paragraph)
    for name in shown or ["systems", *["attacks"] * bool(prices)]:
        table = result.table(name)
        click.echo(f"{table.to_text()}\n" if table else f"These scores give no {name} table.\n")
        _say(table.caption)
    for note in result.notes:
        _say(f"Note: {note}")


def _say(paragraph: str) -> None:
    click.echo(textwrap.fill(paragraph, width=100) + "\n")


def _take_scores(files: tuple[str, ...], options: dict[str, Any]) -> "Scores":
    from fusion.evaluation import read_to_evaluate

    paired = options.pop("all_pairings", False)
    if paired and "pairings" in options:
        raise InputError("Give either --all-pairings or --pairings, which counts one at a time.")
    scores, development = read_to_evaluate(
        files,
        take_reading_options(options),
        development=options.pop("development", ()),
        paired=paired,
        matchers=options.pop("matchers", ()),
        traits=dict(options.pop("traits", ())),
        capture_seconds=dict(options.pop("capture_seconds", ())),
    )
    options["development"] = development
    return scores


def _take_limits(options: dict[str, Any], attack: str | None) -> dict[str, Any]:
    names = ("far", "frr", "seconds")
    limits = {name: options.pop(f"max_{name}") for name in names if f"max_{name}" in options}
    spoof = {}
    for text in options.pop("max_spoof", ()):
        name, _, rate = text.rpartition("=")
        try:
            spoof[name or attack] = float(rate)
        except ValueError:
            raise InputError(
                f"--max-spoof is {text!r}. Give a fraction, as 0.1 or as fingerprint=0.1."
            ) from None
    if None in spoof and len(spoof) > 1:
        raise InputError("Give --max-spoof once for every attack, or name the trait each time.")
    return limits | ({"spoof": spoof.get(None, spoof)} if spoof else {})
