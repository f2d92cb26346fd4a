import shutil
import subprocess
import sys

import numpy as np
import pytest
import scipy.io

from fusion.datasets import find_impressions, find_recordings
from fusion.errors import InputError
from fusion.study import Protocol, enrolled_captures, rescore
from fusion.study.plan import plan_study
from tests.datasets.samples import write_blank, write_levels, write_record, write_table
from tests.study.toys import Level, run

SHORT = Protocol(enrol_seconds=2, probe_seconds=1, probes=2)
AGAIN = {"ecg_matchers": [Level()], "workers": 1, "progress": False}


def write_own(folder, people, fingers):
    rng = np.random.default_rng(0)
    for n, person in enumerate(people):
        write_table(folder / "ecg" / f"{person}.csv", "", rng.normal(1000 * n, 50, 500).round(1))
    for finger in fingers:
        points = rng.integers(20, 300, (40, 3))
        for impression in (1, 2):
            path = folder / "prints" / f"{finger}_{impression}.xyt"
            write_table(path, "", *(points + impression).T, delimiter=" ")
    return folder


def plan(folder, **options):
    recordings = find_recordings(folder / "ecg", sampling_rate=100, ecg_units="uV")
    return plan_study(recordings, find_impressions(folder / "prints"), SHORT, seed=0, **options)


def test_own_files_are_paired_for_real_and_rescored_from_the_study(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    write_own(tmp_path, ["007", "NA", "Zoé", "ben"], ["007_L", "007_R", "NA", "zoé"])
    table = run("ecg", fingerprints="prints", protocol=SHORT, sampling_rate=100, ecg_units="uV")
    study = table.study
    fingers = {name: traits["fingerprint"]["name"] for name, traits in study["subjects"].items()}
    assert fingers == {"007": "007_L", "NA": "NA", "Zoé": "zoé"}
    assert (study["pairing"], study["virtual_subjects"]) == ("real", False)
    assert {each["subject"]: each["reason"] for each in study["left_out"]} == {
        "ben": "has no usable data of the other trait",
        "007_R": "is a further finger of 007",
    }
    for matcher in table.matchers:
        assert table[matcher][table.is_genuine].min() > table[matcher][table.is_impostor].max()
    again = rescore(table, **AGAIN)
    assert again.trials.equals(table.trials)
    assert again.study == study
    assert list(enrolled_captures(table)) == ["ecg"]
    assert plan(tmp_path, pairing="virtual").virtual


def test_few_shared_names_or_bare_numbers_are_not_trusted_in_silence(tmp_path):
    few = write_own(tmp_path / "few", "abcde", "abxyz")
    with pytest.warns(match="Only 2 names"):
        assert plan(few).virtual
    assert list(plan(few, pairing="real").subjects) == ["a", "b"]
    with pytest.warns(match="their numbers agree"):
        assert not plan(write_own(tmp_path / "numbers", "12", "12")).virtual
    with pytest.raises(InputError, match="Real pairing needs"):
        plan(write_own(tmp_path / "none", "ab", "xy"), pairing="real")


@pytest.mark.filterwarnings("error")
def test_public_numbers_that_coincide_are_not_the_same_people(tmp_path):
    for number in (101, 102, 103):
        write_record(tmp_path / "ecg" / str(number), np.zeros(2000), rate=360)
    assert plan(write_own(tmp_path, [], [101, 102, 103])).virtual


def test_one_manifest_for_both_traits_and_an_assumed_resolution(tmp_path):
    write_own(tmp_path, "ab", "xy")
    write_blank(tmp_path / "blank.png")
    rows = ["1,ecg,ecg/a.csv", "2,ecg,ecg/b.csv", "1,finger,prints/x_1.xyt", "1,finger,blank.png"]
    rows += ["2,finger,prints/y_1.xyt", "2,finger,prints/y_2.xyt"]
    path = tmp_path / "list.csv"
    write_table(path, "subject,trait,path", rows)
    options = {"fingerprints": path, "protocol": SHORT, "sampling_rate": 100, "ecg_units": "uV"}
    study = run(path, **options).study
    assert (study["title"], study["pairing"]) == ("list.csv", "real")
    assert study["data"]["fingerprint"]["ppi_assumed"] == ["blank.png"]
    study = run(path, **options, ppi=500).study
    assert (study["ppi"], study["data"]["fingerprint"]["ppi_assumed"]) == (500, [])


def test_other_units_do_not_reuse_the_cache(tmp_path):
    folder = write_own(tmp_path, "ab", []) / "ecg"
    micro, milli = (
        run(folder, protocol=SHORT, sampling_rate=100, ecg_units=u) for u in ("uV", "mV")
    )
    np.testing.assert_allclose(1000 * micro["level"], milli["level"])


def test_a_pool_is_rescored_by_its_names(levels, tmp_path, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    write_record(tmp_path / "more" / "q", [8.9, 9.1] * 5000)
    write_record(tmp_path / "brief" / "r", [0, 1] * 500)
    with pytest.warns(match="Nobody from brief"):
        table = run(["levels", "more", "brief"])
    assert (table.study["title"], len(table.subjects)) == ("levels + more + brief", 4)
    assert rescore(table, **AGAIN).study == table.study


def test_a_copied_record_is_pointed_out(levels):
    shutil.copy(levels / "p1.dat", levels / "p2.dat")
    with pytest.warns(match="p1 and p2 in levels are the same file"):
        run(levels)


def test_no_capture_starts_in_a_pause(tmp_path):
    folder = write_levels(tmp_path / "ecg", 1)
    write_record(folder / "part", [0, 1] * 200)
    (folder / "ana.hea").write_text("ana/4 1 100\n~ 900\npart 400\n~ 90000\npart 400\n")
    protocol = Protocol(enrol_seconds=2, probe_seconds=1)
    person = plan_study(find_recordings(folder), None, protocol, seed=0).subjects["ana"]["ecg"]
    assert len(person.probes) == 6
    assert all(np.isfinite(capture.read().millivolts).all() for capture in person.captures)


def test_known_files_are_not_decoded_again(tmp_path):
    scipy.io.savemat(tmp_path / "ana.mat", {"ecg": np.sin(np.arange(500)), "fs": 250})
    write_blank(tmp_path / "ana_1.png")
    script = (
        "import sys;"
        "from fusion.datasets import find_impressions, find_recordings, with_assumed_ppi;"
        "find_recordings('.'); print(with_assumed_ppi(find_impressions('.').subjects['ana']));"
        "print(sorted({'scipy.io', 'PIL.Image'} & sys.modules.keys()))"
    )
    cold, warm = (
        subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
        for _ in range(2)
    )
    assert cold.splitlines() == ["['ana_1.png']", "['PIL.Image', 'scipy.io']"]
    assert warm.splitlines() == ["['ana_1.png']", "[]"]
