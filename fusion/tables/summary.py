"""An evaluation's answer, in a few sentences."""

from collections.abc import Iterator

import numpy as np

from fusion.evaluation.result import Evaluation, System, lowest_eer
from fusion.metrics.bootstrap import unseen_limit
from fusion.rules import And
from fusion.tables.point_cells import spoof_text
from fusion.tables.results import eer_text, span
from fusion.tables.table import percent

MOST_NAMED = 4


def summary(evaluation: Evaluation) -> list[str]:
    """Paragraphs: the matchers alone, the best fusion, its order, and what a spoof does to it."""
    paragraphs = [list(_alone(evaluation))]
    if best := evaluation.best_fusion:
        paragraphs += [
            list(_fused(evaluation, best)),
            [*_order(evaluation, best), *_spoofing(evaluation, best)],
        ]
    return [" ".join(sentences) for sentences in paragraphs if sentences]


def _with_interval(system: System) -> str:
    if not system.interval or not system.eer:
        return eer_text(system)
    return f"{eer_text(system)} (95% interval {span(*system.interval)})"


def _alone(evaluation: Evaluation) -> Iterator[str]:
    scores = evaluation.scores
    people = f" of {len(scores.subjects):,} subjects" if scores.has_subjects else ""
    trials = f"{scores.is_genuine.sum():,} genuine and {scores.is_impostor.sum():,} impostor trials"
    singles = sorted((s for s in evaluation.systems if not s.is_fusion), key=lambda s: s.eer)
    named = [f"{_with_interval(s)} for {s.title}" for s in singles[:MOST_NAMED]]
    rest = len(singles) - len(named)
    yield (
        f"On {trials}{people}, the hull EER is {(' and ' if len(named) == 2 else '; ').join(named)}"
        + (f"; and no lower for {rest} more." if rest else ".")
        if named
        else f"There are {trials}{people}."
    )
    failed = [f"{n:,} for {m}" for m in scores.matchers if (n := np.isnan(scores[m]).sum())]
    if failed:
        yield f"Trials with a failed capture count as rejected: {', '.join(failed)}."
    if attacks := scores.is_attack.sum():
        yield f"Attack trials, which count as neither: {attacks:,}."
    if closed := [matcher for matcher, info in scores.info.items() if info.closed_set]:
        yield f"Closed-set, that is, trained on the enrolled impostors too: {', '.join(closed)}."


def _fused(evaluation: Evaluation, best: System) -> Iterator[str]:
    tried = sum(system.is_fusion and not system.is_score_level for system in evaluation.systems)
    subject = f"The best of {tried} decision-level rules is {best.label}, at"
    if tried == 1:
        subject = f"Fused as {best.label}, they reach"
    yield f"{subject} {_with_interval(best)}."
    if off := best.curve.best.switched_off:
        yield f"Its best single setting switches {' and '.join(off)} off."
    one_error = 1 / evaluation.scores.is_genuine.sum()
    if best.eer < one_error:
        yield f"These trials cannot resolve that: one false reject is {percent(one_error)}."
    far_bound, frr_bound = map(unseen_limit, best.units)
    if held := best.held_out:
        far = percent(held.far, if_zero=far_bound)
        yield (
            f"With thresholds chosen on other subjects it has FAR {far} and "
            f"FRR {percent(held.frr, if_zero=frr_bound)}."
        )
    if best.pairings is not None:
        median = percent(float(np.median(best.pairings)), if_zero=max(far_bound, frr_bound))
        yield f"Over {len(best.pairings)} other pairings its median hull EER is {median}."
    single = evaluation.best_single
    if single and single.eer <= best.eer:
        yield f"That is no better than {single.label} alone."
    elif single and best.resampled:
        gain = evaluation.difference(single, best)
        low, high = (f"{100 * end:.2f}" for end in gain.interval)
        verdict = "beyond chance" if gain.significant else "within chance for so few subjects"
        yield (
            f"Its gain over {single.label}, {100 * gain.eer:.2f} points (95% interval {low} to "
            f"{high}), is {verdict}."
        )


def _order(evaluation: Evaluation, best: System) -> Iterator[str]:
    kind, backwards = best.rule.name, best.rule.matchers[::-1]
    for other in evaluation.systems:
        if (other.rule.name, other.rule.matchers) == (kind, backwards):
            ours, theirs = best.curve.best, other.curve.best
            yield (
                f"At its best single setting, with {best.rule.matchers[0]} first, "
                f"{percent(ours.second_capture.genuine)} of genuine users need a second capture "
                f"and they wait {ours.seconds.genuine:.2f} s on average. In the opposite order "
                f"{percent(theirs.second_capture.genuine)} do, they wait "
                f"{theirs.seconds.genuine:.2f} s, and the hull EER is {eer_text(other)}."
            )
            return


def _spoofing(evaluation: Evaluation, best: System) -> Iterator[str]:
    rates = best.curve.best.spoof
    if not rates:
        return
    worst = max(rates, key=rates.__getitem__)
    attack = worst if evaluation.scores.is_attack.any() else f"a perfect copy of the {worst}"
    yield (
        f"The most successful attack, {attack}, gets past the best rule in "
        f"{spoof_text(best.curve.best, worst, best.units)} of attempts."
    )
    strict = lowest_eer([system for system in evaluation.systems if isinstance(system.rule, And)])
    if strict and strict.curve.best.spoof[worst] < rates[worst]:
        yield (
            f"Under {strict.label}, with a hull EER of {eer_text(strict)}, that share is "
            f"{spoof_text(strict.curve.best, worst, strict.units)}."
        )
