import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import confusion_matrix, precision_recall_fscore_support

from fusion.datasets import as_recordings, synthetic_cohort
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.matchers import Matcher, ecg_wpd_forest
from fusion.matchers.ecg_wpd_forest import EcgWpdForest
from fusion.metrics import cmc
from fusion.papers.hassan_2016 import experiments, published
from fusion.papers.hassan_2016.tables import Confusion
from fusion.reports import catalogue, run_report, verify_report
from fusion.reports.executing import run_cells
from fusion.scores import ScoreTable
from fusion.study import Experiment, Protocol

NAME = "ecg_wpd_forest"
TINY = {"people": 4, "beats": 6, "folds": 2, "trees": 5, "enrol_seconds": 10, "probes": 2}
OPTIONS = {"forest": EcgWpdForest(trees=5), "beats": 6, "set_aside": False}
TINY |= {"later_minutes": [1, 60], "workers": 1}


def table_of(votes, truth):
    probes, people = np.indices(votes.shape).reshape(2, -1)
    labels = {"reference_subject": people, "probe_subject": truth[probes], "probe": probes}
    return ScoreTable(labels | {"x": votes.ravel()})


def first_records(dataset, count=None):
    return {person: records[0] for person, records in [*dataset.subjects.items()][:count]}


@pytest.fixture(scope="module")
def cohort():
    return synthetic_cohort(seed=0, seconds=300, impressions=2)[0]


@pytest.fixture
def three(tmp_path, monkeypatch):
    """Three people, and an empty cache so that everything is computed in plain sight."""
    monkeypatch.setenv("FUSION_CACHE", str(tmp_path))
    return Experiment(people=3, workers=1, progress=False)


def test_the_measures_equal_scikit_learns():
    random = np.random.default_rng(0)
    truth = random.integers(0, 5, 80)
    votes = random.random((80, 5)) + 0.4 * np.eye(5)[truth]
    found, answers = Confusion.of(table_of(votes, truth), "x"), votes.argmax(axis=1)
    expected = precision_recall_fscore_support(truth, answers, average="weighted")[:3]
    false_alarms = [np.mean(answers[truth != person] == person) for person in truth]
    assert np.array_equal(found.counts[:, :-1], confusion_matrix(truth, answers))
    assert (found.precision, found.accuracy, found.f_measure) == pytest.approx(expected)
    assert found.false_positive_rate == pytest.approx(np.mean(false_alarms))


def test_ties_and_failed_captures_are_wrong_as_in_the_cmc():
    scores = table_of(np.array([[0.5, 0.5], [np.nan, np.nan], [0.1, 0.9]]), np.array([0, 0, 1]))
    found = Confusion.of(scores, "x")
    assert found.counts.tolist() == [[0, 1, 1], [0, 1, 0]]
    assert found.accuracy == pytest.approx(cmc(scores, "x")[0])


def test_no_error_still_leaves_room_for_doubt():
    low, high = Confusion.of(table_of(np.eye(10), np.arange(10)), "x").interval(0)
    assert 0.6 < low < 0.8 and high == 1


def test_folds_share_out_every_person(three):
    fold_of = experiments._FirstBeats(three, **OPTIONS | {"beats": 15}).folds(10)
    assert np.ptp(np.bincount(fold_of.ravel())) <= 1
    assert all(set(np.bincount(person)) == {1, 2} for person in fold_of)


def test_relief_never_sees_the_beats_that_its_forest_is_tested_on(three, monkeypatch):
    ranked, tested = [], []
    rank, vote = ecg_wpd_forest.relief_weights, ecg_wpd_forest.Forest.votes

    def ranking(beats, people):
        ranked.append(set(map(tuple, beats)))
        return rank(beats, people)

    def voting(forest, beats):
        tested.append(set(map(tuple, beats)))
        return vote(forest, beats)

    monkeypatch.setattr(ecg_wpd_forest, "relief_weights", ranking)
    monkeypatch.setattr(ecg_wpd_forest.Forest, "votes", voting)
    experiments.cross_validation(three, folds=3, **OPTIONS)
    assert len(set().union(*tested)) == 18
    experiments.split(three, **OPTIONS)
    experiments.later(three, minutes=0, **OPTIONS)
    assert [len(beats) for beats in ranked] == [12, 12, 12, 12, 18]
    assert [len(beats) for beats in tested] == [6, 6, 6, 6, 18]
    for training, testing in zip(ranked, tested, strict=True):
        assert min(np.abs(np.subtract(a, b)).max() for a in training for b in testing) > 0.01


