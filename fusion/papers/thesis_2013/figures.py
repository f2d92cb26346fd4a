"""The figures of notebooks/thesis_2013.ipynb, with their captions."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes

from fusion.papers.thesis_2013 import tuning
from fusion.papers.thesis_2013.report import CASES, PHYSIONET, Thesis2013Report
from fusion.papers.thesis_2013.tuning import Setting
from fusion.plots import plot_cloud
from fusion.plots.reproductions import plot_accept_rates, plot_det_beside
from fusion.reports.page import Drawn
from fusion.reports.provenance import setting_of

ZOOM = 60


def _drawn(report: Thesis2013Report, number: int, ax: Axes, text: str) -> Drawn:
    caption = f"Figure 4-{number}. {text} Data: {setting_of(report.table)}."
    return Drawn(f"figure_4_{number}", ax, caption)


def _over(report: Thesis2013Report, settings: Sequence[Setting], xlabel: str) -> Axes:
    points = [setting.measure(report.table) for setting in settings]
    return plot_accept_rates(
        [setting.x for setting in settings],
        tar=[1 - point.frr for point in points],
        far=[point.far for point in points],
        xlabel=xlabel,
        published=[(s.x, s.tar / 100, (s.far or np.nan) / 100) for s in settings if s.tar],
    )


def hulls(report: Thesis2013Report) -> Iterator[Drawn]:
    data = f"Data: {setting_of(report.table)}."
    ax = plot_det_beside(
        *report.systems.values(),
        published={"three tries": (PHYSIONET[1] / 100, 1 - PHYSIONET[0] / 100)},
        ours={
            f"Table 3-5, {label}": (point.far, point.frr)
            for label, point in report.decisions.items()
            if point.scores is report.table
        },
    )
    text = "DET curves with their hull EERs. A rate of 0 is drawn on the edge."
    yield Drawn("det", ax, f"{text} {data}")
    text = "The operating points of the seven thresholds, and their hull."
    yield Drawn("cloud", plot_cloud(report.systems["Each tolerance on its own"]), f"{text} {data}")


def first_choices(report: Thesis2013Report) -> Iterator[Drawn]:
    ax = _over(report, tuning.common_tolerance(), "Tolerance (%)")
    yield _drawn(report, 1, ax, "All five times within one tolerance.")
    ax = plot_accept_rates(
        range(len(CASES)),
        tar=[1 - point.frr for point in report.cases.values()],
        far=[point.far for point in report.cases.values()],
        xlabel="Case",
        published=[(x, tar / 100, far / 100) for x, (tar, far) in enumerate(CASES.values())],
        names=["A, B: mean", "C: median", "D: unscaled"],
    )
    yield _drawn(report, 2, ax, "Ways to scale a beat, with all five times within 8%.")
    ax = _over(report, tuning.min_valid(), "Times that must match")
    yield _drawn(report, 3, ax, "How many of the five times must lie within 8%.")


def combinations(report: Thesis2013Report) -> Iterator[Drawn]:
    found = report.combinations
    places = np.arange(len(found.tar))
    by_tar = np.lexsort((-found.far, -found.tar))
    near = np.abs(places - np.argmax(by_tar == found.widest)) <= ZOOM
    views = {
        4: (places, places, "Combination", "Every combination, in the order of Table 4-1."),
        5: (places, by_tar, "Rank by TAR", "The same, by falling TAR."),
        6: (places[near], by_tar[near], "Rank by TAR", "Around the widest gap of TAR and FAR."),
    }
    for number, (x, rows, xlabel, text) in views.items():
        ax = plot_accept_rates(x + 1, tar=found.tar[rows], far=found.far[rows], xlabel=xlabel)
        yield _drawn(report, number, ax, text)


def one_at_a_time(report: Thesis2013Report) -> Iterator[Drawn]:
    for number, (name, settings) in enumerate(tuning.one_at_a_time().items(), start=7):
        ax = _over(report, settings, f"Tolerance of {name} (%)")
        yield _drawn(report, number, ax, f"The tolerance of {name}.")


def amplitudes(report: Thesis2013Report) -> Iterator[Drawn]:
    ax = _over(report, tuning.flat_vote(), "Combination of Table 4-3")
    yield _drawn(report, 12, ax, "A vote among all seven features.")
    ax = _over(report, tuning.hierarchy(), "Combination of Table 4-4")
    yield _drawn(report, 13, ax, "The hierarchy.")
