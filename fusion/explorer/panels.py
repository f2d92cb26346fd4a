"""The tables under the charts, and the ranking, as text that is ready to show."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from fusion.explorer.ranking import Entry, Ranking, same_errors
from fusion.explorer.readout import broken_limits, counts_pairings, eer_text, is_limited
from fusion.explorer.search import System, aim_in_words
from fusion.explorer.state import Exploration, Shown
from fusion.explorer.thresholds import threshold_texts
from fusion.explorer.typed import EVERY_ATTACK, spoof_limits
from fusion.explorer.uncertainty import Rate, Uncertainty
from fusion.metrics import ErrorUnits
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    Group,
    Limits,
    OperatingPoint,
    attack_names,
    has_real_attacks,
)
from fusion.scores import ScoreTable, count_trials, tables_of
from fusion.tables import (
    MISSING,
    error_cells,
    limits_text,
    percent,
    span,
    spoof_cells,
    spoof_text,
    subjects_needed_text,
)

MOST_LISTED = 100
MOST_COPIES_LISTED = 2
_EXITS = ("accepted", "passed_on", "rejected")


def flow(shown: Shown) -> dict[str, Any]:
    """What each stage accepts, passes on and rejects, of the genuine users and the impostors."""
    sizes = count_trials(shown.system.scores, shown.rule.matchers)
    totals = dict(zip(("genuine", "impostor"), sizes, strict=True))
    paired = counts_pairings(shown)

    def amount(trials: int, total: int) -> dict[str, Any]:
        share = min(1, trials / total)
        return {"share": share, "text": percent(share) if paired else f"{trials:,}"}

    stages = [
        {"matcher": row["matcher"], "user": row["user"]}
        | {name: amount(row[name], totals[row["user"]]) for name in _EXITS}
        for row in shown.point.flow().to_dict("records")
    ]
    return {
        "totals": {user: "all pairings" if paired else f"{n:,}" for user, n in totals.items()},
        "stages": stages,
        "switched_off": shown.point.switched_off,
    }


def comparison(shown: Shown, limits: Limits) -> dict[str, Any]:
    """A row of the table that sets the pins beside the current setting."""
    point, units, broken = shown.point, shown.system.units, broken_limits(shown, limits)
    figures = [*_errors_and_time(point, units), _worst_spoof(point, units)]
    keys = ("far", "frr", "seconds", EVERY_ATTACK)
    return {
        "label": shown.rule.label,
        "thresholds": ", ".join(value["short"] for value in threshold_texts(point)),
        "figures": [
            {"text": text, "broken": key in broken} for key, text in zip(keys, figures, strict=True)
        ],
        "eer": eer_text(shown.system, limits),
        "reach": _reach(shown.system, limits),
    }


def _reach(system: System, limits: Limits) -> str | None:
    """The lowest that the error without a limit can go."""
    if limits.far is None and limits.frr is None:
        return None
    if (best := system.fewest_errors(limits)) is None:
        return "out of reach"
    far, frr, _ = error_cells(best, system.units)
    return ("" if best.exact else "≤ ") + str((far if limits.far is None else frr).text)


def comparison_headings(limits: Limits) -> list[str]:
    headings = ["system", "FAR", "FRR", "time", "worst spoof"]
    headings.append("EER in limits" if is_limited(limits) else "hull EER")
    if limits.far is not None or limits.frr is not None:
        headings.append("best FAR" if limits.far is None else "best FRR")
    return headings


def _errors_and_time(point: OperatingPoint, units: ErrorUnits) -> list[Any]:
    far, frr, _ = error_cells(point, units)
    return [far.text, frr.text, f"{point.seconds.genuine:.2f} s"]


def _worst_spoof(point: OperatingPoint, units: ErrorUnits) -> Any:
    cells = spoof_cells(point, units)
    return max(cells, key=lambda cell: cell.value).text if cells else MISSING


def mistakes(shown: Shown) -> dict[str, Any]:
    """The wrong trials or, over all pairings, each table's trials that are most often wrong."""
    point, matchers = shown.point, shown.rule.matchers
    tables, paired = tables_of(point.scores, matchers), counts_pairings(shown)
    names = ("reference_subject", "probe_subject", "probe")
    named = [name for name in names if all(name in table.trials for table in tables)]
    rows, total = [], 0
    chances = {table: point.chance_accepted(table) for table in tables}
    for kind in ("false reject", "false accept"):
        for table, accepted in chances.items():
            wrong = table.is_genuine * (1 - accepted)
            wrong = wrong if kind == "false reject" else table.is_impostor * accepted
            found = np.flatnonzero(wrong > 1e-12)
            total += found.size
            found = found[np.argsort(-wrong[found], kind="stable")[: MOST_LISTED // len(tables)]]
            columns: list[Iterator[str]] = [
                map(str, found),
                *(map(str, table.trials[n].take(found)) for n in named),
            ]
            columns += [_scores(table, matcher, found) for matcher in matchers]
            columns += [map(percent, wrong[found])] * paired
            rows += [[kind, *cells] for cells in zip(*columns, strict=True)]
    headings = ["error", "trial", *(name.replace("_", " ") for name in named), *matchers]
    if paired:
        note = "Each trait's trials that are wrong in the largest share of their pairings."
    else:
        more = f"{total - len(rows):,} more. point.mistakes() lists them all: see Reproduce."
        note = more * (total > len(rows))
    return {"headings": headings + ["wrong in"] * paired, "rows": rows, "note": note}


def _scores(table: ScoreTable, matcher: str, rows: np.ndarray) -> Iterator[str]:
    if matcher not in table.info:
        return iter([""] * rows.size)
    scores = table.info[matcher].in_own_units(table[matcher][rows])
    return ("failed" if math.isnan(score) else f"{score:.6g}" for score in scores)


def uncertainty(found: Uncertainty, shown: Shown, limits: Limits) -> dict[str, Any]:
    scores = shown.system.scores
    copied = "" if has_real_attacks(scores) else "copied "
    titles = {IMPOSTOR: "FAR", GENUINE: "FRR"}

    def cells(rates: dict[Group, Rate]) -> list[list[str]]:
        return [
            [
                percent(value) if value else "none seen",
                _compact(span(*interval)) if interval else "",
            ]
            for value, interval in rates.values()
        ]

    source = "resampling people" if scores.has_subjects else "taking the trials as independent"
    rows = [
        {
            "title": "These thresholds",
            "meaning": "if fixed beforehand",
            "hint": f"95% intervals from {source}. They flatter thresholds that were tuned on "
            "these trials, by a search or by hand.",
            "cells": cells(found.fixed),
        }
    ]
    notes = []
    if found.held_out:
        aim = aim_in_words(shown.aim, limits) + " within the limits" * (limits != Limits())
        rows.append(
            {
                "title": "This rule, held out",
                "meaning": "tuned on other people",
                "hint": f"Not the thresholds on screen: the rule is tuned for the {aim} on some "
                "people and counted on the others, with 95% intervals.",
                "cells": cells(found.held_out),
            }
        )
    else:
        notes.append("Held-out errors need named subjects, from three or more people.")
    if found.safe and found.safe.supported:
        notes.append("With a margin, this rule keeps the limits on new people (90% confidence).")
    elif found.safe:
        notes.append("These people cannot show that this rule keeps the limits on new people.")
        notes.append(subjects_needed_text(found.safe))
    return {
        "headings": [titles.get(group, copied + group.attack) for group in found.fixed],
        "rows": rows,
        "note": " ".join(notes),
        "has_safe": bool(found.safe and found.safe.supported),
    }


def _compact(interval: str) -> str:
    return interval.replace("% to ", " to ").replace(" to ", "\N{EN DASH}")


def ranking(state: Exploration) -> dict[str, Any]:
    ranked, scores = state.ranking, state.scores
    entries = ranked.ranked()
    copies = _copies_listed(state)
    headings = ["system", "FAR", "FRR", "time"]
    if attack_names(scores):
        worst = "worst attack" if has_real_attacks(scores) else "worst copy"
        headings += [*([f"copied {trait}" for trait in copies] or [worst]), "a-DCF"]
    first_of_kind: dict[Any, int] = {}
    rows = []
    for entry in entries:
        first = first_of_kind.setdefault(same_errors(entry.rule), entry.number)
        is_closed = any(scores.info[matcher].closed_set for matcher in entry.rule.matchers)
        rows.append(
            {
                "number": entry.number,
                "label": entry.rule.label,
                "remark": " (closed-set)" * is_closed,
                "exact": entry.point is None or entry.point.exact,
                "is_reordering": first != entry.number,
                "cells": _ranked_figures(entry, copies) if entry.point else None,
            }
        )
    return {
        "matchers": ranked.matchers,
        "by": ranked.by,
        "caption": _ranking_caption(ranked),
        "total": len(ranked.rules),
        "headings": headings,
        "rows": rows,
    }


def _copies_listed(state: Exploration) -> list[str]:
    """The ranked traits or, if those leave no room, the limited ones."""
    if has_real_attacks(state.scores):
        return []
    info, limited = state.scores.info, list(spoof_limits(state.limits))
    ranked = [info[m].trait for m in info if m in state.ranking.matchers]
    options = (list(dict.fromkeys(traits)) for traits in ([*ranked, *limited], limited))
    return next((traits for traits in options if len(traits) <= MOST_COPIES_LISTED), [])


def _ranked_figures(entry: Entry, copies: list[str]) -> list[str]:
    point, units = entry.point, entry.units
    assert point is not None
    figures = _errors_and_time(point, units)
    if entry.adcf is not None:
        each = [spoof_text(point, t, units) if t in point.spoof else MISSING for t in copies]
        figures += [*(each or [_worst_spoof(point, units)]), f"{entry.adcf:.4f}"]
    return figures


def _ranking_caption(ranked: Ranking) -> str:
    limits = ranked.limits
    where = "" if limits == Limits() else f" with {limits_text(limits)}"
    caption = f"Each at its {aim_in_words(ranked.aim, limits)}{where}, tuned on these trials."
    if ranked.by != ranked.aim:
        caption += " Limit both FAR and FRR to tune for time."
    return caption
