"""The thesis's claims beside our results. ``Systems`` are by the notebook's short names."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fusion.ecg import DetectionScore
from fusion.evaluation import System
from fusion.metrics import Floats, unseen_limit
from fusion.papers.cells import (
    EER_NOTE,
    Measured,
    data_of,
    differences_table,
    eer_details,
    published_cell,
)
from fusion.papers.thesis_2020.experiments import Methods
from fusion.papers.thesis_2020.published import DETECTIONS, EERS, ERROR_SD, POINTS, RIVALS
from fusion.rules import OperatingPoint
from fusion.scores import ScoreTable
from fusion.tables import Cell, Table, percent, span, text_cell

Systems = Mapping[str, System]
ByDecision = Mapping[tuple[str, str], Methods]
"""By the SVM's name, and by its decision."""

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
            *eer_details(self.ours.system),
        ]


def _eer(source: str, what: str, key: str, system: System | None) -> Claim:
    ours = Measured.eer(system) if system else LEFT_OUT
    return Claim(source, f"EER of {what}", EERS.get(key), ours, key)


def _frr_at(system: System, far: float) -> Measured:
    point = system.curve.at(far=far / 100)
    return Measured.frr(point) if point else Measured(None, "unreachable")


def own_decision(system: System) -> OperatingPoint:
    """Where an SVM accepts by itself: at a score of 0 and above."""
    return system.rule.measure(system.curve.scores, dict.fromkeys(system.rule.matchers, 0))


def ecg_claims(systems: Systems) -> Iterator[Claim]:
    own = own_decision(systems["svm"])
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


def fusion_claims(systems: Systems) -> Iterator[Claim]:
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


def chapter_3(ecg: Systems, by_decision: ByDecision) -> Iterator[list[Cell]]:
    """The published figures of the SVM, beside the method as written and beside ours."""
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
        system, methods = ecg[key], by_decision[svm, "own"]
        own = own_decision(system)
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


def operating_points(by_decision: ByDecision) -> Iterator[list[Cell]]:
    for (svm, decision), methods in by_decision.items():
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


def rival_claims(rivals: Systems) -> Iterator[Claim]:
    yield _eer("Table 2", "Singh and Singh", "singh", rivals["singh"])
    yield _eer("Table 2", "Manjunathswamy et al.", "vote", rivals["vote"])


def table_2(rivals: Systems) -> Iterator[list[Cell]]:
    for key, (name, features, level, reported) in RIVALS.items():
        yield [
            text_cell("system", "System", name),
            text_cell("ecg_features", "ECG features", features),
            text_cell("level", "Level of fusion", level),
            text_cell("reported", "Its authors report", reported),
            published_cell("published", "The thesis's EER", EERS[key]),
            Measured.eer(rivals[key]).cell("ours", "Ours"),
            *eer_details(rivals[key]),
        ]


def hull_claims(errors: Floats, generated: System, seven: System) -> Iterator[Claim]:
    sd, mean = float(errors.std(ddof=1)), float(errors.mean())
    what = "the error of the EER by intersection"
    yield Claim("Figure 28", f"S.d. of {what}", ERROR_SD, Measured(sd, percent(sd)), "sd")
    yield Claim("Figure 28", "Its mean", None, Measured(mean, percent(mean)))
    for sigmas, share in enumerate((68.0, 95.0, 99.7), start=1):
        within = float(np.mean(np.abs(errors) <= sigmas * ERROR_SD / 100))
        what = f"Errors within ±{sigmas * ERROR_SD:.2f}%"
        yield Claim("Figure 28", what, share, Measured(within, percent(within)))
    yield _eer("Figure 29", "seven thresholds, generated scores", "", generated)
    yield _eer("Figure 30", "seven thresholds, ECG features", "", seven)


def claims_table(claims: Iterable[Claim], data: str) -> Table:
    return Table((claim.cells() for claim in claims), caption=f"Ours: {data}.")


def headline(*sections: tuple[str, Iterable[Claim]]) -> Table:
    """The main claims of each section, with the name of its data."""
    rows = (
        [*claim.cells(), text_cell("data", "Data", data)]
        for data, claims in sections
        for claim in claims
        if claim.key
    )
    return Table(rows, caption=EER_NOTE)


