import shutil

import numpy as np
import pytest

from fusion.datasets import find_impressions, find_recordings
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.study import Protocol, enrolled_captures, rescore
from fusion.study.plan import plan_study
from tests.datasets.samples import write_blank, write_record, write_table
from tests.study.toys import Level, run

AGAIN = {"ecg_matchers": [Level()], "workers": 1, "progress": False}


@pytest.fixture
def visits(tmp_path):
    """Three people in three sessions of two 10 s records. cy missed the third."""
    rng = np.random.default_rng(0)
    for level, person in enumerate(["ana", "ben", "cy"]):
        for session in range(1, 3 if person == "cy" else 4):
            for n in (1, 2):
                path = tmp_path / "visits" / f"Session-{session}" / person / f"{n}.csv"
                write_table(path, "ecg (mV)", rng.normal(level, 0.05, 1000).round(4))
    return tmp_path / "visits"


def plan(folder, images=None, **protocol):
    recordings = folder and find_recordings(folder, sampling_rate=100)
    return plan_study(recordings, images, Protocol(**protocol), seed=0)


def used(plan, subject, trait="ecg"):
    own = plan.subjects[subject][trait]
    names = [source.name.removeprefix("Session-") for source in own.sources]
    return names[: -len(own.probes)], set(names[-len(own.probes) :])


def test_the_first_session_enrols_whole_and_the_others_probe(visits):
    result = plan(visits)
    assert result.protocol.ecg_protocol == "across_sessions"
    assert used(result, "ana") == (
        ["1/ana/1", "1/ana/2"],
        {"2/ana/1", "2/ana/2", "3/ana/1", "3/ana/2"},
    )


def test_named_sessions(visits):
    result = plan(visits, enrol_sessions=["session 2", "01"], probe_sessions=3, enrol_records=3)
    assert used(result, "ben") == (["1/ben/1", "1/ben/2", "2/ben/1"], {"3/ben/1", "3/ben/2"})
    assert (result.protocol.enrol_sessions, result.protocol.probe_sessions) == (("2", "1"), ("3",))
    assert [(e["subject"], e["reason"]) for e in result.left_out] == [
        ("cy", "has no record in session 3")
    ]


def test_several_records_enrol_without_sessions(visits):
    result = plan(visits, ecg_protocol="across_records", enrol_records=3)
    assert used(result, "cy") == (["1/cy/1", "1/cy/2", "2/cy/1"], {"2/cy/2"})


@pytest.mark.parametrize(
    ("protocol", "message"),
    [
        ({"probe_sessions": "4"}, "no session '4'. Choose from: 1, 2, 3"),
        ({"enrol_sessions": "1,2", "probe_sessions": "Session-2"}, "cannot both"),
        ({"enrol_sessions": "1", "ecg_protocol": "across_days"}, "does not go by sessions"),
        ({"enrol_sessions": 1.5}, "names of sessions"),
        ({"enrol_records": 2, "ecg_protocol": "same_record"}, "enrols from one record"),
    ],
)
def test_bad_protocols(visits, protocol, message):
    with pytest.raises(InputError, match=message):
        plan(visits, **protocol)


def test_data_without_sessions(levels):
    with pytest.raises(InputError, match="belong to no sessions"):
        plan(levels, probe_sessions="2")


def test_a_copy_of_an_enrolled_record_never_probes(visits):
    for n in (1, 2):
        text = (visits / "Session-1" / "cy" / f"{n}.csv").read_text()
        (visits / "Session-2" / "cy" / f"{3 - n}.csv").write_text(text, "utf-16", newline="\r\n")
    shutil.copy(visits / "Session-1" / "ben" / "1.csv", visits / "Session-2" / "ana" / "2.csv")
    with pytest.warns(match="Session-2/ana/2 is a copy of Session-1/ben/1"):
        result = plan(visits, probe_sessions="2")
    assert used(result, "ana")[1] == {"2/ana/1"}
    ((_, subject, reason),) = (entry.values() for entry in result.left_out)
    assert (subject, "Session-2/cy/1 is a copy of Session-1/cy/2" in reason) == ("cy", True)


