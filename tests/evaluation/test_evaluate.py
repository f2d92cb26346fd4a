import json
import pickle

import numpy as np
import pytest
from scipy.stats import beta, norm

import fusion
from fusion import And, Cascade, InputError, Or, ScoreTable, Single
from fusion.evaluation.pairings import repairings
from fusion.evaluation.splits import split_by_subject
from fusion.tables.as_json import as_json
from fusion.tables.results import TABLES
from fusion.tables.summary import summary
from fusion.tables.table import Table, text_cell
from tests.tables import crossed

PAIR = ("fingerprint", "ecg_svm")


@pytest.fixture(scope="module")
def result():
    return fusion.evaluate(crossed(study={"virtual_subjects": True}), resamples=200, pairings=3)


def test_order_changes_the_cost_of_and_but_not_its_errors(result):
    first, second = result[And(*PAIR)], result[And(*PAIR[::-1])]
    assert (first.eer, first.interval, first.held_out) == (
        second.eer,
        second.interval,
        second.held_out,
    )
    assert first.curve.best.seconds.impostor < 4 <= second.curve.best.seconds.impostor


def test_json_is_strict_and_has_every_ordering(result):
    found = json.loads(json.dumps(as_json(result), allow_nan=False))
    assert found["trials"] == {"genuine": 48, "impostor": 528}
    kinds = {(system["rule"], *system["matchers"]) for system in found["systems"]}
    assert kinds >= {
        (rule, *order) for rule in ("and", "or", "cascade") for order in (PAIR, PAIR[::-1])
    }


def test_the_fastest_system_is_the_fastest_of_all(result):
    times = [s.curve.fastest(far=0.08, frr=0.08) for s in result.systems]
    assert result.fastest(far=0.08, frr=0.08).seconds.genuine == pytest.approx(
        min(point.seconds.genuine for point in times if point)
    )
    assert result.fastest(far=0, frr=0) is None


def test_folds_keep_subjects_apart_and_hold_each_trial_out_once():
    table = crossed()
    splits = split_by_subject(table, folds=5, seed=0)
    assert all(set(chosen.subjects).isdisjoint(held.subjects) for chosen, held in splits)
    assert sorted(np.concatenate([held["ecg_svm"] for _, held in splits])) == sorted(
        table["ecg_svm"]
    )


def test_development_thresholds_lie_midway_and_meet_the_other_scores():
    kinds = [True, True, False, False]
    development = ScoreTable({"genuine": kinds, "face": [8, 9, 1, 2]})
    scores = ScoreTable({"genuine": kinds, "face": [5.1, 4.9, 4.8, 0]})
    system = fusion.evaluate(scores, development=development)["face"]
    assert (system.eer, system.held_out.far, system.held_out.frr) == (0, 0, 0.5)


@pytest.mark.filterwarnings("ignore:.*distances")
def test_held_out_errors_expose_a_hull_that_fits_noise():
    rule = Cascade(*"abc")
    systems = [
        fusion.evaluate(
            crossed(10, 2, "abc", gap=0, seed=seed), rules=[rule], resamples=0, steps=12
        )[rule]
        for seed in range(12)
    ]
    assert np.mean([system.eer for system in systems]) < 0.38
    assert np.mean([system.held_out.hter for system in systems]) == pytest.approx(0.5, abs=0.06)


def test_no_errors_give_the_clopper_pearson_limit():
    result = fusion.evaluate(crossed(100, 1, ["a"], gap=30), resamples=4000)
    assert result["a"].interval == (0, pytest.approx(beta.ppf(0.975, 1, 100), rel=0.1))
    assert all("0%" not in row for row in result.table().shown.to_numpy().tolist())
    assert "0 (<" in summary(result)[0]


def test_copies_of_a_probe_do_not_narrow_the_interval():
    table = crossed(40, 1, ["a"])
    copied = table.select(np.repeat(np.arange(len(table)), 8))
    once, repeated = (
        fusion.evaluate(t, folds=0, resamples=400)["a"].interval for t in (table, copied)
    )
    assert repeated.low == pytest.approx(once.low)
    assert repeated.high == pytest.approx(once.high, rel=0.15)


def test_intervals_cover_the_truth():
    truth = norm.sf(2.5 / 2)
    intervals = [
        fusion.evaluate(crossed(25, 4, ["a"], seed=seed), folds=0, resamples=100)["a"].interval
        for seed in range(40)
    ]
    assert sum(low <= truth <= high for low, high in intervals) >= 35
    assert np.mean([high - low for low, high in intervals]) < 0.12


def test_a_paired_difference_finds_a_real_gap_and_no_false_one():
    table = crossed(40, 6, ["good"], gap=3)
    noisy = table["good"] + np.random.default_rng(1).normal(0, 2, len(table))
    result = fusion.evaluate(
        ScoreTable(table.trials.assign(same=table["good"], bad=noisy)),
        rules=["single"],
        resamples=200,
    )
    assert result.difference("good", "bad").interval.high < 0
    assert np.ptp(result.difference("good", "same").interval) < 0.002