def summary(systems: Systems, by_decision: ByDecision, scores: ScoreTable) -> list[str]:
    eer = {name: Measured.eer(system).text for name, system in systems.items()}

    def with_interval(name: str) -> str:
        interval = systems[name].interval
        return eer[name] + (f" (95% interval {span(*interval)})" if interval else "")

    return [
        f"The thesis reports an EER of {EERS['a']}% for Method A, against {EERS['finger']}% for "
        f"the fingerprint alone. On {scores.study['title']}, the fingerprint alone gives "
        f"{with_interval('finger')}. Method A cannot reject fewer genuine users than its ECG "
        "decision does, and the thesis's rejected none.",
        *(
            _method_a_with(svm, methods, by_decision[svm, "far_7"])
            for (svm, decision), methods in by_decision.items()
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


def synthetic_parts(scores: Mapping[str, ScoreTable]) -> str:
    """Which results say nothing about real people, if any."""
    parts = {"ecg": "Figures 9, 15, 16 and 30", "bimodal": "Figure 22 and Table 2"}
    synthetic = [text for name, text in parts.items() if scores[name].study.synthetic]
    if not synthetic:
        return ""
    return (
        f"Some data is synthetic: that of {', and of '.join(synthetic)}. It was generated from a "
        "seed, and says nothing about real people. Figures 20 and 21 use the real scores of the "
        "reference study, whatever the parameters. Give ecg and fingerprints to use your own data "
        "throughout."
    )


def differences(ecg: ScoreTable, fused: ScoreTable, *, steps: int) -> Table:
    return differences_table(_differences(ecg, fused, steps))


def _differences(ecg: ScoreTable, fused: ScoreTable, steps: int) -> Iterator[tuple[str, str, str]]:
    yield (
        "ECG",
        "73 records of edb, nsrdb, mitdb and qtdb; probes from the enrolment's record; 60 s to "
        "enrol, 4 s a probe",
        data_of(ecg),
    )
    yield (
        "Fusion",
        "those records with 73 fingers of FVC2006 DB1, which is licensed: 96 by 96 pixels, 250 ppi",
        f"{data_of(fused)}; {fused.study['nbis_backend']}",
    )
    yield "SVM", "unscaled features; yes or no", "features scaled on other people; a score"
    cnn = ecg.study["matchers"].get("ecg_cnn_svm")
    yield (
        "CNN",
        "GoogLeNet; three probes a person",
        f"{cnn['settings']['backbone']}; the other matchers' probes" if cnn else "left out",
    )
    yield "Fingerprint thresholds", "0 to 100 in steps of 1", "every score"
    yield (
        "Seven thresholds",
        "-15% to 35% in steps of 5%, on a score that the text does not define",
        f"{steps} steps each, spread over the feature's own errors",
    )
    yield (
        "Baselines",
        "its own implementations, which it does not describe",
        "our readings, with weights learned and thresholds swept in their favour",
    )


def table_3(
    ours: Mapping[str, DetectionScore], seconds: Sequence[float], data: str | None
) -> Table:
    """``data`` names the marked records. Without it they are synthetic."""
    rows = [_detection_row(name, "mitdb", score) for name, score in DETECTIONS.items()]
    rows += [_detection_row(f"Ours: {name}", data or "synthetic", ours[name]) for name in ours]
    source = f"the first lead of {len(seconds)} records of {data}, with marked flutter left out"
    if not data:
        source = f"{len(seconds)} synthetic records, whose beats were put at known places"
    return Table(
        rows,
        caption=f"Table 3. Ours: {source}; {sum(seconds) / 60:,.0f} minutes in all; a detection "
        "may be 150 ms off. The thesis names all 48 half-hour records, but counts 45,127 beats "
        "where Benitez et al. count 109,456.",
    )


def _detection_row(name: str, data: str, score: DetectionScore) -> list[Cell]:
    def rate(key: str, title: str, value: float) -> Cell:
        if value == 1:
            lowest = 1 - unseen_limit(score.true_positives)
            return Cell(key, value, title, f"100% (>{lowest:.2%})")
        return Cell(key, value, title, percent(value) if np.isnan(value) else f"{value:.2%}")

    error = 1000 * score.mean_error_seconds
    return [
        text_cell("detector", "Detector", name),
        text_cell("data", "Data", data),
        text_cell("false_negatives", "FN", score.false_negatives),
        text_cell("false_positives", "FP", score.false_positives),
        text_cell("true_positives", "TP", score.true_positives),
        rate("sensitivity", "Se", score.sensitivity),
        rate("positive_predictivity", "+P", score.positive_predictivity),
        Cell("mean_error_ms", error, "Mean time error", f"{error:.2f} ms"),
    ]