def test_flat_records_are_failures_and_not_copies(tmp_path):
    for name in ["a_1", "a_2", "b_1", "b_2"]:
        write_record(tmp_path / name, np.zeros(1000))
    assert not plan(tmp_path).left_out


def test_a_study_across_sessions_replays(visits):
    table = run(visits, sampling_rate=100, protocol=Protocol(probe_sessions="2", enrol_seconds=8))
    enrolment = table.study["subjects"]["ana"]["ecg"]["enrolment"]
    assert (enrolment["seconds"], [part["stop"] for part in enrolment["parts"]]) == (16, [800, 800])
    assert table["level"][table.is_genuine].min() > -0.1 > table["level"][table.is_impostor].max()
    again = rescore(table, ecg=visits, **AGAIN)
    assert again.study == table.study
    np.testing.assert_array_equal(again["level"], table["level"])
    assert enrolled_captures(table, ecg=visits)["ecg"].seconds == pytest.approx(16)


def test_a_study_replays_though_its_names_now_leave_doubt(tmp_path):
    for level, name in enumerate(["a_rest", "a_walk", "b_rest", "b_walk"]):
        write_record(tmp_path / "ecg" / name, level + np.sin(np.arange(9000)))
    table = run(tmp_path / "ecg", ecg_pattern="{subject}")
    del table.study["ecg_pattern"]  # As the first release wrote it.
    with pytest.warns(match="kept as the study has them"):
        again = rescore(table, ecg=tmp_path / "ecg", **AGAIN)
    np.testing.assert_array_equal(again["level"], table["level"])


def test_sessions_and_people_in_a_manifest(tmp_path):
    rows = ["person,finger,session,trait,path"]
    for person, finger in [("ana", "left"), ("ana", "right"), ("ben", "left")]:
        for n, session in enumerate(["spring", "Spring", "autumn"]):
            write_blank(tmp_path / f"{person}{finger}{n}.png")
            rows.append(f"{person},{finger},{session},fingerprint,{person}{finger}{n}.png")
    (tmp_path / "manifest.csv").write_text("\n".join(rows))
    images = find_impressions(tmp_path)
    assert images.people == {"ana_left": "ana", "ana_right": "ana", "ben": "ben"}
    assert used(plan(None, images), "ben", "fingerprint") == (["benleft0.png"], {"benleft2.png"})


@pytest.mark.parametrize(
    ("millivolts", "cause"),
    [(np.zeros(9000), "signal is flat"), (np.r_[1, np.full(8999, np.nan)], "samples are missing")],
)
def test_the_cause_of_most_failures(millivolts, cause):
    millivolts = np.where(np.arange(9000) % 50, millivolts, millivolts[0])
    with pytest.warns(match=f"level: 2 of 2 enrolments failed.*{cause}"):
        table = run({name: Ecg(millivolts, 100) for name in "ab"}, Failing())
    assert cause in table.study["likely_causes"]["level"]


class Failing(Level):
    def extract(self, capture):
        return None


def test_heartprint(data):
    recordings = find_recordings(data / "heartprint")
    result = plan_study(recordings, None, Protocol(), seed=0)
    assert (len(result.subjects), [e["subject"] for e in result.left_out]) == (137, ["119", "140"])
    for name, subject in result.subjects.items():
        enrolment, probes = subject["ecg"].enrolment, subject["ecg"].probes
        files = list((data / "heartprint" / "Session-1" / name).iterdir())
        assert [(part.start, part.stop) for part in enrolment.parts] == [(0, 3747)] * len(files)
        assert [(p.recording.session, p.seconds) for p in probes] == [("2", 4)] * 6
    later = plan_study(recordings, None, Protocol(probe_sessions="3L"), seed=0)
    assert len(later.subjects) == len(list((data / "heartprint" / "Session-3L").iterdir()))


def test_the_people_of_uareu(data):
    people = find_impressions(data / "uareu").people
    assert (len(people), len(set(people.values())), people["012_10"]) == (65, 7, "012")
    assert not find_impressions(data / "fvc2002-db1-b").people
