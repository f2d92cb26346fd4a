"""The notebook's figures, with their captions."""

from collections.abc import Iterator

from fusion.metrics import cmc
from fusion.papers.hassan_2016.experiments import MATCHER
from fusion.papers.hassan_2016.report import HassanReport
from fusion.plots import plot_cmc, plot_det
from fusion.plots.confusion import plot_confusion
from fusion.plots.style import RC
from fusion.reports.page import Drawn
from fusion.reports.provenance import setting_of
from fusion.rules import Curve


def confusion_matrices(report: HassanReport) -> Iterator[Drawn]:
    for name in ["cross_validation", *[*report.later][-1:]]:
        found = report.confusions[name]
        ax = plot_confusion(found.counts[:, :-1], found.people)
        ax.set_title(f"{report.labels[name]}: {found.accuracy:.2%}", fontsize=RC["axes.titlesize"])
        caption = f"Who each beat was taken for, {report.labels[name]} ({setting_of(report.main)})."
        yield Drawn(f"confusion_{name}", ax, caption)


def ranks(report: HassanReport) -> Iterator[Drawn]:
    names = ["cross_validation", *report.later]
    ax = plot_cmc({report.labels[name]: cmc(report.scores[name], MATCHER) for name in names})
    caption = f"Beats whose owner is within each rank, closed-set ({setting_of(report.main)})."
    yield Drawn("cmc", ax, caption)


def impostors(report: HassanReport) -> Iterator[Drawn]:
    labels = {"enrolled_impostors": "enrolled impostors", "unseen_impostors": "never seen"}
    if labels.keys() <= report.systems.keys():
        swept = {label: report.systems[name].curve for name, label in labels.items()}
        curves = [Curve([*zip(c.far, c.frr, strict=True)], label=k) for k, c in swept.items()]
        setting = setting_of(report.scores["study"])
        caption = f"DET curves and hull EERs with half the people enrolled ({setting})."
        yield Drawn("det", plot_det(*curves), caption)
