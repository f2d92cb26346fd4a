"""Options that several commands share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

Decorator = Callable[[Any], Any]


def together(*options: Decorator) -> Decorator:
    def decorate(command: Any) -> Any:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def given(options: Mapping[str, Any]) -> dict[str, Any]:
    """Only the options that the user set, so that each default lives in one place."""
    return {
        name: list(value) if isinstance(value, tuple) else value
        for name, value in options.items()
        if value is not None and value != () and value is not False
    }


def outside_reports(
    context: click.Context, option: click.Parameter, path: str | None
) -> str | None:
    """The callback of an option that names a file or folder to write."""
    if path and any(
        (folder / "manifest.json").is_file() for folder in Path(path).resolve().parents
    ):
        from fusion.reports import check_output

        check_output(Path(path))
    return path


data_options = together(
    click.option(
        "--ecg",
        multiple=True,
        metavar="DIR",
        help="ECG recordings: a folder, a manifest or a public set's name. Repeat it to pool sets.",
    ),
    click.option(
        "--fingerprints",
        metavar="DIR",
        help="Fingerprint images: a folder, a manifest or a public set's name.",
    ),
)


def _for_both_traits(context: click.Context, _: click.Parameter, pattern: str | None) -> None:
    if pattern is not None:
        context.default_map = {"ecg_pattern": pattern, "fingerprint_pattern": pattern}


file_options = together(
    click.option(
        "--pattern",
        metavar="PATTERN",
        is_eager=True,
        expose_value=False,
        callback=_for_both_traits,
        help="How paths tell whose a file is, like {session}/{subject}/{date}_*. The other "
        "fields are person, finger and impression.",
    ),
    click.option("--ecg-pattern", metavar="PATTERN", help="The same, for the ECG files alone."),
    click.option("--fingerprint-pattern", metavar="PATTERN", help="And for the images alone."),
    click.option("--lead", metavar="NAME", help="The ECG lead. [default: the first ECG signal]"),
    click.option(
        "--sampling-rate", type=float, metavar="HZ", help="For ECG files that do not say."
    ),
    click.option(
        "--ecg-units", metavar="UNIT", help="For ECG files that do not say: V, mV, uV, N/mV."
    ),
    click.option("--ppi", type=float, help="The images' resolution, in place of their own tags."),
)

workers_option = click.option("--workers", type=int, help="Processes to use. [default: one a core]")
computing_options = together(
    workers_option,
    click.option("--scheduler", metavar="ADDRESS", help="Match on this Dask cluster."),
)

study_options = together(
    data_options,
    click.option(
        "--ecg-matcher",
        "ecg_matchers",
        multiple=True,
        metavar="NAME",
        help="Repeat it for several; fusion doctor lists them. [default: ecg_svm]",
    ),
    click.option("--seed", type=int, help="Decides probe places, pairs and folds. [default: 0]"),
    click.option("--enrol-seconds", type=float, help="ECG to enrol, a record. [default: 60]"),
    click.option("--probe-seconds", type=float, help="Length of an ECG probe. [default: 4]"),
    click.option("--probes", type=int, help="Probes a subject. [default: 6]"),
    click.option("--enrol-impression", type=int, help="The image that enrols. [default: 1]"),
    click.option(
        "--ecg-protocol",
        metavar="NAME",
        help="same_record, across_records, across_days or across_sessions. [default: as the data "
        "suggests]",
    ),
    click.option(
        "--enrol-session",
        "--enrol-sessions",
        "enrol_sessions",
        multiple=True,
        metavar="NAME",
        help="A session that enrols. Repeat it for several. [default: the first]",
    ),
    click.option(
        "--probe-session",
        "--probe-sessions",
        "probe_sessions",
        multiple=True,
        metavar="NAME",
        help="A session that gives probes. [default: the others; in Heartprint, the next]",
    ),
    click.option(
        "--enrol-records",
        type=int,
        help="The most ECG records that enrol. [default: whole sessions, or else 1]",
    ),
    file_options,
    click.option(
        "--pairing",
        type=click.Choice(["auto", "real", "virtual"]),
        help="[default: real where both traits name the same people]",
    ),
    click.option("--impostors", type=int, help="Sample this many other references a probe."),
    click.option(
        "--nbis-backend",
        type=click.Choice(["executables", "direct", "wheel"]),
        help="[default: the first of these that works here]",
    ),
    computing_options,
)

reading_options = together(
    click.option("--genuine", metavar="FILE", help="A plain list of genuine scores."),
    click.option("--impostor", metavar="FILE", help="A plain list of impostor scores."),
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="ROLE=COLUMN",
        help="Which column, by heading or number, is the label, attack, scores, reference, probe, "
        "reference_subject or probe_subject. FILE:ROLE=COLUMN applies to one file.",
    ),
    click.option(
        "--label",
        "labels",
        multiple=True,
        metavar="CLASS=VALUE",
        help="Which label means genuine, impostor or attack.",
    ),
    click.option(
        "--people", metavar="FILE", help="Columns subject and person, if subjects share a person."
    ),
    click.option("--name", "names", multiple=True, help="A name for each matcher, in order."),
    click.option("--distances", is_flag=True, help="Lower scores mean more alike."),
    click.option(
        "--distance",
        "distance_matchers",
        multiple=True,
        metavar="MATCHER",
        help="The same, for one matcher.",
    ),
    click.option("--failure-code", metavar="CODE", help="What marks a failed capture, such as -1."),
    click.option("--histogram", is_flag=True, help="The impostor file holds counts of scores."),
    click.option("--format", metavar="NAME", help="table, bob, matrix or pyeer. [default: detect]"),
    click.option("--encoding", metavar="NAME", help="For text that is not UTF-8 and has no mark."),
)
_READING = (
    *("genuine", "impostor", "columns", "labels", "people", "names", "distances"),
    *("failure_code", "histogram", "format", "encoding"),
)


def take_reading_options(options: dict[str, Any]) -> dict[str, Any]:
    """Remove the options for ``read_scores`` from those given, and return them."""
    if some := options.pop("distance_matchers", None):
        options.setdefault("distances", some)
    return {name: options.pop(name) for name in _READING if name in options}
