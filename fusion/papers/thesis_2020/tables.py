"""The tables and the summary of notebooks/thesis_2020.ipynb. Published rates are in percent."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fusion.evaluation import System
from fusion.papers import theses
from fusion.papers.theses import Measured, data_of, published_cell
from fusion.papers.thesis_2020.operating_point import Methods
from fusion.reports import provenance
from fusion.rules import Single
from fusion.tables.results import span
from fusion.tables.table import Cell, Table, percent, text_cell

if TYPE_CHECKING:
    from fusion.papers.thesis_2020.report import Thesis2020Report as Report

# FAR and FRR. Where the text gives only an EER, it is both.
POINTS = {
    "svm": (7.0, 0.0),
    "threshold": (7.0, 4.5),
    "finger": (1.05, 1.37),
    "a": (0.47, 0.46),
    "a_lenient": (2.96, 0.0),
    "b": (6.78, 6.39),
}
EERS = {
    "svm": 4.5,
    "threshold": 5.8,
    "cnn": 4.9,
    "cnn_long": 2.84,
    "finger": 1.18,
    "a": 0.46,
    "b": 6.58,
    "singh": 12.61,
    "vote": 25.25,
}
ERROR_SD = 0.62
DECISIONS = {"own": "its own", "far_7": "FAR 7% on other subjects"}
LEFT_OUT = Measured(None, "left out")


class Claim(NamedTuple):
    """``key`` marks the claims that the opening table repeats."""

    source: str
    what: str
    published: float | None
    ours: Measured
    key: str = ""

    def cells(self) -> list[Cell]:
        return [
            text_cell("source", "Source", self.source),
            text_cell("figure_of_merit", "Figure of merit", self.what),
            published_cell("published", "Published", self.published),
            self.ours.cell("ours", "Ours"),
            *theses.eer_details(self.ours.system),
        ]


def _eer(source: str, what: str, key: str, system: System | None) -> Claim:
    ours = Measured.eer(system) if system else LEFT_OUT
    return Claim(source, f"EER of {what}", EERS.get(key), ours, key)


def _frr_at(system: System, far: float) -> Measured:
    point = system.curve.at(far=far / 100)
    return Measured.frr(point) if point else Measured(None, "unreachable")


def _ecg(report: "Report") -> Iterator[Claim]:
    systems, own = report.ecg, report.svm_decision
    far, frr = POINTS["svm"]
    yield _eer("Abstract", "the SVM", "svm", systems["svm"])
    yield Claim("Figure 9", "FAR of the SVM's own decision", far, Measured.far(own))
    yield Claim("Figure 9", "FRR of the SVM's own decision", frr, Measured.frr(own))
    yield Claim("Figure 9", "FRR of the SVM at FAR 7%", frr, _frr_at(systems["svm"], far))
    far, frr = POINTS["threshold"]
    what = "the 2013 matcher"
    yield Claim("Figure 9", f"FRR of {what} at FAR 7%", frr, _frr_at(systems["seven"], far))
    yield _eer("Figure 15", f"{what}, seven thresholds", "threshold", systems["seven"])
    yield _eer("Figure 15", f"{what}, its tolerances moving together", "", systems["joint"])
    yield _eer("Figure 15", "the CNN", "cnn", systems.get("cnn"))
    yield _eer("Figure 16", "the CNN, longer enrolment", "cnn_long", systems.get("cnn_long"))


def _fusion(report: "Report") -> Iterator[Claim]:
    systems = report.methods
    far, frr = POINTS["finger"]
    yield _eer("Figure 20", "the fingerprint", "finger", systems["finger"])
    yield Claim("Figure 20", f"FRR at FAR {far}%", frr, _frr_at(systems["finger"], far))
    yield _eer("Figure 21", "Method A", "a", systems["a"])
    for far, frr in (POINTS["a"], POINTS["a_lenient"]):
        yield Claim("Figure 21", f"FRR of Method A at FAR {far}%", frr, _frr_at(systems["a"], far))
    yield _eer("Figure 21", "Method B, read as AND", "b", systems["b_and"])
    yield _eer("Figure 21", "Method B, read as OR", "b", systems["b_or"])
    yield _eer("Beyond", "AND, with the ECG's threshold swept too", "", systems["and"])
    yield _eer("Beyond", "OR, with the ECG's threshold swept too", "", systems["or"])


def _chapter_3(report: "Report") -> Iterator[list[Cell]]:
    """The published figures of the SVM, beside the method as written and beside ours."""
    if not report.methods_by_decision:
        return
    far, frr = POINTS["svm"]
    claims = [
        ("Abstract", "EER of the SVM", EERS["svm"]),
        ("Figure 9", "FAR of its own decision", far),
        ("Figure 9", "FRR of its own decision", frr),
        ("Figure 9", "FRR at FAR 7%", frr),
        ("Figure 21", "EER of Method A", EERS["a"]),
        ("Figure 21", "EER of Method B, read as OR", EERS["b"]),
    ]
    measured = {}
    for svm, key in (("ecg_svm_thesis", "as_written"), ("ecg_svm", "svm")):
        system, methods = report.ecg[key], report.methods_by_decision[svm, "own"]
        own = Single(svm).measure(report.scores["ecg"], {svm: 0})
        alone = Measured.eer(system), Measured.far(own), Measured.frr(own), _frr_at(system, far)
        measured[svm] = [*alone, Measured.eer(methods.a), Measured.eer(methods.b_or)]
    for (source, what, published), as_written, ours in zip(claims, *measured.values(), strict=True):
        yield [
            text_cell("source", "Source", source),
            text_cell("figure_of_merit", "Figure of merit", what),
            published_cell("published", "Published", published),
            *_with_interval(as_written, "as_written", "As written (ecg_svm_thesis)"),
            *_with_interval(ours, "ours", "Ours (ecg_svm)"),
        ]


def _with_interval(rate: Measured, key: str, title: str) -> list[Cell]:
    interval = rate.system.interval if rate.system else None
    return [
        Cell(key, rate.rate, title, rate.text + (f" ({span(*interval)})" if interval else "")),
        Cell(f"{key}_low", interval and interval.low),
        Cell(f"{key}_high", interval and interval.high),
    ]


def _operating_points(report: "Report") -> Iterator[list[Cell]]:
    for (svm, decision), methods in report.methods_by_decision.items():
        change = methods.a.eer - methods.fingerprint.eer
        interval = methods.change.interval if methods.change else None
        bounds = f" ({100 * interval.low:+.2f} to {100 * interval.high:+.2f})" if interval else ""
        yield [
            text_cell("matcher", "ECG matcher", svm),
            text_cell("threshold", "Its threshold", DECISIONS[decision]),
            Measured.far(methods.ecg).cell("ecg_far", "ECG FAR"),
            Measured.frr(methods.ecg).cell("ecg_frr", "ECG FRR"),
            *_with_interval(Measured.eer(methods.a), "method_a", "Method A, or B as AND"),
            *_with_interval(Measured.eer(methods.b_or), "method_b_or", "Method B as OR"),
            Cell("change", change, "A less fingerprint (points)", f"{100 * change:+.2f}{bounds}"),
            Cell("change_low", interval and interval.low),
            Cell("change_high", interval and interval.high),
            text_cell("verdict", "Method A", methods.verdict),
        ]


def _rivals(report: "Report") -> Iterator[Claim]:
    yield _eer("Table 2", "Singh and Singh", "singh", report.rivals["singh"])
    yield _eer("Table 2", "Manjunathswamy et al.", "vote", report.rivals["vote"])


def _table_2(report: "Report") -> Iterator[list[Cell]]:
    rows = {
        "vote": ("Manjunathswamy et al.", "12", "feature", "FRR 0%, FAR 2.5%"),
        "singh": ("Singh and Singh", "20", "score", "EER 1.52%"),
        "a": ("Method A", "8", "decision", "EER 0.46%"),
        "finger": ("The fingerprint alone", "none", "none", "EER 1.18%"),
    }
    for key, (name, features, level, reported) in rows.items():
        yield [
            text_cell("system", "System", name),
            text_cell("ecg_features", "ECG features", features),
            text_cell("level", "Level of fusion", level),
            text_cell("reported", "Its authors report", reported),
            published_cell("published", "The thesis's EER", EERS[key]),
            Measured.eer(report.rivals[key]).cell("ours", "Ours"),
            *theses.eer_details(report.rivals[key]),
        ]


def _errors(report: "Report") -> Iterator[Claim]:
    errors = report.eer_errors
    sd, mean = float(errors.std(ddof=1)), float(errors.mean())
    what = "the error of the EER by intersection"
    yield Claim("Figure 28", f"S.d. of {what}", ERROR_SD, Measured(sd, percent(sd)), "sd")
    yield Claim("Figure 28", "Its mean", None, Measured(mean, percent(mean)))
    for sigmas, share in enumerate((68.0, 95.0, 99.7), start=1):
        within = float(np.mean(np.abs(errors) <= sigmas * ERROR_SD / 100))
        what = f"Errors within ±{sigmas * ERROR_SD:.2f}%"
        yield Claim("Figure 28", what, share, Measured(within, percent(within)))


def _hulls(report: "Report") -> Iterator[Claim]:
    yield _eer("Figure 29", "seven thresholds, generated scores", "", report.generated)
    yield _eer("Figure 30", "seven thresholds, ECG features", "", report.ecg["seven"])


def all_tables(report: "Report") -> dict[str, Table]:
    ecg, bimodal = report.scores["ecg"], report.scores["bimodal"]
    claims = {
        "ecg": (list(_ecg(report)), ecg),
        "fusion": (list(_fusion(report)), report.fused),
        "rivals": (list(_rivals(report)), bimodal),
        "hulls": ([*_errors(report), *_hulls(report)], None),
    }
    headline = (
        [
            *claim.cells(),
            text_cell("data", "Data", scores.study["title"] if scores else "generated"),
        ]
        for listed, scores in claims.values()
        for claim in listed
        if claim.key
    )

    def section(name: str, data: str) -> Table:
        return Table((claim.cells() for claim in claims[name][0]), caption=f"Ours: {data}.")

    return {
        "headline": Table(headline, caption=theses.EER_NOTE),
        "chapter_3": Table(
            _chapter_3(report),
            caption=f"Brackets hold 95% intervals. The SVM alone: {data_of(ecg)}. Methods A and "
            f"B: {data_of(report.fused)}.",
        ),
        "operating_points": Table(
            _operating_points(report),
            caption="Hull EERs, with 95% intervals. The fingerprint alone has an EER of "
            f"{Measured.eer(report.methods['finger']).text}. The thesis's ECG has FAR 7% at FRR "
            f"0%. Data: {data_of(report.fused)}.",
        ),
        "figures_9_15_16": section("ecg", data_of(ecg)),
        "figures_20_21": section("fusion", data_of(report.fused)),
        "table_2": Table(_table_2(report), caption=f"Table 2. Ours: {data_of(bimodal)}."),
        "figures_28_to_30": section("hulls", f"generated scores; for Figure 30, {data_of(ecg)}"),
        "differences": theses.differences_table(_differences(report)),
        **{
            f"{name}_{kind}": table(scores)
            for name, scores in {"ecg": ecg, "bimodal": bimodal}.items()
            for kind, table in {
                "study": provenance.study_table,
                "failed_captures": provenance.failures_table,
                "left_out": provenance.left_out_table,
            }.items()
        },
    }


def summary(report: "Report") -> list[str]:
    eer = {name: Measured.eer(system).text for name, system in report.methods.items()}
    scores = report.fused

    def with_interval(name: str) -> str:
        interval = report.methods[name].interval
        return eer[name] + (f" (95% interval {span(*interval)})" if interval else "")

    return [
        f"The thesis reports an EER of {EERS['a']}% for Method A, against {EERS['finger']}% for "
        f"the fingerprint alone. On {scores.study['title']}, the fingerprint alone gives "
        f"{with_interval('finger')}. Method A cannot reject fewer genuine users than its ECG "
        "decision does, and the thesis's rejected none.",
        *(
            _method_a_with(svm, methods, report.methods_by_decision[svm, "far_7"])
            for (svm, decision), methods in report.methods_by_decision.items()
            if decision == "own"
        ),
        f"With ours, Method B, published at {EERS['b']}%, gives {eer['b_and']} read as AND and "
        f"{eer['b_or']} read as OR. With the ECG's threshold swept too, AND gives "
        f"{with_interval('and')} and OR {with_interval('or')}. But OR admits anyone who has a "
        "copy of either trait.",
    ]


def _method_a_with(svm: str, own: Methods, at_far_7: Methods) -> str:
    conclusions = {
        "no gain": "The gain does not appear.",
        "a gain": "The gain appears: its paired 95% interval excludes zero.",
        "lower, but not resolved": "That is lower, but by no more than chance could explain.",
    }
    return (
        f"{'Our SVM' if svm == 'ecg_svm' else 'The SVM as written'} ({svm}) rejects "
        f"{Measured.frr(own.ecg).text} of genuine probes at its own decision, and Method A gives "
        f"{Measured.eer(own.a).text}. At the thesis's FAR of 7%, with the threshold chosen on "
        f"other subjects, it rejects {Measured.frr(at_far_7.ecg).text}, and Method A gives "
        f"{Measured.eer(at_far_7.a).text}. {conclusions[at_far_7.verdict]}"
    )


def synthetic_parts(report: "Report") -> str:
    """Which results say nothing about real people, if any."""
    parts = {"ecg": "Figures 9, 15, 16 and 30", "bimodal": "Figure 22 and Table 2"}
    synthetic = [text for name, text in parts.items() if report.scores[name].study["synthetic"]]
    if not synthetic:
        return ""
    return (
        f"Some data is synthetic: that of {', and of '.join(synthetic)}. It was generated from a "
        "seed, and says nothing about real people. Figures 20 and 21 use the real scores of the "
        "reference study, whatever the parameters. Give ecg and fingerprints to use your own data "
        "throughout."
    )


def _differences(report: "Report") -> Iterator[tuple[str, str, str]]:
    yield (
        "ECG",
        "73 records of edb, nsrdb, mitdb and qtdb; probes from the enrolment's record; 60 s to "
        "enrol, 4 s a probe",
        data_of(report.scores["ecg"]),
    )
    yield (
        "Fusion",
        "those records with 73 fingers of FVC2006 DB1, which is licensed: 96 by 96 pixels, 250 ppi",
        f"{data_of(report.fused)}; {report.fused.study['nbis_backend']}",
    )
    yield "SVM", "unscaled features; yes or no", "features scaled on other people; a score"
    cnn = report.scores["ecg"].study["matchers"].get("ecg_cnn_svm")
    yield (
        "CNN",
        "GoogLeNet; three probes a person",
        f"{cnn['settings']['backbone']}; the other matchers' probes" if cnn else "left out",
    )
    yield "Fingerprint thresholds", "0 to 100 in steps of 1", "every score"
    yield (
        "Seven thresholds",
        "-15% to 35% in steps of 5%, on a score that the text does not define",
        f"{report.parameters.steps} steps each, spread over the feature's own errors",
    )
    yield (
        "Baselines",
        "its own implementations, which it does not describe",
        "our readings, with weights learned and thresholds swept in their favour",
    )
