import numpy as np
import pytest

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg, join_records
from fusion.ecg.shapes import SECONDS
from fusion.errors import InputError
from fusion.matchers.beat_space import COLUMNS
from fusion.matchers.cohort import LastResult, closest_mean
from fusion.matchers.ecg_cross_session import EcgCrossSession
from fusion.matchers.ecg_svm import EcgSvm
from fusion.matchers.shape_cohort import MeanBeat, ShapeCohort, mean_beat

T_WAVE = np.r_[np.exp(-(((SECONDS - 0.25) / 0.05) ** 2)), 0]


def test_a_stray_beat_counts_for_less_than_in_a_plain_mean():
    true = np.r_[np.sin(20 * SECONDS) / np.sqrt(np.mean(np.sin(20 * SECONDS) ** 2)), 0]
    shapes = true + np.random.default_rng(0).normal(0, 0.02, (5, COLUMNS))
    shapes[0] += 2 * T_WAVE
    error = np.abs(mean_beat(shapes, np.full(5, 0.8)).shape - true).max()
    assert error < np.abs(shapes.mean(axis=0) - true).max() / 5


def test_the_change_with_heart_rate_is_learned_from_others():
    random = np.random.default_rng(0)

    def beat(shape, log_rr, follows_rate=True):
        change = follows_rate * log_rr * 5 * T_WAVE + random.normal(0, 0.01, COLUMNS)
        return MeanBeat(shape + change, np.zeros((1, COLUMNS)), log_rr)

    own, *others = random.normal(0, 0.3, (41, COLUMNS))

    def loss(follows_rate):
        rates = random.normal(0, 0.3, (len(others), 3))
        people = zip(others, rates, strict=True)
        cohort = ShapeCohort([[beat(shape, r, follows_rate) for r in rr] for shape, rr in people])
        same, slower = cohort.scores(cohort.reference(beat(own, 0)), [beat(own, 0), beat(own, 0.4)])
        return same - slower

    assert abs(loss(True)) < 0.5
    assert loss(False) > 2


def test_the_closest_share_is_rounded_up():
    assert closest_mean(np.array([[1.0, 9, 5, 7, 3]]), 0.3) == [8]


def test_a_remembered_result_is_only_for_the_same_probes():
    first, second, calls = object(), object(), []
    memory = LastResult()
    for probes in ([first], [first], [second], [second, first]):
        assert memory.get(probes, lambda given: calls.append(1) or list(given)) == probes
    assert len(calls) == 3


def captures(subject, records=1):
    *parts, probe = np.split(synthetic_ecg(seed=1, subject=subject, seconds=15).millivolts, 3)
    enrolment = np.split(np.concatenate(parts), records)
    return [join_records([Ecg(part, 250) for part in enrolment]), Ecg(probe, 250)]


def scores_of(matcher, people):
    own, other, *cohort = [[matcher.extract(capture) for capture in each] for each in people]
    matcher.fit(cohort)
    return matcher.score(matcher.enrol(own[0]), [own[1], other[1]])


@pytest.mark.parametrize("records", [1, 2])
def test_the_svm_normalises_unasked_only_where_several_records_enrol(records):
    people = [captures(subject, records) for subject in range(6)]
    default, off, on = (
        scores_of(EcgSvm(cohort_normalisation=n), people) for n in (None, False, True)
    )
    assert not np.allclose(off, on)
    assert np.array_equal(default, on if records > 1 else off)
    assert on[0] > 0 > on[1]


def test_a_bad_normalisation_is_refused():
    with pytest.raises(InputError, match="cohort_normalisation"):
        scores_of(EcgSvm(cohort_normalisation="yes"), [captures(0), captures(1)])


@pytest.mark.parametrize("others", [1, 2, 3])
@pytest.mark.parametrize("with_probes", [False, True])
def test_a_tiny_cohort_will_do(others, with_probes):
    cohort = [captures(2 + n)[: 1 + with_probes] for n in range(others)]
    genuine, impostor = scores_of(EcgCrossSession(), [captures(0), captures(1), *cohort])
    assert np.inf > genuine > impostor > -np.inf
