"""Quick, seeded versions of benchmarks/interval_coverage.py."""

import numpy as np
import pytest

import fusion
from fusion import Cascade, Or, ScoreTable, Single, Tries
from fusion.evaluation.roles import Roles
from fusion.evaluation.splits import Folds
from fusion.rules import GENUINE, IMPOSTOR, trials_of
from fusion.tables.summary import summary
from tests.simulation import Population, rules
from tests.tables import crossed

pytestmark = pytest.mark.filterwarnings("ignore:.*distances", "ignore:.*one trait")


def evaluations(population, paired, runs, **options):
    for seed in range(runs):
        study = population.study(seed)
        scores = fusion.all_pairings(study) if paired else study
        yield fusion.evaluate(scores, **{"rules": rules(), "resamples": 200, **options}, seed=seed)


@pytest.mark.parametrize("paired", [False, True], ids=["one pairing", "all pairings"])
@pytest.mark.parametrize(
    ("second", "scores"), [("useless", "normal"), ("useless", "integer"), ("rescaled", "heavy")]
)
def test_a_second_matcher_that_adds_nothing_is_no_gain(paired, second, scores):
    population = Population(subjects=20, eer=0.08, second=second, scores=scores)
    for result in evaluations(population, paired, 5):
        assert not result.gain.real
        assert not result.difference(result.best_single, result.best_fusion).significant
        assert "beyond chance" not in " ".join(summary(result))


def test_a_real_gain_is_resolved_and_the_intervals_cover():
    population, covered, resolved = Population(), [], []
    for result in evaluations(population, True, 10):
        resolved.append(result.gain.real)
        for system in result.systems:
            covered.append(
                system.interval.low <= population.hull_eer(system.rule) <= system.interval.high
            )
    assert sum(resolved) >= 9
    assert np.mean(covered) >= 0.93


def test_the_reference_study_is_counted_over_all_pairings_unless_told_otherwise():
    scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    result = fusion.evaluate(scores, rules=["single", "and", "or", "cascade"])
    eers = [round(100 * system.eer, 3) for system in result.systems[2:]]
    assert eers == [0.993, 0.993, 0.277, 0.277, 0.242, 0.206]
    assert result.gain.real
    assert any("come from 7 people" in note for note in result.notes)
    assert result.scores is scores and len(result.best_fusion.curve.best.mistakes())
    lucky = fusion.evaluate(
        scores, rules=[Cascade("fingerprint", "ecg_svm")], pairings=0, resamples=0
    )
    assert lucky.systems[0].eer < 0.0001


def test_held_out_errors_hardly_depend_on_the_fold_seed():
    scores = fusion.read_scores("reference").with_matchers("ecg_svm")
    hters = [
        fusion.evaluate(scores, resamples=0, seed=s)["ecg_svm"].held_out.hter for s in range(6)
    ]
    assert np.ptp(hters) < 0.1 * np.mean(hters)


def test_subjects_of_one_person_widen_the_interval_and_share_a_fold():
    table = Population(subjects=36, eer=0.1, share=0.9, fingers=6).study(1).with_matchers("a")
    apart = ScoreTable(table.trials)
    widths = [np.ptp(fusion.evaluate(t, resamples=400)["a"].interval) for t in (table, apart)]
    assert widths[0] > 1.3 * widths[1]

    folds, person = Folds(table, Roles(), folds=5, seed=0), fusion.scores.person_codes(table)
    training = folds.training_mask(table, np.arange(len(table))).astype(bool)
    people = person[np.array([table.reference_codes, table.probe_codes])]
    for group in (GENUINE, IMPOSTOR):
        [trials], tested = trials_of(table, group), np.zeros(len(table))
        for split, (rows, weights) in enumerate(folds.test_sets(trials)):
            assert set(people[:, rows].ravel()).isdisjoint(people[:, training[:, split]].ravel())
            tested[rows] += 1 if weights is None else weights
        assert np.ptp(tested[trials.rows]) == 0 < tested.max()


@pytest.mark.parametrize("paired", [False, True], ids=["one pairing", "all pairings"])
def test_held_out_errors_are_those_of_each_splits_setting_on_its_test_set(paired):
    table = crossed(10, 3, "ab", gap=1.5)
    scores, rule = fusion.all_pairings(table) if paired else table, Cascade("a", "b")
    result = fusion.evaluate(scores, rules=[rule], resamples=0)
    tested = result._validation.held_out(rule)
    tests = [(t.table, tested._splits.test_sets(t)) for t in trials_of(scores, GENUINE)]
    frrs = []
    for split, setting in enumerate(tested.tuned.settings):
        held = [
            t.select(np.r_[sets[split].rows, np.flatnonzero(t.is_impostor)[:1]])
            for t, sets in tests
        ]
        frrs.append(rule.measure(fusion.all_pairings(*held) if paired else held[0], setting).frr)
    assert result[rule].held_out.frr == pytest.approx(np.mean(frrs))


def test_overlapping_tries_count_once_for_each_subject():
    table, rule = crossed(65, 6, ["a"], gap=30), Tries(Single("a"), n=3)
    system = fusion.evaluate(table, rules=[rule], resamples=0, folds=0, steps=4)[rule]
    assert system.zero_bound == pytest.approx(1 - 0.025 ** (1 / 65))


def test_rules_with_one_label_are_told_apart():
    def mine(a, b, *, least):
        return a >= least

    first, second = (
        fusion.CustomRule(mine, matchers=order, thresholds={"least": [0]}) for order in ("ab", "ba")
    )
    result = fusion.evaluate(crossed(8, 2, "ab", gap=1), rules=[first, second], resamples=100)
    assert [system.label for system in result.systems] == ["mine", "mine (2)"]
    assert result.difference(first, second).eer == result["mine"].eer - result["mine (2)"].eer != 0


def test_a_hull_eer_that_leans_on_accepting_everybody_is_marked():
    table = crossed(10, 2, "ab", gap=9)
    failing = table.trials.assign(a=np.where(table.probe_codes < 3, np.nan, table["a"]))
    result = fusion.evaluate(failing, rules=["single"], resamples=0)
    assert [s.curve.leans_on_accepting_everybody for s in result.systems] == [True, False]
    assert result.table().shown["Hull EER"].str.endswith("†").tolist() == [True, False]


def test_a_closed_set_system_is_marked_wherever_it_is_named():
    table = crossed(8, 2, "ab", gap=4, info={"a": fusion.MatcherInfo("a", closed_set=True)})
    result = fusion.evaluate(table, rules=["single", Or("a", "b")], resamples=100)
    assert result.table("differences").shown["System"].str.endswith("(closed-set)").all()
    assert result.fastest(far=0.5, frr=0.5).rule.label == "b"
    assert "(closed-set)" in repr(result["a"].curve.fastest(far=0.5, frr=0.5))


def test_a_weighted_rule_answers_to_its_plain_label_too():
    rule = fusion.WeightedVote("a", "b", fixed={"a": 0.5}, weights={"a": 3, "b": 1})
    result = fusion.evaluate(crossed(8, 2, "ab"), rules=[rule], resamples=0, folds=0)
    assert result["weighted vote of a, b"] is result[rule]
