"""The figures of notebooks/ecg_matchers.ipynb, with their captions."""

from collections.abc import Iterator

from fusion import plots
from fusion.papers.ecg_matchers.report import VARIED, EcgMatchersReport
from fusion.plots.trends import plot_eer_trends
from fusion.reports.page import Drawn
from fusion.reports.provenance import setting_of
from fusion.rules import Cascade
from fusion.scores import ScoreTable

_TRENDS = {
    "enrol_seconds": "Hull EER against the median length enrolled.",
    "probe_seconds": "Hull EER against the length of a probe.",
    "snr_db": "Hull EER against the signal-to-noise ratio of every capture.",
}


def _caption(scores: ScoreTable, text: str) -> str:
    return f"{text} Data: {setting_of(scores)}."


def alone(report: EcgMatchersReport) -> Iterator[Drawn]:
    text = "DET curves, each with a dot at its hull EER."
    yield Drawn("det", plots.plot_det(*report.alone.systems), _caption(report.table, text))
    if ranks := report.alone.cmc:
        curves = {system.title: ranks[system.rule.matchers[0]] for system in report.alone.systems}
        text = "Identification among everyone enrolled (CMC). A tie ranks the right person last."
        yield Drawn("cmc", plots.plot_cmc(curves), _caption(report.table, text))


def trends(report: EcgMatchersReport, *varied: str) -> Iterator[Drawn]:
    for name in varied:
        if table := report.tables.get(name):
            by_matcher = table.data.set_index(name).groupby("matcher", sort=False)
            ax = plot_eer_trends({str(m): rows for m, rows in by_matcher}, xlabel=VARIED[name])
            bars = " Bars are 95% intervals." * ("eer_low" in table.data)
            yield Drawn(name, ax, _caption(report.table, _TRENDS[name] + bars))


def fused(report: EcgMatchersReport) -> Iterator[Drawn]:
    if evaluation := report.fused:
        cascades = [system for system in evaluation.systems if isinstance(system.rule, Cascade)]
        shown = [*cascades, evaluation["fingerprint"]]
        text = "A cascade from the fingerprint to each ECG matcher, and the fingerprint alone."
        yield Drawn("det_fused", plots.plot_det(*shown), _caption(evaluation.scores, text))
        text = "Their hull EERs with intervals and held-out errors, where these were asked for."
        if closed := [name for name, info in evaluation.scores.info.items() if info.closed_set]:
            text += f" Closed-set: {', '.join(closed)}."
        yield Drawn("intervals", plots.plot_intervals(*shown), _caption(evaluation.scores, text))
