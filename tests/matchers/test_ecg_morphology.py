import numpy as np
import pytest
from scipy.spatial.distance import cosine, mahalanobis

import fusion
from fusion.datasets import synthetic_cohort
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg
from fusion.ecg.shapes import SECONDS
from fusion.errors import InputError
from fusion.matchers.beat_space import COLUMNS, BeatSpace, expected_change
from fusion.matchers.ecg_morphology import EcgMorphology
from fusion.study import Protocol, score_study
from fusion.study.blocks import split_into_folds
from fusion.study.plan import plan_study
from fusion.study.runner import score_plan


def features(subject):
    samples = synthetic_ecg(seed=3, subject=subject, seconds=28).millivolts
    return [EcgMorphology().extract(Ecg(part, 250)) for part in np.split(samples, [5000, 6000])]


@pytest.fixture(scope="module")
def people():
    return [features(subject) for subject in range(8)]


def scores(matcher, people):
    probes = [probe for person in people for probe in person[1:]]
    return matcher.score(matcher.enrol(people[0][0]), probes)


def test_likeness_agrees_with_scipy_distances():
    origin, probe, reference = np.random.default_rng(0).normal(size=(3, COLUMNS))
    covariance = expected_change()
    p_wave, t_wave = SECONDS < -0.06, SECONDS > 0.08
    parts = [(SECONDS < 1, 4), (p_wave, 1), (~p_wave & ~t_wave, 2), (t_wave, 1)]
    expected = 0
    for part, eighths in parts:
        kept = np.r_[part, True]
        a, b, within = (probe - origin)[kept], (reference - origin)[kept], covariance[kept][:, kept]
        spreads, axes = np.linalg.eigh(within)
        angle = cosine(a @ axes, b @ axes, w=1 / spreads)
        expected -= eighths / 16 * np.log(angle * mahalanobis(a, b, np.linalg.inv(within)) ** 2)
    found = BeatSpace(origin, covariance).likeness(probe[None], reference[None])
    assert found.item() == pytest.approx(expected)


def test_nobody_in_a_trial_sways_it_but_through_their_own_two_captures():
    """Replace one person's heart. Among the people scored by the same fit, nothing may move."""
    recordings, _ = synthetic_cohort(subjects=11, seconds=20)
    *names, spare = recordings.subjects

    def study(swapped):
        subjects = {name: recordings.subjects[spare if name == swapped else name] for name in names}
        dataset = type(recordings)("toy", subjects, synthetic=True)
        plan = plan_study(dataset, None, Protocol(enrol_seconds=10, probes=2), seed=0)
        return score_plan(plan, [EcgMorphology()], workers=1, progress=False)

    (changed, neighbour), *_ = split_into_folds(names, 0)
    before, after = study(None), study(changed)
    sides = before.trials[["reference_subject", "probe_subject"]].astype(str)
    bystanders = ~sides.eq(changed).any(axis=1).to_numpy()
    same_fit = sides.eq(neighbour).any(axis=1).to_numpy()
    moved = before["ecg_morphology"] != after["ecg_morphology"]
    assert (bystanders & same_fit).sum() == 34
    assert not moved[bystanders & same_fit].any()
    assert moved[bystanders & ~same_fit].any()


def test_enrolling_and_scoring_teach_it_nothing(people):
    matcher = EcgMorphology()
    matcher.fit(people[4:])
    first = scores(matcher, people[:2])
    scores(matcher, people[2:4])
    assert np.array_equal(scores(matcher, people[:2]), first)


def test_fitting_again_forgets_the_earlier_people(people):
    matcher = EcgMorphology()
    matcher.fit(people[4:])
    fitted = scores(matcher, people[:2])
    matcher.fit([])
    assert np.array_equal(scores(matcher, people[:2]), scores(EcgMorphology(), people[:2]))
    assert not np.allclose(scores(matcher, people[:2]), fitted)


@pytest.mark.parametrize("cohort", ["one person", "no probes", "copies"])
def test_a_poor_cohort_still_tells_people_apart(people, cohort):
    others = {
        "one person": [people[7], []],
        "no probes": [person[:1] for person in people[2:]],
        "copies": [[people[7][0]] * 2] * 3,
    }
    matcher = EcgMorphology()
    matcher.fit(others[cohort])
    found = scores(matcher, people[:2])
    assert np.isfinite(found).all()
    assert found[:2].min() > found[2:].max()


def test_the_enrolment_itself_scores_highest_and_finite(people):
    matcher = EcgMorphology()
    own, *probes = matcher.score(matcher.enrol(people[0][0]), people[0])
    assert max(probes) < own < np.inf


def test_a_second_kind_of_enrolled_beat_is_recognised():
    usual = synthetic_ecg(seed=3, subject=0, seconds=30).millivolts
    other = -synthetic_ecg(seed=3, subject=1, seconds=14).millivolts
    matcher = EcgMorphology()
    template = matcher.enrol(matcher.extract(Ecg(np.r_[usual, other[:2500]], 250)))
    probes = [matcher.extract(Ecg(other[2500:], 250))]
    assert matcher.score(template, probes) > matcher.score(template[:1], probes) + 1


def test_two_beats_are_too_few_to_enrol():
    brief = EcgMorphology().extract(synthetic_ecg(seed=3, subject=0, seconds=2))
    assert brief is not None
    assert EcgMorphology().enrol(brief) is None


def test_no_probes_no_scores(people):
    assert scores(EcgMorphology(), [people[0][:1]]).shape == (0,)


@pytest.mark.parametrize("rivals", [0, 1.5, np.nan, "many"])
def test_a_share_out_of_range_is_refused(rivals):
    with pytest.raises(InputError, match="Give a share above 0"):
        EcgMorphology(rivals=rivals).extract(Ecg(np.zeros(1000), 250))


@pytest.mark.parametrize(("database", "most"), [("qtdb", 0.015), ("ecgiddb", 0.03)])
def test_the_eer_on_real_people(data, database, most):
    table = score_study(ecg=data / database, ecg_matchers=[EcgMorphology()], workers=1)
    assert fusion.Single("ecg_morphology").sweep(table).eer <= most
