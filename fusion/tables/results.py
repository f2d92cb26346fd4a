"""The tables of an evaluation."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from fusion import metrics
from fusion.evaluation import Evaluation, HeldOut, System
from fusion.metrics import ErrorUnits, Interval, unseen_limit
from fusion.rules import Cascade, Single, attack_names, has_real_attacks
from fusion.scores import AllPairings, MatcherInfo, count_trials, tables_of
from fusion.tables.failures import failures
from fusion.tables.point_cells import cost_cells, error_cells, spoof_cells, thresholds_cells
from fusion.tables.table import MISSING, Cell, Table, percent, rate_cell, text_cell

FAR_LIMITS = (0.01, 0.001)
LEANS = (
    "Failed captures or ties keep its FRR above its FAR at every threshold, so this hull EER is "
    "only reached by accepting some people at random. See its best single setting instead."
)
ZERO_NOTE = "“0 (<x%)” is an error that was never seen, with its 95% upper bound."


def eer_text(system: System) -> str:
    curve = system.curve
    mark = "≤ " if not curve.exact else "≈ " if curve.sample else ""
    text = mark + percent(system.eer, if_zero=system.zero_bound)
    return text + " †" * curve.leans_on_accepting_everybody


def marks_explained(systems: Sequence[System]) -> str:
    """What the marks on these systems' hull EERs mean."""
    text = ZERO_NOTE
    if grids := sorted({s.curve.grid for s in systems if s.curve.grid}):
        text += f" “≤” marks an upper bound from a grid: {'; '.join(grids)}."
    if samples := sorted({s.curve.sample for s in systems if s.curve.sample}):
        text += f" “≈” marks a rule whose rates do not multiply, counted on {'; '.join(samples)}."
    if any(s.curve.leans_on_accepting_everybody for s in systems):
        text += f" † {LEANS}"
    return text


def span(low: float, high: float) -> str:
    return f"{percent(low) if low >= high / 1000 and low else 0} to {percent(high)}"


def system_cells(system: System) -> list[Cell]:
    return [
        Cell("system", system.label, "System", system.title),
        Cell("closed_set", system.is_closed_set),
        Cell("rule", system.rule.name),
        Cell("matchers", ", ".join(system.rule.matchers)),
    ]


def eer_cells(system: System) -> list[Cell]:
    return [
        Cell("eer", system.eer, "Hull EER", eer_text(system)),
        Cell("grid", system.curve.grid),
        *interval_cells("eer", "95% interval", system.interval),
    ]


def systems(evaluation: Evaluation) -> Table:
    def row(system: System) -> Iterator[Cell]:
        far_bound, frr_bound = map(unseen_limit, system.units)
        yield from system_cells(system)
        if evaluation.ranked_by == "adcf":
            yield adcf_cell(system)
        yield from eer_cells(system)
        if held := system.held_out:
            yield rate_cell("held_out_far", "Held-out FAR", held.far, if_zero=far_bound)
            yield rate_cell("held_out_frr", "Held-out FRR", held.frr, if_zero=frr_bound)
            both = (far_bound + frr_bound) / 2
            yield rate_cell("held_out_hter", "Held-out HTER", held.hter, if_zero=both)
        for limit in FAR_LIMITS:
            measurable = count_trials(system.curve.scores, system.rule.matchers)[1] * limit >= 1
            point = system.curve.at(far=limit) if measurable else None
            text = "unreachable" if measurable else "too few trials"
            if point:
                text = ("" if point.exact else "≤ ") + percent(point.frr, if_zero=frr_bound)
            title = f"FRR at FAR {limit * 100:g}%"
            yield Cell(f"frr_at_far_{limit}", point.frr if point else None, title, text)

    caption = "The hull EER chooses its thresholds on the trials that it is scored on"
    if any(system.held_out for system in evaluation.systems):
        caption += "; held-out rates come from thresholds chosen on other subjects"
    caption += f". {marks_explained(evaluation.systems)}"
    if isinstance(evaluation.counted, AllPairings):
        caption = f"Every figure is over all pairings of the traits. {caption}"
    if evaluation.ranked_by == "adcf":
        caption += " The a-DCF weighs attacks too, and the best systems are chosen by it."
    return Table((list(row(system)) for system in evaluation.systems), caption=caption)


def interval_cells(key: str, title: str, interval: Interval | None) -> list[Cell]:
    if interval is None:
        return []
    return [
        Cell(f"{key}_low", interval.low, title, span(*interval)),
        Cell(f"{key}_high", interval.high),
    ]


