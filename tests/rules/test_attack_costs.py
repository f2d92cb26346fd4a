import itertools
import math

import numpy as np
import pandas as pd
import pytest

import fusion
from fusion import And, Cascade, Costs, InputError, Or, ScoreTable, Single
from tests.tables import crossed

pytestmark = pytest.mark.filterwarnings("ignore:.*distances")
RULES = [Single("a"), And("a", "b"), Or("a", "b"), Cascade("b", "a")]


def coarse(seed, real):
    """Few distinct scores, with failed captures and, if `real`, two kinds of attack row."""
    trials, random = crossed(5, 3, "ab", gap=1.5, seed=seed).trials, np.random.default_rng(seed)
    for matcher in "ab":
        trials[matcher] = trials[matcher].round().clip(-1, 1).mask(random.random(75) < 0.05)
    if real:
        trials["attack"] = random.choice(["", "", "", "", "mask", "replay", "replay"], 75)
    return ScoreTable(trials)


def every_setting(rule, scores):
    for values in itertools.product(
        [-math.inf, -1, 0, 1, math.inf], repeat=len(rule.threshold_names)
    ):
        yield rule.measure(scores, dict(zip(rule.threshold_names, values, strict=True)))


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
@pytest.mark.parametrize("kind", ["real", "simulated", "paired"])
def test_least_cost_and_the_spoof_curve_against_brute_force(rule, kind):
    table = coarse(len(rule.label), kind == "real")
    scores = fusion.all_pairings(table) if kind == "paired" else table
    points, curve = list(every_setting(rule, scores)), rule.sweep(scores)

    def spoof(point):
        return (
            point.decisions()[table.is_attack].mean()
            if kind == "real"
            else max(point.spoof.values())
        )

    def cost(point):
        return (0.5 * 2 * point.frr + 0.3 * 1 * point.far + 0.2 * 3 * spoof(point)) / 0.9

    least = curve.min_adcf(Costs(priors=(0.5, 0.3, 0.2), costs=(2, 1, 3)))
    assert least.point.exact
    assert least.cost == pytest.approx(min(map(cost, points))) == pytest.approx(cost(least.point))
    found = curve.frr_against_spoof(far=0.3)
    assert len(found) and found["far"].max() <= 0.3
    for row in found.itertuples():
        allowed = [p.frr for p in points if p.far <= 0.3 and spoof(p) <= row.spoof + 1e-12]
        assert row.frr == pytest.approx(min(allowed))


def test_sasv_is_ranked_by_its_attacks(data):
    result = fusion.evaluate(
        data / "scores/sasv/dev.csv", rules=["single", "and", "or", "cascade"], resamples=200
    )
    costs = {(s.rule.name, *s.rule.matchers): s.min_adcf.cost for s in result.systems}
    for row in pd.read_csv(data / "expected/sasv-adcf.csv", keep_default_na=False).itertuples():
        assert costs[tuple(filter(None, row[1:4]))] == pytest.approx(row.min_adcf, abs=1e-9)
    assert (result.best_single.label, result.best_fusion.rule.name) == ("cm", "and")
    assert max(result.best_fusion.min_adcf.point.spoof.values()) < 0.05
    assert result.gain.measure == "adcf" and result.gain.real


@pytest.mark.parametrize(
    "given",
    [{"priors": (0.9, 0.05, 0.1)}, {"costs": (1, -1, 1)}, {"costs": (1, 2)}, {"priors": (1, 0, 0)}],
)
def test_impossible_costs_are_refused(given):
    with pytest.raises(InputError):
        Costs(**given)
