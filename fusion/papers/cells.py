"""The cells and captions that several papers' tables share."""

from collections.abc import Iterable
from typing import NamedTuple

from fusion.evaluation import System
from fusion.metrics import ErrorUnits, unseen_limit
from fusion.reports import provenance
from fusion.rules import OperatingPoint
from fusion.scores import ScoreTable
from fusion.tables import ZERO_NOTE, Cell, Table, eer_cells, eer_text, percent, text_cell


class Measured(NamedTuple):
    """One of our rates, as stored and as shown, with the system that it is the hull EER of."""

    rate: float | None
    text: str
    system: System | None = None

    @classmethod
    def eer(cls, system: System) -> "Measured":
        return cls(system.eer, eer_text(system), system)

    @classmethod
    def far(cls, point: OperatingPoint) -> "Measured":
        return cls(point.far, percent(point.far, if_zero=unseen_limit(_units(point).impostor)))

    @classmethod
    def frr(cls, point: OperatingPoint) -> "Measured":
        return cls(point.frr, percent(point.frr, if_zero=unseen_limit(_units(point).genuine)))

    @classmethod
    def tar(cls, point: OperatingPoint) -> "Measured":
        if point.frr:
            return cls(1 - point.frr, percent(1 - point.frr))
        return cls(1.0, f"100% (>{percent(1 - unseen_limit(_units(point).genuine))})")

    def cell(self, key: str, title: str) -> Cell:
        return Cell(key, self.rate, title, self.text)


def _units(point: OperatingPoint) -> ErrorUnits:
    return point.rule.error_units(point.scores)


def published_cell(key: str, title: str, percentage: float | None) -> Cell:
    """A published rate, with the digits that the text gives."""
    if percentage is None:
        return Cell(key, None, title, "not given")
    return Cell(key, round(percentage / 100, 8), title, f"{percentage:g}%")


def held_out_text(system: System | None) -> str:
    if not system or not system.held_out:
        return ""
    bound = sum(map(unseen_limit, system.units)) / 2
    return percent(system.held_out.hter, if_zero=bound)


def eer_details(system: System | None) -> list[Cell]:
    """How far a hull EER can be trusted. The cells are blank for any other rate."""
    cells = {cell.key: cell for cell in (eer_cells(system) if system else ())}
    held = system.held_out if system else None
    return [
        cells.get("eer_low", Cell("", None, "95% interval", ""))._replace(key="low"),
        cells.get("eer_high", Cell(""))._replace(key="high"),
        Cell("held_out_hter", held and held.hter, "Held-out HTER", held_out_text(system)),
    ]


EER_NOTE = (
    "Our EERs are hull EERs, whose thresholds are chosen on the trials that they are scored on; "
    "the held-out HTER chooses them on other subjects. “≤” marks a sweep on a grid. " + ZERO_NOTE
)


def data_of(scores: ScoreTable) -> str:
    """The data, the ECG protocol and the lengths behind a table."""
    study = scores.study
    seconds = [own["ecg"]["enrolment"]["seconds"] for own in study["subjects"].values()]
    enrolled = " to ".join(dict.fromkeys(f"{end:g}" for end in (min(seconds), max(seconds))))
    return (
        f"{provenance.setting_of(scores)}; {len(scores.subjects)} subjects; {enrolled} s to enrol, "
        f"{study['protocol']['probe_seconds']:g} s a probe"
    )


def differences_table(rows: Iterable[tuple[str, str, str]]) -> Table:
    titles = {"aspect": "Aspect", "thesis": "The thesis", "ours": "This report"}
    return Table(list(map(text_cell, titles, titles.values(), row)) for row in rows)
