import json
import math

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import fusion
from fusion import InputError, ScoreTable
from fusion.explorer import plot_settings
from fusion.rules.sweep.quoting import shortest
from fusion.tables import MISSING


def tiles(explorer):
    return {tile["key"]: (tile["text"], tile["detail"]) for tile in explorer._setting["tiles"]}


def test_it_opens_on_two_traits_with_the_quicker_first(scores):
    explorer = fusion.explore(scores)
    assert explorer.curve.label == "cascade finger → ecg_a"
    assert explorer.curve.eer == fusion.Cascade("finger", "ecg_a").sweep(scores).eer
    assert explorer._study["facts"][0]["text"] == "synthetic data"


def test_figures_agree_with_counting_by_hand(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "list_mistakes", on=True)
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
    assert explorer._setting["flow"]["stages"][0]["passed_on"]["text"] == str(passed[genuine].sum())
    mistakes = explorer._setting["mistakes"]
    assert mistakes["note"].startswith(f"{false_accepts - 100} more")
    assert len(mistakes["rows"]) == false_rejects + 100
    assert all(accepted[int(trial)] != genuine[int(trial)] for _, trial, *_ in mistakes["rows"])


def test_no_error_rate_is_a_bare_zero(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "type", name="finger.low", text="inf")
    shown = tiles(explorer)
    assert all(shown[key][0].startswith("0 (<") for key in ("far", "spoof_finger", "spoof_ecg"))


def test_swapping_an_and_changes_only_the_time(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "choose", kind="and", lineup=["finger", "ecg_a"])
    ask(explorer, "type", name="finger", text="13")
    before = explorer.point
    ask(explorer, "choose", kind="and", lineup=["ecg_a", "finger"])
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
    limits = {"far": "2 %", "seconds": "3", "spoof_finger": "60", "spoof_ecg": "70"}
    for key, text in limits.items():
        ask(explorer, "limit", key=key, text=text)
    best = curve.at(far=0.02, seconds=3, spoof={"finger": 0.6, "ecg": 0.7})
    assert explorer.point.thresholds == best.thresholds
    assert explorer._system["limits"] == limits | {"far": "2"}
    ask(explorer, "type", name="finger.high", text="-inf")
    broken = [tile["key"] for tile in explorer._setting["tiles"] if tile["broken"]]
    assert sorted(broken) == ["far", "spoof_ecg", "spoof_finger"]
    ask(explorer, "within")
    assert explorer.point.thresholds == best.thresholds
    for key in limits:
        ask(explorer, "limit", key=key, text=" ")
    assert explorer.point.thresholds == curve.best.thresholds
    ask(explorer, "far", place=0)
    assert explorer.point.thresholds == curve.at(far=0).thresholds
    ask(explorer, "eer")
    assert explorer.point.thresholds == curve.best.thresholds


def test_the_comparison_gives_what_each_pin_reaches_within_the_limits(scores, ask):
    explorer = fusion.explore(scores)
    ask(explorer, "pin")
    pinned, unlimited = explorer.curve, explorer._system["pins"][0]["eer"]
    ask(explorer, "choose", kind="and", lineup=["finger", "ecg_a"])
    ask(explorer, "limit", key="far", text="5")
    ask(explorer, "limit", key="spoof_finger", text="10")
    (row,) = explorer._system["pins"]
    assert row["reach"] == f"{pinned.at(far=0.05, spoof={'finger': 0.1}).frr:.1%}"
    assert row["figures"][-1]["broken"]
    assert float(row["eer"][:-1]) > float(unlimited[:-1])
    ask(explorer, "limit", key="seconds", text="0.5")
    assert explorer._system["pins"][0]["reach"] == "out of reach"


def test_a_limit_admits_a_rate_that_equals_it(ask):
    table = ScoreTable({"genuine": np.arange(1001) == 0, "face": [993, *range(1000)]})
    explorer = fusion.explore(table)
    ask(explorer, "limit", key="far", text="0.7")
    assert (explorer.point.far, explorer.point.frr) == (0.007, 0)


