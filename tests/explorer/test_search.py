"""Searches within limits and the ranking, against trying every setting."""

import itertools

import numpy as np
import pandas as pd
import pytest

import fusion
from fusion import And, Cascade, Costs, MatcherInfo, Or, ScoreTable, Single, Vote
from fusion.explorer.search import System
from fusion.rules import Limits


@pytest.fixture(scope="module")
def coarse():
    """So few different scores that every setting can be run. Two matchers share a capture."""
    random = np.random.default_rng(3)
    probe, reference = np.indices((40, 8)).reshape(2, -1)
    genuine = probe // 5 == reference
    trials = {"reference_subject": reference.astype(str), "probe_subject": (probe // 5).astype(str)}
    for name, levels in {"a": 4, "b": 3, "c": 2}.items():
        trials[name] = random.binomial(levels, 0.25 + 0.5 * genuine).astype(float)
    trials["b"][probe == 7] = np.nan
    info = {"b": MatcherInfo("slow", seconds=3), "c": MatcherInfo("slow", seconds=3)}
    return ScoreTable(trials, info=info)


def every_setting(rule, scores):
    values = [
        [-np.inf, *range(int(np.nanmax(scores.genuine(name[0]))) + 1), np.inf]
        for name in rule.threshold_names
    ]
    rows = []
    for setting in itertools.product(*values):
        at = dict(zip(rule.threshold_names, setting, strict=True))
        if all(at[name] <= at[name[0] + ".high"] for name in at if name.endswith("low")):
            point = rule.measure(scores, at)
            rows.append((point.far, point.frr, point.seconds.genuine, *point.spoof.values()))
    return pd.DataFrame(rows, columns=["far", "frr", "seconds", *point.spoof])


@pytest.mark.parametrize(
    ("rule", "paired"),
    [
        (Single("a"), False),
        (Or("b", "a"), False),
        (Cascade("a", "b"), False),
        (Cascade("b", "a"), True),
        (And("a", "b", "c"), True),
        (Vote("c", "a", "b", k=2), False),
    ],
    ids=repr,
)
def test_searches_within_limits_match_brute_force(coarse, rule, paired):
    scores = fusion.all_pairings(coarse) if paired else coarse
    system, every = System(rule, scores), every_setting(rule, scores)
    for seconds, spoof in [(3.5, None), (None, 0.4), (3.2, 0.7), (2.4, 0.9)]:
        limits = Limits(seconds=seconds, spoof=spoof and {"a": spoof})
        allowed = every[(every.seconds <= (seconds or 9)) & (every.a <= (spoof or 1))]

        def check(point, candidates, figure):
            best = candidates.loc[figure(candidates).idxmin()]
            if point is None:
                assert 1 in (best.far, best.frr)
                return
            found = pd.DataFrame([point.spoof]).assign(far=point.far, frr=point.frr)
            assert figure(found)[0] == pytest.approx(figure(candidates).min())

        check(system.fewest_errors(limits), allowed, lambda f: np.maximum(f.far, f.frr))
        capped = Limits(**vars(limits) | {"far": 0.1})
        check(system.fewest_errors(capped), allowed[allowed.far <= 0.1], lambda f: f.frr)
        check(
            system.least_adcf(limits, Costs()),
            allowed,
            lambda f: 0.9405 * f.frr + 0.095 * f.far + 0.5 * np.maximum(f.a, f.slow),
        )
        good = allowed[(allowed.far <= 0.3) & (allowed.frr <= 0.3)]
        quickest = system.quickest(Limits(**vars(limits) | {"far": 0.3, "frr": 0.3}))
        assert (quickest.seconds.genuine if quickest else np.nan) == pytest.approx(
            good.seconds.min(), nan_ok=True
        )
        # The best mixture of two allowed settings, by its larger error.
        points = np.unique(allowed[["far", "frr"]], axis=0)
        shares = np.linspace(0, 1, 1001)[:, None, None, None]
        front = points[np.r_[True, np.diff(np.minimum.accumulate(points[:, 1])) < 0]]
        mixed = (shares * front[:, None] + (1 - shares) * front).max(axis=-1).min()
        assert system.reachable(limits).eer == pytest.approx(mixed, abs=1e-3)
        assert system.reachable(limits).frr.min() == pytest.approx(allowed.frr.min())


@pytest.mark.parametrize("rule", [Cascade("b", "a", "c"), Vote("a", "c", "b", k=2)], ids=repr)
def test_no_setting_in_a_box_is_quicker_than_its_bound(coarse, rule):
    system, random = System(rule, coarse), np.random.default_rng(0)
    drawn = [random.integers(len(axis), size=(3, 4000)) for axis in system._space.axes]
    lenient, inside, strict = np.sort(drawn, axis=1).swapaxes(0, 1)
    bound = system._shortest(lenient, strict)
    assert (bound <= system._shortest(inside, inside)).all()
    assert bound.mean() > 0.5


def test_the_ranking_has_every_ordering_and_a_row_loads_as_listed(coarse, ask, ranked):
    explorer = fusion.explore(coarse)
    ask(explorer, "limit", key="far", text="10")
    rows = ranked(explorer, matchers=["a", "b", "c"], by="error")
    assert len({row["label"] for row in rows}) == 3 + 6 * 3 + 6 * 4
    assert sum(row["is_reordering"] for row in rows) == 3 * 5
    frrs = [float(row["cells"][1].rstrip("%")) for row in rows if row["cells"]]
    assert frrs == sorted(frrs)
    for row in rows[:: len(rows) // 6]:
        ask(explorer, "load", number=row["number"], label=row["label"])
        assert explorer.curve.label == row["label"]
        assert [tile["text"] for tile in explorer._setting["tiles"][:3]] == row["cells"][:3]
        assert explorer.point.frr == explorer.curve.at(far=0.1).frr


def test_by_time_the_quickest_within_both_errors_leads(scores, ask, ranked):
    explorer = fusion.explore(scores)
    ask(explorer, "limit", key="far", text="5")
    assert ranked(explorer, matchers=["finger", "ecg_a"], by="time")[0]["label"] == "finger"
    assert "Limit both" in explorer._ranking["caption"]
    ask(explorer, "limit", key="frr", text="7")
    rows = ranked(explorer)
    result = fusion.evaluate(scores.with_matchers("finger", "ecg_a"), rules="cascade", resamples=0)
    assert rows[0]["cells"][2] == f"{result.fastest(far=0.05, frr=0.07).seconds.genuine:.2f} s"
    assert rows[-1]["cells"] is None


def test_a_click_on_a_ranking_that_has_started_afresh_loads_nothing(scores, ask):
    explorer = fusion.explore(scores)
    before = explorer.point
    assert not ask(explorer, "load", number=5, label="finger")["failed"]
    assert explorer.point is before


def test_real_attacks_are_ranked_by_their_published_adcf(data, ranked):
    explorer = fusion.explore(data / "scores/sasv/dev.csv")
    ranked(explorer, matchers=["asv", "cm"], by="adcf")
    found = {(e.rule.name, *e.rule.matchers): e.adcf for e in explorer._state.ranking.entries}
    expected = pd.read_csv(data / "expected/sasv-adcf.csv", keep_default_na=False)
    for *key, adcf in expected.itertuples(index=False):
        assert found[tuple(filter(None, key))] == pytest.approx(adcf, abs=1e-9)
