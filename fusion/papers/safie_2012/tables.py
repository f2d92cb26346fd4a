"""The tables of chapters 4 to 6, with the published figures beside ours."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property

import numpy as np

from fusion import metrics
from fusion.ecg.pulse import pin_settings
from fusion.evaluation import Evaluation, System, evaluate
from fusion.metrics import Floats, unseen_limit
from fusion.papers.cells import Measured
from fusion.papers.safie_2012 import published
from fusion.papers.safie_2012.experiments import (
    KEY,
    noise_column,
    noise_conditions,
    pin_column,
    variant_column,
)
from fusion.rules import Single
from fusion.scores import ScoreTable, tables_of
from fusion.tables import (
    ZERO_NOTE,
    Cell,
    Table,
    eer_cells,
    eer_text,
    percent,
    rate_cell,
    span,
    text_cell,
)

BASELINES = {"Biel": "ecg_biel", "Israel": "ecg_israel"}
_REGIONS = {"whole": "whole", "r_to_r": "R to R", "p_to_t": "P to T", "qrs": "QRS"}


class Results:
    """The columns of several tables on the same trials, each evaluated when it is asked for."""

    def __init__(self, *tables: ScoreTable, resamples: int, seed: int) -> None:
        self._tables, self._resamples, self._seed = tables, resamples, seed
        self.system = cache(self._system)

    def scores(self, column: str) -> ScoreTable:
        """The table that has this column."""
        return {name: table for table in self._tables for name in table.matchers}[column]

    def trials(self, column: str) -> dict[str, Floats]:
        scores = self.scores(column)
        return {"genuine": scores.genuine(column), "impostor": scores.impostor(column)}

    def attempts(self, case: published.Case) -> Floats:
        """The scores of one case of section 6.5. An attempt that is refused unscored has NaN."""
        kind = "genuine" if case.own_ecg else "impostor"
        if not case.entered:
            return np.full_like(self.trials(pin_column(case.stored))[kind], np.nan)
        return np.concatenate(
            [self.trials(pin_column(case.stored, pin))[kind] for pin in case.entered]
        )

    def pooled_eer(self) -> float:
        """The thesis's ROC: the owner under one PIN, against all attackers under other PINs."""
        attacks = [self.attempts(case) for case in published.CASES if case is not published.OWNER]
        return metrics.eer(genuine=self.attempts(published.OWNER), impostor=np.concatenate(attacks))

    def cells(self, column: str) -> Iterator[Cell]:
        eer, *interval = (cell for cell in eer_cells(self.system(column)) if cell.key != "grid")
        yield from (eer._replace(title="Our hull EER"), *interval)
        for name, group in self._populations.items():
            yield Measured.eer(group.system(column)).cell(f"eer_{name}", f"Ours, {name}")
        area = metrics.auc(**self.trials(column))
        yield Cell("auc", area, "Our AUC", f"{area:.3f}")

    def intersection_cell(self, column: str) -> Cell:
        rate = metrics.intersection_eer(**self.trials(column))
        bound = self.system(column).zero_bound
        return rate_cell("intersection_eer", "Our intersection EER", rate, if_zero=bound)

    def failures_cell(self, column: str) -> Cell:
        failed = int(np.isnan(self.trials(column)["genuine"]).sum())
        return text_cell("failed_genuine", "Failed genuine trials", failed)

    def _system(self, column: str, *, interval: bool = True) -> System:
        scores, resamples = self.scores(column).with_matchers(column), self._resamples * interval
        found = evaluate(
            scores, rules=[Single(column)], folds=0, resamples=resamples, seed=self._seed
        )
        return found.systems[0]

    @cached_property
    def _populations(self) -> dict[str, "Results"]:
        """Patients and healthy people, each among themselves, where the data has both."""
        first = self._tables[0]
        healthy = np.isin(first.subjects, first.study[KEY]["healthy"])
        groups = {"patients": ~healthy, "healthy": healthy}
        if min(group.sum() for group in groups.values()) < 2:
            return {}
        rows = {n: g[first.reference_codes] & g[first.probe_codes] for n, g in groups.items()}
        return {
            name: Results(*(t.select(among) for t in self._tables), resamples=0, seed=self._seed)
            for name, among in rows.items()
        }


