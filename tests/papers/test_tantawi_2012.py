import datetime
from dataclasses import dataclass, replace

import numpy as np
import pytest

from fusion.datasets import Dataset, find_recordings, synthetic_cohort
from fusion.datasets.cohort import SyntheticRecording
from fusion.ecg import Ecg, find_beats
from fusion.ecg.wave_errors import POINTS, MarkedWaves, by_point, read_marked_waves, wave_errors
from fusion.errors import InputError
from fusion.matchers import create
from fusion.papers.tantawi_2012 import experiments
from fusion.papers.tantawi_2012.experiments import SHARES, Training, form_groups
from fusion.papers.tantawi_2012.tables import Attempts, Recognition, hull, rejected
from fusion.rules import Curve
from fusion.study import Experiment

SETTINGS = {"enrolled": 3, "seconds": 20, "seed": 0}


@dataclass(frozen=True, kw_only=True)
class Flat(SyntheticRecording):
    def read(self, start, stop):
        return Ecg(np.zeros(stop - start), self.sampling_rate)

    def identity(self):
        return {"flat": self.name}


@pytest.fixture(scope="module")
def clinic():
    """Five people. The last three come back, and a later record of the very last is flat."""
    people = dict(synthetic_cohort(subjects=5, seconds=20)[0].subjects)
    for name in ("s03", "s04", "s05"):
        first = replace(people[name][0], date=datetime.date(2001, 1, 1))
        later = replace(first, name=f"{name}b", samples=4000, date=datetime.date(2001, 6, 1))
        people[name] = (first, Flat(**vars(later)) if name == "s05" else later)
    database = Dataset("clinic", people)
    return database, Experiment([database], workers=1, progress=False)


def test_strangers_are_never_enrolled_and_a_flat_record_is_rejected(clinic):
    scores = experiments.attempts(clinic[1], enrolled=3, seconds=20, group=1)
    assert set(scores.trials["reference_subject"]) == {"clinic/s03", "clinic/s04", "clinic/s05"}
    tried = Attempts(scores, "rbf")
    assert tried.strangers().shape == (len(SHARES), 2)
    assert tried.stranger_claims().shape == (len(SHARES), 6)
    assert rejected(tried.genuine("other_days"), beat=-np.inf, share=0.5) == (1, 3)


def test_the_scores_are_the_matchers_own_on_beats_that_it_did_not_train_on(clinic):
    matcher = create("ecg_rbf_network", normalise=True, share=0.9)
    names = ("s03", "s04", "s05")
    beats = [matcher.extract(clinic[0].subjects[name][0].read(0, 5000)) for name in names]
    template = matcher.enrol_together([each[:10] for each in beats])[0]
    trials = experiments.attempts(clinic[1], enrolled=3, seconds=20, group=1).trials
    stored = trials.query("reference_subject == 'clinic/s03' and probe == 'clinic/s03-1'")
    assert stored["rbf_share_90"].item() == pytest.approx(matcher.score(template, [beats[0][10:]]))


def test_a_flat_record_counts_against_recognition(clinic):
    recognition, training = (
        Recognition(experiments.beats(clinic[1], enrolled=3, seconds=20)),
        Training("rbf", False, 100),
    )
    later = [clinic[0].subjects[name][1].read(0, 4000) for name in ("s03", "s04")]
    usable = sum(len(find_beats(ecg).usable) for ecg in later)
    assert recognition.subjects(training, "other_days") == (2, 3)
    assert recognition.beats(training, "other_days").whole == usable + 1


def test_the_hull_is_that_of_every_pair_of_thresholds():
    random = np.random.default_rng(0)
    genuine, impostor = random.normal(0.4, size=(15, 10)), random.normal(size=(25, 10))

    def accepted(beats, threshold, count):
        return np.mean((beats >= threshold).sum(axis=1) >= count)

    points = [
        (accepted(impostor, threshold, count), 1 - accepted(genuine, threshold, count))
        for threshold in genuine.ravel()
        for count in range(1, 11)
    ]
    swept = hull(genuine=-np.sort(-genuine).T, impostor=-np.sort(-impostor).T)
    assert swept.eer == pytest.approx(Curve(points).eer)


def test_enrolling_everyone_leaves_no_strangers(clinic):
    with pytest.raises(InputError, match="no strangers"):
        form_groups([clinic[0]], **SETTINGS | {"enrolled": 5})


def test_nobody_is_their_own_stranger_in_another_database(data):
    databases = [find_recordings(data / name) for name in ("qtdb", "mitdb")]
    assert set(form_groups(databases, **SETTINGS)[1]) == {"mitdb/116", "mitdb/117", "mitdb/123"}


def test_brackets_belong_to_the_wave_beside_them():
    points = by_point(np.arange(11), np.array(list("(p)(N)t)(u)")))
    assert [points[name].tolist() for name in POINTS] == [[0], [1], [2], [3], [5], [6], [7]]


def test_wave_errors_count_the_marks_that_were_missed():
    marks = dict.fromkeys(POINTS, np.array([1000, 2000, 3000, 4000]))
    found = dict.fromkeys(POINTS, np.array([1010, 2030, np.nan, 4400]))
    errors = wave_errors([MarkedWaves(Ecg(np.zeros(1), 1000), marks)], lambda _: found).loc["T"]
    assert errors.tolist() == pytest.approx([4, 0.5, 0.25, 20, 200**0.5, 20])


def test_the_delineation_agrees_with_the_cardiologists_of_qtdb(data):
    errors = wave_errors(read_marked_waves(data / "qtdb")[1::2])
    assert errors["found"].min() > 0.8
    assert errors["mean"].abs().max() < 15
    assert errors["deviation"].max() < 18


def test_the_notebook_runs_on_synthetic_data_and_verifies(run_notebook):
    report = run_notebook("tantawi_2012", {"enrolled": 2, "record_seconds": 15})
    assert "The data is synthetic" in report.html
    assert "The eleven points of one beat" in report.html
    assert report.differences() == []
