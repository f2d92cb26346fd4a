import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import wfdb
from PIL import Image

import fusion
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.ecg import find_beats
from fusion.matchers import Matcher
from fusion.reports import catalogue
from fusion.reports.executing import run_cells

QUICK = {"enrol_seconds": 10, "probes": 1, "resamples": 100, "folds": 0, "workers": 1}
NO_EXPERIMENTS = {"enrol_lengths": [], "probe_lengths": [], "snr_db": []}


class Closed(Matcher):
    name = "mine"
    closed_set = True

    def extract(self, capture):
        beats = find_beats(capture).windows()
        return beats.mean(axis=0) if len(beats) else None

    def enrol(self, features):
        return features

    def score(self, template, probes):
        return [-np.linalg.norm(probe - template) for probe in probes]


@pytest.fixture(scope="module")
def records(tmp_path_factory):
    folder = tmp_path_factory.mktemp("records")
    for n in range(4):
        signal = synthetic_ecg(seed=0, subject=n, seconds=20).millivolts[:, None]
        wfdb.wrsamp(f"p{n}", 250, ["mV"], ["I"], signal, fmt=["16"], write_dir=str(folder))
    return folder


def given(records, **changes):
    return {"ecg": records, "ecg_matchers": ["ecg_morphology"]} | QUICK | NO_EXPERIMENTS | changes


def report_on(records, **changes):
    return run_cells("ecg_matchers", given(records, **changes))["page"]


def test_the_notebook_runs_and_verifies(run_notebook, records, tmp_path):
    prints = tmp_path / "prints"
    prints.mkdir()
    for finger, impression in np.ndindex(3, 2):
        image = synthetic_print(seed=0, subject=finger, impression=impression)
        Image.fromarray(image.pixels).save(prints / f"{finger}_{impression}.png", dpi=(500, 500))
    data = {"ecg": records, "fingerprints": prints}
    report = run_notebook("ecg_matchers", given(records, fingerprints=prints, snr_db=15))
    folder = report.folder
    assert "On the 3 people with a fingerprint" in report.html
    figures = {path.stem for path in (folder / "figures").glob("*.png")}
    assert figures == {"det", "cmc", "snr_db", "det_fused", "intervals"}
    scores = fusion.read_scores(folder / "scores/fused.csv.gz")
    cascade = fusion.Cascade("fingerprint", "ecg_morphology").sweep(scores)
    assert pd.read_csv(folder / "tables/fused.csv")["eer"].iloc[-1] == pytest.approx(cascade.eer)
    assert pd.read_csv(folder / "measurements/time.csv")["probe_cpu_seconds"][0] > 0
    assert report.differences(**data) == []


def test_an_own_closed_set_matcher_is_labelled_everywhere(run_notebook, records, monkeypatch):
    notebook = catalogue.built_in("ecg_matchers")
    notebook.code_cells[0]["source"] += (
        f"\nfrom {__name__} import Closed\nown_matchers = [Closed()]"
    )
    monkeypatch.setattr(catalogue, "built_in", lambda name: notebook)
    report = run_notebook("ecg_matchers", given(records, snr_db=[20], probe_lengths=[3]))
    timings = pd.read_csv(report.folder / "measurements/time.csv")
    for table in (timings, *map(report.tables.get, ("matchers", "snr_db", "probe_seconds"))):
        assert set(table["matcher"]) == {"ecg_morphology", "mine (closed-set)"}
    assert list(report.tables["probe_seconds"]["probe_seconds"]) == [3, 3, 4, 4]
    assert not np.array_equal(report.scores["snr_db_20"]["mine"], report.scores["scores"]["mine"])
    assert "fused" not in report.tables


def test_a_length_that_does_not_fit_is_skipped_aloud(records):
    report = report_on(records, enrol_lengths=[5, 600])
    assert list(report.tables["enrol_seconds"].data["enrol_seconds"]) == [5, 10]
    assert any("No result for enrol_seconds = 600" in warning for warning in report.warnings)


def test_drowned_captures_count_as_errors(records):
    row = report_on(records, snr_db=[-30]).tables["snr_db"].data.iloc[0]
    assert (row["failed_genuine"], row["eer"], row["rank_1"]) == (4, 0.5, 0)


@pytest.mark.parametrize(
    "bad", [{"probe_lengths": [0]}, {"snr_db": "loud"}, {"snr_db": "nan"}, {"fingerprints": "x"}]
)
def test_bad_parameters_are_refused_by_name(bad):
    with pytest.raises(fusion.InputError, match=next(iter(bad))):
        catalogue.built_in("ecg_matchers").checked(bad)


def test_the_benchmark_replaces_only_the_rows_that_it_measured():
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/ecg_matchers.py"))
    first, second, *_ = script["STUDIES"]
    old = ["head", "rule", f"| {second} | ecg_a | 3% |", f"| {first} | ecg_b (closed-set) | 2% |"]
    fresh = ["head", "rule", f"| {first} | ecg_b (closed-set) | 4% |", f"| {first} | ecg_a | 1% |"]
    assert script["merged"](old, fresh, ["ecg_a", "ecg_b"])[2:] == [fresh[3], fresh[2], old[2]]
