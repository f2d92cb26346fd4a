"""The figures of notebooks/thesis_2020.ipynb, with their captions."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from fusion.evaluation import System
from fusion.papers.theses import data_of
from fusion.papers.thesis_2020.report import Thesis2020Report
from fusion.papers.thesis_2020.tables import EERS, ERROR_SD, POINTS
from fusion.plots import plot_cloud
from fusion.plots.reproductions import plot_det_beside, plot_error_histogram
from fusion.reports.page import Drawn

ON_THE_EDGE = "A rate of 0 is drawn on the edge."


def _drawn(number: int, ax: Axes, text: str, shown: System) -> Drawn:
    caption = f"Figure {number}. {text} Data: {data_of(shown.curve.scores)}."
    return Drawn(f"figure_{number}", ax, caption)


def _points(**names: str) -> dict[str, tuple[float, float]]:
    return {name: (POINTS[key][0] / 100, POINTS[key][1] / 100) for key, name in names.items()}


def _eers(**names: str) -> dict[str, tuple[float, float]]:
    return {f"{name}, {EERS[key]}%": (EERS[key] / 100,) * 2 for key, name in names.items()}


def ecg(report: Thesis2020Report) -> Iterator[Drawn]:
    systems, own = report.ecg, report.svm_decision
    seven = systems["seven"]
    ax = plot_det_beside(
        seven,
        *(systems[key] for key in ("as_written", "svm") if key in systems),
        ours={"ecg_svm's own decision": (own.far, own.frr)},
        published=_points(svm="the SVM's own decision", threshold="seven thresholds"),
    )
    text = "The 2013 matcher's seven thresholds, the SVM as written, and our SVM."
    yield _drawn(9, ax, f"{text} {ON_THE_EDGE}", seven)
    shown = [systems[key] for key in ("seven", "joint", "cnn") if key in systems]
    ax = plot_det_beside(*shown, published=_eers(threshold="the 2013 matcher", cnn="the CNN"))
    text = "and the CNN" if "cnn" in systems else "alone, since our CNN is left out"
    yield _drawn(15, ax, f"The 2013 matcher {text}.", seven)
    if longer := systems.get("cnn_long"):
        ax = plot_det_beside(longer, published=_eers(cnn_long="the CNN with 120 s"))
        yield _drawn(16, ax, "The CNN with a longer enrolment.", longer)


def methods(report: Thesis2020Report) -> Iterator[Drawn]:
    systems = report.methods
    finger = systems["finger"]
    ax = plot_det_beside(finger, published=_points(finger="the fingerprint"))
    yield _drawn(20, ax, "The fingerprint alone.", finger)
    ax = plot_det_beside(
        *(systems[key] for key in ("a", "b_and", "b_or", "finger")),
        published=_points(a="Method A", a_lenient="Method A at FRR 0", b="Method B"),
    )
    text = f"Method B read as AND lies exactly on Method A. {ON_THE_EDGE}"
    yield _drawn(21, ax, text, finger)


def at_far_7(report: Thesis2020Report) -> Iterator[Drawn]:
    for (svm, decision), found in report.methods_by_decision.items():
        if decision == "far_7":
            published = _points(a="Method A", a_lenient="Method A at FRR 0", b="Method B")
            ax = plot_det_beside(found.a, found.b_or, found.fingerprint, published=published)
            caption = (
                f"Figure 21 with {svm} held at a FAR of 7%. Its scores are counted from that "
                f"threshold. {ON_THE_EDGE} Data: {data_of(report.fused)}."
            )
            yield Drawn(f"figure_21_{svm}_at_far_7", ax, caption)


def rivals(report: Thesis2020Report) -> Iterator[Drawn]:
    ax = plot_det_beside(
        *report.rivals.values(),
        published=_eers(a="Method A", singh="Singh and Singh", vote="Manjunathswamy et al."),
    )
    text = "Method A, Singh and Singh's sum, and the vote of Manjunathswamy et al."
    yield _drawn(22, ax, text, report.rivals["a"])


def hulls(report: Thesis2020Report) -> Iterator[Drawn]:
    ax = plot_error_histogram(report.eer_errors, published_sd=ERROR_SD / 100)
    text = "The EER by intersection, less that of the Gaussian formula. Data: generated scores."
    yield Drawn("figure_28", ax, f"Figure 28. {text}")
    text = "Seven thresholds on independent normal scores. Data: generated scores."
    yield Drawn("figure_29", plot_cloud(report.generated), f"Figure 29. {text}")
    seven = report.ecg["seven"]
    yield _drawn(30, plot_cloud(seven), "Seven thresholds on the 2013 features.", seven)
