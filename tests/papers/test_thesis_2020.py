import numpy as np
import pandas as pd
import pytest
import wfdb
from PIL import Image
from scipy.stats import norm

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.errors import InputError
from fusion.papers.thesis_2020 import experiments, tables
from fusion.papers.thesis_2020.experiments import methods_with, shifted_to_far
from fusion.reports import catalogue
from fusion.reports.executing import run_cells
from fusion.scores import ScoreTable

TINY = {"enrol_seconds": 8, "probes": 1, "steps": 4, "folds": 0, "resamples": 100, "workers": 1}


def write_record(folder, name, millivolts):
    wfdb.wrsamp(name, 250, ["mV"], ["I"], millivolts[:, None], fmt=["16"], write_dir=str(folder))


def test_the_report_says_what_it_left_out_and_verifies(run_notebook, tmp_path, monkeypatch):
    data = {"ecg": tmp_path / "ecg", "fingerprints": tmp_path / "prints"}
    for folder in data.values():
        folder.mkdir()
    for n in range(5):
        write_record(data["ecg"], f"p{n}", synthetic_ecg(seed=2, subject=n, seconds=14).millivolts)
        for scan in (1, 2):
            pixels = synthetic_print(seed=2, subject=n, impression=scan).pixels
            Image.fromarray(pixels).save(data["fingerprints"] / f"f{n}_{scan}.png", dpi=(500, 500))
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    report = run_notebook("thesis_2020", {**data, **TINY, "experiments": 5})

    html, out = report.html, report.folder
    assert all(f"Figure {number}. " in html for number in (9, 15, 20, 21, 22, 28, 29, 30))
    assert "FUSION_CNN_BACKBONE" in html
    assert "10 synthetic records" in html
    rows = pd.read_csv(out / "tables/headline.csv").set_index("figure_of_merit")
    assert rows.loc["EER of Method A", "published"] == 0.0046
    assert rows.loc["EER of Method A", "ours"] == rows.loc["EER of Method B, read as AND", "ours"]
    assert np.isnan(rows.loc["EER of the CNN", "ours"])
    beside = pd.read_csv(out / "tables/chapter_3.csv").set_index("figure_of_merit")
    assert beside.loc["EER of Method A", "ours"] == rows.loc["EER of Method A", "ours"]
    assert beside.as_written.notna().all()
    assert len(pd.read_csv(out / "tables/operating_points.csv")) == 4
    assert report.differences(**data) == []


def two_traits(ecg_separation, people=40):
    reference, person, probe = np.indices((people, people, 6)).reshape(3, -1)
    noise, genuine = np.random.default_rng(0).normal(size=(2, len(probe))), reference == person
    labels = {"reference_subject": reference, "probe_subject": person, "probe": 6 * person + probe}
    scores = {"fingerprint": noise[0] + 2 * genuine, "ecg": noise[1] + ecg_separation * genuine}
    return ScoreTable(labels | scores)


def test_the_threshold_for_a_far_comes_from_other_subjects():
    def shift(scores):
        shifted = shifted_to_far(scores, "ecg", far=0.07, seed=0)
        both = scores.trials.merge(shifted.trials, on="fingerprint")
        assert len(both) == len(scores)
        return (both.ecg_x - both.ecg_y).to_numpy()

    scores = two_traits(4)
    assert shift(scores) == pytest.approx(norm.isf(0.07), abs=0.12)
    involved = (scores.reference_codes == 0) | (scores.probe_codes == 0)
    changed = ScoreTable(scores.trials.assign(ecg=scores["ecg"] + 9 * involved))
    assert shift(changed)[involved] == pytest.approx(shift(scores)[involved])
    assert np.any(shift(changed) > shift(scores) + 0.2)


@pytest.mark.parametrize(("separation", "verdict"), [(8, "a gain"), (1.5, "no gain")])
def test_method_a_gains_only_if_the_ecg_rejects_few(separation, verdict):
    scores = shifted_to_far(two_traits(separation), "ecg", far=0.07, seed=0)
    assert methods_with(scores, "ecg", folds=0, resamples=100, seed=0).verdict == verdict


def test_the_vote_needs_eleven_of_fourteen():
    random = np.random.default_rng(0)
    similarities, finger = random.uniform(0.68, 1, (400, 12)), random.integers(0, 80, 400)
    ranked = -np.sort(-similarities, axis=1)
    columns = {"fingerprint": finger, "ecg_9_of_12": ranked[:, 8], "ecg_11_of_12": ranked[:, 10]}
    scores = ScoreTable({"genuine": np.arange(400) < 100, **columns})
    decided = experiments.manjunathswamy().decide(scores, {"similarity": 0.75, "finger": 40})
    assert 0.2 < decided.mean() < 0.8
    assert np.array_equal(decided, (similarities >= 0.75).sum(axis=1) + 2 * (finger >= 40) >= 11)


def test_the_eer_by_intersection_is_unbiased_and_near_the_published_spread():
    errors = experiments.eer_errors(experiments=100, seed=0)
    assert abs(errors.mean()) < 3 * errors.std() / 10
    assert 0.004 < errors.std() < 0.009


def test_generated_scores_pass_each_threshold_as_often_as_a_normal_does():
    impostor = experiments.seven_scores(seed=0).impostor("RT")
    for threshold in (-10, -5, 0, 5):
        expected = norm.sf(threshold, -2.29, 3.61)
        assert np.mean(impostor >= threshold) == pytest.approx(expected, abs=0.01)


def test_table_3_counts_marked_beats_outside_flutter(tmp_path):
    peaks = np.arange(200, 5000, 200)
    write_record(
        tmp_path, "a", np.exp(-(((np.arange(5000)[:, None] - peaks) / 3) ** 2)).sum(axis=1)
    )
    # One beat is unmarked, one mark has no beat, and two beats lie in flutter.
    marks = dict.fromkeys(peaks[1:].tolist(), "N") | {1100: "N", 2100: "[", 2500: "]", 50: "+"}
    at = sorted(marks)
    wfdb.wrann("a", "atr", np.array(at), [marks[each] for each in at], write_dir=str(tmp_path))
    records = experiments.read_marked(experiments.marked_folder(str(tmp_path)))
    rows = tables.table_3(*experiments.detections(records), "a").data
    counts = rows.set_index("detector").loc["Ours: default"]
    assert (counts.true_positives, counts.false_negatives, counts.false_positives) == (21, 1, 1)
    assert rows.sensitivity[0] == pytest.approx(0.99430, abs=1e-5)
    assert rows.positive_predictivity[0] == pytest.approx(0.99224, abs=1e-5)

    (tmp_path / "a.dat").unlink()
    with pytest.raises(InputError, match=r"Cannot read .*a\.atr"):
        list(experiments.read_marked(tmp_path))


def test_a_folder_without_marks_is_refused_before_any_matching(tmp_path):
    with pytest.raises(InputError, match="beat marks"):
        run_cells("thesis_2020", {"marked": tmp_path})


def test_fingerprints_need_ecgs():
    with pytest.raises(InputError, match="Give ecg too"):
        catalogue.built_in("thesis_2020").checked({"fingerprints": "uareu"})
