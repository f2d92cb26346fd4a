import json
import shutil
import subprocess
import sys

import numpy as np
import PIL.Image
import pytest

import nbis_wrappers
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.errors import InputError
from fusion.scores import MatcherInfo, write_scores
from fusion.study import Protocol, enrolled_captures, rescore, score_study
from tests.datasets.samples import write_blank, write_record
from tests.study.toys import Level, run

SHORT = Protocol(enrol_seconds=20, probe_seconds=5, probes=2)


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """Four people and four fingers. One record is flat, and one probe is blank."""
    root = tmp_path_factory.mktemp("data")
    (root / "prints").mkdir()
    for n in range(4):
        millivolts = synthetic_ecg(seed=0, subject=n, seconds=40).millivolts
        write_record(root / "hearts" / f"p{n}", millivolts * (n > 0), rate=250)
        for impression in range(3):
            pixels = synthetic_print(seed=0, subject=n, impression=impression).pixels
            PIL.Image.fromarray(pixels).save(root / "prints" / f"10{n}_{impression + 1}.png")
    write_blank(root / "prints" / "103_3.png")
    return {"ecg": root / "hearts", "fingerprints": root / "prints"}


@pytest.fixture(scope="module")
def table(both):
    return score_study(**both, protocol=SHORT, workers=1, progress=False)


def subject_with(study, trait, name):
    return next(s for s, traits in study["subjects"].items() if traits[trait]["name"] == name)


def test_every_score_belongs_to_the_captures_that_the_study_names(levels):
    table = run(levels, protocol=Protocol(probe_seconds=2.5))

    def level(capture):
        samples = np.fromfile(levels / f"{capture['input']}.dat", dtype="<i2")
        return samples[capture["start"] : capture["stop"]].mean() / 1000

    subjects = table.study["subjects"]
    assert len(table) == 3 * 18
    for trial in table.trials.itertuples():
        enrolment = subjects[trial.reference_subject]["ecg"]["enrolment"]
        probe = subjects[trial.probe_subject]["ecg"]["probes"][int(trial.probe[-1]) - 2]
        assert trial.level == pytest.approx(-abs(level(enrolment) - level(probe)), abs=1e-12)
    assert table.info == {"level": MatcherInfo("ecg", seconds=2.5, own_threshold=-0.5)}
    assert (table.study["virtual_subjects"], table.study["nbis_backend"]) == (False, None)


def test_fingerprint_scores_follow_the_pairs(table, both):
    nbis = nbis_wrappers.backend()
    files = both["fingerprints"].iterdir()
    minutiae = {file.name: nbis.extract(nbis_wrappers.read_image(file)) for file in files}
    fingers = {name: traits["fingerprint"] for name, traits in table.study["subjects"].items()}
    expected = [
        nbis.compare(
            probe=minutiae[f"{fingers[trial.probe_subject]['name']}_{trial.probe[-1]}.png"],
            reference=minutiae[f"{fingers[trial.reference_subject]['name']}_1.png"],
        )
        for trial in table.trials.itertuples()
    ]
    np.testing.assert_array_equal(table["fingerprint"], expected)


def test_the_study_is_plain_and_names_no_place(table, both):
    study = table.study
    columns = ["reference_subject", "probe_subject", "probe", "fingerprint", "ecg_svm"]
    assert list(table.trials) == columns
    assert json.loads(json.dumps(study, allow_nan=False)) == study
    assert both["ecg"].parent.name not in json.dumps(study)
    assert (study["title"], study["ecg_protocol"]) == ("hearts with prints", "same_record")
    assert (study["synthetic"], study["virtual_subjects"]) == (False, True)
    assert study["nbis_backend"] == nbis_wrappers.backend().description


def test_a_flat_ecg_and_a_blank_print_are_failed_captures(table):
    flat = subject_with(table.study, "ecg", "p0")
    blank = subject_with(table.study, "fingerprint", "103")
    assert table.study["failed_captures"] == {
        "fingerprint": {"enrolments": [], "probes": [f"{blank}-3"], "trials": 4},
        "ecg_svm": {"enrolments": [flat], "probes": [f"{flat}-2", f"{flat}-3"], "trials": 14},
    }
    involved = (table.trials[["reference_subject", "probe_subject"]] == flat).any(axis=1)
    np.testing.assert_array_equal(np.isnan(table["ecg_svm"]), involved)


