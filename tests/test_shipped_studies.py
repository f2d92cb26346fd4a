"""The shipped scores are those that today's code gives on the data."""

import copy
from importlib.util import find_spec

import numpy as np
import pytest

import fusion
from fusion.datasets import find_impressions
from fusion.files import bundled
from fusion.reports.comparing import compare_scores
from fusion.study import rescore

NETWORK = "ecg_cnn_svm"
# Rounding decides a tie between two beats in the first three, and where the last one's solver
# stops. So another processor changes a few of their scores.
BY_PROCESSOR = ["ecg_pulse", "ecg_biel", "ecg_israel", "ecg_softmax"]


def stored_and_fresh(name, matchers, subjects=None):
    stored = fusion.read_scores(name).with_matchers(*matchers)
    study = copy.deepcopy(stored.study)
    study["matchers"] = {matcher: study["matchers"][matcher] for matcher in matchers}
    if subjects:
        study["subjects"] = dict(list(study["subjects"].items())[:subjects])
        kept = np.isin(stored.subjects, list(study["subjects"]))
        stored = stored.select(kept[stored.reference_codes] & kept[stored.probe_codes])
    table = fusion.ScoreTable(stored.trials, info=stored.info, study=study)
    return stored, rescore(table, progress=False)


def differences(name, matchers, subjects=None):
    findings = list(compare_scores(name, *stored_and_fresh(name, matchers, subjects)))
    assert len(findings) == len(matchers)
    return [str(finding) for finding in findings if not finding.agrees]


@pytest.mark.parametrize(
    ("name", "matchers", "trials"),
    [
        ("reference", fusion.matchers.names(), (390, 24_960)),
        ("heartprint", ["ecg_svm", "ecg_svm_thesis", "ecg_cross_session"], (822, 111_792)),
        ("uareu", ["fingerprint"], (390, 24_960)),
    ],
)
def test_each_holds_its_matchers_and_the_protocols_trials(name, matchers, trials):
    scores = fusion.read_scores(name)
    assert sorted(scores.matchers) == sorted(matchers)
    assert (scores.is_genuine.sum(), scores.is_impostor.sum()) == trials


@pytest.mark.parametrize("name", ["reference", "uareu"])
def test_the_fingers_belong_to_seven_people(name):
    people = fusion.read_scores(name).study["people"]["fingerprint"]
    assert (len(people), len(set(people.values()))) == (65, 7)


def test_together_they_stay_under_8_mb():
    assert sum(file.stat().st_size for file in bundled("data").iterdir()) < 8_000_000


def test_a_name_means_scores_or_data_according_to_where_it_is_given(data, monkeypatch):
    monkeypatch.chdir(data)
    assert fusion.read_scores("uareu").matchers == ("fingerprint",)
    assert len(find_impressions("uareu").subjects) == 65


@pytest.mark.usefixtures("data")
class TestAgainstTheData:
    def test_the_reference_study(self):
        exact = [name for name in fusion.matchers.names() if name not in [NETWORK, *BY_PROCESSOR]]
        assert differences("reference", exact) == []

    def test_the_matchers_that_depend_on_the_processor(self):
        stored, fresh = stored_and_fresh("reference", BY_PROCESSOR)
        for name in BY_PROCESSOR:
            close = np.abs(stored[name] - fresh[name]) < 0.02 * stored[name].std()
            assert close.mean() > 0.98, name

    def test_the_best_matcher_on_heartprint(self):
        assert differences("heartprint", ["ecg_cross_session"]) == []

    # These learn from nobody else, so a few subjects' scores do not depend on the rest.
    @pytest.mark.skipif(not find_spec("torch"), reason="needs the cnn extra")
    def test_the_network_on_a_sample(self):
        assert differences("reference", [NETWORK], subjects=6) == []

    def test_the_svm_as_written_on_a_sample_of_heartprint(self):
        assert differences("heartprint", ["ecg_svm_thesis"], subjects=8) == []

    def test_nists_matcher_on_a_sample_of_uareu(self):
        if fusion.matchers.create("fingerprint").settings()["backend"] != "direct":
            pytest.skip("NIST's matcher is not called directly here")
        assert differences("uareu", ["fingerprint"], subjects=3) == []
