"""The thesis's tables, with our results beside the published ones."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fusion.evaluation import System
from fusion.matchers.ecg_threshold import AMPLITUDES, TIMES, TOLERANCES
from fusion.papers.cells import (
    EER_NOTE,
    Measured,
    data_of,
    differences_table,
    eer_details,
    held_out_text,
    published_cell,
)
from fusion.papers.thesis_2013 import published
from fusion.papers.thesis_2013.experiments import Combinations
from fusion.papers.thesis_2013.published import Setting, SevenThresholds
from fusion.rules import OperatingPoint, Tries
from fusion.scores import ScoreTable, tables_of
from fusion.tables import ZERO_NOTE, Cell, Table, text_cell


def tries_in_words(count: int) -> str:
    return "1 try" if count == 1 else f"up to {count} tries"


def summary(
    decisions: Mapping[str, OperatingPoint], together: System, apart: System, *, steps: int
) -> Iterator[str]:
    ours = "; ".join(
        f"TAR {Measured.tar(point).text} at FAR {Measured.far(point).text} with {label}"
        for label, point in decisions.items()
    )
    tar, far = published.PHYSIONET
    yield (
        f"The thesis reports TAR {tar}% at FAR {far}% on 73 PhysioNet records, with three tries. "
        f"Its tolerances, unchanged, here give {ours}."
    )
    first, second = held_out_text(together), held_out_text(apart)
    yield (
        f"With one try the hull EER is {Measured.eer(together).text} when the seven tolerances "
        f"move together, and {Measured.eer(apart).text} when each is chosen on its own from "
        f"{steps} values."
    ) + (f" Chosen on other people, they give HTERs of {first} and {second}." if first else "")


def comparison(decisions: Mapping[str, OperatingPoint], singh: System, scores: ScoreTable) -> Table:
    def row(system: str, point: OperatingPoint | None, *rates: float | None) -> list[Cell]:
        people = Cell("subjects", point and len(tables_of(point.scores)[0].subjects))
        return [text_cell("system", "System", system), *_rate_cells(point, *rates), people]

    rows = []
    for label, point in decisions.items():
        like_published = isinstance(point.rule, Tries) and point.rule.n == 3
        rates = published.PHYSIONET if like_published else (None, None)
        rows.append(
            row(
                f"The hierarchy, {label}, {len(tables_of(point.scores)[0].subjects)} people",
                point,
                *rates,
            )
        )
    rows.append(row("The hierarchy on the phone case's 10 people", None, *published.PHONE_CASE))
    at_far = singh.curve.at(far=published.SINGH[1] / 100)
    rows.append(row("Singh and Singh, 1 try, at a FAR of at most 7%", at_far, *published.SINGH))
    return Table(rows, caption=f"Table 4-6. Ours: {data_of(scores)}. {ZERO_NOTE}")


def hulls(systems: Mapping[str, System], scores: ScoreTable) -> Table:
    return Table(
        (
            [
                text_cell("system", "System", name),
                Measured.eer(s).cell("eer", "Hull EER"),
                *eer_details(s),
            ]
            for name, s in systems.items()
        ),
        caption=f"Ours: {data_of(scores)}. {EER_NOTE}",
    )


def cases(points: Mapping[str, OperatingPoint], scores: ScoreTable) -> Table:
    return Table(
        (
            [text_cell("case", "Case", case), *_rate_cells(point, *published.CASES[case])]
            for case, point in points.items()
        ),
        caption=f"Figure 4-2. Ours: {data_of(scores)}.",
    )


def settings(listed: Iterable[Setting], scores: ScoreTable, *, caption: str) -> Table:
    rows = (_setting_cells(setting, scores) for setting in listed)
    return Table(rows, caption=f"{caption} Ours: {data_of(scores)}.")


def widest_gap(found: Combinations, scores: ScoreTable) -> Table:
    def row(whose: str, tolerances: list[float]) -> list[Cell]:
        setting = Setting(0, published.FOUR_TIMES, dict(zip(TIMES, tolerances, strict=True)))
        cells = _setting_cells(setting, scores)[1:]
        ours = (cell for cell in cells if not str(cell.key).startswith("published"))
        return [text_cell("choice", "Widest gap", whose), *ours]

    theirs = row("Published", [published.WIDEST] * len(TIMES))
    ours = row("Ours", found.tolerances[found.widest].tolist())
    return Table([theirs, ours], caption=f"Figure 4-6. Ours: {data_of(scores)}.")


def differences(scores: ScoreTable) -> Table:
    return differences_table(_differences(data_of(scores)))


def _differences(ours: str) -> Iterator[tuple[str, str, str]]:
    yield (
        "Data for Table 4-6",
        "73 records of edb, nsrdb, mitdb and qtdb; three people twice",
        ours,
    )
    yield (
        "Data for tuning",
        "10 people, a phone case at the fingers, three sessions",
        "as for Table 4-6",
    )
    yield (
        "Probes",
        "4 s, but 20 s for PhysioNet in 4.3.2, 10 s in Figure 4-1 and 6 s in Figure 4-2",
        "one length for every figure; Table 4-6 may add a longer one",
    )
    yield (
        "Tries",
        "its rates fit one session of three a pair of people: 62 of 73, and 68 of 5,256",
        "a session starts at every probe, and impostors get as many tries",
    )
    yield "Failed captures", "not reported", "counted as rejections"
    yield (
        "Fiducial points",
        "its own R-peak detector, upright waves, valleys at zero slope, every beat",
        "the default detector, waves either way up, valleys at the wave's foot, usable beats",
    )
    yield (
        "Singh and Singh",
        "their own published rates, from records of 3 minutes or more",
        "our reading of their 20 features, with the threshold chosen on these trials",
    )


def _setting_cells(setting: Setting, scores: ScoreTable) -> list[Cell]:
    tolerances = ((name, setting.tolerances.get(name)) for name in TOLERANCES)
    return [
        text_cell("rule", "Rule", _rule_in_words(setting.rule)),
        *(Cell(name, round(x / 100, 8), name, f"{x:g}%") for name, x in tolerances if x),
        *_rate_cells(setting.measure(scores), setting.tar, setting.far),
    ]


def _rule_in_words(rule: Any) -> str:
    if isinstance(rule, SevenThresholds):
        return f"4 of 5, {', '.join(AMPLITUDES)}"
    return f"{rule.k} of {len(rule.matchers)}"


def _rate_cells(point: OperatingPoint | None, tar: float | None, far: float | None) -> list[Cell]:
    absent = Measured(None, "no such data")
    return [
        published_cell("published_tar", "Published TAR", tar),
        (Measured.tar(point) if point else absent).cell("tar", "Our TAR"),
        published_cell("published_far", "Published FAR", far),
        (Measured.far(point) if point else absent).cell("far", "Our FAR"),
    ]
