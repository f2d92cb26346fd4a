import numpy as np
import pytest
from scipy.stats import binomtest, norm

import fusion
from fusion import ScoreTable
from fusion.evaluation import Validation
from fusion.explorer.uncertainty import fixed_rate
from fusion.rules import GENUINE, IMPOSTOR, Group


def test_without_subjects_the_intervals_are_clopper_and_pearsons(ask):
    explorer = fusion.explore(ScoreTable({"genuine": np.arange(100) >= 60, "x": np.arange(100)}))
    ask(explorer, "type", name="x", text="57")
    ask(explorer, "assess")
    found = explorer._uncertainty
    for group, counts in {IMPOSTOR: (3, 60), GENUINE: (0, 40)}.items():
        assert found.fixed[group].interval == pytest.approx(binomtest(*counts).proportion_ci())
    assert not found.held_out


def test_the_interval_of_fixed_thresholds_covers_where_a_binomial_one_fails():
    """Most of the variance lies between people, who each give twelve genuine trials."""
    random, people = np.random.default_rng(0), np.repeat(np.arange(30), 12)
    truth, covered = norm.cdf(-1), []
    names = {"reference_subject": [*people, 0], "probe_subject": [*people, 1]}
    for seed in range(60):
        genuine = 0.8 * random.normal(size=30)[people] + 0.6 * random.normal(size=people.size)
        table = ScoreTable({k: list(map(str, v)) for k, v in names.items()} | {"x": [*genuine, -9]})
        options = {"development": None, "folds": 0, "resamples": 200, "steps": None}
        point = fusion.Single("x").measure(table, {"x": -1})
        ours = fixed_rate(point, GENUINE, Validation(table, seed=seed, **options)).interval
        naive = binomtest(int((genuine < -1).sum()), genuine.size).proportion_ci()
        covered.append([low <= truth <= high for low, high in (ours, naive)])
    ours, naive = np.mean(covered, axis=0)
    assert naive < 0.85 < 0.93 <= ours


def test_held_out_errors_follow_the_limits_and_not_the_sliders(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "assess")
    held = fusion.evaluate(scores, rules=[explorer.curve.rule]).systems[0].held_out
    assert explorer._uncertainty.held_out[GENUINE] == (held.frr, held.frr_interval)
    before = explorer._uncertainty

    ask(explorer, "type", name="finger.low", text="15")
    assert explorer._setting["uncertainty"] is None
    ask(explorer, "assess")
    assert explorer._uncertainty.held_out == before.held_out
    assert explorer._uncertainty.fixed[GENUINE].value == explorer.point.frr != held.frr

    ask(explorer, "limit", key="spoof_finger", text="20")
    ask(explorer, "assess")
    copied = Group("attack", "finger")
    assert explorer._uncertainty.held_out[copied].value < 0.3 < before.held_out[copied].value


def test_the_setting_with_a_margin_is_the_recommended_one(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "limit", key="far", text="5")
    ask(explorer, "assess")
    ask(explorer, "safe")
    advice = fusion.evaluate(scores, rules=[explorer.curve.rule]).recommend(far=0.05)
    assert explorer.point.thresholds == advice.point.thresholds
    ask(explorer, "limit", key="frr", text="1")
    ask(explorer, "assess")
    assert not explorer._setting["uncertainty"]["has_safe"]
    assert "cannot show" in explorer._setting["uncertainty"]["note"]


def test_a_system_ranked_by_adcf_is_held_out_by_adcf(scores, ask, ranked):
    explorer = fusion.explore(scores)
    rates = []
    for by in ("error", "adcf"):
        rows = ranked(explorer, matchers=["finger", "ecg_a"], by=by)
        row = next(row for row in rows if row["label"] == "cascade finger → ecg_a")
        ask(explorer, "load", number=row["number"], label=row["label"])
        ask(explorer, "assess")
        rates.append(explorer._uncertainty.held_out[Group("attack", "finger")].value)
    assert rates[1] < rates[0] - 0.2
