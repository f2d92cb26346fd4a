"""What every built-in ECG matcher promises. A new one is covered as soon as it is registered."""

import inspect
import pickle
from functools import cache

import numpy as np
import pytest

from fusion import matchers
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg, join_records
from tests.matchers.tiny_backbone import write_backbone

ENROLLED, OTHERS = range(6), range(6, 12)
PROBES = 3
NAMES = [name for name in matchers.names() if matchers.create(name).trait == "ecg"]

pytestmark = pytest.mark.parametrize("name", NAMES)


@pytest.fixture(scope="module", autouse=True)
def tiny_backbone(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        path = write_backbone(tmp_path_factory.mktemp("backbone") / "tiny.onnx")
        patch.setenv("FUSION_CNN_BACKBONE", str(path))
        yield


def captures(subject, rate=250):
    """Thirty seconds to enrol, then the probes."""
    samples = synthetic_ecg(seed=7, subject=subject, seconds=42, sampling_rate=rate).millivolts
    return [Ecg(part, rate) for part in np.split(samples, [30 * rate, 34 * rate, 38 * rate])]


def extract(matcher, subjects, rate=250):
    return [[matcher.extract(ecg) for ecg in captures(subject, rate)] for subject in subjects]


def train(name, others=OTHERS):
    matcher = matchers.create(name)
    if matcher.learns_from_others:
        matcher.fit(extract(matcher, others))
    people = extract(matcher, ENROLLED)
    templates = matcher.enrol_together([person[0] for person in people])
    return matcher, templates, [probe for person in people for probe in person[1:]]


trained = cache(train)


def table(matcher, templates, probes):
    return np.array([matcher.score(template, probes) for template in templates], dtype=float)


def share_in_order(scores):
    """How often a genuine score lies above an impostor score."""
    genuine = np.repeat(np.eye(len(ENROLLED), dtype=bool), PROBES, axis=1)
    return np.mean(scores[genuine][:, None] > scores[~genuine])


def test_the_name_is_the_registered_one(name):
    assert matchers.create(name).name == name


def test_the_constructor_only_stores_keywords(name):
    kind = type(matchers.create(name))
    parameters = inspect.signature(kind).parameters
    assert all(parameter.kind is parameter.KEYWORD_ONLY for parameter in parameters.values())
    given = {parameter: object() for parameter in parameters}
    assert vars(kind(**given)) == given


def test_training_leaves_the_settings_alone(name):
    assert trained(name)[0].settings() == matchers.create(name).settings()


@pytest.mark.parametrize(
    "samples",
    [np.zeros(1000), np.full(15000, 1.3), np.full(1000, np.nan), np.empty(0), np.arange(5.0)],
    ids=["flat", "flat enrolment", "all gap", "empty", "five samples"],
)
def test_no_heartbeat_is_a_failed_capture(name, samples):
    assert matchers.create(name).extract(Ecg(samples, 250)) is None


def test_extraction_leaves_the_capture_alone(name):
    ecg = captures(0)[0]
    matchers.create(name).extract(ecg)
    assert np.array_equal(ecg.millivolts, captures(0)[0].millivolts)


def test_genuine_scores_lie_above_impostor_scores(name):
    scores = table(*trained(name))
    assert scores.shape == (len(ENROLLED), len(ENROLLED) * PROBES)
    assert np.isfinite(scores).all()
    assert share_in_order(scores) > 0.8


def test_it_works_with_nobody_to_learn_from(name):
    assert share_in_order(table(*train(name, others=()))) > 0.8


def test_a_second_run_gives_the_same_scores(name):
    assert np.array_equal(table(*train(name)), table(*trained(name)))


def test_matcher_templates_and_features_survive_pickling(name):
    copies = [pickle.loads(pickle.dumps(part)) for part in trained(name)]
    assert np.array_equal(table(*copies), table(*trained(name)))


def test_a_score_does_not_depend_on_the_other_probes(name):
    matcher, templates, probes = trained(name)
    alone = np.hstack([table(matcher, templates, [probe]) for probe in probes])
    assert alone == pytest.approx(table(matcher, templates, probes), rel=1e-9)


def test_only_a_closed_set_matcher_depends_on_who_else_is_enrolled(name):
    matcher, templates, probes = trained(name)
    fewer = matcher.enrol_together([matcher.extract(captures(n)[0]) for n in ENROLLED[:3]])
    assert len(fewer) == 3
    same = np.array_equal(table(matcher, fewer, probes), table(matcher, templates[:3], probes))
    assert same or matcher.closed_set


@pytest.mark.parametrize("rate", [128, 360, 1000])
def test_probes_may_come_at_another_sampling_rate(name, rate):
    matcher, templates, _ = trained(name)
    probes = [matcher.extract(ecg) for subject in ENROLLED for ecg in captures(subject, rate)[1:]]
    assert share_in_order(table(matcher, templates, probes)) > 0.8


def test_a_gap_in_the_enrolment_is_survived(name):
    matcher, _, probes = trained(name)
    enrolments = [captures(subject)[0] for subject in ENROLLED]
    for ecg in enrolments:
        ecg.millivolts[3000:3400] = np.nan
    templates = matcher.enrol_together([matcher.extract(ecg) for ecg in enrolments])
    assert share_in_order(table(matcher, templates, probes)) > 0.8


def test_it_enrols_from_several_records(name):
    matcher, _, probes = trained(name)
    assert matcher.pools_records
    thirds = [np.split(captures(subject)[0].millivolts, 3) for subject in ENROLLED]
    joined = [join_records([Ecg(part + 4 * n, 250) for n, part in enumerate(t)]) for t in thirds]
    templates = matcher.enrol_together([matcher.extract(ecg) for ecg in joined])
    assert share_in_order(table(matcher, templates, probes)) > 0.8
