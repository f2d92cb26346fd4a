import itertools

import numpy as np
import pytest

from fusion.errors import InputError
from fusion.rules import And, Curve
from fusion.rules.hierarchy import Hierarchy
from fusion.rules.sweep.groups import GENUINE
from fusion.scores import ScoreTable

LEVELS = [-np.inf, 0, 1, 2, np.inf]


def table(seed, names="abcde"):
    """Few distinct scores, so many ties, and some failed captures."""
    random = np.random.default_rng(seed)
    genuine = np.arange(90) < 30
    scores = np.clip(np.round(random.normal(0.6 + genuine, 0.9, (len(names), 90))), 0, 2)
    scores[random.random(scores.shape) < 0.05] = np.nan
    return ScoreTable({"genuine": genuine, **dict(zip(names, scores, strict=True))})


def by_hand(scores, k, setting):
    yes = [
        (scores[name] >= at) | (at == -np.inf) for name, at in zip("abcde", setting, strict=True)
    ]
    accepted = (np.sum(yes[:3], axis=0) >= k) & yes[3] & yes[4]
    return accepted[scores.is_impostor].mean(), 1 - accepted[scores.is_genuine].mean()


@pytest.mark.parametrize("k", [1, 2, 3])
def test_the_hull_is_that_of_every_setting_tried_by_hand(k):
    scores = table(k)
    expected = Curve([by_hand(scores, k, each) for each in itertools.product(LEVELS, repeat=5)])
    curve = Hierarchy("a", "b", "c", k=k, then=["d", "e"]).sweep(scores)
    assert curve.exact
    assert curve.eer == pytest.approx(expected.eer)
    assert np.interp(expected.far[2:], curve.far, curve.frr) == pytest.approx(expected.frr[2:])
    for point, far, frr in zip(curve.vertices, curve.far, curve.frr, strict=True):
        assert (point.far, point.frr) == pytest.approx((far, frr))


def test_a_unanimous_vote_is_and():
    scores = table(4, "abc")
    rule = Hierarchy("a", "b", k=2, then="c")
    assert rule.sweep(scores).eer == And("a", "b", "c").sweep(scores).eer


def test_a_rejection_spares_the_later_captures():
    scores = ScoreTable(
        {
            "genuine": [True, True, False],
            "a": [1, 1, 0],
            "b": [0, 0, 0],
            "c": [1, 0, 1],
            "d": [1] * 3,
        }
    )
    trace = Hierarchy("a", "b", k=1, then=["c", "d"]).trace(scores, dict.fromkeys("abcd", 1))
    assert trace.accepted.tolist() == [True, False, False]
    assert trace.captures.tolist() == [4, 3, 2]


def test_counted_times_are_those_of_the_trials():
    scores = table(5)
    rule = Hierarchy("a", "b", "c", k=2, then=["d", "e"])
    space = rule.space(scores, steps=None, errors_only=False)
    settings = np.random.default_rng(0).integers(0, len(LEVELS), (5, 40))
    traced = [rule.measure(scores, space.thresholds(each)).seconds.genuine for each in settings.T]
    assert space.seconds(GENUINE, settings) == pytest.approx(traced)


@pytest.mark.parametrize(
    ("k", "then", "message"),
    [(3, ["c"], "k is 3"), (1, [], "1 or more"), (1, ["a"], "different matchers")],
)
def test_an_impossible_rule_is_refused(k, then, message):
    with pytest.raises(InputError, match=message):
        Hierarchy("a", "b", k=k, then=then)