def summary(main: Evaluation, results: Results) -> Iterator[str]:
    ours, theirs = main["ecg_pulse"], published.DISTANCES["APAW"]["cosine"]
    interval = f" (95% interval {span(*ours.interval)})" if ours.interval else ""
    people = len(tables_of(main.scores)[0].subjects)
    text = (
        f"APAW with the cosine distance has a hull EER of {eer_text(ours)}{interval} on these "
        f"{people} people. The thesis reports {percent(theirs.patients_eer)} on "
        f"98 patients and {percent(theirs.healthy_eer)} on 14 healthy people of the PTB database."
    )
    for name, column in BASELINES.items():
        verdict = ""
        if ours.interval:
            verdict = ", a difference that these trials cannot tell from chance"
            if main.difference(ours, main[column]).significant:
                better = main[column].eer < ours.eer
                verdict = f", which is significantly {'better' if better else 'worse'}"
        text += f" The {name} baseline has {eer_text(main[column])}{verdict}."
    yield text
    known = results.system(pin_column(published.OWNER.stored))
    pooled = percent(results.pooled_eer(), if_zero=known.zero_bound)
    yield (
        f"Scored the thesis's way, the PIN scheme has a hull EER of {pooled}. Against an impostor "
        f"who knows the PIN, it has {eer_text(known)}."
    )


def _published(result: published.Result) -> Iterator[Cell]:
    yield rate_cell("published_eer_patients", "Thesis EER, patients", result.patients_eer)
    yield rate_cell("published_eer_healthy", "Thesis EER, healthy", result.healthy_eer)
    areas = f"{result.patients_auc:.3f}, {result.healthy_auc:.3f}"
    yield Cell("published_auc_patients", result.patients_auc, "Thesis AUCs", areas)
    yield Cell("published_auc_healthy", result.healthy_auc)


def headline(results: Results) -> Table:
    rows = [
        ("APAW, cosine", published.DISTANCES["APAW"]["cosine"], "ecg_pulse"),
        (
            "PAW, Manhattan",
            published.DISTANCES["PAW"]["manhattan"],
            variant_column(published.of_distance("PAW", "manhattan")),
        ),
        *((name, published.BASELINES[name], BASELINES[name]) for name in BASELINES),
    ]
    return Table(
        (
            [
                text_cell("method", "Method", name),
                *_published(theirs),
                *results.cells(column),
                results.intersection_cell(column),
            ]
            for name, theirs, column in rows
        ),
        caption="The thesis's EER is read off its ROC curve, like our intersection EER. The hull "
        "EER is never higher. AUC is the area under the ROC curve.",
    )


def features(results: Results) -> Table:
    def rows() -> Iterator[tuple[str, published.Result, Iterator[Cell]]]:
        for name, theirs in published.BASELINES.items():
            yield name, theirs, results.cells(BASELINES[name])
        for name, theirs in published.FEATURES.items():
            yield name, theirs, results.cells(variant_column(published.of_feature(name)))

    return Table(
        (
            [text_cell("feature", "Feature", name), *_published(theirs), *ours]
            for name, theirs, ours in rows()
        ),
        caption="Tables 4-4 and 5-4. Euclidean distance, from the P peak to the T peak, with 35 "
        "periods, or 8 a side for the adaptive features. Width, area and mean differ by a constant "
        "factor and offset, so they have one ROC curve. The thesis shows that for PAW, PAA and "
        "PAM, and by its equations it holds for APAW, APAA and APAM too.",
    )


def distances(results: Results, feature: str) -> Table:
    source = {"PAW": "Table 4-5. PAW with 35 periods", "APAW": "Table 5-5. APAW with 20 a side"}
    return Table(
        (
            [
                text_cell("distance", "Distance", name.capitalize()),
                *_published(theirs),
                *results.cells(variant_column(published.of_distance(feature, name))),
            ]
            for name, theirs in published.DISTANCES[feature].items()
        ),
        caption=f"{source[feature]}. Our Mahalanobis distance takes its covariance from people "
        "outside the trial.",
    )


def regions(results: Results) -> Table:
    def row(feature: str, region: str, theirs: published.Result) -> Iterator[Cell]:
        column = variant_column(published.of_region(feature, region))
        yield text_cell("feature", "Feature", feature)
        yield text_cell("region", "Region", _REGIONS[region])
        yield from _published(theirs)
        yield from results.cells(column)
        yield results.failures_cell(column)

    return Table(
        (
            list(row(feature, *result))
            for feature, results in published.REGIONS.items()
            for result in results.items()
        ),
        caption="Tables 4-2, 4-3, 5-2 and 5-3, with the Euclidean distance. The thesis gives the "
        "best of a grid of settings, and ours is one setting that was fixed beforehand.",
    )


