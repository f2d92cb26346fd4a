"""The header, the controls and the tiles, as text that is ready to show."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fusion.explorer.search import System, figure_of, limit_by_group
from fusion.explorer.state import Exploration, Shown
from fusion.explorer.systems import MOST_MATCHERS, kind_of, kinds_for
from fusion.explorer.thresholds import thresholds_of
from fusion.explorer.typed import EVERY_ATTACK, SPOOF, limit_texts, spoof_limits
from fusion.metrics import unseen_limit
from fusion.rules import (
    GENUINE,
    IMPOSTOR,
    Limits,
    attack_names,
    attack_sizes,
    exact,
    has_real_attacks,
)
from fusion.scores import Scores, ScoreTable, count_people, count_trials, tables_of
from fusion.tables import MISSING, error_cells, percent, spoof_cells

# A rule's button, what it does, and what it is good for.
_KINDS = {
    "single": ("Single", "One matcher decides alone.", "One matcher, one threshold."),
    "and": (
        "AND",
        "All must accept. Once one rejects, no other is asked.",
        "All must accept: hard to spoof, but each can lock a genuine user out.",
    ),
    "or": (
        "OR",
        "Any may accept. Once one does, no other is asked.",
        "Any may accept: kind to genuine users, but one copied trait is enough.",
    ),
    "cascade": (
        "Cascade",
        "The first settles the clear cases, and passes on the rest.",
        "Each matcher accepts its best scores, rejects its worst, and leaves the rest to the next.",
    ),
}
_ZERO = " If none is seen, the brackets give a 95% upper limit."


def study(state: Exploration) -> dict[str, Any]:
    scores, source = state.scores, state.source
    files = ", ".join(Path(path).name for path in source.paths or ())
    return {
        "title": scores.study.title or files or "Score table",
        "facts": [{"text": text, "hint": hint} for text, hint in _facts(scores)],
        "synthetic": scores.study.synthetic,
        "countings": {"pairings": source.pairings is not None, "table": source.table is not None},
        "has_attacks": bool(attack_names(scores)),
        "most_matchers": MOST_MATCHERS,
        "matchers": [
            {"name": name, "trait": info.trait, "closed_set": info.closed_set}
            for name, info in scores.info.items()
        ],
    }


def _facts(scores: Scores) -> Iterator[tuple[str, str]]:
    known = scores.study
    if known.synthetic:
        yield "synthetic data", "Simulated people. These figures say nothing about real ones."
    elif "synthetic" in known:
        yield "real data", "The scores come from captures of real people."
    if not scores.has_subjects:
        yield "no subject names", "Without them, no subject can be held out or resampled."
    else:
        sizes = {_subjects(table): len(table.subjects) for table in tables_of(scores)}
        counts = " + ".join(f"{size:,}" for size in dict.fromkeys(sizes.values()))
        is_joined = known.virtual_subjects and (isinstance(scores, ScoreTable) or scores.source)
        yield f"{counts} {'virtual ' * bool(is_joined)}subjects", f"{'; '.join(sizes)}."
    if known.ecg_protocol:
        hint = (
            "Where ECG probes come from. Those from the enrolment's own record flatter a matcher."
        )
        yield f"ECG: {known.ecg_protocol.replace('_', ' ')}", hint
    if known.nbis_backend:
        yield known.nbis_backend, f"The fingerprints were scored by: {known.nbis_backend}."


def _subjects(table: ScoreTable) -> str:
    traits = ", ".join(dict.fromkeys(info.trait for info in table.info.values()))
    return f"{traits}: {len(table.subjects):,} subjects from {count_people(table):,} people"


def system(state: Exploration) -> dict[str, Any]:
    rule, info = state.current.rule, state.scores.info
    alone = rule.matchers if len(rule.matchers) > 1 else ()
    first_of_trait = {info[matcher].trait: matcher for matcher in reversed(rule.matchers)}
    kinds = {kind: _kind(kind, len(state.lineup)) for kind in kinds_for(len(state.lineup))}
    return {
        "kind": kind_of(rule),
        "kinds": [
            {"kind": k, "title": title, "hint": hint} for k, (title, _, hint) in kinds.items()
        ],
        "lineup": state.lineup,
        "label": rule.label,
        "in_words": kinds[kind_of(rule)][1],
        "paired": state.paired,
        "warnings": list(_warnings(state)),
        "is_limited": is_limited(state.limits),
        "limits": limit_texts(state.limits, state.scores),
        "eer": eer_text(state.current.system, state.limits),
        "unlimited_eer": eer_text(state.current.system, Limits()),
        "alone": [{"label": m, "eer": eer_text(state.alone[m], state.limits)} for m in alone],
        "captures": [
            {"trait": trait, "stage": rule.matchers.index(m), "seconds": exact(info[m].seconds)}
            for trait, m in first_of_trait.items()
        ],
        "stages": rule.matchers,
        "thresholds": [
            {"name": t.name, "stage": t.stage, "rejects": t.rejects, "caption": t.caption}
            for t in thresholds_of(rule, state.scores).values()
        ],
    }


def _kind(kind: str, count: int) -> tuple[str, str, str]:
    words = f"At least {kind} of the {count} must accept."
    return _KINDS.get(kind) or (f"{kind}/{count}", words, f"A vote. {words}")


def _warnings(state: Exploration) -> Iterator[str]:
    yield from state.scores.study.warnings
    for matcher in state.current.rule.matchers:
        yield from state.matcher_warnings[matcher]
    shown = {m for each in (state.current, *state.pins) for m in each.rule.matchers}
    if closed := [m for m, info in state.scores.info.items() if m in shown and info.closed_set]:
        yield f"Closed-set, so trained on the enrolled impostors too: {', '.join(closed)}."


def is_limited(limits: Limits) -> bool:
    """Whether they change the DET curves, which show the FAR and the FRR themselves."""
    return limits.seconds is not None or bool(limits.spoof)


def eer_text(system: System, limits: Limits) -> str:
    curve = system.reachable(limits)
    bound = unseen_limit(min(system.units))
    return ("" if curve.exact else "≤ ") + percent(curve.eer, if_zero=bound)


def broken_limits(shown: Shown, limits: Limits) -> list[str]:
    """The keys of the tiles whose limits this setting breaks."""
    keys = {IMPOSTOR: "far", GENUINE: "frr"}
    highest = limit_by_group(shown.system.applicable(limits), shown.system.scores)
    broken = [
        SPOOF + group.attack if group.attack else keys.get(group, "seconds")
        for group, most in highest.items()
        if figure_of(shown.point, group) > most
    ]
    return broken + [EVERY_ATTACK] * any(key.startswith(SPOOF) for key in broken)


def tiles(state: Exploration) -> list[dict[str, Any]]:
    broken = broken_limits(state.current, state.limits)
    fields = ("key", "title", "text", "detail", "hint")
    return [
        dict(zip(fields, tile, strict=True), broken=tile[0] in broken)
        for tile in (*_error_tiles(state.current), *_spoof_tiles(state))
    ]


def _error_tiles(shown: Shown) -> Iterator[tuple[Any, ...]]:
    point, seconds = shown.point, shown.point.seconds
    far, frr, _ = error_cells(point, shown.system.units)
    genuine, impostor = count_trials(point.scores, point.rule.matchers)

    def count(rate: float, trials: int) -> str:
        return "" if counts_pairings(shown) else f"{round(rate * trials):,} of {trials:,}"

    hint = "The share of impostor trials that this setting accepts."
    yield "far", "FAR, false accepts", far.text, count(point.far, impostor), hint + _ZERO
    hint = "The share of genuine trials rejected, failed captures included."
    yield "frr", "FRR, false rejects", frr.text, count(point.frr, genuine), hint + _ZERO
    hint = (
        f"The mean over genuine users, {percent(point.second_capture.genuine)} of whom need a "
        f"second capture. Impostors take {seconds.impostor:.2f} s."
    )
    detail = f"impostors {seconds.impostor:.2f} s"
    yield "seconds", "Mean time", f"{seconds.genuine:.2f} s", detail, hint


def _spoof_tiles(state: Exploration) -> Iterator[tuple[Any, ...]]:
    point = state.current.point
    cells = dict(zip(point.spoof, spoof_cells(point, state.current.system.units), strict=True))
    if has_real_attacks(point.scores):
        if len(cells) > 1:
            worst = max(point.spoof, key=point.spoof.__getitem__)
            hint = f"The attack that gets in most often, {worst}. A limit here applies to each."
            yield EVERY_ATTACK, "Worst attack", cells[worst].text, worst, hint
        for name, size in attack_sizes(point.scores).items():
            hint = f"The share of the {size:,} attack trials of this kind that are accepted."
            yield SPOOF + name, f"{name} accepted", cells[name].text, "", hint + _ZERO
        return
    for name in dict.fromkeys([*cells, *spoof_limits(state.limits)]):
        hint = f"The share of impostors who get in with a perfect copy of the {name}."
        text = cells[name].text if name in cells else MISSING
        yield SPOOF + name, f"Copied {name}", text, "accepted", hint


def counts_pairings(shown: Shown) -> bool:
    """Pairings run to billions, and are no more evidence than the trials: they go as shares."""
    return len(tables_of(shown.system.scores, shown.rule.matchers)) > 1
