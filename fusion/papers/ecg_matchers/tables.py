"""How well each ECG matcher does, for the notebook and the docs alike."""

from collections.abc import Iterable, Iterator, Mapping
from statistics import median

import numpy as np

from fusion.evaluation import Evaluation, System, evaluate
from fusion.papers.ecg_matchers.experiments import Timing
from fusion.papers.released import migrated
from fusion.reports import provenance
from fusion.rules import Single
from fusion.scores import ScoreTable, tables_of
from fusion.tables import ZERO_NOTE, Cell, Table, eer_cells, eer_text, rate_cell, text_cell

# What each experiment varies, and its title.
VARIED = {"enrol_seconds": "Enrolment (s)", "probe_seconds": "Probe (s)", "snr_db": "SNR (dB)"}


def ecg_columns(scores: ScoreTable) -> list[str]:
    return [matcher for matcher, info in scores.info.items() if info.trait == "ecg"]


def each_alone(scores: ScoreTable, *, resamples: int, seed: int, folds: int = 0) -> Evaluation:
    """Every ECG matcher by itself."""
    shown = scores.with_matchers(*ecg_columns(scores))
    rules = [Single(matcher) for matcher in shown.matchers]
    return evaluate(shown, rules=rules, folds=folds, resamples=resamples, pairings=0, seed=seed)


def accuracy_cells(evaluation: Evaluation, system: System) -> list[Cell]:
    """The hull EER with its interval, rank-1, and the genuine trials that failed."""
    (matcher,) = system.rule.matchers
    genuine = evaluation.scores.genuine(matcher)
    ranks = evaluation.cmc.get(matcher)
    failed = int(np.isnan(genuine).sum())
    return [
        *eer_cells(system),
        _rank_1_cell(None if ranks is None else float(ranks[0]), len(genuine)),
        Cell("failed_genuine", failed, "Failed", f"{failed:,} of {len(genuine):,}"),
        Cell("genuine_trials", len(genuine)),
    ]


def _rank_1_cell(rate: float | None, probes: int) -> Cell:
    if rate == 1:
        return Cell("rank_1", rate, "Rank-1", f"all {probes:,}")
    return rate_cell("rank_1", "Rank-1", rate)


def matcher_cell(system: System) -> Cell:
    return text_cell("matcher", "Matcher", system.title)


def condition_of(scores: ScoreTable, varied: str) -> float:
    """What the study really had, which for an enrolment may be less than was asked."""
    study = migrated(scores.study)
    if varied == "snr_db":
        return study["transform"]["ecg"]["settings"]["snr_db"]
    if varied == "probe_seconds":
        return study["protocol"]["probe_seconds"]
    return median(own["ecg"]["enrolment"]["seconds"] for own in study["subjects"].values())


def ranked(alone: Evaluation) -> Table:
    best, *_ = ranking = _ranking(alone)

    def row(system: System) -> Iterator[Cell]:
        yield from (matcher_cell(system), *accuracy_cells(alone, system))
        if system.interval and len(ranking) > 1:
            low, high = alone.difference(system, best).interval
            text = "" if system is best else f"{low * 100:+.2f} to {high * 100:+.2f}"
            yield Cell("difference_low", low, "EER less the first's (95%, points)", text)
            yield Cell("difference_high", high)

    return Table(
        (list(row(system)) for system in ranking), caption=_caption(tables_of(alone.scores)[0])
    )


def by_condition(evaluations: Mapping[float, Evaluation], varied: str) -> Table:
    rows = [
        [
            Cell(varied, value, VARIED[varied], f"{value:g}"),
            matcher_cell(system),
            text_cell("people", "People", len(tables_of(evaluation.scores)[0].subjects)),
            *accuracy_cells(evaluation, system),
        ]
        for value, evaluation in evaluations.items()
        for system in evaluation.systems
    ]
    return Table(rows, caption=_caption(tables_of(evaluations[min(evaluations)].scores)[0]))


def times(systems: Iterable[System], timings: Iterable[Timing], *, people: int) -> Table:
    return Table(
        ([matcher_cell(s), *timing.cells()] for s, timing in zip(systems, timings, strict=True)),
        caption=f"Mean processor time from the raw samples, over {people} people. A probe is "
        "scored against one template. Learning from other people is not counted, and a closed-set "
        "matcher's training is shared among those enrolled.",
    )


def summary(alone: Evaluation, fused: Evaluation | None) -> Iterator[str]:
    """The answer, in a sentence or three."""
    best, *rest = _ranking(alone)
    rivals = [system for system in rest if system.is_closed_set == best.is_closed_set]
    eer = f"the lowest hull EER, {eer_text(best)}," if rivals else f"a hull EER of {eer_text(best)}"
    yield f"{best.title} has {eer} on {len(tables_of(alone.scores)[0].subjects):,} people."
    if rivals:
        text = f"Next is {rivals[0].title}, at {eer_text(rivals[0])}"
        if best.interval:
            clear = alone.difference(rivals[0], best).significant
            text += f"; the gap's paired 95% interval {'excludes' if clear else 'includes'} 0"
        yield text + "."
    if closed := rest[len(rivals) :]:
        yield (
            "Closed-set matchers have seen their impostors and are ranked apart: the lowest is "
            f"{closed[0].label}, at {eer_text(closed[0])}."
        )
    if fused and (system := fused.best_fusion):
        people = len(tables_of(fused.scores)[0].subjects)
        yield (
            f"On the {people:,} people with a fingerprint, which alone has "
            f"{eer_text(fused['fingerprint'])}, the best fusion is {system.title}, at "
            f"{eer_text(system)}."
        )


def _ranking(alone: Evaluation) -> list[System]:
    """Best first. Closed-set matchers have seen their impostors, so they come last."""
    return sorted(alone.systems, key=lambda system: (system.is_closed_set, system.eer))


def _caption(scores: ScoreTable) -> str:
    return (
        "Failed counts genuine trials with a failed capture; they are rejected, and stay in every "
        f"rate. {ZERO_NOTE} Data: {provenance.setting_of(scores)}."
    )