def ranges(results: Results) -> Table:
    def row(what: str, feature: str, theirs: published.Range) -> Iterator[Cell]:
        yield text_cell("varied", "What varies", what)
        yield text_cell("feature", "Feature", feature)
        for name, (low, high) in {"patients": theirs.patients, "healthy": theirs.healthy}.items():
            text = _between(percent(low), percent(high))
            yield Cell(f"published_lowest_{name}", low, f"Thesis EER, {name}", text)
            yield Cell(f"published_highest_{name}", high)
        columns = map(variant_column, published.of_range(what, feature))
        systems = [results.system(column, interval=False) for column in columns]
        best, *_, worst = sorted(systems, key=lambda system: system.eer)
        yield Cell("lowest", best.eer, "Our hull EER", _between(eer_text(best), eer_text(worst)))
        yield Cell("highest", worst.eer)

    return Table(
        (
            list(row(what, *result))
            for what, results in published.RANGES.items()
            for result in results.items()
        ),
        caption="Tables 4-7, 4-8, 5-6 and 5-7: Manhattan distance, or cosine for the adaptive "
        "features. Ours covers only the ends of each suggested range.",
    )


def _between(low: str, high: str) -> str:
    return low if low == high else f"{low} to {high}"


def pin_cases(results: Results) -> Table:
    def row(case: published.Case) -> Iterator[Cell]:
        system = results.system(pin_column(case.stored))
        (threshold,) = system.curve.best.thresholds.values()
        scores = results.attempts(case)
        theirs = published.CASE_TRIALS.get(case.number)
        yield text_cell("case", "Case", case.number)
        yield text_cell("attempt", "Attempt", case.story)
        yield text_cell("stored", "Stored PIN", case.stored)
        yield text_cell("entered", "Entered", ", ".join(case.entered) or "any other")
        yield Cell("published_trials", theirs, "Thesis trials", f"{theirs:,}" if theirs else "none")
        yield text_cell("trials", "Our trials", len(scores))
        # A failed capture or a refusal is NaN, which no threshold accepts.
        accepted = float(np.mean(scores >= threshold))
        bound = unseen_limit(system.units.genuine if case.own_ecg else system.units.impostor)
        text = percent(accepted, if_zero=bound) if case.entered else "refused unscored"
        yield Cell("accepted", accepted, "Accepted", text)

    ordered = sorted(published.CASES + published.NEAR_MISSES, key=lambda case: case.number)
    return Table(
        (list(row(case)) for case in ordered),
        caption="Each stored PIN has the threshold that best balances its own errors on these "
        "trials. “No check” is a breached system that goes on after a wrong PIN. "
        f"Cases 2a and 2b are not in the thesis. {ZERO_NOTE}",
    )


def pin_readings(results: Results) -> Table:
    known = results.system(pin_column(published.OWNER.stored))
    pooled = results.pooled_eer()
    rows = [
        (
            "The five cases pooled, as in section 6.5.6",
            "ideal",
            rate_cell("eer", "Our hull EER", pooled, if_zero=known.zero_bound),
        ),
        (
            f"The impostor knows the owner's PIN, {published.OWNER.stored}",
            "as in chapters 4 and 5",
            Measured.eer(known).cell("eer", "Our hull EER"),
        ),
    ]
    return Table(
        [text_cell("reading", "Trials", name), text_cell("published", "Thesis", theirs), ours]
        for name, theirs, ours in rows
    )


def known_pins(results: Results) -> Table:
    return Table(
        (
            [
                text_cell("pin", "PIN", pin),
                text_cell("feature", "Feature", pin_settings(pin)["feature"]),
                *results.cells(pin_column(pin)),
            ]
            for pin in published.KNOWN_PINS
        ),
        caption="The impostor knows the PIN: one PIN for each feature, Euclidean distance.",
    )


def noise_study(results: Results, *, pin: str, snr_db: Iterable[float]) -> Table:
    def row(condition: str, pulse: str, *baselines: str) -> Iterator[Cell]:
        yield text_cell("noise", "Noise", condition)
        yield from results.cells(pulse)
        yield results.failures_cell(pulse)
        for name, column in zip(BASELINES, baselines, strict=True):
            system = results.system(column, interval=False)
            yield Measured.eer(system).cell(f"eer_{name.lower()}", f"{name}, hull EER")

    matchers = ["ecg_pulse", *BASELINES.values()]
    rows = [list(row("none", *matchers))]
    for snr, condition in noise_conditions(snr_db).items():
        columns = (noise_column(matcher, snr) for matcher in matchers)
        rows.append(list(row(condition, *columns)))
    return Table(
        rows,
        caption=f"Section 6.6.2, with PIN {pin} known to the impostor. Enrolments "
        "and probes are both noisy. Failed captures count as rejections.",
    )