def test_repairing_moves_whole_people_and_loses_no_trial():
    table = crossed(6, 3)
    uneven = table.select(~table.trials["probe"].isin(["s000-2", "s001-2"]))
    owner = uneven.reference_codes.astype(int) * 10 + uneven.probe_codes
    marked = ScoreTable(uneven.trials.assign(ecg_svm=owner))
    for moved in repairings(marked, count=3, seed=0):
        assert (moved["fingerprint"] == marked["fingerprint"]).all()
        assert sorted(moved["ecg_svm"]) == sorted(owner)
        reference, probe = np.divmod(moved["ecg_svm"].astype(int), 10)
        donors = {
            *zip(moved.reference_codes, reference, strict=True),
            *zip(moved.probe_codes, probe, strict=True),
        }
        assert len(donors) == 6
        assert any(subject != donor for subject, donor in donors)


def test_the_reference_study_beats_the_published_figure_over_pairings():
    scores = fusion.read_scores("reference").with_matchers(*PAIR)
    result = fusion.evaluate(scores, rules=[Or(*PAIR), Cascade(*PAIR)], folds=0, resamples=0)
    assert len(result.best_fusion.pairings) == 20
    assert np.median(result.best_fusion.pairings) <= 0.0046


def test_the_table_of_single_pairings_is_there_beside_all_pairings():
    scores = crossed(8, 2, study={"virtual_subjects": True})
    result = fusion.evaluate(scores, rules=[Or(*PAIR)], folds=0, resamples=0)
    table = result.table("pairings")
    assert table.data["median"].tolist() == [np.median(result.best_fusion.pairings)]
    assert "All pairings" in table.to_text()


@pytest.mark.parametrize("pairings", [None, 2])
def test_an_evaluation_can_be_pickled(pairings):
    scores = crossed(8, 2, study={"virtual_subjects": True})
    rules = ["single", Cascade(*PAIR), "sum"]
    result = fusion.evaluate(scores, rules=rules, folds=4, resamples=100, pairings=pairings)
    advice, paragraphs = result.recommend(far=0.2, seconds=4), summary(result)
    loaded, loaded_advice = pickle.loads(pickle.dumps((result, advice)))
    assert summary(loaded) == paragraphs
    assert loaded.table().to_csv() == result.table().to_csv()
    assert loaded.recommend(far=0.2, seconds=4).upper == loaded_advice.upper == advice.upper
    assert np.array_equal(loaded.best_fusion.pairings, result.best_fusion.pairings)


def test_without_subjects_the_missing_analyses_are_named():
    table = crossed()
    anonymous = ScoreTable({"genuine": table.is_genuine, **{m: table[m] for m in PAIR}})
    result = fusion.evaluate(anonymous)
    assert "name no subjects" in " ".join(result.notes)
    assert result[Single("ecg_svm")].interval is None
    assert {name for name in TABLES if not result.table(name)} == {
        "attacks",
        "differences",
        "held_out",
        "pairings",
        "subjects",
    }
    with pytest.raises(InputError, match="subject names"):
        result.difference(*PAIR)


@pytest.mark.parametrize("subjects", [2, 3, 4])
@pytest.mark.filterwarnings("ignore:.*distances")
def test_tiny_studies_are_evaluated_as_far_as_they_allow(subjects):
    result = fusion.evaluate(crossed(subjects, 2), resamples=100)
    assert result.notes
    assert len(result.table()) >= 11


def test_three_matchers_get_votes_and_every_order():
    result = fusion.evaluate(crossed(6, 2, "abc"), rules=["vote", "cascade"], folds=0, resamples=0)
    sizes = [(system.rule.name, len(system.rule.matchers)) for system in result.systems]
    assert sorted(sizes) == [("cascade", 2)] * 6 + [("cascade", 3)] * 6 + [("vote", 3)]


def test_names_stay_text_in_every_format():
    table = Table([text_cell("name", "Name", name)] for name in ["<b>", "=1+1", "a_b$|", "-rf"])
    assert table.to_csv() == "name\n<b>\n'=1+1\na_b$|\n'-rf\n"
    assert "&lt;b&gt;" in table._repr_html_()
    assert r"a\_b\$\textbar{}" in table.to_latex()
    assert r"| a\_b\$\| |" in table.to_markdown()


def test_one_attack_trial_gets_the_bound_of_one_trial_in_prose_and_tables():
    table = crossed()
    trials = table.trials.assign(attack="")
    trials.loc[5, ["attack", *PAIR]] = "mask", -9, -9
    result = fusion.evaluate(ScoreTable(trials), rules=["and"], resamples=0, folds=0)
    assert "0 (<97.5%)" in summary(result)[-1]
    assert set(result.table("settings").shown["Accepted of 1 mask"]) == {"0 (<97.5%)"}


def test_a_matcher_that_always_fails_is_named_and_never_accepts():
    table = ScoreTable(crossed().trials.assign(ecg_svm=np.nan))
    result = fusion.evaluate(table, rules=["single", "and"], resamples=0)
    assert result["ecg_svm"].held_out == (0, 1)
    assert "switches ecg_svm off" in summary(result)[1]
    assert "ecg_svm failed on every trial" in result.notes[0]


def test_no_frr_is_given_at_a_far_below_one_trial(result):
    assert set(result.table().shown["FRR at FAR 0.1%"]) == {"too few trials"}
