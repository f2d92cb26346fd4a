import json
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import fusion
from fusion import InputError, ScoreTable
from fusion.explorer import figure
from fusion.explorer.state import Exploration
from fusion.rules.sweep.quoting import shortest


def tiles(explorer):
    return {tile["key"]: (tile["text"], tile["detail"]) for tile in explorer._setting["tiles"]}


def test_it_opens_on_two_traits_with_the_quicker_first(scores):
    explorer = fusion.explore(scores)
    assert explorer.curve.label == "cascade finger → ecg_a"
    assert explorer.curve.eer == fusion.Cascade("finger", "ecg_a").sweep(scores).eer
    assert explorer._study["facts"][0]["text"] == "synthetic data"


def test_figures_agree_with_counting_by_hand(scores, ask):
    explorer = fusion.explore(scores)
    for name, text in {"finger.low": "7", "finger.high": "16", "ecg_a": "\N{MINUS SIGN}.5"}.items():
        ask(explorer, "type", name=name, text=text)
    ask(explorer, "time", trait="ecg", text="2.5")
    finger, genuine = scores["finger"], scores.is_genuine
    passed = (finger >= 7) & (finger < 16)
    accepted = (finger >= 16) | (passed & (scores["ecg_a"] >= -0.5))
    false_accepts, false_rejects = accepted[~genuine].sum(), (~accepted[genuine]).sum()

    shown = tiles(explorer)
    assert shown["far"] == (f"{false_accepts / 528:.1%}", f"{false_accepts} of 528")
    assert shown["frr"][1] == f"{false_rejects} of 48"
    assert shown["seconds"][0] == f"{1 + 2.5 * passed[genuine].mean():.2f} s"
    assert explorer._setting["flow"]["stages"][0]["passed_on"] == passed[genuine].sum()
    mistakes = explorer._setting["mistakes"]
    assert mistakes["count"] == false_accepts + false_rejects
    assert len(mistakes["rows"]) == false_rejects + 100
    assert all(accepted[int(trial)] != genuine[int(trial)] for _, trial, *_ in mistakes["rows"])


def test_no_error_rate_is_a_bare_zero(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "type", name="finger.low", text="inf")
    shown = tiles(explorer)
    assert all(shown[key][0].startswith("0 (<") for key in ("far", "spoof_finger", "spoof_ecg"))


def test_swapping_an_and_changes_only_the_time(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "choose", rule="and", pair=["finger", "ecg_a"])
    ask(explorer, "type", name="finger", text="13")
    before = explorer.point
    ask(explorer, "choose", rule="and", pair=["ecg_a", "finger"])
    assert (explorer.point.far, explorer.point.frr) == (before.far, before.frr)
    assert explorer.point.seconds.impostor > before.seconds.impostor


def test_the_exits_of_a_cascade_never_cross(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "type", name="finger.low", text="40")
    assert explorer.point.thresholds["finger.high"] == 40
    ask(explorer, "type", name="finger.high", text="2")
    assert explorer.point.thresholds["finger.low"] == 2


def test_a_slider_of_the_previous_system_moves_nothing(scores, ask):
    explorer = fusion.explore(scores)
    before = explorer.point
    assert not ask(explorer, "slide", label="ecg_a", name="ecg_a", stop=3)["failed"]
    assert explorer.point is before


def test_jumps_find_what_the_curve_does(scores, ask):
    explorer = fusion.explore(scores)
    curve = fusion.Cascade("finger", "ecg_a").sweep(scores)
    ask(explorer, "limits", far="2 %", seconds="3", spoof="60")
    assert explorer.point.thresholds == curve.at(far=0.02, seconds=3, spoof=0.6).thresholds
    ask(explorer, "far", place=0)
    assert explorer.point.thresholds == curve.at(far=0).thresholds
    reply = ask(explorer, "eer")
    assert explorer.point.thresholds == curve.best.thresholds
    held = fusion.evaluate(scores, rules=[curve.rule], resamples=0).systems[0].held_out
    assert f"FRR {held.frr:.1%}" in reply["text"]


def test_a_limit_admits_a_rate_that_equals_it(ask):
    table = ScoreTable({"genuine": np.arange(1001) == 0, "face": [993, *range(1000)]})
    explorer = fusion.explore(table)
    ask(explorer, "limits", far="0.7", seconds="", spoof="")
    assert (explorer.point.far, explorer.point.frr) == (0.007, 0)


