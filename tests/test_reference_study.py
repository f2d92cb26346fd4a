"""The shipped scores are those that today's code gives on the data."""

import copy
from importlib.util import find_spec

import numpy as np
import pytest

import fusion
from fusion.reports.comparing import compare_scores
from fusion.study import rescore

NETWORK = "ecg_cnn_svm"


def differences(data, matchers, subjects=None):
    stored = fusion.read_scores("reference").with_matchers(*matchers)
    study = copy.deepcopy(stored.study)
    study["matchers"] = {name: study["matchers"][name] for name in matchers}
    if subjects:
        study["subjects"] = dict(list(study["subjects"].items())[:subjects])
        stored = stored.select(np.maximum(stored.reference_codes, stored.probe_codes) < subjects)
    fresh = rescore(
        fusion.ScoreTable(stored.trials, info=stored.info, study=study),
        ecg=data / "qtdb",
        fingerprints=data / "uareu",
        progress=False,
    )
    findings = list(compare_scores("reference", stored, fresh))
    assert len(findings) == len(matchers)
    return [str(finding) for finding in findings if not finding.agrees]


def test_it_holds_every_matcher_and_the_protocols_trials():
    scores = fusion.read_scores("reference")
    assert sorted(scores.matchers) == sorted(fusion.matchers.names())
    assert (scores.is_genuine.sum(), scores.is_impostor.sum()) == (390, 24_960)


def test_the_data_gives_the_same_scores(data):
    assert differences(data, [name for name in fusion.matchers.names() if name != NETWORK]) == []


@pytest.mark.skipif(not find_spec("torch"), reason="needs the cnn extra")
def test_the_network_gives_the_same_scores_on_a_sample(data):
    # It learns from nobody else, so a few subjects' scores do not depend on the rest.
    assert differences(data, [NETWORK], subjects=6) == []