def held_out(evaluation: Evaluation) -> Table:
    def row(system: System, held: HeldOut) -> Iterator[Cell]:
        yield from system_cells(system)
        far_bound, frr_bound = map(unseen_limit, system.units)
        for key, rate, interval, bound in (
            ("far", held.far, held.far_interval, far_bound),
            ("frr", held.frr, held.frr_interval, frr_bound),
            ("hter", held.hter, held.hter_interval, (far_bound + frr_bound) / 2),
        ):
            yield rate_cell(key, key.upper(), rate, if_zero=interval.high if interval else bound)
            yield from interval_cells(key, f"95% interval of {key.upper()}", interval)

    return Table(
        (list(row(s, s.held_out)) for s in evaluation.systems if s.held_out),
        caption="Errors with thresholds chosen on other people, to balance FAR and FRR. HTER is "
        "the mean of the two.",
    )


def adcf_cell(system: System) -> Cell:
    assert system.min_adcf
    cost, point = system.min_adcf
    return Cell("min_adcf", cost, "Least a-DCF", f"{'' if point.exact else '≤ '}{cost:.4f}")


def attacks(evaluation: Evaluation) -> Table:
    if not attack_names(evaluation.counted):
        return Table([])

    def row(system: System) -> list[Cell]:
        assert system.min_adcf
        point = system.min_adcf.point
        return [
            *system_cells(system),
            adcf_cell(system),
            *thresholds_cells("thresholds", "Setting", point),
            *error_cells(point, system.units),
            *spoof_cells(point, system.units),
        ]

    given = evaluation.systems[0].costs
    real = has_real_attacks(evaluation.counted)
    attack = "all the attack rows" if real else "a perfect copy of whichever trait gets in most"
    if given.attack:
        attack = f"the attack {given.attack}" if real else f"a perfect copy of the {given.attack}"
    priors, prices = (", ".join(f"{x:g}" for x in each) for each in (given.priors, given.costs))
    return Table(
        map(row, sorted(evaluation.systems, key=lambda s: round(adcf_cell(s).value, 12))),
        caption=f"Each system at the setting with the least a-DCF, against {attack}. The a-DCF is "
        "the expected cost of a decision, where 1 is that of always giving the cheaper answer. For "
        f"genuine users, impostors and attackers, the priors are {priors} and an error costs "
        f"{prices}. The thresholds are chosen on these trials.",
    )


def settings(evaluation: Evaluation) -> Table:
    return Table(
        (
            [
                *system_cells(system),
                *thresholds_cells("thresholds", "Best single setting", system.curve.best),
                *error_cells(system.curve.best, system.units),
                *spoof_cells(system.curve.best, system.units),
            ]
            for system in evaluation.systems
        ),
        caption="Each system at the one setting whose larger error is the lowest. A matcher "
        "accepts at or above a threshold that is given with “=”; -inf accepts everybody, and inf "
        "nobody. A distance's thresholds are given with their direction. A copy "
        "spoofs every matcher of its trait, and a column is a trait of its own unless its name or "
        "study says otherwise (--trait).",
    )


def costs(evaluation: Evaluation) -> Table:
    return Table(
        ([*system_cells(s), *cost_cells(s.curve.best)] for s in evaluation.systems),
        caption="At each system's best single setting: the share of trials that need a second "
        "capture, and the mean time to a decision. Matchers are named in capture order.",
    )


def mixtures(evaluation: Evaluation) -> Table:
    def row(system: System) -> list[Cell]:
        strict, lenient, weight = system.curve.eer_mixture
        return [
            *system_cells(system),
            Cell("eer", system.eer, "Hull EER", eer_text(system)),
            *thresholds_cells("strict", "Strict setting", strict),
            *thresholds_cells("lenient", "Lenient setting", lenient),
            rate_cell("lenient_share", "Lenient share", weight),
        ]

    return Table(
        map(row, evaluation.systems),
        caption="The hull EER is reached by drawing the lenient setting for this share of "
        "attempts, and the strict one for the rest.",
    )


def differences(evaluation: Evaluation) -> Table:
    def row(first: System, second: System) -> list[Cell]:
        found = evaluation.difference(first, second)
        low, high = found.interval
        verdict = "unresolved" if not found.significant else "lower" if high < 0 else "higher"
        return [
            Cell("system", first.label, "System", first.title),
            Cell("against", second.label, "Against", second.title),
            Cell("difference", found.eer, "Difference", f"{found.eer * 100:+.2f}"),
            Cell("low", low, "95% interval", f"{low * 100:+.2f} to {high * 100:+.2f}"),
            Cell("high", high),
            text_cell("verdict", "Verdict", verdict),
        ]

    return Table(
        (row(*pair) for pair in _comparisons(evaluation) if pair[0].resampled),
        caption="Differences in hull EER, in percentage points, on the same resampled subjects. "
        "“Unresolved” means that these subjects cannot tell the two apart, not that they are "
        "equal. The intervals allow for errors not yet seen, and for thresholds having been "
        "chosen on these trials. They are not widened for making many comparisons.",
    )


def _comparisons(evaluation: Evaluation) -> Iterator[tuple[System, System]]:
    """Each cascade against its reverse, and each system against the best single matcher."""
    cascades = [system for system in evaluation.systems if isinstance(system.rule, Cascade)]
    for first, second in itertools.combinations(cascades, 2):
        if first.rule.matchers == second.rule.matchers[::-1]:
            yield first, second
    if baseline := evaluation.best_single:
        yield from ((system, baseline) for system in evaluation.systems if system is not baseline)


