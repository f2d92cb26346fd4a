"""Each matcher's errors of comparison, apart from its failures to enrol and to acquire."""

import math
from collections.abc import Iterator

import numpy as np

from fusion import metrics
from fusion.evaluation import Evaluation
from fusion.metrics import ErrorUnits, unseen_limit
from fusion.rules import OperatingPoint, Single
from fusion.scores import ScoreTable, tables_of
from fusion.tables.table import MISSING, Cell, Table, percent, rate_cell, text_cell


def failures(evaluation: Evaluation) -> Table:
    tables = tables_of(evaluation.scores)
    return Table(
        (list(_row(table, matcher)) for table in tables for matcher in table.matchers),
        caption="Failures apart from errors, with the names of ISO/IEC 19795-1. FTE is the share "
        "of references that could not be enrolled, and FTA that of probes that could not be "
        "acquired. Unless a study recorded them, they are inferred from the references and probes "
        "that never have a score. The false match and false non-match rates (FMR and FNMR) count "
        "only the trials that have a score, at the threshold that balances them on these trials. "
        "FAR and FRR, at the same threshold, count every failure as a rejection.",
    )


def _row(scores: ScoreTable, matcher: str) -> Iterator[Cell]:
    rates = metrics.failure_rates(scores, matcher)
    yield text_cell("matcher", "Matcher", matcher)
    yield from _failure_cells("fte", "references", rates.failed_references, rates.references)
    yield from _failure_cells("fta", "probes", rates.failed_probes, rates.probes)
    yield text_cell("other_failed_trials", "Other failed trials", rates.other_failed_trials)
    yield Cell("recorded", rates.recorded)

    has_score = ~np.isnan(scores[matcher])
    if not (has_score & scores.is_genuine).any() or not (has_score & scores.is_impostor).any():
        return
    compared = scores if has_score.all() else scores.select(has_score)
    balanced = Single(matcher).sweep(compared).best
    overall = OperatingPoint(balanced.rule, scores, balanced.thresholds)
    threshold = scores.info[matcher].in_own_units(balanced.thresholds[matcher])
    yield Cell("threshold", threshold, "Threshold", balanced.setting)
    for point, keys in ((balanced, ("fmr", "fnmr")), (overall, ("far", "frr"))):
        units = ErrorUnits.of(point.scores, [matcher])
        for key, rate, chances in zip(keys, (point.far, point.frr), units, strict=True):
            yield rate_cell(key, key.upper(), rate, if_zero=unseen_limit(chances))


def _failure_cells(key: str, unit: str, failed: int, total: int) -> Iterator[Cell]:
    rate = failed / total if total else math.nan
    text = f"{percent(rate)} ({failed:,} of {total:,})" if total else MISSING
    yield Cell(key, rate, key.upper(), text)
    yield Cell(f"failed_{unit}", failed)
    yield Cell(unit, total)