def test_workers_rescore_a_study_file_exactly_and_a_warm_run_stays_light(
    table, both, tmp_path, monkeypatch
):
    monkeypatch.setenv("FUSION_DATA", str(both["ecg"].parent))
    write_scores(table, tmp_path / "scores.csv")
    again = rescore(tmp_path / "scores.study.json", workers=2, progress=False)
    assert again.trials.equals(table.trials)
    assert (again.study, again.info) == (table.study, table.info)

    heavy = {"wfdb", "scipy.signal", "sklearn", "cv2", "joblib"}
    script = (
        "import sys; from fusion.study import rescore; rescore('scores.study.json');"
        f"print(sorted({heavy} & sys.modules.keys()))"
    )
    warm = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (warm.stdout.strip(), warm.stderr) == (b"[]", b"")


def test_rescoring_reports_changed_and_missing_inputs(levels):
    table = run(levels)
    options = {"ecg": levels, "ecg_matchers": [Level()], "workers": 1, "progress": False}
    with pytest.raises(InputError, match="'level' cannot be rebuilt"):
        rescore(table, ecg=levels)
    write_record(levels / "p2", [8.9, 9.1] * 5000)
    with pytest.raises(InputError, match="changed since the study: p2"):
        rescore(table, **options)
    with pytest.warns(UserWarning, match="changed since the study: p2"):
        assert rescore(table, **options, allow_changed=True)["level"].min() < -7
    (levels / "p3.hea").unlink()
    with pytest.raises(InputError, match="lacks inputs that the study used: p3"):
        rescore(table, **options)
    del table.study["protocol"]
    table.study["data"]["ecg"].clear()
    with pytest.raises(InputError, match="not a whole study"):
        rescore(table, **options)


def test_enrolled_captures_are_there_to_draw_when_the_data_is(table, both):
    captures = enrolled_captures(table, **both)
    assert captures["ecg"].seconds == 20
    assert captures["ecg"].millivolts.std() > 0
    assert isinstance(captures["fingerprint"], nbis_wrappers.Image)
    assert list(enrolled_captures(table, ecg=both["ecg"])) == ["ecg"]


def test_no_folder_means_the_synthetic_cohort(monkeypatch):
    from fusion.datasets import synthetic_cohort

    def small(**options):
        return synthetic_cohort(**options | {"subjects": 2})

    monkeypatch.setattr("fusion.study.runner.synthetic_cohort", small)
    table = run(None, protocol=Protocol(probes=1), seed=5)
    assert (table.matchers, len(table)) == (("fingerprint", "level"), 4)
    assert (table.study["synthetic"], table.study["virtual_subjects"]) == (True, False)
    drawn = enrolled_captures(table)["fingerprint"].pixels
    np.testing.assert_array_equal(drawn, synthetic_print(seed=5, subject=0, impression=0).pixels)


def test_an_unreadable_image_is_named(both, tmp_path):
    folder = shutil.copytree(both["fingerprints"], tmp_path / "prints")
    (folder / "100_2.png").write_bytes(b"not an image")
    with pytest.raises(InputError, match=r"100_2\.png is not a readable"):
        score_study(fingerprints=folder, workers=1, progress=False)


class OneScore(Level):
    def score(self, template, probes):
        return 1.0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ecg_matchers": ["ecg_svn"]}, "Did you mean 'ecg_svm'"),
        ({"ecg_matchers": [Level]}, "not a matcher"),
        ({"ecg_matchers": [Level(), Level()]}, "Two matchers are named"),
        ({"ecg_matchers": ["fingerprint"]}, "not an ECG matcher"),
        ({"ecg_matchers": []}, "no ECG matcher"),
        ({"ecg_matchers": OneScore()}, "one score for each probe"),
        ({"workers": 0}, "workers must be"),
        ({"seed": -1}, "seed must be"),
        ({"protocol": "across_days"}, "protocol must be"),
    ],
)
def test_bad_options(levels, options, message):
    with pytest.raises(InputError, match=message):
        score_study(ecg=levels, **{"workers": 1, "progress": False, **options})
