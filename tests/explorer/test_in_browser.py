"""The explorer as users meet it: ``fusion lab``, real JupyterLab and Chromium."""

import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from playwright.sync_api import expect

import fusion
from fusion.tables import percent
from tests.explorer.browser import CHROMIUM, add_cells, explorer_page
from tests.explorer.view import View

MARKUP = "<img src=x onerror=alert(1)>"
ON_REAL_DATA = """
import glob, os
if data := os.environ.get("FUSION_DATA"):
    display(fusion.explore(sorted(glob.glob(f"{data}/scores/bssr1/*.csv")), failure_code=-1))
    display(fusion.explore(f"{data}/scores/sasv/dev.csv"))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    reference = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    trials = reference.trials.assign(**{MARKUP: np.roll(reference["fingerprint"], 1)})
    study = reference.study | {"title": MARKUP}
    scores = fusion.ScoreTable(trials, info=reference.info, study=study)
    fusion.write_scores(scores, folder / "scores.parquet")
    return folder


@pytest.fixture(scope="module")
def session(folder):
    """One start of JupyterLab serves all the tests, each with an explorer of its own."""
    if not CHROMIUM:
        reason = "needs chromium on PATH"
        if os.environ.get("FUSION_REQUIRE_DATA"):
            pytest.fail(reason)
        pytest.skip(reason)
    add_cells(folder, 'fusion.explore("scores.parquet")', ON_REAL_DATA)
    with explorer_page(folder) as opened:
        yield opened


@pytest.fixture
def page(session):
    page, faults = session
    yield page
    assert faults == []


def test_ecg_or_fingerprint_first_if_a_copied_finger_must_get_in_under_10_percent(
    page, folder, monkeypatch
):
    scores, view = fusion.all_pairings("heartprint", "uareu"), View(page, "heartprint with uareu")
    expect(view.root).to_be_in_viewport(ratio=0.98)
    expect(view.field("What is counted")).to_have_value("pairings")
    expect(view.find(".fx-charts")).to_contain_text("Sample of pairings")
    ecg = view.field("Second matcher").input_value()
    orders = [fusion.Cascade("fingerprint", ecg), fusion.Cascade(ecg, "fingerprint")]
    opening, _ = curves = [rule.sweep(scores) for rule in orders]
    view.shows(opening.best)
    assert opening.best.spoof["fingerprint"] > 0.5

    view.enter("Copied fingerprint limit", "10")
    view.enter("FAR limit", "1")
    best, other = sorted(
        (curve.at(far=0.01, spoof={"fingerprint": 0.1}) for curve in curves), key=lambda p: p.frr
    )
    assert best.rule.matchers[0] == ecg
    view.shows(other)
    expect(view.find(".fx-caption").first).to_contain_text("within the limits")
    assert float(view.find('[data-part="hullEer"]').inner_text()[:-1]) > 200 * opening.eer
    view.press("Pin")

    view.press("Ranking")
    rows = view.ranking("FAR ≤ 1% and fingerprint spoof rate ≤ 10%", 8)
    assert next(iter(rows)) == best.rule.label
    assert [rows[p.rule.label][1] for p in (best, other)] == [percent(best.frr), percent(other.frr)]
    view.press(best.rule.label)
    view.shows(best)
    reach = view.find(".fx-compare tbody td:nth-last-child(2)")
    expect(reach).to_have_text([percent(best.frr), percent(other.frr)])
    view.press("Flow", role="tab")
    expect(view.find(".fx-step")).to_have_text([f"first {ecg}", "then fingerprint"])

    view.press("Uncertainty", role="tab")
    expect(view.find(".fx-uncertainty tbody tr")).to_contain_text(
        [percent(best.frr), "tuned on other people"]
    )
    view.press("Go to that setting")
    view.says("enough margin")
    safe = view.measured(best.rule, scores)
    assert safe.spoof["fingerprint"] < best.spoof["fingerprint"] <= 0.1
    view.press("Work them out")
    expect(view.find(".fx-uncertainty tbody tr").first).to_contain_text(percent(safe.frr))

    view.press("Save setting")
    view.says("Saved explorer-setting-1.json")
    saved = fusion.Setting.load(folder / "explorer-setting-1.json")
    assert saved.thresholds == fusion.Setting.from_point(safe).thresholds

    view.press("Save figure")
    view.says("Saved explorer-det-1.pdf")
    view.press("Reproduce", role="tab")
    monkeypatch.chdir(folder)
    exec(view.find("pre").inner_text(), names := {})
    fusion.plots.save_figure(names["ax"], "again")
    plt.close("all")
    assert Path("again.csv").read_bytes() == Path("explorer-det-1.csv").read_bytes()
    assert Path("again.png").read_bytes() == Path("explorer-det-1.png").read_bytes()


def test_every_control_on_a_table_as_it_is(page, folder):
    scores, view = fusion.read_scores(folder / "scores.parquet"), View(page, MARKUP)
    cascade = fusion.Cascade("fingerprint", "ecg_svm")
    paired = cascade.sweep(fusion.all_pairings(scores)).best
    view.shows(paired)
    view.field("What is counted").select_option("the table as it is")
    view.shows(cascade.measure(scores, paired.thresholds))
    view.press("Nearest EER")
    curve = cascade.sweep(scores)
    view.shows(curve.best)
    expect(view.find('[data-part="hullEer"]')).to_contain_text(percent(curve.eer))

    # A slider, by the keyboard: whole scores move in whole steps.
    marker = view.find(".fx-mark.fx-current")
    before = marker.get_attribute("cx")
    for _ in range(3):
        view.field("fingerprint.low").press("ArrowRight")
    low = curve.best.thresholds["fingerprint.low"] + 3
    point = cascade.measure(scores, curve.best.thresholds | {"fingerprint.low": low})
    view.shows(point)
    expect(marker).not_to_have_attribute("cx", before)
    passed_on = [f"{count:,} passed on" for count in point.flow().passed_on[:2]]
    expect(view.find(".fx-counts .fx-passed")).to_have_text(passed_on)

    # A slider by the mouse, all the way, and then its line on the chart, part of the way back.
    track = view.root.get_by_role("slider", name="ecg_svm").bounding_box()
    page.mouse.move(track["x"] + track["width"] / 2, track["y"] + 8)
    page.mouse.down()
    page.mouse.move(track["x"] - 20, track["y"] + 8, steps=10)
    page.mouse.up()
    view.shows(cascade.measure(scores, point.thresholds | {"ecg_svm": float("-inf")}))
    grip = view.find(".fx-grip").last.bounding_box()
    page.mouse.move(grip["x"], grip["y"] + 3)
    page.mouse.down()
    page.mouse.move(grip["x"], grip["y"] - 90)
    page.mouse.up()
    expect(view.field("ecg_svm, typed")).not_to_have_value("-inf")
    view.shows(view.measured(cascade, scores))

    view.press("Pin")
    view.press("Swap the order")
    swapped = fusion.Cascade("ecg_svm", "fingerprint")
    view.shows(swapped.sweep(scores).best)
    expect(view.find(".fx-named")).to_have_text([swapped.label, f"1 {cascade.label}"])

    view.press("OR")
    view.enter("Capture time of ecg", "2.5")
    view.enter("FAR limit", "0.05")
    timed = scores.with_capture_seconds({"ecg": 2.5})
    point = fusion.Or("ecg_svm", "fingerprint").sweep(timed).at(far=0.0005)
    view.shows(point)
    view.press("Mistakes", role="tab")
    expect(view.find(".fx-mistakes tbody tr")).to_have_count(len(point.mistakes()))
    view.enter("ecg_svm, typed", "-inf")
    expect(view.field("FAR limit")).to_have_attribute("aria-invalid", "true")
    view.enter("ecg_svm, typed", "high")
    view.says("A threshold is a number")

    view.press("Add a matcher")
    view.press("2/3")
    expect(view.find(".fx-thresholds b")).to_have_text(["ecg_svm", "fingerprint", MARKUP])
    view.press("Ranking")
    expect(view.find(".fx-ranked")).to_contain_text(MARKUP)
    view.press("Charts")
    expect(view.find("img")).to_have_count(0)
    view.press("Remove the last")
    view.shows(fusion.And("ecg_svm", "fingerprint").sweep(timed).at(far=0.0005))


def test_four_matchers_are_ranked_while_the_page_keeps_answering(data, page):
    scores = fusion.read_scores(*sorted(data.glob("scores/bssr1/*.csv")), failure_code=-1)
    view = View(page, "face-C.csv")
    view.enter("FAR limit", "0.1")
    view.press("Ranking")
    view.press("finger-left")
    view.enter("finger-left, typed", "40")
    view.shows(fusion.Single("finger-left").measure(scores, {"finger-left": 40}))
    expect(view.find('[data-part="progress"]')).to_contain_text("of 256…")

    view.field("every order").check()
    rows = view.ranking("FAR ≤ 0.1%", 256)
    assert len(rows) == 256
    label = next(label for label in rows if label.count("→") == 3)
    view.press(label)
    matchers = label.removeprefix("cascade ").removesuffix(" *").split(" → ")
    view.says("from the ranking")
    point = view.measured(fusion.Cascade(*matchers), scores)
    view.shows(point)
    assert rows[label][:2] == [percent(point.far), percent(point.frr)]
    expect(view.find(".fx-step b")).to_have_text(matchers)


def test_real_attacks_are_ranked_and_limited(data, page):
    scores, view = fusion.read_scores(data / "scores/sasv/dev.csv"), View(page, "dev.csv")
    view.shows(view.measured(fusion.Cascade("asv", "cm"), scores))
    expect(view.find('[data-key="attacks"] output')).to_have_text("0.13%")
    view.press("Ranking")
    rows = view.ranking("least a-DCF", 8)
    assert (next(iter(rows.values()))[-1], rows["asv"][-1]) == ("0.0209", "0.3336")
    view.press("Time")
    assert next(iter(view.ranking("Limit both", 8).values()))[2] == "1.00 s"
    view.press("asv AND cm")
    view.enter("FAR limit", "1")
    view.enter("Worst attack limit", "0.1")
    view.shows(fusion.And("asv", "cm").sweep(scores).at(far=0.01, spoof=0.001))
    expect(view.field("A04 accepted limit")).to_have_value("0.1")
