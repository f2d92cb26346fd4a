"""The study record, which is stored with the scores: plain JSON, the same on every machine."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fusion.datasets import Impression, Recording, notes_on, with_assumed_ppi
from fusion.matchers import Matcher
from fusion.study.captures import Capture, Excerpt, Excerpts, SubjectCaptures
from fusion.study.failures import likely_cause
from fusion.study.matchers import column_names, describe_matcher
from fusion.study.plan import Plan
from fusion.study.scoring import Outcome


def describe(
    plan: Plan, matchers: Sequence[Matcher], outcomes: Mapping[str, Outcome], impostors: int | None
) -> dict[str, Any]:
    synthetic = all(dataset.synthetic for dataset in plan.datasets.values())
    names = " with ".join(dict.fromkeys(dataset.name for dataset in plan.datasets.values()))
    described = {matcher.name: describe_matcher(matcher) for matcher in matchers}
    nbis = described["fingerprint"]["settings"] if "fingerprint" in described else {}
    return {
        "title": "synthetic cohort" if synthetic else names,
        "synthetic": synthetic,
        "virtual_subjects": plan.virtual,
        "pairing": ("virtual" if plan.virtual else "real") if len(plan.datasets) > 1 else None,
        "ecg_protocol": plan.protocol.ecg_protocol if "ecg" in plan.datasets else None,
        "nbis_backend": nbis.get("backend_description"),
        "seed": plan.seed,
        **({} if impostors is None else {"impostors": impostors}),
        **plan.reading.as_json(),
        "protocol": plan.protocol.as_json(),
        "matchers": described,
        "failed_captures": {
            name: {
                "enrolments": outcome.failed_enrolments,
                "probes": outcome.failed_probes,
                "trials": int(np.isnan(outcome.scores).sum()),
            }
            for name, outcome in outcomes.items()
        },
        **({"likely_causes": causes} if (causes := _causes(plan, matchers, outcomes)) else {}),
        "left_out": plan.left_out,
        **({"people": people} if (people := _people(plan)) else {}),
        "data": {trait: _data(plan, trait) for trait in plan.datasets},
        "subjects": {
            name: {trait: _captures(captures) for trait, captures in by_trait.items()}
            for name, by_trait in plan.subjects.items()
        },
    }


def _causes(
    plan: Plan, matchers: Sequence[Matcher], outcomes: Mapping[str, Outcome]
) -> dict[str, str]:
    """For each matcher of which most captures failed, the likely reason."""
    causes = {}
    for matcher in matchers:
        outcome = outcomes[column_names(matcher)[0]]
        if cause := likely_cause(
            plan, matcher.trait, outcome.failed_enrolments, outcome.failed_probes
        ):
            causes[matcher.name] = cause
    return causes


def _people(plan: Plan) -> dict[str, dict[str, str]]:
    """The person of each subject, for the traits in which someone gave several subjects."""
    people = {}
    for trait, dataset in plan.datasets.items():
        names = {subject: own[trait].name for subject, own in plan.subjects.items()}
        persons = {subject: dataset.people.get(name, name) for subject, name in names.items()}
        if len(set(persons.values())) < len(persons):
            people[trait] = persons
    return people


def _data(plan: Plan, trait: str) -> dict[str, Any]:
    dataset, sources = plan.datasets[trait], plan.sources(trait)
    if trait == "ecg":
        inputs = {
            recording.name: {
                **recording.identity(),
                "lead": recording.lead,
                "sampling_rate": recording.sampling_rate,
                "date": recording.date.isoformat() if recording.date else None,
                **_session(recording),
            }
            for recording in sources
        }
        assumed = {"units_assumed": [source.name for source in sources if source.units_assumed]}
    else:
        inputs = {one.name: one.identity() | _session(one) for one in sources}
        assumed = {"ppi_assumed": with_assumed_ppi(sources)}
    return {
        "name": dataset.name,
        **({"pooled": list(dataset.parts.values())} if dataset.parts else {}),
        "subjects_found": len(dataset.subjects),
        "skipped": dict(dataset.skipped),
        **assumed,
        **({"notes": notes} if (notes := notes_on(sources)) else {}),
        "inputs": inputs,
    }


def _session(source: Recording | Impression) -> dict[str, str]:
    return {"session": source.session} if source.session else {}


def _captures(captures: SubjectCaptures) -> dict[str, Any]:
    return {
        "name": captures.name,
        "enrolment": _capture(captures.enrolment),
        "probes": [_capture(probe) for probe in captures.probes],
    }


def _capture(capture: Capture) -> dict[str, Any]:
    if isinstance(capture, Excerpts):
        seconds = round(sum(part.seconds for part in capture.parts), 6)
        return {"parts": [_capture(part) for part in capture.parts], "seconds": seconds}
    if not isinstance(capture, Excerpt):
        return {"input": capture.name}
    seconds = round(capture.seconds, 6)
    return {"input": capture.name, "start": capture.start, "stop": capture.stop, "seconds": seconds}
