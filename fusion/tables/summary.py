"""An evaluation's answer, in a few sentences."""

from collections.abc import Iterator

import numpy as np

from fusion.evaluation import Evaluation, Gain, System, lowest_eer
from fusion.metrics import unseen_limit
from fusion.rules import And, OperatingPoint, has_real_attacks
from fusion.scores import AllPairings, ScoreTable, count_trials, tables_of
from fusion.tables.point_cells import spoof_text
from fusion.tables.results import LEANS, eer_text, span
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


def gain_text(gain: Gain) -> str:
    """One sentence on whether a fusion is really better than the best single matcher."""
    if gain.value <= 0:
        return f"That is no better than {gain.baseline.title} alone."
    scale, digits, unit = (100, 2, "points") if gain.measure == "eer" else (1, 4, "in a-DCF")
    amount = f"Its gain over {gain.baseline.title}, {scale * gain.value:.{digits}f} {unit}"
    if gain.interval is None:
        return f"{amount}, has not been tested against chance."
    low, high = (f"{scale * end:.{digits}f}" for end in gain.interval)
    verdict = "beyond chance" if gain.real else "within chance for so few people"
    return f"{amount} (95% interval {low} to {high}), is {verdict}."


def trials_text(table: ScoreTable) -> str:
    people = f" of {len(table.subjects):,} subjects" if table.has_subjects else ""
    return "{:,} genuine and {:,} impostor trials".format(*count_trials(table)) + people


def _with_interval(system: System) -> str:
    if not system.interval or not system.eer:
        return eer_text(system)
    return f"{eer_text(system)} (95% interval {span(*system.interval)})"


def _setting(evaluation: Evaluation, system: System) -> OperatingPoint:
    """The setting that goes with the figure by which the systems are ranked."""
    least = system.min_adcf if evaluation.ranked_by == "adcf" else None
    return least.point if least else system.curve.best


def _alone(evaluation: Evaluation) -> Iterator[str]:
    tables = tables_of(evaluation.scores)
    trials = " and ".join(
        trials_text(table) + f" for {', '.join(table.matchers)}" * (len(tables) > 1)
        for table in tables
    )
    singles = sorted((s for s in evaluation.systems if not s.is_fusion), key=lambda s: s.eer)
    named = [f"{_with_interval(s)} for {s.title}" for s in singles[:MOST_NAMED]]
    rest = len(singles) - len(named)
    yield (
        f"On {trials}, the hull EER is {(' and ' if len(named) == 2 else '; ').join(named)}"
        + (f"; and no lower for {rest} more." if rest else ".")
        if named
        else f"There are {trials}."
    )
    for system in singles[:MOST_NAMED]:
        if system.curve.leans_on_accepting_everybody:
            yield f"† {system.label}: {LEANS}"
    failed = [f"{n:,} for {m}" for t in tables for m in t.matchers if (n := np.isnan(t[m]).sum())]
    if failed:
        yield f"Trials with a failed capture count as rejected: {', '.join(failed)}."
    if attacks := max(table.is_attack.sum() for table in tables):
        yield f"Attack trials, which count as neither: {attacks:,}."
    if closed := [m for m, info in evaluation.scores.info.items() if info.closed_set]:
        yield f"Closed-set, that is, trained on the enrolled impostors too: {', '.join(closed)}."
    if isinstance(evaluation.counted, AllPairings):
        yield "The traits are fused over all their pairings, which takes them to be independent."


def _fused(evaluation: Evaluation, best: System) -> Iterator[str]:
    tried = sum(system.is_fusion and not system.is_score_level for system in evaluation.systems)
    subject = f"The best of {tried} decision-level rules is {best.title}, at"
    if tried == 1:
        subject = f"Fused as {best.title}, they reach"
    point = _setting(evaluation, best)
    if evaluation.ranked_by == "adcf":
        far_bound, frr_bound = map(unseen_limit, best.units)
        yield (
            f"{subject} an a-DCF of {evaluation.figure_of_merit(best):.4f}, a cost that weighs "
            f"attacks too. At {point.setting} it has FAR {percent(point.far, if_zero=far_bound)} "
            f"and FRR {percent(point.frr, if_zero=frr_bound)}."
        )
    else:
        yield f"{subject} {_with_interval(best)}."
        yield from _on_other_people(evaluation, best)
    if off := point.switched_off:
        yield f"Its best single setting switches {' and '.join(off)} off."
    if evaluation.gain:
        yield gain_text(evaluation.gain)


def _on_other_people(evaluation: Evaluation, best: System) -> Iterator[str]:
    # Pairings reuse the same few trials, so their number says nothing of what was observed.
    tables = tables_of(evaluation.counted, best.rule.matchers)
    one_error = 1 / min(count_trials(table)[0] for table in tables)
    if best.eer < one_error:
        doubt = "These trials cannot resolve that"
        if len(tables) > 1:
            doubt = "So low a rate follows from the traits' independence, and was not observed"
        yield f"{doubt}: one false reject is {percent(one_error)}."
    far_bound, frr_bound = map(unseen_limit, best.units)
    if held := best.held_out:
        far = percent(held.far, if_zero=far_bound)
        yield (
            f"With thresholds chosen on other people it has FAR {far} and "
            f"FRR {percent(held.frr, if_zero=frr_bound)}."
        )
    if not isinstance(evaluation.counted, AllPairings) and best.pairings is not None:
        median = percent(float(np.median(best.pairings)), if_zero=max(far_bound, frr_bound))
        yield f"Over {len(best.pairings)} other pairings its median hull EER is {median}."


def _order(evaluation: Evaluation, best: System) -> Iterator[str]:
    kind, backwards = best.rule.name, best.rule.matchers[::-1]
    for other in evaluation.systems:
        if (other.rule.name, other.rule.matchers) == (kind, backwards):
            ours, theirs = _setting(evaluation, best), _setting(evaluation, other)
            figure = f"the a-DCF is {evaluation.figure_of_merit(other):.4f}"
            if evaluation.ranked_by == "eer":
                figure = f"the hull EER is {eer_text(other)}"
            yield (
                f"At its best single setting, with {best.rule.matchers[0]} first, "
                f"{percent(ours.second_capture.genuine)} of genuine users need a second capture, "
                f"and all genuine users wait {ours.seconds.genuine:.2f} s on average. In the "
                f"opposite order {percent(theirs.second_capture.genuine)} do, the mean wait is "
                f"{theirs.seconds.genuine:.2f} s, and {figure}."
            )
            differ = evaluation.ranked_by == "eer" and best.resampled and best.eer != other.eer
            if differ and not evaluation.difference(best, other).significant:
                yield "These people cannot tell the two orders' errors apart."
            return


def _spoofing(evaluation: Evaluation, best: System) -> Iterator[str]:
    point = _setting(evaluation, best)
    if not (rates := point.spoof):
        return
    worst, real = max(rates, key=rates.__getitem__), has_real_attacks(evaluation.counted)
    yield (
        f"The most successful attack, {worst if real else f'a perfect copy of the {worst}'}, gets "
        f"past the best rule in {spoof_text(point, worst, best.units)} of attempts."
    )
    strict = lowest_eer([system for system in evaluation.systems if isinstance(system.rule, And)])
    # With a matcher switched off, AND stops one copy only by being open to the other.
    if real or not strict or strict.curve.best.switched_off:
        return
    if strict.curve.best.spoof[worst] < rates[worst]:
        yield (
            f"Under {strict.title}, with a hull EER of {eer_text(strict)}, that share is "
            f"{spoof_text(strict.curve.best, worst, strict.units)}."
        )
