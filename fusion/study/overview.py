"""What a study tells its user before matching: the subjects and captures that it found."""

from collections import Counter
from collections.abc import Iterator

from fusion.errors import first_few
from fusion.study.plan import Plan


def who_takes_part(plan: Plan) -> Iterator[str]:
    """Lines that let the user see a misread folder before any time is spent on it."""
    for trait, dataset in plan.datasets.items():
        counts = [len(own) for own in dataset.subjects.values()]
        files = "records" if trait == "ecg" else "impressions"
        each = " to ".join(map(str, sorted({min(counts), max(counts)})))
        people = len({dataset.people.get(name, name) for name in dataset.subjects})
        yield (
            f"Found in {dataset.name}: {len(counts):,} subjects "
            f"({first_few(list(dataset.subjects), most=3)})"
            + f" of {people:,} {'person' if people == 1 else 'people'}" * (people < len(counts))
            + f", with {sum(counts):,} {files}, {each} each"
            + f", in sessions {first_few(dataset.sessions)}" * bool(dataset.sessions)
            + "."
        )
        yield from _sessions_used(plan, trait)
        if dataset.skipped:
            file, reason = next(iter(dataset.skipped.items()))
            yield f"  Files skipped: {len(dataset.skipped):,}. For example {file}: {reason}."
        if left_out := [entry for entry in plan.left_out if entry["trait"] == trait]:
            reason = Counter(entry["reason"] for entry in left_out).most_common(1)[0][0]
            subject = next(entry["subject"] for entry in left_out if entry["reason"] == reason)
            yield f"  Subjects left out: {len(left_out):,}. For example, {subject} {reason}."
    probes = sum(len(plan.probe_names(subject)) for subject in plan.subjects)
    yield (
        f"The study has {len(plan.subjects):,} {'virtual ' * plan.virtual}subjects, with an "
        f"enrolment each and {probes:,} probes."
    )


def _sessions_used(plan: Plan, trait: str) -> Iterator[str]:
    enrolling, probing = set(), set()
    for subject in plan.subjects.values():
        sources, probes = subject[trait].sources, len(subject[trait].probes)
        enrolling |= {source.session for source in sources[:-probes]}
        probing |= {source.session for source in sources[-probes:]}
    if sessions := plan.datasets[trait].sessions:
        enrol, probe = (
            first_few([s for s in sessions if s in used]) for used in (enrolling, probing)
        )
        yield f"  Sessions that enrol: {enrol}. Sessions that probe: {probe}."
