import numpy as np
import pytest
import wfdb

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.errors import InputError
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.papers.safie_2012 import experiments, published
from fusion.papers.safie_2012.experiments import pin_column, variant_column
from fusion.papers.safie_2012.tables import Results
from fusion.reports import catalogue
from fusion.study import Experiment, Protocol, enrolled_captures, rescore, score_study

pytestmark = pytest.mark.filterwarnings("ignore:.*the whole signal is flat")

TINY = {"probes": 1, "probe_seconds": 5, "snr_db": [0], "resamples": 0, "workers": 1}


@pytest.fixture(scope="module")
def ptbdb(tmp_path_factory):
    """Four synthetic people laid out like PTB. Two are healthy, and the last probe is flat."""
    root = tmp_path_factory.mktemp("data") / "ptbdb"
    for person in range(4):
        folder = root / f"patient00{person}"
        folder.mkdir(parents=True)
        samples = synthetic_ecg(seed=1, subject=person, seconds=16).millivolts
        reason = "Healthy control" if person < 2 else "Myocardial infarction"
        for visit, part in enumerate(np.split(samples, 2)):
            wfdb.wrsamp(
                f"s00{person}{visit}_re",
                fs=250,
                units=["mV"],
                sig_name=["i"],
                p_signal=part[:, None] * ((person, visit) != (3, 1)),
                fmt=["16"],
                adc_gain=[2000],
                baseline=[0],
                comments=[f"ECG date: 0{visit + 1}/10/1990", f"Reason for admission: {reason}"],
                write_dir=str(folder),
            )
    return root


@pytest.fixture(scope="module")
def report(run_notebook, ptbdb):
    return run_notebook("safie_2012", {"ecg": ptbdb, **TINY})


def test_the_notebook_runs_and_verifies(ptbdb, report):
    assert "ECG probes from other days" in report.html
    assert "Figure 4-3" in report.html
    headline = report.tables["headline"]
    assert headline["published_eer_patients"].tolist() == [0.1138, 0.1573, 0.3047, 0.3101]
    # The flat probe is one of the patients' two, and stays in the count.
    assert headline.loc[0, ["eer_patients", "eer_healthy"]].tolist() == pytest.approx([1 / 3, 0])
    assert report.differences(ecg=ptbdb) == []


def test_shared_readings_give_the_scores_of_a_study(ptbdb, report):
    settings = published.of_region("PAR", "r_to_r")
    ratio, pinned = EcgPulse(**settings, beats=5), EcgPulse.from_pin("9470", beats=5)
    ratio.name, pinned.name = variant_column(settings), pin_column("9470")
    protocol = Protocol(**report.scores["main"].study["protocol"])
    studied = score_study(
        ecg=ptbdb, ecg_matchers=[ratio, pinned], protocol=protocol, workers=1, progress=False
    )
    for table, matcher in {"variants": ratio, "pins": pinned}.items():
        ours = report.scores[table]
        np.testing.assert_array_equal(ours[matcher.name], studied[matcher.name])
        assert np.array_equal(ours.is_genuine, studied.is_genuine)


def test_a_wrong_pin_is_compared_with_zero_padding(ptbdb, report):
    (place,) = report.scores["pins"].study["subjects"]["patient000"]["ecg"]["probes"]
    record = Experiment([ptbdb]).recordings().subjects["patient000"][1]
    enrolment = enrolled_captures(report.scores["pins"], ecg=ptbdb, subject="patient000")["ecg"]
    stored = EcgPulse.from_pin("8827", beats=5).extract(enrolment)
    entered = EcgPulse.from_pin("2334", beats=5).extract(record.read(place["start"], place["stop"]))
    distance = np.sqrt(np.sum((stored[:16] - entered) ** 2) + np.sum(stored[16:] ** 2))
    scores = report.scores["pins"]
    assert scores[pin_column("8827", "2334")][0] == pytest.approx(-distance)


def test_the_five_cases_have_the_thesis_s_numbers_of_trials(report):
    results, people = Results(report.scores["pins"], resamples=0, seed=0), 4
    others = people * (people - 1)
    counts = [len(results.attempts(case)) for case in published.CASES]
    assert counts == [people, 3 * people, 3 * others, people, others]
    assert np.isnan(results.attempts(published.CASES[0])).all()


def test_a_table_is_rescored_from_its_own_study(ptbdb, report):
    again = rescore(report.folder / "scores/pins.study.json", ecg=ptbdb, workers=1)
    assert again.trials.equals(report.scores["pins"].trials)


def test_ptb_is_taken_when_at_hand_and_otherwise_a_synthetic_cohort(ptbdb, tmp_path, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(ptbdb.parent))
    assert experiments.at_hand() == [ptbdb]
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    assert Experiment(experiments.at_hand()).recordings().synthetic


def test_ecgiddb_goes_across_days(data):
    protocol = experiments.across_days_if_possible(Protocol(), Experiment([data / "ecgiddb"]))
    assert protocol.ecg_protocol == "across_days"


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"noise_pin": 334}, "not four digits"),
        ({"beats": 0}, "beats is 0"),
        ({"snr_db": "loud"}, "snr_db cannot be"),
        ({"resamples": 5}, "resamples is 5"),
    ],
)
def test_bad_parameters_fail_before_any_work(values, message):
    with pytest.raises(InputError, match=message):
        catalogue.built_in("safie_2012").checked(values)
