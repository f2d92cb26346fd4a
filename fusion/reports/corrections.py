"""How today's tables differ, by design, from those in a report of release 0.1.0.

``fusion verify`` lists these differences apart, and fails on any other. Each pattern is a regular
expression that must match a whole table name, CSV column or row label. A row's label is its first
cell.
"""

import json
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

ANY = ".*"
BOUNDS = "(bounds)"
"""Stands for the upper bounds of zero rates, "0 (<x%)", which no CSV column holds."""


Row = Mapping[str, str]


class Correction(NamedTuple):
    """Figures whose method was wrong.

    ``where`` narrows it to rows whose stored cells match further patterns, by column. With
    ``chosen``, the table shows only the best rows, so others may have taken these rows' place.
    """

    reason: str
    tables: str = ANY
    columns: str = ANY
    rows: str = ANY
    where: Mapping[str, str] = {}
    chosen: bool = False

    def covers(self, table: str, column: str, row: Row) -> bool:
        pairs = [(self.tables, table), (self.columns, column), (self.rows, label_of(row))]
        pairs += [(pattern, row.get(key, "")) for key, pattern in self.where.items()]
        return all(re.fullmatch(pattern, text, re.DOTALL) for pattern, text in pairs)


def label_of(row: Row) -> str:
    return next(iter(row.values()))


_FITTED = r"(weighted vote of|behaviour-knowledge space of|\S+ sum of|logistic regression on) .*"
_ONE_SCALE = "Fitted rules pooled differently scaled fold models under one threshold."

CORRECTIONS = [
    Correction(_ONE_SCALE, "systems|settings|costs|mixtures|differences|pairings", rows=_FITTED),
    Correction(_ONE_SCALE, "subjects|fastest", rows=_FITTED, chosen=True),
    Correction(
        "Minimum Cllr could exceed Cllr where captures had failed.",
        "matchers",
        "min_cllr",
        where={"failed_trials": r"[1-9]\d*"},
    ),
]

# The labels of the rows that each table has gained.
NEW_ROWS = {
    "systems|settings|costs|mixtures|differences|pairings": "likelihood ratio of .*",
}


def correction_of(table: str, column: str, row: Row) -> Correction | None:
    return next((each for each in CORRECTIONS if each.covers(table, column, row)), None)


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
    return dict(recorded["parameters"])
