import math

import numpy as np
import pytest

import fusion
from fusion import Authenticator, InputError, Setting
from fusion.datasets import synthetic_cohort
from fusion.ecg import Ecg
from fusion.matchers import create
from fusion.study import Protocol, score_study
from nbis_wrappers import Image, Minutiae

PAIR = ("fingerprint", "ecg_svm")


def finger(seed):
    """Two impressions, as minutiae: images would be slow to draw and to extract."""
    random = np.random.default_rng(seed)
    x, y, theta = random.integers(10, 350, size=(3, 30))
    return [Minutiae(x=x + shift, y=y, theta=theta, quality=np.full(30, 50)) for shift in (0, 5)]


@pytest.fixture(scope="module")
def study():
    """Scores of a matcher that learns from others, with its own parameters, and of others."""
    ecgs = {
        name: records[0].read(0, 10_000)
        for name, records in synthetic_cohort(subjects=6, seconds=40)[0].subjects.items()
    }
    data = {"ecg": ecgs, "fingerprints": {f"f{seed}": finger(seed) for seed in range(6)}}
    matchers = [create("ecg_svm", nu=0.3), "ecg_softmax"]
    protocol = Protocol(enrol_seconds=20, probes=1)
    scores = score_study(
        **data, ecg_matchers=matchers, protocol=protocol, seed=3, workers=1, progress=False
    )
    return scores, fusion.Cohort(scores, **data)


def setting_of(study, rule, thresholds):
    return Setting.from_point(rule.measure(study[0], thresholds))


def replayed(study, setting, rows):
    scores, cohort = study
    for trial in scores.trials.iloc[rows].itertuples():
        people = cohort.for_trial(trial.reference_subject, trial.probe_subject)
        system = Authenticator(setting, cohort=people)
        reference = system.enrol(**cohort.enrolment(trial.reference_subject))
        yield trial, system.verify(reference, **cohort.probe(trial.probe))


def test_a_study_s_own_captures_get_the_table_s_scores_and_decisions(study):
    scores, rows = study[0], [*range(0, 36, 3), 7, 14]
    low, high = np.quantile(scores["ecg_svm"][rows], [0.4, 0.9])
    thresholds = {"ecg_svm.low": low, "ecg_svm.high": high, "fingerprint": 20}
    setting = setting_of(study, fusion.Cascade("ecg_svm", "fingerprint"), thresholds)
    expected = setting.trace(scores)
    outcomes = set()
    for trial, decision in replayed(study, setting, rows):
        row = expected.loc[trial.Index]
        assert (decision.accepted, decision.decided_by) == (row.accepted, row.decided_by)
        assert len(decision.captured) == len(decision.scores) == row.captures
        assert decision.scores == pytest.approx({m: getattr(trial, m) for m in decision.scores})
        outcomes.add((decision.accepted, decision.decided_by))
    assert len(outcomes) == 4


def test_rounding_does_not_turn_the_score_that_a_threshold_was_set_on(study):
    for shift, accepted in ((1e-14, True), (1e-6, False)):
        thresholds = {"ecg_svm": study[0]["ecg_svm"][0] + shift}
        ((_, decision),) = replayed(
            study, setting_of(study, fusion.Single("ecg_svm"), thresholds), [0]
        )
        assert decision.accepted == accepted


def test_a_fitted_rule_with_a_closed_set_matcher_is_replayed_too(study):
    setting = setting_of(study, fusion.Logistic("ecg_softmax", "ecg_svm"), {"fused": 0})
    expected = setting.decide(study[0])
    for trial, decision in replayed(study, setting, [7, 8]):
        assert decision.accepted == expected[trial.Index]
        assert decision.scores["ecg_softmax"] == pytest.approx(trial.ecg_softmax)
        assert decision.captured == ("ecg",)
        assert "the fused score is" in decision.reason


def test_a_new_person_is_asked_for_the_second_capture_only_when_it_is_needed(study, tmp_path):
    ecg, prints = synthetic_cohort(seed=9, seconds=40)[0].subjects["s01"][0], finger(9)
    np.savetxt(tmp_path / "ana.xyt", np.c_[prints[1].x, prints[1].y, prints[1].theta], fmt="%d")
    thresholds = {"fingerprint.low": -np.inf, "fingerprint.high": 20, "ecg_svm": -9}
    system = Authenticator(setting_of(study, fusion.Cascade(*PAIR), thresholds), cohort=study[1])
    ana = system.enrol(ecg=ecg.read(0, 5000), fingerprint=prints[0])

    decision = system.verify(ana, fingerprint=tmp_path / "ana.xyt", ecg=pytest.fail)
    assert decision
    assert decision.reason.endswith("which is at or above 20.")
    blank = Image(np.full((300, 300), 255, dtype=np.uint8), ppi=500)
    decision = system.verify(ana, fingerprint=blank, ecg=lambda: ecg.read(6000, 7000))
    assert (decision.accepted, decision.captured) == (True, ("fingerprint", "ecg"))
    assert decision.reason.startswith("fingerprint could not use the capture; ecg_svm scored")
    with pytest.raises(InputError, match="needs the ecg"):
        system.verify(ana, fingerprint=blank)
    with pytest.warns(UserWarning, match="probes of 4 s"):
        system.verify(ana, fingerprint=blank, ecg=ecg.read(6000, 9000))


def test_tries_capture_again_and_a_failed_enrolment_is_reported(study):
    scores, cohort = study
    twice = scores.select(np.repeat(np.arange(len(scores)), 2))
    point = fusion.Tries(fusion.Single("ecg_svm"), n=2).measure(twice, {"ecg_svm": -9})
    system = Authenticator(Setting.from_point(point), cohort=cohort)
    flat = Ecg(np.zeros(1000), 250)
    captures = iter([flat, cohort.probe("s01-2")["ecg"]()])
    decision = system.verify(system.enrol(**cohort.enrolment("s01")), ecg=lambda: next(captures))
    assert (decision.accepted, decision.attempts, decision.captured) == (True, 2, ("ecg", "ecg"))

    with pytest.warns(UserWarning, match="could not enrol"):
        nobody = system.enrol(ecg=flat)
    decision = system.verify(nobody, ecg=pytest.fail)
    assert not decision
    assert math.isnan(decision.scores["ecg_svm"])


def test_matchers_that_would_score_otherwise_are_refused(study):
    setting = setting_of(study, fusion.Single("ecg_svm"), {"ecg_svm": 0})
    with pytest.raises(InputError, match="learns from other people"):
        Authenticator(setting)
    with pytest.raises(InputError, match=r"with nu=0\.3, and here it has nu=0\.2"):
        Authenticator(setting, cohort=study[1], matchers=[create("ecg_svm")])
