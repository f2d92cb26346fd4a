"""Made-up files in the layouts of public sets, through the commands."""

import json
import re
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from fusion.cli import main
from fusion.datasets import find_impressions, find_recordings
from fusion.errors import InputError
from fusion.study import Protocol
from fusion.study.plan import plan_study
from tests.datasets.samples import write_blank, write_record

CASES = Path(__file__).parents[1] / "field_cases"


def command(*arguments):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
    return result.exit_code, re.sub(" +", " ", result.output)


def test_session_folders():
    status, text = command("inspect", CASES / "session-folders", "--sampling-rate", 100)
    assert status == 0
    assert "Subjects 3\n Sessions 2: 1 (3 subjects), 2 (3 subjects)" in text


@pytest.mark.parametrize("case", ["session-folders", "compact-dates", "cybhi-names"])
def test_three_subjects_on_two_days(case):
    recordings = find_recordings(CASES / case, sampling_rate=100)
    plan = plan_study(recordings, None, Protocol(ecg_protocol="across_days"), seed=0)
    assert len(plan.subjects) == len(recordings.subjects) == 3
    for subject in plan.subjects.values():
        enrolled, *probed = (str(source.date) for source in subject["ecg"].sources)
        assert (enrolled, set(probed)) == ("2020-01-05", {"2020-09-07"})


@pytest.mark.parametrize(
    ("case", "fingers", "people"),
    [
        ("socofing", ["1_Left_index", "1_Left_thumb", "2_Left_index"], 2),
        ("sd302-names", ["00002300_01", "00002300_02", "00002301_01", "00002301_02"], 2),
        ("sd4-names", ["0001", "0002", "0003"], 0),
    ],
)
def test_a_refusal_shows_the_pattern_to_give(case, fingers, people):
    status, text = command("inspect", CASES / case)
    assert status == 1
    found = find_impressions(CASES / case, pattern=re.search(r'-pattern "(.+)"', text)[1])
    assert {name: len(own) for name, own in found.subjects.items()} == dict.fromkeys(fingers, 2)
    assert len(set(found.people.values())) == people


def test_a_pattern_goes_through_scoring_and_replay(tmp_path):
    pattern = "{subject}_{session}_500_roll_{finger}"
    data = ["--fingerprints", CASES / "sd302-names", "--workers", 1]
    options = ["--pattern", pattern, "--enrol-session", "V", "--out", tmp_path / "a.csv"]
    status, text = command("score", *data, *options)
    assert status == 0
    assert text.index("4 subjects (00002300_01, ") < text.index("Scored")
    assert "Sessions that enrol: V. Sessions that probe: U." in text
    study = json.loads((tmp_path / "a.study.json").read_text())["study"]
    assert study["fingerprint_pattern"] == pattern
    assert study["people"]["fingerprint"]["00002301_02"] == "00002301"
    command("score", *data, "--study", tmp_path / "a.study.json", "--out", tmp_path / "b.csv")
    assert json.loads((tmp_path / "b.study.json").read_text())["study"] == study
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_inspect_shows_warnings_and_a_single_subject(tmp_path):
    write_record(tmp_path / "a", [0, 1] * 500)
    (tmp_path / "manifest.csv").write_text("subject,trait,path,age\nana,ecg,a,9\n")
    warnings = command("inspect", tmp_path)[1].partition("Warnings (")[2]
    assert "not used: age" in warnings
    assert "a single subject, ana" in warnings


def test_the_cause_of_many_failures_is_named(tmp_path):
    for n, name in enumerate(["1_1", "1_2", "2_1", "2_2"]):
        write_blank(tmp_path / "prints" / f"{name}.png", grey=250 + n)
    options = ["--fingerprints", tmp_path / "prints", "--workers", 1, "--out", tmp_path / "a.csv"]
    assert "2 of 2 enrolments failed. The images are blank." in command("score", *options)[1]


def test_heartprint_is_fetched_by_hand(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    status, text = command("fetch", "heartprint")
    assert (status, "by hand" in text, "20105354" in text) == (1, True, True)
    with pytest.raises(InputError, match="fusion fetch heartprint"):
        find_recordings("heartprint")
    shutil.copytree(CASES / "session-folders", tmp_path / "Heartprint" / "Heartprint")
    status, text = command("fetch", "heartprint")
    assert (status, "3 people in sessions 1, 2" in text) == (0, True)
    assert find_recordings("heartprint").subjects["001"][0].sampling_rate == 250