def test_later_beats_are_read_that_much_later(three, monkeypatch):
    recording = three.recordings().subjects["s01"][0]
    experiments.later(three, minutes=0, **OPTIONS)
    starts, read = [], type(recording).read
    monkeypatch.setattr(
        type(recording), "read", lambda self, a, b: starts.append(a) or read(self, a, b)
    )
    experiments.later(three, minutes=2, **OPTIONS)
    assert len(starts) == 3
    assert all(123 < start / recording.sampling_rate < 130 for start in starts)
    assert experiments.later(three, minutes=5, **OPTIONS) is None


def test_someone_without_beats_fails_and_stays_in_the_count(tmp_path, cohort):
    for name, recording in first_records(cohort, 3).items():
        samples = recording.read(0, 3000).millivolts * (name != [*cohort.subjects][2])
        np.savetxt(tmp_path / f"{name}.csv", samples, header="ecg", comments="")
    given = TINY | {"ecg": tmp_path, "sampling_rate": 250, "ecg_units": "mV"}
    report = run_cells("hassan_2016", given)["page"]
    row = report.tables["identification"].data.iloc[1]
    assert (row["people"], row["beats"], row["failed"]) == (3, 18, 6)
    assert row["accuracy"] <= 2 / 3
    assert "Verification is left out" in " ".join(report.warnings)


class Remembering(Matcher):
    """Scores 1 if the probe's owner was enrolled along with the reference."""

    name, closed_set = "x", True

    def extract(self, capture):
        return round(capture.millivolts.mean())

    def enrol(self, features):
        raise NotImplementedError

    def enrol_together(self, enrolments):
        return [set(enrolments)] * len(enrolments)

    def score(self, template, probes):
        return [owner in template for owner in probes]


def test_unseen_impostors_were_never_enrolled():
    levels = {f"p{n}": Ecg(n + np.sin(np.arange(2000)), 100) for n in range(5)}
    experiment = Experiment([as_recordings(levels)], workers=1)
    options = {"forest": Remembering(), "protocol": Protocol(enrol_seconds=4, probes=2)}
    enrolled, unseen = (
        experiments.half_enrolled(experiment, unseen=unseen, **options) for unseen in (False, True)
    )
    assert enrolled.impostor("x").tolist() == [1] * 2 * (3 * 2 + 2 * 1)
    assert unseen.impostor("x").tolist() == [0] * 2 * (2 * 3 * 2)
    assert enrolled.genuine("x").tolist() == unseen.genuine("x").tolist() == [1] * 10


@pytest.mark.parametrize(
    ("name", "value"), [("folds", 1), ("level", 9), ("later_minutes", "-1"), ("wavelet", "db")]
)
def test_a_bad_parameter_is_refused_before_any_work(name, value):
    with pytest.raises(InputError, match=name):
        catalogue.built_in("hassan_2016").checked({name: value})


def test_mitdb_reaches_the_published_accuracy(data):
    options = {"forest": EcgWpdForest(), "beats": 15, "folds": 10, "set_aside": False}
    scores = experiments.cross_validation(Experiment([data / "mitdb"], workers=1), **options)
    found = Confusion.of(scores, NAME)
    assert (len(found.people), found.probes.sum()) == (47, 705)
    assert found.accuracy >= published.ACCURACY


def test_the_notebook_runs_in_a_kernel_and_verifies(tmp_path):
    page = run_report(TINY, notebook="hassan_2016", out=tmp_path / "report")
    text = page.read_text(encoding="utf-8")
    assert "The data is synthetic" in text
    assert "No record is long enough for the test 60 min later" in text
    table = pd.read_csv(page.parent / "tables" / "identification.csv", index_col="test")
    assert table["beats"].tolist() == [705, 24, 8, 24]
    assert table.loc["2-fold", "accuracy"] > 0.7
    findings = verify_report(page.parent, rescore=True, workers=1)
    assert [str(finding) for finding in findings if not finding.agrees] == []
    assert sum("from the raw data" in finding.subject for finding in findings) == 6
