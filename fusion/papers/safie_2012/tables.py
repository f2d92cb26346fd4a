"""The tables of chapters 4 and 5, with the published figures beside ours."""

from collections.abc import Iterator

from fusion.papers.safie_2012 import published, variants
from fusion.papers.safie_2012.results import Results
from fusion.tables.results import eer_text
from fusion.tables.table import Cell, Table, percent, rate_cell, text_cell

BASELINES = {"Biel": "ecg_biel", "Israel": "ecg_israel"}
PAW_MANHATTAN = variants.column(variants.of_distance("PAW", "manhattan"))
_REGIONS = {
    "whole": "whole",
    "r_to_r": "R to R",
    "p_to_t": "P to T",
    "qrs": "QRS",
}


def _published(result: published.Result) -> Iterator[Cell]:
    yield rate_cell("published_eer_patients", "Thesis EER, patients", result.patients_eer)
    yield rate_cell("published_eer_healthy", "Thesis EER, healthy", result.healthy_eer)
    areas = f"{result.patients_auc:.3f}, {result.healthy_auc:.3f}"
    yield Cell("published_auc_patients", result.patients_auc, "Thesis AUCs", areas)
    yield Cell("published_auc_healthy", result.healthy_auc)


def headline(main: Results, varied: Results) -> Table:
    rows = [
        ("APAW, cosine", published.DISTANCES["APAW"]["cosine"], main, "ecg_pulse"),
        ("PAW, Manhattan", published.DISTANCES["PAW"]["manhattan"], varied, PAW_MANHATTAN),
        *((name, published.BASELINES[name], main, BASELINES[name]) for name in BASELINES),
    ]
    return Table(
        (
            [
                text_cell("method", "Method", name),
                *_published(theirs),
                *ours.cells(column),
                ours.intersection_cell(column),
            ]
            for name, theirs, ours, column in rows
        ),
        caption="The thesis's EER is read off its ROC curve, like our intersection EER. The hull "
        "EER is never higher. AUC is the area under the ROC curve.",
    )


def features(main: Results, varied: Results) -> Table:
    def rows() -> Iterator[tuple[str, published.Result, Iterator[Cell]]]:
        for name, theirs in published.BASELINES.items():
            yield name, theirs, main.cells(BASELINES[name])
        for name, theirs in published.FEATURES.items():
            yield name, theirs, varied.cells(variants.column(variants.of_feature(name)))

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


def distances(varied: Results, feature: str) -> Table:
    source = {"PAW": "Table 4-5. PAW with 35 periods", "APAW": "Table 5-5. APAW with 20 a side"}
    return Table(
        (
            [
                text_cell("distance", "Distance", name.capitalize()),
                *_published(theirs),
                *varied.cells(variants.column(variants.of_distance(feature, name))),
            ]
            for name, theirs in published.DISTANCES[feature].items()
        ),
        caption=f"{source[feature]}. Our Mahalanobis distance takes its covariance from people "
        "outside the trial.",
    )


def regions(varied: Results) -> Table:
    def row(feature: str, region: str, theirs: published.Result) -> Iterator[Cell]:
        column = variants.column(variants.of_region(feature, region))
        yield text_cell("feature", "Feature", feature)
        yield text_cell("region", "Region", _REGIONS[region])
        yield from _published(theirs)
        yield from varied.cells(column)
        yield varied.failures_cell(column)

    return Table(
        (
            list(row(feature, *result))
            for feature, results in published.REGIONS.items()
            for result in results.items()
        ),
        caption="Tables 4-2, 4-3, 5-2 and 5-3, with the Euclidean distance. The thesis gives the "
        "best of a grid of settings, and ours is one setting that was fixed beforehand.",
    )


def ranges(varied: Results) -> Table:
    def row(what: str, feature: str, theirs: published.Range) -> Iterator[Cell]:
        yield text_cell("varied", "What varies", what)
        yield text_cell("feature", "Feature", feature)
        for name, (low, high) in {"patients": theirs.patients, "healthy": theirs.healthy}.items():
            text = _between(percent(low), percent(high))
            yield Cell(f"published_lowest_{name}", low, f"Thesis EER, {name}", text)
            yield Cell(f"published_highest_{name}", high)
        columns = map(variants.column, variants.of_range(what, feature))
        systems = [varied.system(column, interval=False) for column in columns]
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
