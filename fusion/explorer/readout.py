"""The explorer's words and figures, as text that is ready to show."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from fusion.evaluation import evaluate
from fusion.explorer.charts import threshold_owners
from fusion.explorer.state import Exploration, Setting
from fusion.metrics.bootstrap import unseen_limit
from fusion.rules import Rule, SweptCurve
from fusion.rules.sweep.quoting import exact
from fusion.scores import ScoreTable
from fusion.tables.point_cells import error_cells, spoof_cells
from fusion.tables.table import percent

MOST_LISTED = 100
_RULE_IN_WORDS = {
    "single": "One matcher decides alone.",
    "and": "Both must accept. If the first rejects, the second is not asked.",
    "or": "Either may accept. If the first does, the second is not asked.",
    "cascade": "The first settles the clear cases, and the second the rest.",
}


def study(scores: ScoreTable, *, fallback_title: str) -> dict[str, Any]:
    return {
        "title": str(scores.study.get("title") or fallback_title),
        "facts": [{"text": text, "hint": hint} for text, hint in _facts(scores)],
        "synthetic": bool(scores.study.get("synthetic")),
        "matchers": [
            {"name": name, "trait": info.trait, "closed_set": info.closed_set}
            for name, info in scores.info.items()
        ],
    }


def _facts(scores: ScoreTable) -> Iterator[tuple[str, str]]:
    known = scores.study
    if known.get("synthetic"):
        yield "synthetic data", "Simulated people. These figures say nothing about real ones."
    elif "synthetic" in known:
        yield "real data", "The scores come from captures of real people."
    if not scores.has_subjects:
        yield "no subject names", "Without them, no spoof is simulated and no subject is held out."
    elif known.get("virtual_subjects"):
        hint = "Each pairs traits of different people, which assumes that they are independent."
        yield f"{len(scores.subjects):,} virtual subjects", hint
    else:
        yield f"{len(scores.subjects):,} subjects", "Everyone who takes part in a trial."
    if protocol := known.get("ecg_protocol"):
        hint = (
            "Where ECG probes come from. Those from the enrolment's own record flatter a matcher."
        )
        yield f"ECG: {str(protocol).replace('_', ' ')}", hint
    if backend := known.get("nbis_backend"):
        yield str(backend), "The NBIS back end that scored the fingerprints."


def system(state: Exploration) -> dict[str, Any]:
    current, rule, info = state.current, state.current.rule, state.scores.info
    seconds = {info[matcher].trait: info[matcher].seconds for matcher in rule.matchers}
    doubts = [doubt for matcher in rule.matchers for doubt in state.doubts[matcher]]
    if closed := state.closed_set():
        doubts.append(f"Closed-set, so trained on the enrolled impostors too: {', '.join(closed)}.")
    alone = rule.matchers if len(rule.matchers) > 1 else ()
    return {
        "rule": rule.name,
        "pair": state.pair,
        "label": rule.label,
        "in_words": _RULE_IN_WORDS[rule.name],
        "doubts": doubts,
        "eer": _eer(current.curve, current),
        "alone": [{"label": m, "eer": _eer(state.alone[m], current)} for m in alone],
        "captures": [{"trait": trait, "seconds": exact(s)} for trait, s in seconds.items()],
        "thresholds": list(_threshold_controls(rule)),
        "has_spoofs": bool(current.point.spoof),
        "pins": [comparison(pin) for pin in state.pins],
    }


def _eer(curve: SweptCurve, setting: Setting) -> str:
    bound = unseen_limit(min(setting.units))
    return ("" if curve.exact else "≤ ") + percent(curve.eer, if_zero=bound)


def _threshold_controls(rule: Rule) -> Iterator[dict[str, Any]]:
    roles = ["accepts from"] * len(rule.matchers)
    if rule.name == "cascade":
        roles.insert(0, "rejects below")
    for (name, axis), role in zip(threshold_owners(rule).items(), roles, strict=True):
        yield {"name": name, "axis": axis, "role": role}


def point(setting: Setting) -> dict[str, Any]:
    at = setting.point
    stages = at.flow().to_dict("records")
    totals = {
        "genuine": int(at.scores.is_genuine.sum()),
        "impostor": int(at.scores.is_impostor.sum()),
    }
    wrong = {
        user: sum(stage[outcome] for stage in stages if stage["user"] == user)
        for user, outcome in {"genuine": "rejected", "impostor": "accepted"}.items()
    }
    return {
        "values": [
            {"short": short, "full": exact(value)}
            for short, value in zip(at.quoted.values(), at.thresholds.values(), strict=True)
        ],
        "tiles": list(_tiles(setting, wrong, totals)),
        "flow": {"totals": totals, "stages": stages},
        "comparison": comparison(setting),
        "mistakes": _mistakes(at.mistakes(), at.rule),
    }


def _tiles(setting: Setting, wrong: dict[str, int], totals: dict[str, int]) -> Iterator[dict]:
    far, frr, _ = error_cells(setting.point, setting.units)
    seconds = setting.point.seconds
    zero = " If none is seen, the brackets give a 95% upper limit."
    yield {
        "key": "far",
        "title": "False accepts, FAR",
        "text": far.text,
        "detail": f"{wrong['impostor']:,} of {totals['impostor']:,}",
        "hint": "The share of impostor trials that this setting accepts." + zero,
    }
    yield {
        "key": "frr",
        "title": "False rejects, FRR",
        "text": frr.text,
        "detail": f"{wrong['genuine']:,} of {totals['genuine']:,}",
        "hint": "The share of genuine trials rejected, failed captures included." + zero,
    }
    yield {
        "key": "seconds",
        "title": "Time to decision",
        "text": f"{seconds.genuine:.2f} s",
        "detail": f"impostors {seconds.impostor:.2f} s",
        "hint": "The mean time for genuine users. A second capture is taken only if needed.",
    }
    real = setting.curve.scores.is_attack.any()
    hint = "The share of impostors who get in with a perfect copy of this one trait."
    for name, cell in zip(
        setting.point.spoof, spoof_cells(setting.point, setting.units), strict=True
    ):
        yield {
            "key": cell.key,
            "title": "Spoofs accepted",
            "text": cell.text,
            "detail": name if real else f"copied {name}",
            "hint": "The share of these attack trials that this setting accepts." if real else hint,
        }


def comparison(setting: Setting) -> list[str]:
    """A row of the table that sets the pins beside the current setting."""
    at = setting.point
    far, frr, _ = error_cells(at, setting.units)
    spoofs = spoof_cells(at, setting.units)
    worst = max(spoofs, key=lambda cell: cell.value).text if spoofs else percent(None)
    return [
        setting.rule.label,
        ", ".join(at.quoted.values()),
        _eer(setting.curve, setting),
        *map(str, (far.text, frr.text, f"{at.seconds.genuine:.2f} s", worst)),
    ]


def _mistakes(mistakes: pd.DataFrame, rule: Rule) -> dict[str, Any]:
    named = [c for c in ("reference_subject", "probe_subject", "probe") if c in mistakes]
    errors = mistakes.iloc[:, 0].to_numpy()
    rows = []
    for kind in ("false reject", "false accept"):
        listed = mistakes.iloc[(errors == kind).nonzero()[0][:MOST_LISTED], 1:]
        labels = [map(str, listed[column].tolist()) for column in named]
        scores = [map(_score, listed[matcher].tolist()) for matcher in rule.matchers]
        cells = zip(map(str, listed.index), *labels, *scores, strict=True)
        rows += [[kind, *row] for row in cells]
    headings = ["error", "trial", *(name.replace("_", " ") for name in named), *rule.matchers]
    return {"count": len(mistakes), "headings": headings, "rows": rows}


def _score(value: float) -> str:
    return "failed" if math.isnan(value) else f"{value:.6g}"


def held_out(setting: Setting) -> str:
    """The honest companion of the EER, in a sentence."""
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        result = evaluate(setting.curve.scores, rules=[setting.rule], resamples=0, pairings=0)
    if not (held := result.systems[0].held_out):
        return "It was tuned on these very trials, so expect more errors on new people."
    far = percent(held.far, if_zero=unseen_limit(setting.units.impostor))
    frr = percent(held.frr, if_zero=unseen_limit(setting.units.genuine))
    return f"Tuned in this way on other subjects, the rule has FAR {far} and FRR {frr}."
