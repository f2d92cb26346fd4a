import math

import numpy as np
import pytest

import fusion
from fusion import ScoreTable, Single
from fusion.explorer.charts import ScoreChart
from fusion.explorer.scales import RateScale, ScoreScale


@pytest.mark.parametrize("kind", ["single", "and", "or", "cascade"])
@pytest.mark.parametrize(
    "lineup", [("finger", "ecg_a"), ("ecg_a", "ecg_b"), ("ecg_a", "finger", "ecg_b")]
)
def test_the_regions_hold_the_trials_that_are_accepted(scores, kind, lineup):
    state = fusion.explore(scores)._state
    state.choose(kind, lineup)
    chart, random = ScoreChart(state), np.random.default_rng(0)
    drawn = [state.current.rule.matchers[at] for at in chart.backdrop()["drawn"]]
    places = [ScoreScale(state.alone[m].curve).place_scores(scores[m]) for m in drawn]
    for _ in range(20):
        name = random.choice(state.current.rule.threshold_names)
        column = scores[name.split(".")[0]]
        choices = [-math.inf, math.inf, -1e9, 1e9, *random.choice(column[~np.isnan(column)], 6)]
        state.move(name, random.choice(choices))
        green, yellow = np.zeros((2, len(scores)), dtype=bool)
        for region in chart.overlay(state.current.point)["regions"]:
            sides = zip(places, (region["x"], region["y"]), strict=False)
            inside = np.all([(low <= at) & (at < high) for at, (low, high) in sides], axis=0)
            (yellow if region["kind"] == "open" else green)[inside] = True
        assert (green == state.current.point.decisions())[~yellow].all()
        assert len(state.current.rule.matchers) > 2 or not yellow.any()


def test_the_sample_of_pairings_is_seeded_and_fair(scores):
    state = fusion.explore(scores, all_pairings=True)._state
    chart, point = ScoreChart(state), state.current.point
    assert chart.backdrop()["is_sample"]
    assert chart.backdrop() == ScoreChart(state).backdrop()
    drawn = point.rule.measure(chart.trials, point.thresholds)
    assert (drawn.far, drawn.frr) == pytest.approx((point.far, point.frr), abs=0.015)


def test_whole_scores_get_whole_stops_between_the_infinities(scores):
    stops = ScoreScale(Single("finger").sweep(scores)).stops()
    finger = scores["finger"]
    assert stops == [-math.inf, *range(int(finger.min()), int(finger.max()) + 1), math.inf]


def test_an_outlier_leaves_room_for_the_other_scores():
    random = np.random.default_rng(0)
    genuine = np.arange(400) < 100
    column = np.r_[random.normal(3 * genuine[:-1]), -1e6]
    scale = ScoreScale(Single("x").sweep(ScoreTable({"genuine": genuine, "x": column})))
    places = scale.place_scores(column)
    assert 0 < places.min() < places.max() < 1
    assert np.ptp(places[:-1]) > 0.15
    for place, text in scale.ticks():
        assert scale.place_threshold(float(text)) == pytest.approx(place)


def test_every_rate_has_its_own_place():
    scale = RateScale(trials=25_000, worst_eer=0.02)
    rates = np.r_[0, np.geomspace(1e-7, 1, 60)]
    places = scale.place(rates)
    assert (places[0], places[-1]) == (0, 1)
    assert (np.diff(places) > 0).all()
    assert [scale.rate_at(place) for place in places] == pytest.approx(rates)
