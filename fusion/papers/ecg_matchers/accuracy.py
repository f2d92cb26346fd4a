"""The cells that say how well one ECG matcher does, for the notebook and the docs alike."""

import numpy as np

from fusion.evaluation import Evaluation, System, evaluate
from fusion.rules import Single
from fusion.scores import ScoreTable
from fusion.tables.results import eer_cells
from fusion.tables.table import Cell, rate_cell, text_cell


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
