import numpy as np
import pytest
import sklearn.svm
from llreval.quick_eval import tarnon_2_eer

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.matchers.ecg_svm import EcgSvm
from fusion.study import score_study


def features(subject, sign=1):
    """A 30 s enrolment and five probes."""
    samples = sign * synthetic_ecg(seed=3, subject=subject, seconds=50).millivolts
    parts = np.split(samples, range(7500, 12500, 1000))
    return [EcgSvm().extract(Ecg(part, 250)) for part in parts]


@pytest.fixture(scope="module")
def people():
    return [features(subject) for subject in range(6)]


def scores(matcher, people):
    probes = [probe for person in people for probe in person[1:]]
    return matcher.score(matcher.enrol(people[0][0]), probes)


def errors(table):
    """The EER, by another tool, then FRR and FAR at the matcher's own threshold."""
    genuine = np.nan_to_num(table.genuine("ecg_svm"), nan=-99)
    impostor = np.nan_to_num(table.impostor("ecg_svm"), nan=-99)
    return tarnon_2_eer(genuine, impostor), np.mean(genuine < 0), np.mean(impostor >= 0)


def test_the_score_is_scikit_learns_decision_value(people, monkeypatch):
    svm = sklearn.svm.OneClassSVM()
    monkeypatch.setattr(sklearn.svm, "OneClassSVM", svm.set_params)
    template = EcgSvm().enrol(people[0][0])
    probes = [person[1] for person in people]
    points = template.scaling(
        np.array([probe.median[template.scaling.polarity] for probe in probes])
    )
    assert (svm.kernel, svm.n_features_in_) == ("rbf", 8)
    expected = svm.decision_function(points) / svm.dual_coef_.sum()
    assert EcgSvm().score(template, probes) == pytest.approx(expected)


def test_a_wider_margin_accepts_more(people):
    accepted = [np.sum(scores(EcgSvm(margin=m), people) >= 0) for m in (0.1, 0.6, 2)]
    assert accepted == sorted(set(accepted))


def test_fit_changes_scores_and_a_later_fit_forgets_it(people):
    matcher, unfitted = EcgSvm(), scores(EcgSvm(), people[:2])
    matcher.fit(people[2:])
    assert not np.allclose(scores(matcher, people[:2]), unfitted)
    assert np.array_equal(scores(EcgSvm(), people[:2]), unfitted)
    matcher.fit([])
    assert np.array_equal(scores(matcher, people[:2]), unfitted)


@pytest.mark.parametrize("captures", [0, 1, 2])
def test_one_other_person_with_few_captures_is_enough(people, captures):
    matcher = EcgSvm()
    matcher.fit([people[5][:captures]])
    assert (scores(matcher, people[:1]) >= 0).all()


def test_inverting_every_lead_changes_no_score(people):
    inverted = [features(subject, -1) for subject in range(2)]
    assert scores(EcgSvm(), inverted) == pytest.approx(scores(EcgSvm(), people[:2]))


def test_two_beats_are_too_few_to_enrol():
    brief = EcgSvm().extract(synthetic_ecg(seed=3, subject=0, seconds=2))
    assert brief is not None
    assert EcgSvm().enrol(brief) is None


def test_no_probes_no_scores(people):
    assert scores(EcgSvm(), [people[0][:1]]).shape == (0,)


@pytest.mark.parametrize("bad", [{"nu": 1}, {"gamma": 0}, {"margin": -1}, {"nu": np.nan}])
def test_settings_out_of_range_are_refused(people, bad):
    with pytest.raises(InputError, match="Give a nu between"):
        EcgSvm(**bad).enrol(people[0][0])


def test_it_errs_now_and_then_on_synthetic_people():
    subjects = []
    for subject in range(30):
        samples = synthetic_ecg(seed=1, subject=subject, seconds=300).millivolts
        parts = [samples[:15000], *samples[15000:].reshape(-1, 1000)[9::10]]
        subjects.append([EcgSvm().extract(Ecg(part, 250)) for part in parts])
    matcher = EcgSvm()
    matcher.fit(subjects[20:])
    table = np.array([scores(matcher, subjects[n:20] + subjects[:n]) for n in range(20)])
    genuine, impostor = table[:, :6].ravel(), table[:, 6:].ravel()
    assert 0.01 < tarnon_2_eer(genuine, impostor) < 0.1
    assert np.mean(genuine < 0) < 0.1
    assert np.mean(impostor >= 0) < 0.2


def test_error_rates_on_qtdb(data):
    eer, frr, far = errors(score_study(ecg=data / "qtdb", workers=1, progress=False))
    assert eer <= 0.045
    assert frr <= 0.05
    assert far <= 0.10


def test_error_rates_across_the_records_of_ecgiddb(data):
    eer, frr, far = errors(score_study(ecg=data / "ecgiddb", workers=1, progress=False))
    assert eer <= 0.06
    assert max(frr, far) <= 0.10
