"""Sentences that must not say more than the figures behind them."""

import numpy as np
import pytest

import fusion
from fusion import InputError, ScoreTable
from fusion.evaluation import verdict_of
from fusion.tables import recommendation_text, summary, verdict_table
from tests.tables import crossed


def anonymous(table, matcher):
    return ScoreTable({"genuine": table.is_genuine, matcher: table[matcher]})


@pytest.fixture(scope="module")
def faultless():
    scores = fusion.all_pairings(crossed(6, 3, "a", gap=30), crossed(6, 3, "b", gap=30, seed=1))
    return fusion.evaluate(scores, rules=["single", "and"], resamples=0)


def test_a_setting_without_errors_is_not_said_to_err(faultless):
    found = faultless.recommend(far=0.1, spoof=0.3)
    assert (found.supported, found.unmet, found.point.hter) == (False, [], 0)
    assert f"could have FRR {found.upper['frr']:.1%}" in recommendation_text(found)


def test_one_false_reject_is_a_trial_and_not_a_pairing(faultless):
    assert f"not observed: one false reject is {1 / 18:.2%}" in " ".join(summary(faultless))


def test_and_with_a_matcher_off_is_not_offered_against_copies():
    trials = crossed(12, 6, "b", gap=30).trials.copy()
    trials.loc[trials["probe"].str.endswith("-0"), "b"] = np.nan
    scores = fusion.all_pairings(crossed(12, 6, "a", gap=2.5, seed=1), ScoreTable(trials))
    result = fusion.evaluate(scores, rules=["and", "or"], resamples=0, folds=0)
    assert result["a AND b"].curve.best.switched_off == ["b"]
    text = " ".join(summary(result))
    assert "copy of the b" in text
    assert "Under" not in text


def test_held_out_rates_are_told_from_the_setting_that_switches_a_matcher_off():
    trials = crossed(8, 3, "a").trials.assign(b=1.0)
    result = fusion.evaluate(trials, rules=["single", "and"], resamples=0, folds=4)
    assert "may have kept that matcher on" in verdict_table(verdict_of(result)).caption


def test_the_table_that_names_no_subjects_is_named():
    scores = fusion.all_pairings(crossed(6, 2, "a"), anonymous(crossed(8, 2, "b"), "b"))
    result = fusion.evaluate(scores, rules=["or"])
    assert result.best_fusion.curve.best.spoof
    [note] = result.notes
    assert note.startswith("The scores of b name no subjects")
    assert "spoof" not in note
    with pytest.raises(InputError, match="scores of b name no subjects"):
        fusion.evaluate(scores, rules=["or"], tries=2)


def test_one_person_says_nothing_of_others():
    trials = crossed(4, 2, "a").trials.assign(reference_person="p", probe_person="p")
    notes = fusion.evaluate(trials, resamples=100).notes
    assert "1 person, so no interval or limit" in " ".join(notes)
