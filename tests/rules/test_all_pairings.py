"""All pairings, against the product table that they never build."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import fusion
from fusion import And, Cascade, Hierarchy, InputError, Or, ScoreTable, Single, Tries, Vote
from tests.tables import cascade, crossed, every_point, lowest_mixture, small_tables, vote

pytestmark = pytest.mark.filterwarnings("ignore:.*distances")


def product(*tables, copied=None):
    """Every pairing as a row. With `copied`, that table's genuine trials meet the impostors."""
    frames = []
    for genuine in (True, False) if copied is None else (False,):
        sides = [
            t.trials[t.is_genuine == (genuine or t is copied)][list(t.matchers)] for t in tables
        ]
        frame = sides[0]
        for side in sides[1:]:
            frame = frame.merge(side, how="cross")
        frames.append(frame.assign(genuine=genuine))
    return ScoreTable(pd.concat(frames), info={m: t.info[m] for t in tables for m in t.matchers})


def check(rule, tables):
    paired, whole = rule.sweep(fusion.all_pairings(*tables)), rule.sweep(product(*tables))
    assert paired.exact and paired.sample is None
    assert (paired.far.tolist(), paired.frr.tolist()) == (whole.far.tolist(), whole.frr.tolist())
    assert [(p.far, p.frr) for p in paired.vertices] == list(zip(whole.far, whole.frr, strict=True))
    for ask in (lambda c: c.best, lambda c: c.at(far=0.25), lambda c: c.fastest(far=0.5, frr=0.5)):
        ours, theirs = ask(paired), ask(whole)
        assert (ours is None) == (theirs is None)
        if ours:
            assert (ours.hter, ours.seconds.genuine) == pytest.approx(
                (theirs.hter, theirs.seconds.genuine)
            )
            same = rule.measure(whole.scores, ours.thresholds)
            assert ours.flow().equals(same.flow())
            assert ours.second_capture == pytest.approx(same.second_capture)
    for table in (table for table in tables if len(table.matchers) == 1):
        accepted = rule.decide(product(*tables, copied=table), paired.best.thresholds)
        assert paired.best.spoof[table.matchers[0]] == pytest.approx(accepted.mean())
    return paired


@pytest.mark.parametrize(
    ("rule", "run"),
    [(And("a", "b"), vote(2)), (Or("b", "a"), vote(1)), (Cascade("b", "a"), cascade)],
    ids=["and", "or", "cascade"],
)
@settings(max_examples=12)
@given(first=small_tables("a", 3), second=small_tables("b", 3))
def test_two_tables_against_brute_force(rule, run, first, second):
    points = every_point(product(first, second), rule.matchers, run, len(rule.threshold_names), 3)
    assert check(rule, [first, second]).eer == pytest.approx(lowest_mixture(points))


@pytest.mark.parametrize(
    "rule",
    [
        And(*"abc"),
        Or(*"cab"),
        Vote(*"bac", k=2),
        Cascade(*"cab"),
        Hierarchy("a", "b", k=1, then="c"),
        And(*"abc", fixed={"b": 1}),
    ],
    ids=lambda rule: rule.label,
)
@settings(max_examples=6)
@given(
    tables=small_tables("a", 2),
    others=small_tables("b", 2),
    last=small_tables("c", 2),
    joint=small_tables("bc", 2),
)
def test_three_matchers_apart_or_two_of_them_together(rule, tables, others, last, joint):
    check(rule, [tables, others, last])
    check(rule, [tables, joint])


def test_bssr1(data):
    files = [data / f"scores/bssr1/{name}.csv" for name in ("face-G", "finger-left")]
    paired = fusion.all_pairings(*(fusion.read_scores(file, failure_code=-1) for file in files))
    kinds = {"and": And, "or": Or, "cascade": Cascade}
    for row in pd.read_csv(data / "expected/bssr1-all-pairings-eer.csv").itertuples():
        found = kinds[row.rule](row.first, row.second).sweep(paired).eer
        assert found == pytest.approx(row.eer, abs=1e-9)


def test_more_pairings_than_an_integer_holds_still_give_the_product_of_the_rates():
    tables = [crossed(100, 6, [name], gap=3, seed=seed) for seed, name in enumerate("abcde")]
    paired = fusion.all_pairings(*tables)
    assert fusion.scores.count_trials(paired)[1] > 2**64
    best = Or(*"abcde").sweep(paired).best
    alone = [
        Single(m).measure(t, {m: best.thresholds[m]}) for m, t in zip("abcde", tables, strict=True)
    ]
    assert best.frr == pytest.approx(math.prod(point.frr for point in alone))
    assert best.far == pytest.approx(1 - math.prod(1 - point.far for point in alone))


