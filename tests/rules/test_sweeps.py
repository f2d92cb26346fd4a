import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fusion
from fusion import And, Cascade, InputError, Or, ScoreTable, Single, Vote
from fusion.metrics.levels import Levels
from fusion.rules.sweep import counted
from tests.tables import cascade, crossed, every_point, lowest_mixture, small_tables, vote

pytestmark = pytest.mark.filterwarnings("ignore:.*distances")
PAIRS = [(And("a", "b"), vote(2)), (Or("b", "a"), vote(1)), (Cascade("a", "b"), cascade)]
TRIPLES = [
    (And("a", "b", "c"), vote(3)),
    (Or("c", "a", "b"), vote(1)),
    (Vote("b", "a", "c", k=2), vote(2)),
    (Cascade("c", "b", "a"), cascade),
]


def check_against_brute_force(rule, run, table, highest):
    points = every_point(table, rule.matchers, run, len(rule.threshold_names), highest)
    curve = rule.sweep(table)
    assert curve.exact
    assert curve.eer == pytest.approx(lowest_mixture(points))
    for far in (0.1, 0.4, 0.7):
        assert np.interp(far, curve.far, curve.frr) == pytest.approx(lowest_mixture(points, far))
    assert [(p.far, p.frr) for p in curve.vertices] == list(zip(curve.far, curve.frr, strict=True))

    strict, lenient, weight = curve.eer_mixture
    assert weight * lenient.far + (1 - weight) * strict.far == pytest.approx(curve.eer)
    assert weight * lenient.frr + (1 - weight) * strict.frr == pytest.approx(curve.eer)
    assert max(curve.best.far, curve.best.frr) == float(min(max(p[:2]) for p in points))
    assert curve.at(far=0.25).frr == float(min(p[1] for p in points if p[0] <= 0.25))
    assert curve.at(frr=0.25).far == float(min(p[0] for p in points if p[1] <= 0.25))
    quick = [p[1] for p in points if p[0] <= 0.5 and p[2] <= 2]
    assert curve.at(far=0.5, seconds=2).frr == float(min(quick))

    times = [p[2] for p in points if p[0] <= 0.5 and p[1] <= 0.5]
    fastest = curve.fastest(far=0.5, frr=0.5)
    assert fastest.seconds.genuine == pytest.approx(min(times)) if times else fastest is None
    for row in curve.frontier().itertuples():
        in_time = [max(p[:2]) for p in points if p[2] <= row.genuine_seconds + 1e-9]
        assert row.error == float(min(in_time))
    assert set(zip(*curve.cloud[:2], strict=True)) <= {(float(p[0]), float(p[1])) for p in points}


@pytest.mark.parametrize(("rule", "run"), PAIRS, ids=["and", "or", "cascade"])
@given(table=small_tables())
def test_two_matchers_against_brute_force(rule, run, table):
    check_against_brute_force(rule, run, table, highest=4)


@pytest.mark.parametrize(("rule", "run"), TRIPLES, ids=["and", "or", "vote", "cascade"])
@settings(max_examples=20)
@given(table=small_tables("abc", highest=2))
def test_three_matchers_against_brute_force(rule, run, table):
    check_against_brute_force(rule, run, table, highest=2)


@pytest.mark.parametrize("gap", [0, 1, 3])
def test_the_slope_search_finds_every_vertex_that_all_triples_do(gap):
    table, rule = crossed(subjects=15, gap=gap), Cascade("fingerprint", "ecg_svm")
    everything = counted.CountedSpace(rule, table, steps=None, errors_only=False)
    accepts, rejects = everything.errors(everything.hull_candidates())
    expected = fusion.Curve(np.c_[accepts / everything.impostors, rejects / everything.genuines])
    curve = rule.sweep(table)
    fars = np.linspace(0.001, 1, 500)
    assert np.interp(fars, curve.far, curve.frr) == pytest.approx(
        np.interp(fars, expected.far, expected.frr)
    )


def test_bssr1(data):
    files = sorted((data / "scores/bssr1").glob("*.csv"))
    table = fusion.read_scores(*files, failure_code=-1)
    kinds = {"single": Single, "and": And, "or": Or, "cascade": Cascade}
    expected = pd.read_csv(data / "expected/bssr1-eer.csv", keep_default_na=False)
    assert len(expected) == 40
    for row in expected.itertuples():
        rule = kinds[row.rule](*filter(None, (row.first, row.second)))
        assert rule.sweep(table).eer == pytest.approx(row.hull_eer, abs=1e-9), rule


@given(st.lists(st.floats(allow_infinity=False), min_size=1, max_size=30))
def test_binned_levels_equal_a_plain_search(values):
    scores = np.array(values)
    candidates = np.r_[-np.inf, np.unique(scores[::2][~np.isnan(scores[::2])]), np.inf]
    expected = [sum(score >= c for c in candidates[1:]) for score in values]
    assert Levels(candidates).of(scores).tolist() == expected


