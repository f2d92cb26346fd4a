"""Numbers as cells, sentences, CSV, Markdown and LaTeX."""

from fusion.tables.as_json import as_json, point_as_json, recommendation_as_json
from fusion.tables.decisions import decision_summary, save_setting, write_decisions
from fusion.tables.orders import with_orders_merged
from fusion.tables.point_cells import (
    cost_cells,
    error_cells,
    plain,
    point_row,
    seconds_by_stage,
    spoof_cells,
    spoof_text,
)
from fusion.tables.query import (
    fastest_within,
    limits_text,
    recommendation_table,
    recommendation_text,
    subjects_needed_text,
)
from fusion.tables.results import TABLES, ZERO_NOTE, eer_cells, eer_text, span
from fusion.tables.summary import summary
from fusion.tables.table import MISSING, Cell, Table, percent, rate_cell, text_cell
from fusion.tables.verdict import verdict_sentences, verdict_table

__all__ = [
    "MISSING",
    "TABLES",
    "ZERO_NOTE",
    "Cell",
    "Table",
    "as_json",
    "cost_cells",
    "decision_summary",
    "eer_cells",
    "eer_text",
    "error_cells",
    "fastest_within",
    "limits_text",
    "percent",
    "plain",
    "point_as_json",
    "point_row",
    "rate_cell",
    "recommendation_as_json",
    "recommendation_table",
    "recommendation_text",
    "save_setting",
    "seconds_by_stage",
    "span",
    "spoof_cells",
    "spoof_text",
    "subjects_needed_text",
    "summary",
    "text_cell",
    "verdict_sentences",
    "verdict_table",
    "with_orders_merged",
    "write_decisions",
]
