"""Where a table's scores came from, in words and tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fusion.reports.recipes import recomputable
from fusion.scores import ScoreTable
from fusion.tables.table import Table, rate_cell, text_cell

SYNTHETIC = (
    "The data is synthetic. Every ECG and fingerprint here was generated from a seed, so these "
    "figures show how the workbench works and say nothing about real people."
)
VIRTUAL = (
    "The subjects are virtual: each pairs one person's ECG with another's finger. That assumes "
    "that the two traits are independent."
)
LEFT_OUT = "Subjects and files left out, with the reasons"
_ECG_PROTOCOLS = {
    "same_record": "ECG probes from the enrolment's own record",
    "across_records": "ECG probes from other records",
    "across_days": "ECG probes from other days",
    "across_sessions": "ECG probes from other sessions",
}
_ASSUMED = {"units_assumed": "millivolts", "ppi_assumed": "500 ppi"}
SAME_RECORD = (
    "Probes come from the record that enrolled, with the electrodes unmoved, which flatters any "
    "ECG matcher: expect more errors across days."
)


def setting_of(scores: ScoreTable) -> str:
    """The data and the ECG protocol, as every figure's caption names them."""
    title = scores.study.get("title", "")
    protocol = _ECG_PROTOCOLS.get(scores.study.get("ecg_protocol") or "", "")
    return "; ".join(filter(None, [title, protocol]))


def stamp_of(scores: ScoreTable) -> str:
    """The same in fewer words, for the edge of a figure."""
    protocol = (scores.study.get("ecg_protocol") or "").replace("_", " ")
    return ", ".join(filter(None, [scores.study.get("title"), protocol]))


def caveats(scores: ScoreTable) -> list[str]:
    """What a reader must know to weigh the figures."""
    study = scores.study
    known = {
        VIRTUAL: study.get("virtual_subjects"),
        SAME_RECORD: study.get("ecg_protocol") == "same_record",
    }
    return [caveat for caveat, applies in known.items() if applies]


@recomputable
def study_table(scores: ScoreTable) -> Table:
    return Table(
        [text_cell("fact", "Study", fact), text_cell("value", "", str(value))._replace(title=" ")]
        for fact, value in _facts(scores)
    )


def _facts(scores: ScoreTable) -> Iterator[tuple[str, Any]]:
    study = scores.study
    for trait, data in study.get("data", {}).items():
        yield f"{_titled(trait)} data", f"{data['name']}: {data['subjects_found']:,} subjects found"
        for key, assumed in _ASSUMED.items():
            if data.get(key):
                yield "Assumed", f"{assumed}, for {len(data[key]):,} files that do not say"
    if scores.has_subjects:
        yield (
            "Subjects",
            f"{len(scores.subjects):,}" + (", virtual" * bool(study.get("virtual_subjects"))),
        )
    yield "Trials", f"{scores.is_genuine.sum():,} genuine, {scores.is_impostor.sum():,} impostor"
    if scores.is_attack.any():
        yield "Attack trials", f"{scores.is_attack.sum():,}"
    if "subjects" in study:
        yield from _protocol(study)
    if study.get("nbis_backend"):
        yield "NBIS back end", study["nbis_backend"]
    times = {info.trait: info.seconds for info in scores.info.values()}
    yield "Capture times", ", ".join(f"{trait} {time:g} s" for trait, time in times.items())


def _protocol(study: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    def spread(values: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{value:g}" for value in (min(values), max(values))))

    donors = list(study["subjects"].values())
    yield "Probes a subject", spread([len(next(iter(d.values()))["probes"]) for d in donors])
    if "ecg" in study["data"]:
        enrolled = spread([donor["ecg"]["enrolment"]["seconds"] for donor in donors])
        yield "ECG protocol", _ECG_PROTOCOLS[study["ecg_protocol"]]
        yield (
            "ECG lengths",
            f"{enrolled} s to enrol, {study['protocol']['probe_seconds']:g} s a probe",
        )
        yield "ECG lead", study["lead"] or "the first of each record"
    if "fingerprint" in study["data"]:
        yield "Enrolled impression", study["protocol"]["enrol_impression"]
    if study.get("impostors"):
        yield "Impostor sample", f"{study['impostors']:,} other references a probe"
    yield "Seed", study["seed"]


def _titled(trait: str) -> str:
    return "ECG" if trait == "ecg" else trait.capitalize()


@recomputable
def failures_table(scores: ScoreTable) -> Table:
    def row(matcher: str) -> Iterator[Any]:
        yield text_cell("matcher", "Matcher", matcher)
        for kind, names in scores.study.get("failed_captures", {}).get(matcher, {}).items():
            if kind != "trials":
                yield text_cell(f"failed_{kind}", f"Failed {kind}", len(names))
        kinds = {"genuine": scores.genuine(matcher), "impostor": scores.impostor(matcher)}
        for kind, values in kinds.items():
            yield text_cell(f"failed_{kind}", f"Failed {kind} trials", int(np.isnan(values).sum()))
        yield rate_cell(
            "failed_share", "Share of all trials", float(np.isnan(scores[matcher]).mean())
        )

    return Table(
        (list(row(matcher)) for matcher in scores.matchers),
        caption="A failed capture is rejected at every finite threshold and stays in every rate.",
    )


@recomputable
def left_out_table(scores: ScoreTable) -> Table:
    rows = [
        (each["trait"], each["subject"], each["reason"])
        for each in scores.study.get("left_out", [])
    ]
    for trait, data in scores.study.get("data", {}).items():
        rows += [(trait, name, reason) for name, reason in data["skipped"].items()]
    titles = {"trait": "Trait", "name": "Subject or file", "reason": "Reason"}
    return Table(
        [
            text_cell(key, title, value)
            for (key, title), value in zip(titles.items(), row, strict=True)
        ]
        for row in rows
    )
