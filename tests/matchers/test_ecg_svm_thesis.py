import numpy as np
import pytest
from sklearn.svm import OneClassSVM

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg, fiducial_features, find_beats
from fusion.errors import InputError
from fusion.matchers.ecg_svm_thesis import EcgSvmThesis

OWNER = synthetic_ecg(seed=0, subject=0, seconds=70).millivolts
ENROLMENT = Ecg(OWNER[:7500], 250)


def normalised(ecg):
    features = fiducial_features(find_beats(ecg))
    return features / (features[:, [0]] + features[:, [5]])


def test_it_decides_and_ranks_as_equation_7_on_the_normalised_features():
    probes = [Ecg(gain * part, 250) for part in np.split(OWNER[7500:], 10) for gain in (1, 1.3)]
    svm = OneClassSVM(nu=0.05, gamma=1, tol=1e-9).fit(normalised(ENROLMENT))
    expected = svm.decision_function([np.median(normalised(probe), axis=0) for probe in probes])
    matcher = EcgSvmThesis()
    template = matcher.enrol(matcher.extract(ENROLMENT))
    scores = matcher.score(template, [matcher.extract(probe) for probe in probes])
    assert 0 < np.sum(expected >= 0) < len(probes)
    assert svm.offset_ * np.expm1(scores) == pytest.approx(expected, abs=1e-6)
    assert not matcher.learns_from_others


def test_distant_probes_do_not_tie():
    matcher = EcgSvmThesis()
    template = matcher.enrol(matcher.extract(ENROLMENT))
    far = [matcher.extract(Ecg(gain * OWNER[7500:8500], 250)) for gain in (50, 100)]
    nearer, further = matcher.score(template, far)
    assert 0 > nearer > further > -np.inf


@pytest.mark.parametrize("nu", [0, 1, "0.1"])
def test_a_bad_nu_is_refused(nu):
    matcher = EcgSvmThesis(nu=nu)
    with pytest.raises(InputError, match="nu"):
        matcher.enrol(matcher.extract(ENROLMENT))