@pytest.mark.parametrize(
    ("action", "values", "complaint"),
    [
        ("type", {"name": "ecg_a", "text": "nan"}, "is a number"),
        ("type", {"name": "ecg_a", "text": "0,5"}, "is a number"),
        ("time", {"trait": "ecg", "text": "-1"}, "0 seconds or more"),
        ("limits", {"far": "", "seconds": " ", "spoof": ""}, "at least one limit"),
        ("limits", {"far": "101", "seconds": "", "spoof": ""}, "from 0 to 100"),
        ("limits", {"far": "1", "seconds": "0.5", "spoof": ""}, "Ease one"),
    ],
)
def test_bad_input_is_explained_and_changes_nothing(scores, ask, action, values, complaint):
    explorer = fusion.explore(scores)
    before = explorer.point
    reply = ask(explorer, action, **values)
    assert reply["failed"]
    assert complaint in reply["text"]
    assert explorer.point is before


def test_pins_keep_their_setting_and_follow_capture_times(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "choose", rule="single", pair=["ecg_b", "finger"])
    assert explorer._system["doubts"][0].startswith("Closed-set")
    pinned = explorer.point.thresholds
    ask(explorer, "pin")
    assert "already" in ask(explorer, "pin")["text"]
    ask(explorer, "choose", rule="or", pair=["finger", "ecg_a"])
    ask(explorer, "time", trait="ecg", text="9")
    assert "9.00 s" in explorer._system["pins"][0]
    ask(explorer, "recall", index=0)
    assert explorer.point.thresholds == pinned
    assert explorer._system["pair"] == ("ecg_b", "finger")
    ask(explorer, "unpin", index=0)
    assert explorer.pins == explorer._system["pins"] == []


def test_saving_keeps_earlier_figures_and_the_true_rates(scores, ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "explorer-det-1.png").write_text("mine")
    explorer = fusion.explore(scores)
    ask(explorer, "far", place=0)
    assert "explorer-det-2.pdf" in ask(explorer, "save")["text"]
    assert (tmp_path / "explorer-det-1.png").read_text() == "mine"
    numbers = pd.read_csv(tmp_path / "explorer-det-2.csv")
    marked = numbers[numbers.series.str.startswith("cascade finger → ecg_a, operating point")]
    assert marked[["x", "y"]].to_numpy().tolist() == [[0, pytest.approx(explorer.point.frr)]]


def test_the_figure_names_its_data_and_its_caveats(scores):
    state = Exploration(scores)
    state.choose("single", ["ecg_b"])
    ax = figure.draw(state)
    plt.close(ax.figure)
    assert ax.get_title() == "Synthetic data\necg_b is closed-set"
    assert [text.get_text() for text in ax.texts] == ["toy"]


@pytest.mark.parametrize(
    "column",
    [[2, 4, 1, 3], [1, 1, 1, 1], [math.nan] * 4, [math.nan, math.nan, 0, 1], [1e300, 2, -1e300, 1]],
)
def test_one_matcher_without_subjects_whatever_its_scores(column, ask):
    explorer = fusion.explore(ScoreTable({"genuine": [True, True, False, False], "x": column}))
    assert "these very trials" in ask(explorer, "eer")["text"]
    assert list(tiles(explorer)) == ["far", "frr", "seconds"]
    assert all(0 <= at <= 1 for at in json.loads(explorer.get_state()["_setting"])["det"])


def test_distances_are_flagged_on_screen():
    explorer = fusion.explore(ScoreTable({"genuine": [True, False], "x": [1, 2]}))
    assert "look like distances" in explorer._system["doubts"][0]


def test_real_attacks_take_the_place_of_simulated_ones():
    table = ScoreTable(
        {"genuine": [True, False, False, False], "attack": ["", "", "mask", "mask"]}
        | {"x": [5, 1, 6, 2]}
    )
    assert tiles(fusion.explore(table))["spoof_mask"] == ("50.0%", "mask")


def test_what_cannot_be_explored_is_refused_at_once(scores):
    with pytest.raises(InputError, match="cannot show a DataFrame"):
        fusion.explore(scores.trials)
    with pytest.raises(InputError, match="no genuine trials"):
        fusion.explore(scores.select(scores.is_impostor))


def test_a_threshold_as_shown_decides_every_trial_alike():
    column = np.random.default_rng(1).normal(size=5000)
    for threshold in column[:200]:
        shown = shortest(threshold, column)
        assert len(shown) < 13
        assert ((column >= float(shown)) == (column >= threshold)).all()
