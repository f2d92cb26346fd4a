"""How today's tables differ, by design, from those in a report of release 0.1.0.

``fusion verify`` lists these differences apart, and fails on any other. Each pattern is a regular
expression that must match a whole table name, CSV column or row label. A row's label is its first
cell, and in a table of differences also what that system is compared against.
"""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from fusion.reports import manifest
from fusion.scores import MatcherInfo, ScoreTable, read_scores, study_path

ANY = ".*"
BOUNDS = "<bounds>"
"""Stands for the upper bounds of zero rates, "0 (<x%)", which no CSV column holds."""


ROWS = "<rows>"
"""Stands for which rows a table has, where it shows only the best systems."""
ATTACKS = "<attacks>"
"""Stands for a cell that every row has: "True" if the scores have attack rows."""

Row = Mapping[str, str]


class Correction(NamedTuple):
    """Figures whose method was wrong. ``where`` narrows it to rows whose cells match, by column."""

    reason: str
    tables: str = ANY
    columns: str = ANY
    rows: str = ANY
    where: Mapping[str, str] = {}

    def covers(self, table: str, column: str, row: Row) -> bool:
        pairs = [(self.tables, table), (self.columns, column), (self.rows, label_of(row))]
        pairs += [(pattern, row.get(key, "")) for key, pattern in self.where.items()]
        return all(re.fullmatch(pattern, text, re.DOTALL) for pattern, text in pairs)


def label_of(row: Row) -> str:
    return next(iter(row.values())) + (f" against {row['against']}" if "against" in row else "")


_FITTED = r"(weighted vote of|behaviour-knowledge space of|\S+ sum of|logistic regression on) .*"
_ONE_SCALE = "Fitted rules pooled differently scaled fold models under one threshold."

_COVERAGE = "The allowance of intervals for unseen errors and for chosen thresholds was revised."
_OF_SYSTEMS = "systems|settings|costs|mixtures|differences|pairings"

CORRECTIONS = [
    Correction(_ONE_SCALE, f"{_OF_SYSTEMS}|subjects|fastest", rows=_FITTED),
    Correction(_ONE_SCALE, "subjects|fastest", ROWS, rows=_FITTED),
    Correction(_ONE_SCALE, "table_2", "ours", rows="Singh and Singh"),
    Correction(_ONE_SCALE, "headline", "ours", where={"figure_of_merit": "EER of Singh and Singh"}),
    Correction(_COVERAGE, columns="eer_low|eer_high"),
    Correction(_COVERAGE, "hulls|headline|table_2|figures_(9_15_16|20_21|28_to_30)", "low|high"),
    Correction(
        "Paired intervals lost their allowance for chosen thresholds, so verdicts could be wrong.",
        "differences|matchers",
        "low|high|verdict|difference_low|difference_high",
    ),
    Correction("Held-out rates swung with one random split into folds.", columns="held_out_.*"),
    Correction(
        "The bound on unseen errors took overlapping attempts for independent.",
        columns=BOUNDS,
        rows=r".*up to \d+ tries.*",
    ),
    Correction(
        "The bound on unseen attacks took every attack trial for independent.",
        columns=BOUNDS,
        where={ATTACKS: "True"},
    ),
    Correction(
        "The best systems were chosen without regard to the attack trials.",
        "differences|subjects|frontiers",
        ROWS,
        where={ATTACKS: "True"},
    ),
    Correction(
        "Minimum Cllr could exceed Cllr where captures had failed.",
        "matchers",
        "min_cllr",
        where={"failed_trials": r"[1-9]\d*"},
    ),
]

# The labels of the rows that each table has gained.
NEW_ROWS = {
    _OF_SYSTEMS: "likelihood ratio of .*",
}


def correction_of(table: str, column: str, row: Row) -> Correction | None:
    return next((each for each in CORRECTIONS if each.covers(table, column, row)), None)


def replacement_in(table: str, rows: Iterable[Row]) -> Correction | None:
    """Why a table may have lost some of these rows and gained the others, if there is a reason."""
    choices = [each for each in CORRECTIONS if each.columns == ROWS]
    return next((each for row in rows for each in choices if each.covers(table, ROWS, row)), None)


def is_new_row(table: str, row: Row) -> bool:
    return any(
        re.fullmatch(tables, table) and re.fullmatch(rows, label_of(row))
        for tables, rows in NEW_ROWS.items()
    )


@cache
def released_tables(notebook: str) -> dict[str, list[str]]:
    """The tables that a notebook could write, with their columns. Any others are new."""
    text = Path(__file__).with_name("released_tables.json").read_text(encoding="utf-8")
    return json.loads(text).get(notebook, {})


def parameters_of(recorded: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters with which today's notebook repeats a report, given its manifest."""
    as_it_is = recorded["version"] == 1 and recorded["notebook"] == "report"
    return recorded["parameters"] | ({"all_pairings": False} if as_it_is else {})


def scores_of(folder: Path, recorded: Mapping[str, Any], name: str) -> ScoreTable:
    """One of a report's score tables, with what its release knew of each matcher.

    A table has no study file if its matchers' names implied all that there was to say.
    """
    path = folder / manifest.scores_file(name)
    table = read_scores(path)
    if recorded["version"] > 1 or study_path(path).exists():
        return table
    info = {matcher: _implied_by(matcher) for matcher in table.matchers}
    return ScoreTable(table.trials, info=info, study=table.study)


def _implied_by(name: str) -> MatcherInfo:
    if name.lower().partition("_")[0] != "ecg":
        return MatcherInfo(name)
    own_threshold = 0.0 if name in ("ecg_svm", "ecg_threshold") else None
    closed_set = name in ("ecg_wpd_forest", "ecg_softmax", "ecg_rbf_network")
    return MatcherInfo("ecg", 4.0, own_threshold, closed_set)
