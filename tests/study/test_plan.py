import datetime
from collections import Counter
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fusion.datasets import Dataset, find_impressions, find_recordings, synthetic_cohort
from fusion.datasets.cohort import SyntheticRecording
from fusion.errors import InputError
from fusion.study import Protocol
from fusion.study.plan import plan_study


def people(**records):
    """Each record is its length in seconds, or that and its day of the month."""

    def recording(name, seconds, day=None):
        date = day and datetime.date(2004, 12, day)
        return SyntheticRecording(
            name=name, sampling_rate=10, samples=seconds * 10, date=date, seed=0, subject=0
        )

    subjects = {
        person: tuple(
            recording(f"{person}/{n}", *(record if isinstance(record, tuple) else [record]))
            for n, record in enumerate(group)
        )
        for person, group in records.items()
    }
    return Dataset("people", subjects)


def plan(recordings, images=None, seed=0, **protocol):
    return plan_study(recordings, images, Protocol(**protocol), seed=seed)


def probed(plan, subject):
    return Counter(probe.name for probe in plan.subjects[subject]["ecg"].probes)


def reasons(plan):
    return {entry["subject"]: entry["reason"] for entry in plan.left_out}


@given(st.integers(64, 200), st.integers(1, 12), st.integers(0, 99))
def test_as_many_probes_as_fit_and_none_overlap(seconds, probes, seed):
    person = plan(people(a=[seconds], b=[99]), seed=seed, probes=probes).subjects["a"]["ecg"]
    assert (person.enrolment.start, person.enrolment.stop) == (0, 600)
    assert len(person.probes) == min(probes, (seconds - 60) // 4)
    assert all(p.stop - p.start == 40 and p.stop <= seconds * 10 for p in person.probes)
    for one, other in combinations(person.captures, 2):
        assert one.stop <= other.start or other.stop <= one.start


def test_places_depend_only_on_the_seed_and_the_subject():
    def places(recordings, seed, subject="b"):
        return [p.start for p in plan(recordings, seed=seed).subjects[subject]["ecg"].probes]

    two, three = people(b=[900], c=[900]), people(a=[900], z=[70], b=[900])
    assert places(two, 0) == places(three, 0) != places(two, 1)
    assert places(two, 0) != places(two, 0, "c")


def test_across_records_enrols_on_what_there_is_and_spreads_the_probes():
    result = plan(people(a=[20, 20, 20, 20], b=[20, 9], c=[20, 4, 90], d=[20], e=[20, 3]))
    assert result.protocol.ecg_protocol == "across_records"
    assert result.subjects["a"]["ecg"].enrolment.stop == 200
    assert probed(result, "a") == {"a/1": 2, "a/2": 2, "a/3": 2}
    assert probed(result, "b") == {"b/1": 2}
    assert probed(result, "c") == {"c/1": 1, "c/2": 5}
    assert reasons(result) == {
        "d": "has only one record",
        "e": "has no record to probe that lasts 4 s",
    }


def test_auto_keeps_to_the_first_record_unless_most_have_several():
    result = plan(people(a=[99, 99], b=[99], c=[99], d=[63, 99]))
    assert result.protocol.ecg_protocol == "same_record"
    assert probed(result, "a") == {"a/0": 6}
    assert "63 s, too short" in reasons(result)["d"]


def test_across_days_probes_only_dated_records_of_other_days():
    recordings = people(
        a=[(20, 1), (20, 1), 20, (30, 2)], b=[(20, 1), (20, 9)], c=[(20, 1), (20, 1)], d=[20, 20]
    )
    result = plan(recordings, ecg_protocol="across_days")
    assert probed(result, "a") == {"a/3": 6}
    assert reasons(result) == {
        "c": "has no record from another day",
        "d": "has no date on the first record",
    }


def test_the_enrolled_impression_is_no_probe():
    _, images = synthetic_cohort(subjects=2)
    person = plan(None, images, enrol_impression=2, probes=3).subjects["s01"]["fingerprint"]
    assert [image.name for image in person.captures] == ["s01_2", "s01_1", "s01_3", "s01_4"]


def test_virtual_subjects_are_paired_by_seed_and_account_for_everyone():
    recordings = people(**{name: [72] for name in "abcdefgh"})
    _, images = synthetic_cohort(subjects=6)

    def pairs(result):
        return {(s["ecg"].name, s["fingerprint"].name) for s in result.subjects.values()}

    result = plan(recordings, images)
    assert pairs(result) == pairs(plan(recordings, images)) != pairs(plan(recordings, images, 1))
    persons, fingers = zip(*pairs(result), strict=True)
    assert sorted([*persons, *reasons(result)]) == list("abcdefgh")
    assert sorted(fingers) == list(images.subjects)
    assert {len(d.probes) for s in result.subjects.values() for d in s.values()} == {3}


def test_too_few_subjects():
    with pytest.raises(InputError, match=r"single subject \(a\)"):
        plan(people(a=[99]))
    with pytest.raises(InputError, match=r"fits 1 of the 3 subjects.*b has a first record of 20 s"):
        plan(people(a=[99], b=[20], c=[20]))


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("probes", value) for value in (0, 2.5, True, "6")],
        *[("probe_seconds", value) for value in (0, float("nan"), float("inf"), "4")],
        ("enrol_seconds", -1),
        ("enrol_impression", 0),
    ],
)
def test_bad_lengths_and_counts(name, value):
    with pytest.raises(InputError, match=f"{name} must be"):
        Protocol(**{name: value})


def test_a_misspelt_ecg_protocol():
    with pytest.raises(InputError, match="Did you mean 'across_days'"):
        Protocol(ecg_protocol="across-days")


def test_trial_counts_of_the_public_sets(data):
    def counts(result):
        genuine = sum(len(result.probe_names(subject)) for subject in result.subjects)
        return genuine, genuine * (len(result.subjects) - 1)

    qtdb, ecgiddb = find_recordings(data / "qtdb"), find_recordings(data / "ecgiddb")
    assert counts(plan(qtdb)) == (438, 31_536)
    assert counts(plan(qtdb, find_impressions(data / "uareu"))) == (390, 24_960)
    assert reasons(plan(ecgiddb)) == {"Person_74": "has only one record"}
    assert len(plan(ecgiddb, ecg_protocol="across_days").subjects) == 20