def test_matchers_of_one_trait_stay_together():
    table = crossed(8, 2, ["fingerprint", "ecg_a", "ecg_b"])
    paired = fusion.all_pairings(table)
    assert [t.matchers for t in paired.tables] == [("fingerprint",), ("ecg_a", "ecg_b")]
    rule = Cascade("ecg_a", "ecg_b")
    assert rule.sweep(paired).eer == rule.sweep(table).eer


def test_a_copied_matcher_is_not_taken_for_an_independent_one():
    table = crossed(8, 2, ["a"])
    with pytest.warns(UserWarning, match="count as one trait"):
        paired = fusion.all_pairings(table.trials.assign(b=np.exp(table["a"])))
    assert Or("a", "b").sweep(paired).eer == Single("a").sweep(table).eer
    noise = np.random.default_rng(1).normal(size=len(table))
    with pytest.warns(UserWarning, match="not independent"):
        fusion.all_pairings(
            ScoreTable(
                crossed(30, 2, ["a"]).trials.assign(b=lambda t: t["a"] + np.resize(noise, len(t)))
            )
        )


def test_a_rule_that_does_not_factorise_is_sampled_and_says_so():
    paired = fusion.all_pairings(crossed(20, 4, ["a"]), crossed(15, 3, ["b"], seed=1))
    both = fusion.CustomRule(
        lambda a, b, *, t: (a >= t) & (b >= t), matchers="ab", thresholds={"t": [-0.5]}
    )
    curve, exact = both.sweep(paired), And("a", "b").measure(paired, {"a": -0.5, "b": -0.5})
    assert "seeded sample" in curve.sample and "seeded sample" in repr(curve)
    assert (curve.best.far, curve.best.frr) == pytest.approx((exact.far, exact.frr), rel=0.03)
    assert curve.best.spoof == pytest.approx(exact.spoof, rel=0.03)


def test_tries_follow_each_traits_own_probes():
    first, second = crossed(4, 3, ["a"], gap=1), crossed(3, 2, ["b"], gap=1, seed=1)
    point = Tries(And("a", "b"), n=2).measure(fusion.all_pairings(first, second), {"a": 0, "b": 0})
    a, b = first.genuine("a").reshape(4, 3) >= 0, second.genuine("b").reshape(3, 2) >= 0
    sessions = itertools.product(a, range(3), b, range(2))
    passed = [(x[i] & y[j]) | (x[(i + 1) % 3] & y[(j + 1) % 2]) for x, i, y, j in sessions]
    assert point.frr == pytest.approx(1 - np.mean(passed))


def test_no_sampled_pairing_is_fused_by_a_model_that_saw_its_people():
    paired = fusion.all_pairings(crossed(12, 2, ["a"]), crossed(7, 3, ["b"], seed=1))
    sample = fusion.Logistic("a", "b").counted_on(paired)
    for table, rows in sample.origins:
        for own in fusion.scores.own_folds(table, folds=5, seed=0):
            assert (own[rows] == np.array(sample.folds)).any(axis=0).all()


def test_each_subjects_errors_are_their_mean_over_all_partners():
    first, second = crossed(5, 2, ["a"], gap=1), crossed(4, 3, ["b"], gap=1, seed=1)
    point = Or("a", "b").measure(fusion.all_pairings(first, second), {"a": 0, "b": 0})
    frr = point.errors_by_subject().set_index("subject")["frr"]
    assert frr["a: s001"] == pytest.approx(
        (first.genuine("a")[2:4] < 0).mean() * (second.genuine("b") < 0).mean()
    )
    with pytest.raises(InputError, match="no list of trials"):
        point.mistakes()


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ([["ecg_a", "ecg_b"]], "two or more traits"),
        ([["a"], ["a"]], "Two tables have a matcher called 'a'"),
        ([["ecg_a"], ["ecg_b"]], "both look at the trait 'ecg'"),
    ],
)
def test_what_cannot_be_paired_is_refused(tables, message):
    with pytest.raises(InputError, match=message):
        fusion.all_pairings(*(crossed(4 + at, 1, names) for at, names in enumerate(tables)))