def pairings(evaluation: Evaluation) -> Table:
    counted = "All pairings" if isinstance(evaluation.counted, AllPairings) else "This pairing"

    def row(system: System, eers: np.ndarray) -> list[Cell]:
        bound = system.zero_bound
        figures = {"median": np.median(eers), "lowest": eers.min(), "highest": eers.max()}
        return [
            *system_cells(system),
            Cell("eer", system.eer, counted, eer_text(system)),
            text_cell("pairings", "Other pairings", len(eers)),
            *(rate_cell(k, k.capitalize(), float(v), if_zero=bound) for k, v in figures.items()),
        ]

    return Table(
        (row(s, s.pairings) for s in evaluation.systems if s.pairings is not None),
        caption="The hull EER when the same people's traits are paired in other ways.",
    )


def matchers(evaluation: Evaluation) -> Table:
    def row(matcher: str) -> Iterator[Cell]:
        [scores] = tables_of(evaluation.scores, [matcher])
        genuine, impostor = scores.genuine(matcher), scores.impostor(matcher)
        units = ErrorUnits.of(scores, [matcher])

        def of(metric: Callable[..., float], **options: float) -> float:
            return metric(genuine=genuine, impostor=impostor, **options)

        yield text_cell("matcher", "Matcher", matcher)
        yield text_cell("failed_trials", "Failed trials", int(np.isnan(scores[matcher]).sum()))
        for title, rate in {
            "Intersection": metrics.intersection_eer,
            "Gaussian": metrics.gaussian_eer,
        }.items():
            yield rate_cell(
                rate.__name__, f"{title} EER", of(rate), if_zero=unseen_limit(min(units))
            )
        far = of(metrics.far_at_frr, frr=0.01)
        yield rate_cell(
            "far_at_frr_0.01", "FAR at FRR 1%", far, if_zero=unseen_limit(units.impostor)
        )
        numbers: dict[str, Callable[..., float]] = {
            "AUC": metrics.auc,
            "d'": metrics.d_prime,
            "min DCF": metrics.min_dcf,
            "Cllr": metrics.cllr,
            "min Cllr": metrics.min_cllr,
        }
        for title, metric in numbers.items():
            value = of(metric)
            yield Cell(
                metric.__name__, value, title, MISSING if np.isnan(value) else f"{value:.4f}"
            )
        if (found := evaluation.cmc.get(matcher)) is not None:
            yield rate_cell("rank_1", "Rank 1", float(found[0]))

    return Table(
        (list(row(matcher)) for matcher in evaluation.scores.matchers),
        caption="The Gaussian EER and d' leave failed captures out; the rest count them. The DCF "
        "is normalised, with a genuine prior of 1% and equal costs. Cllr reads scores as log "
        "likelihood ratios, so it says little of uncalibrated ones.",
    )


def _own_threshold(info: MatcherInfo) -> str:
    return "≤ " * info.distance + f"{info.in_own_units(info.own_threshold or 0.0):g}"


def own_decisions(evaluation: Evaluation) -> Table:
    scores = evaluation.scores

    def row(matcher: str, threshold: float) -> list[Cell]:
        point = Single(matcher).measure(scores, {matcher: threshold})
        return [
            text_cell("matcher", "Matcher", matcher),
            Cell("threshold", threshold, "Own threshold", _own_threshold(scores.info[matcher])),
            *error_cells(point, ErrorUnits.of(scores, [matcher])),
        ]

    return Table(
        (row(m, i.own_threshold) for m, i in scores.info.items() if i.own_threshold is not None),
        caption="Matchers that decide for themselves, with no threshold chosen on these trials.",
    )


def subjects(evaluation: Evaluation) -> Table:
    def rows(system: System) -> Iterator[list[Cell]]:
        for subject, *rates in system.curve.best.errors_by_subject().itertuples(index=False):
            yield [
                text_cell("system", "System", system.label),
                text_cell("subject", "Subject", subject),
                rate_cell("frr", "FRR", rates[0]),
                rate_cell("far_as_reference", "FAR when imitated", rates[1]),
                rate_cell("far_as_probe", "FAR as the impostor", rates[2]),
            ]

    chosen = [s for s in evaluation.systems if not s.is_fusion or s is evaluation.best_fusion]
    return Table(
        (row for system in chosen if system.curve.scores.has_subjects for row in rows(system)),
        caption="Each subject's own few trials, at the system's best single setting.",
    )


TABLES: dict[str, Callable[[Evaluation], Table]] = {
    table.__name__: table
    for table in (
        systems,
        held_out,
        settings,
        costs,
        attacks,
        mixtures,
        differences,
        pairings,
        matchers,
        failures,
        own_decisions,
        subjects,
    )
}