@pytest.mark.parametrize(
    ("action", "values", "complaint"),
    [
        ("type", {"name": "ecg_a", "text": "nan"}, "is a number"),
        ("type", {"name": "ecg_a", "text": "0,5"}, "is a number"),
        ("time", {"trait": "ecg", "text": "-1"}, "0 seconds or more"),
        ("within", {}, "Type a limit"),
        ("limit", {"key": "far", "text": "101"}, "from 0 to 100"),
        ("limit", {"key": "spoof_ecg", "text": "few"}, "is a number"),
        ("limit", {"key": "seconds", "text": "0.5"}, "Ease one"),
        ("rank", {"matchers": [], "by": "error"}, "from 1 to 4"),
        ("count", {"paired": True}, "only one way"),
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
    ask(explorer, "choose", kind="single", lineup=["ecg_b", "finger"])
    assert explorer._system["warnings"][0].startswith("Closed-set")
    pinned = explorer.point.thresholds
    ask(explorer, "pin")
    assert "already" in ask(explorer, "pin")["text"]
    ask(explorer, "choose", kind="or", lineup=["finger", "ecg_a"])
    ask(explorer, "time", trait="ecg", text="9")
    assert explorer._system["pins"][0]["figures"][2]["text"] == "9.00 s"
    ask(explorer, "recall", index=0)
    assert explorer.point.thresholds == pinned
    assert explorer._system["lineup"] == ("ecg_b", "finger")
    ask(explorer, "unpin", index=0)
    assert explorer.pins == explorer._system["pins"] == []


def test_saving_keeps_earlier_figures_and_the_true_rates(scores, ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "explorer-det-1.png").write_text("mine")
    explorer = fusion.explore(scores)
    ask(explorer, "far", place=0)
    assert "explorer-det-2.pdf" in ask(explorer, "save_figure")["text"]
    assert (tmp_path / "explorer-det-1.png").read_text() == "mine"
    numbers = pd.read_csv(tmp_path / "explorer-det-2.csv")
    marked = numbers[numbers.series.str.startswith("cascade finger → ecg_a: FAR")]
    assert marked[["x", "y"]].to_numpy().tolist() == [[0, pytest.approx(explorer.point.frr)]]


def test_the_figure_names_its_data_and_its_caveats(scores):
    ax = plot_settings(fusion.Single("ecg_b").sweep(scores).best)
    plt.close(ax.figure)
    assert ax.get_title() == "Synthetic data\necg_b is closed-set"
    assert [text.get_text() for text in ax.texts] == ["toy"]


@pytest.mark.parametrize(
    "column",
    [[2, 4, 1, 3], [1, 1, 1, 1], [math.nan] * 4, [math.nan, math.nan, 0, 1], [1e300, 2, -1e300, 1]],
)
def test_one_matcher_without_subjects_whatever_its_scores(column, ask, ranked):
    explorer = fusion.explore(ScoreTable({"genuine": [True, True, False, False], "x": column}))
    assert "these trials" in ask(explorer, "eer")["text"]
    ask(explorer, "limit", key="seconds", text="2")
    assert not ask(explorer, "assess")["failed"]
    assert "need named subjects" in explorer._setting["uncertainty"]["note"]
    assert ranked(explorer)[0]["label"] == "x"
    assert list(tiles(explorer)) == ["far", "frr", "seconds"]
    assert all(0 <= at <= 1 for at in json.loads(explorer.get_state()["_setting"])["det"])


def test_distances_are_flagged_on_screen():
    explorer = fusion.explore(ScoreTable({"genuine": [True, False], "x": [1, 2]}))
    assert "look like distances" in explorer._system["warnings"][0]


def test_distances_are_shown_typed_and_saved_in_their_own_units(ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    raw = pd.DataFrame({"iris": [0.2, 0.38, 0.5, 0.4, 0.6, 0.45], "face": [9, 1, 8, 2, 3, 7]})
    explorer = fusion.explore(raw.assign(genuine=[1, 1, 1, 0, 0, 0]), distances=["iris"])
    ask(explorer, "choose", kind="cascade", lineup=["iris", "face"])
    for name, text in {"iris.high": "0.39", "iris.low": "0.55", "face": "7"}.items():
        ask(explorer, "type", name=name, text=text)
    captions = [each["caption"] for each in explorer._system["thresholds"]]
    assert captions == ["rejects above", "accepts up to", "accepts from"]
    assert explorer._setting["comparison"]["thresholds"] == "0.55, 0.39, 7"
    assert all(float(text) > 0 for _, text in explorer._trials["axes"][0]["ticks"])
    ask(explorer, "list_mistakes", on=True)
    assert explorer._setting["mistakes"]["rows"] == [["false accept", "5", "0.45", "7"]]

    assert "explorer-setting-1.json" in ask(explorer, "save_setting")["text"]
    assert "explorer-setting-2.json" in ask(explorer, "save_setting")["text"]
    by_hand = (raw.iris <= 0.39) | ((raw.iris <= 0.55) & (raw.face >= 7))
    assert (fusion.Setting.load("explorer-setting-1.json").decide(raw) == by_hand).all()


def test_warnings_of_reading_are_on_screen(tmp_path):
    (tmp_path / "s.csv").write_text("genuine,x,remark\n1,5,good\n0,2,bad\n")
    assert "'remark' was left out" in fusion.explore(tmp_path / "s.csv")._system["warnings"][0]


def test_virtual_subjects_are_paired_in_every_way_unless_asked(scores, ask):
    assert not fusion.explore(scores)._system["paired"]
    virtual = ScoreTable(scores.trials, study={"virtual_subjects": True})
    assert not fusion.explore(virtual, all_pairings=False)._system["paired"]
    explorer = fusion.explore(virtual)
    ask(explorer, "choose", kind="and", lineup=["finger", "ecg_a"])
    passes = [scores[m] >= at for m, at in explorer.point.thresholds.items()]
    impostor = scores.is_impostor
    assert explorer.point.far == pytest.approx(np.prod([p[impostor].mean() for p in passes]))
    ask(explorer, "count", paired=False)
    assert explorer.point.far == np.all(passes, axis=0)[impostor].mean()
    assert not explorer._trials["is_sample"]


def test_mistakes_over_all_pairings_are_each_trials_share(ask):
    face = ScoreTable({"genuine": [True, True, False], "face": [9, 2, 3]})
    voice = ScoreTable({"genuine": [True, True, True, True, False], "voice": [5, 5, 5, 1, 2]})
    explorer = fusion.explore([face, voice], all_pairings=True)
    ask(explorer, "choose", kind="or", lineup=["face", "voice"])
    for name in ("face", "voice"):
        ask(explorer, "type", name=name, text="4")
    ask(explorer, "list_mistakes", on=True)
    assert explorer._setting["mistakes"]["rows"] == [
        ["false reject", "1", "2", "", "25.0%"],
        ["false reject", "3", "", "1", "50.0%"],
    ]
    ask(explorer, "limit", key="spoof_face", text="50")
    assert not ask(explorer, "assess")["failed"]


def test_among_many_traits_only_those_of_the_system_are_copied(scores, ask, ranked):
    extra = {name: scores["ecg_b"] * (at + 1) for at, name in enumerate("uvw")}
    explorer = fusion.explore(scores.trials.assign(**extra))
    ask(explorer, "limit", key="spoof_finger", text="20")
    ask(explorer, "choose", kind="and", lineup=["ecg_a", "u"])
    assert [tiles(explorer)[f"spoof_{t}"][0] == MISSING for t in ("u", "finger")] == [False, True]
    rows = ranked(explorer, matchers=["finger", "u"], by="error")
    assert {len(row["cells"]) for row in rows} == {len(explorer._ranking["headings"]) - 1}


def test_real_attacks_take_the_place_of_simulated_ones():
    table = ScoreTable(
        {"genuine": [True, False, False, False], "attack": ["", "", "mask", "mask"]}
        | {"x": [5, 1, 6, 2]}
    )
    explorer = fusion.explore(table)
    assert tiles(explorer)["spoof_mask"] == ("50.0%", "")
    assert explorer._ranking["by"] == "adcf"


def test_what_cannot_be_explored_is_refused_at_once(scores):
    with pytest.raises(InputError, match="type int"):
        fusion.explore(7)
    for read in (scores, fusion.all_pairings(scores)):
        with pytest.raises(InputError, match="read already"):
            fusion.explore(read, distances=True)
    apart = [scores.with_matchers("finger"), scores.with_matchers("ecg_a")]
    with pytest.raises(InputError, match="only all pairings"):
        fusion.explore(fusion.all_pairings(*apart), all_pairings=False)
    with pytest.raises(InputError, match="no genuine trials"):
        fusion.explore(scores.select(scores.is_impostor))


def test_a_threshold_as_shown_decides_every_trial_alike():
    column = np.random.default_rng(1).normal(size=5000)
    for threshold in column[:200]:
        shown = shortest(threshold, column)
        assert len(shown) < 13
        assert ((column >= float(shown)) == (column >= threshold)).all()