def test_methods_hold_the_ecg_at_its_own_decision():
    table = crossed()
    own = table["ecg_svm"] >= 0
    gated = {
        "a": np.where(own, table["fingerprint"], np.nan),
        "or": np.where(own, 99, table["fingerprint"]),
    }

    def expected(scores, thresholds):
        points = [
            ((scores >= t)[table.is_impostor].mean(), 1 - (scores >= t)[table.is_genuine].mean())
            for t in thresholds
        ]
        return fusion.Curve(points).eer

    thresholds = np.unique(table["fingerprint"])
    a = fusion.method_a("fingerprint", "ecg_svm").sweep(table)
    b_and = fusion.method_b("fingerprint", "ecg_svm", reading="and").sweep(table)
    b_or = fusion.method_b("fingerprint", "ecg_svm", reading="or").sweep(table)
    assert a.eer == b_and.eer == pytest.approx(expected(gated["a"], thresholds))
    assert b_or.eer == pytest.approx(expected(gated["or"], [*thresholds, 98]))
    assert b_and.best.second_capture.impostor == own[table.is_impostor].mean()
    assert b_or.best.second_capture.genuine == pytest.approx(1 - own[table.is_genuine].mean())
    assert b_or.at(far=0.001) is None


def test_a_grid_is_marked_and_never_beats_the_exact_sweep():
    table, rule = crossed(), Cascade("fingerprint", "ecg_svm")
    coarse = rule.sweep(table, steps=5)
    assert (coarse.exact, coarse.grid, coarse.best.exact) == (False, "5 steps a threshold", False)
    assert coarse.eer >= rule.sweep(table).eer


def test_seven_thresholds_fall_back_to_a_grid_whose_points_are_real():
    table = crossed(matchers="abcdefg", gap=1)
    curve = Vote(*"abcdefg", k=4).sweep(table, steps=6)
    assert not curve.exact
    assert [point.far for point in curve.vertices] == curve.far.tolist()
    with pytest.raises(InputError, match="fewer steps"):
        Vote(*"abcdefg", k=4).sweep(table, steps=30)


def test_a_search_that_runs_out_of_room_says_so_and_keeps_its_limits(monkeypatch):
    curve = Cascade("fingerprint", "ecg_svm").sweep(crossed())
    exact = curve.fastest(far=0.3, frr=0.3)
    monkeypatch.setattr(counted, "SEARCH_BUDGET", 20)
    rough = curve.fastest(far=0.3, frr=0.3)
    assert exact.exact
    assert not rough.exact
    assert max(rough.far, rough.frr) <= 0.3
    assert rough.seconds.genuine >= exact.seconds.genuine


def test_matchers_of_one_trait_share_a_capture():
    point = And("ecg_a", "ecg_b").sweep(crossed(matchers=["ecg_a", "ecg_b"])).best
    assert (point.seconds, point.second_capture) == ((4, 4), (0, 0))


def test_flow_and_mistakes_of_a_cascade():
    table = ScoreTable(
        {
            "genuine": [True] * 3 + [False] * 3,
            "a": [9, 5, math.nan, 5, 5, 1],
            "b": [0, 7, 7, 7, 2, 7],
        }
    )
    point = Cascade("a", "b").measure(table, {"a.low": 3, "a.high": 8, "b": 5})
    assert point.flow()[["accepted", "rejected", "passed_on"]].to_numpy().tolist() == [
        [1, 1, 1],
        [0, 1, 2],
        [1, 0, 0],
        [1, 1, 0],
    ]
    assert point.mistakes()["error"].to_dict() == {2: "false reject", 3: "false accept"}


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda table: Single("fingreprint").sweep(table), "Did you mean 'fingerprint'"),
        (lambda table: And("ecg_svm", "ecg_svm"), "different matchers"),
        (lambda table: And(["fingerprint", "ecg_svm"]), "argument of its own"),
        (lambda table: Vote("a", "b", k=3), "from 1 to 2"),
        (lambda table: Or(*table.matchers).measure(table, {"ecg_svm": 0}), "also needs"),
        (lambda table: Single("ecg_svm").sweep(table.select(table.is_impostor)), "no genuine"),
        (lambda table: fusion.Curve([(5, 20)]), "fractions"),
    ],
)
def test_mistakes_are_explained(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(crossed())


def test_printed_thresholds_give_the_printed_errors():
    table, rule = crossed(), Cascade("fingerprint", "ecg_svm")
    for point in rule.sweep(table).vertices:
        printed = dict(part.split(" = ") for part in point.setting.split(", "))
        again = rule.measure(table, {name: float(text) for name, text in printed.items()})
        assert (again.decisions() == point.decisions()).all()


def test_a_tie_keeps_both_matchers_on():
    assert And("fingerprint", "ecg_svm").sweep(crossed(gap=30)).best.switched_off == []


def test_a_curve_that_gave_up_its_large_tables_still_answers(monkeypatch):
    table, rule = crossed(), Cascade("fingerprint", "ecg_svm")
    expected = rule.sweep(table).at(far=0.01).thresholds
    monkeypatch.setattr(counted, "LARGE_TABLE", 0)
    first = rule.sweep(table)
    Or("fingerprint", "ecg_svm").sweep(table)
    assert not first._space._counts
    assert first.at(far=0.01).thresholds == expected
