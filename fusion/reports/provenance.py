"""Where a table's scores came from, in words and tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from fusion.errors import first_few
from fusion.reports.recipes import recomputable
from fusion.scores import Scores, ScoreTable
from fusion.tables import Cell, Table, rate_cell, text_cell

SYNTHETIC = (
    "The data is synthetic. Every ECG and fingerprint here was generated from a seed, so these "
    "figures show how the workbench works and say nothing about real people."
)
VIRTUAL = (
    "The subjects are virtual: each pairs one person's ECG with another's finger. That assumes "
    "that the two traits are independent."
)
LEFT_OUT = "Subjects and files left out, with the reasons"
INDEPENDENT = (
    "The traits were measured apart, and are fused over every pairing of their trials. That "
    "assumes that they are independent."
)
MOST_PEOPLE_NAMED = 10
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


def setting_of(scores: Scores) -> str:
    """The data and the ECG protocol, as every figure's caption names them."""
    protocol = _ECG_PROTOCOLS.get(scores.study.ecg_protocol or "", "")
    return "; ".join(filter(None, [scores.study.title, protocol]))


def stamp_of(scores: Scores) -> str:
    """The same in fewer words, for the edge of a figure."""
    protocol = (scores.study.ecg_protocol or "").replace("_", " ")
    return ", ".join(filter(None, [scores.study.title, protocol]))


def caveats(*tables: ScoreTable) -> list[str]:
    """What a reader must know to weigh the figures. Several tables are of different people."""
    found = [INDEPENDENT] * (len(tables) > 1)
    for scores in tables:
        study = scores.study
        found += [VIRTUAL] * study.virtual_subjects
        found += [SAME_RECORD] * (study.ecg_protocol == "same_record")
        if study.nbis_backend and any(info.trait == "fingerprint" for info in scores.info.values()):
            found.append(f"The fingerprint scores are from {study.nbis_backend}.")
    return list(dict.fromkeys(found))


@recomputable
def study_table(*tables: ScoreTable) -> Table:
    """The data, the trials and the protocol. With several tables, each fact names its traits."""

    def row(scores: ScoreTable, fact: str, value: Any) -> list[Cell]:
        traits = ", ".join(dict.fromkeys(info.trait for info in scores.info.values()))
        scope = [text_cell("trait", "Trait", traits)] * (len(tables) > 1)
        return [*scope, text_cell("fact", "Study", fact), text_cell("value", " ", str(value))]

    return Table(row(scores, *fact) for scores in tables for fact in _facts(scores))


def _facts(scores: ScoreTable) -> Iterator[tuple[str, Any]]:
    study = scores.study
    for trait, data in study.get("data", {}).items():
        yield f"{_titled(trait)} data", f"{data['name']}: {data['subjects_found']:,} subjects found"
        if pattern := study.get(f"{trait}_pattern"):
            yield f"{_titled(trait)} paths", pattern
        for key, assumed in _ASSUMED.items():
            if data.get(key):
                yield "Assumed", f"{assumed}, for {len(data[key]):,} files that do not say"
    if scores.has_subjects:
        yield "Subjects", f"{len(scores.subjects):,}" + ", virtual" * study.virtual_subjects
        yield from _people(scores)
    yield "Trials", f"{scores.is_genuine.sum():,} genuine, {scores.is_impostor.sum():,} impostor"
    if scores.is_attack.any():
        yield "Attack trials", f"{scores.is_attack.sum():,}"
    if "subjects" in study:
        yield from _protocol(study)
    if study.nbis_backend:
        yield "NBIS back end", study.nbis_backend
    times = {info.trait: info.seconds for info in scores.info.values()}
    yield "Capture times", ", ".join(f"{trait} {time:g} s" for trait, time in times.items())
    for matcher, cause in study.get("likely_causes", {}).items():
        yield f"Failures of {matcher}", cause


def _people(scores: ScoreTable) -> Iterator[tuple[str, str]]:
    """Which subjects are one person."""
    for trait in dict.fromkeys(info.trait for info in scores.info.values()):
        person_of, groups = scores.study.people.get(trait, {}), defaultdict(list)
        for subject in scores.subjects:
            groups[person_of.get(subject, subject)].append(subject)
        if shared := [f"{who} ({', '.join(own)})" for who, own in groups.items() if len(own) > 1]:
            named = first_few(shared, most=MOST_PEOPLE_NAMED)
            yield (
                f"{_titled(trait)} people",
                f"{len(groups):,}, of whom these gave several subjects: {named}",
            )


def _protocol(study: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    def spread(values: list[float]) -> str:
        return " to ".join(dict.fromkeys(f"{value:g}" for value in (min(values), max(values))))

    captures = list(study["subjects"].values())
    yield "Probes a subject", spread([len(next(iter(d.values()))["probes"]) for d in captures])
    if "ecg" in study["data"]:
        enrolled = spread([each["ecg"]["enrolment"]["seconds"] for each in captures])
        yield "ECG protocol", _ECG_PROTOCOLS[study["ecg_protocol"]]
        yield (
            "ECG lengths",
            f"{enrolled} s to enrol, {study['protocol']['probe_seconds']:g} s a probe",
        )
        yield "ECG lead", study["lead"] or "the first of each record"
    for key, fact in {"enrol_sessions": "Enrolment", "probe_sessions": "Probe"}.items():
        if sessions := study["protocol"].get(key):
            yield f"{fact} sessions", ", ".join(map(str, sessions))
    if "fingerprint" in study["data"]:
        yield "Enrolled impression", study["protocol"]["enrol_impression"]
    if study.get("impostors"):
        yield "Impostor sample", f"{study['impostors']:,} other references a probe"
    if study.get("enrolled"):
        yield "Enrolled", f"{len(study['enrolled']):,} subjects; the others are only impostors"
    for trait, transform in study.get("transform", {}).items():
        settings = (f"{name} {value}" for name, value in transform.get("settings", {}).items())
        name = transform.get("built_in") or transform.get("not_stored")
        yield f"{_titled(trait)} captures changed by", ", ".join([name, *settings])
    yield "Seed", study["seed"]


def _titled(trait: str) -> str:
    return "ECG" if trait == "ecg" else trait.capitalize()


@recomputable
def failures_table(*tables: ScoreTable) -> Table:
    """Each matcher's failed enrolments, probes and trials."""

    def row(scores: ScoreTable, matcher: str) -> Iterator[Any]:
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
        (list(row(scores, matcher)) for scores in tables for matcher in scores.matchers),
        caption="A failed capture is rejected at every finite threshold and stays in every rate.",
    )


@recomputable
def left_out_table(*tables: ScoreTable) -> Table:
    """The subjects and files that took no part, with the reasons."""
    rows = []
    for study in (scores.study for scores in tables):
        rows += [
            (each["trait"], each["subject"], each["reason"]) for each in study.get("left_out", [])
        ]
        for trait, data in study.get("data", {}).items():
            rows += [(trait, name, reason) for name, reason in data["skipped"].items()]
    titles = {"trait": "Trait", "name": "Subject or file", "reason": "Reason"}
    return Table(
        [
            text_cell(key, title, value)
            for (key, title), value in zip(titles.items(), row, strict=True)
        ]
        for row in rows
    )
