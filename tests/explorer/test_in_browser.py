"""The explorer as users meet it: ``fusion lab``, real JupyterLab and Chromium."""

import os

import pytest

import fusion
from fusion.tables.table import percent
from tests.explorer.browser import CHROMIUM, explorer_page

MARKUP = "<img src=x onerror=alert(1)>"


@pytest.fixture
def expect():
    if not CHROMIUM:
        reason = "needs chromium on PATH"
        if os.environ.get("FUSION_REQUIRE_DATA"):
            pytest.fail(reason)
        pytest.skip(reason)
    from playwright.sync_api import expect

    expect.set_options(timeout=30_000)
    return expect


def test_a_researcher_explores_the_reference_study(expect, tmp_path):
    reference = fusion.read_scores("reference")
    trials = reference.trials.assign(**{MARKUP: reference["fingerprint"]})
    study = reference.study | {"title": MARKUP}
    scores = fusion.ScoreTable(trials, info=reference.info, study=study)
    fusion.write_scores(scores, tmp_path / "scores.parquet")

    with explorer_page(tmp_path, "--scores", "scores.parquet") as (page, faults):
        view = page.locator(".fx")

        def press(name, role="button"):
            view.get_by_role(role, name=name).first.click()

        def field(name):
            return view.get_by_label(name, exact=True)

        def enter(name, text):
            field(name).fill(text)
            field(name).press("Enter")

        def check(point):
            for name, value in point.thresholds.items():
                expect(field(f"{name}, typed")).to_have_attribute(
                    "title", repr(value).removesuffix(".0")
                )
            rates = {"far": point.far, "frr": point.frr}
            rates |= {f"spoof_{trait}": point.spoof[trait] for trait in ("fingerprint", "ecg")}
            for key, rate in rates.items():
                shown = view.locator(f'[data-key="{key}"] output')
                expect(shown).to_contain_text(percent(rate) if rate else "0 (<")
            seconds = view.locator('[data-key="seconds"] output')
            expect(seconds).to_have_text(f"{point.seconds.genuine:.2f} s")

        def on_screen(rule):
            titles = {n: field(f"{n}, typed").get_attribute("title") for n in rule.threshold_names}
            return rule.measure(scores, {name: float(text) for name, text in titles.items()})

        expect(view).to_be_in_viewport(ratio=0.98)
        expect(view.locator("header")).to_contain_text(MARKUP)
        expect(view.locator("header")).to_contain_text(study["nbis_backend"])

        field("First matcher").select_option("fingerprint")
        field("Second matcher").select_option("ecg_svm")
        cascade = fusion.Cascade("fingerprint", "ecg_svm")
        curve = cascade.sweep(scores)
        check(curve.best)
        expect(view.locator('[data-part="hullEer"]')).to_contain_text(percent(curve.eer))

        # A slider, by the keyboard: whole scores move in whole steps.
        marker = view.locator(".fx-mark.fx-current")
        before = marker.get_attribute("cx")
        for _ in range(3):
            field("fingerprint.low").press("ArrowRight")
        low = curve.best.thresholds["fingerprint.low"] + 3
        point = cascade.measure(scores, curve.best.thresholds | {"fingerprint.low": low})
        check(point)
        expect(marker).not_to_have_attribute("cx", before)
        passed_on = [f"{count:,} passed on" for count in point.flow().passed_on[:2]]
        expect(view.locator(".fx-counts .fx-passed")).to_have_text(passed_on)

        # A slider by the mouse, all the way, and then its line on the chart, part of the way back.
        track = field("ecg_svm").bounding_box()
        page.mouse.move(track["x"] + track["width"] / 2, track["y"] + 8)
        page.mouse.down()
        page.mouse.move(track["x"] - 20, track["y"] + 8, steps=30)
        page.mouse.up()
        check(cascade.measure(scores, point.thresholds | {"ecg_svm": float("-inf")}))
        grip = view.locator(".fx-grip").last.bounding_box()
        page.mouse.move(grip["x"], grip["y"] + 3)
        page.mouse.down()
        page.mouse.move(grip["x"], grip["y"] - 90)
        page.mouse.up()
        expect(field("ecg_svm, typed")).not_to_have_value("-inf")
        check(on_screen(cascade))

        press("Pin")
        press("Swap the order")
        swapped = fusion.Cascade("ecg_svm", "fingerprint")
        check(swapped.sweep(scores).best)
        expect(view.locator(".fx-named")).to_have_text([swapped.label, cascade.label])

        press("OR")
        enter("Capture time of ecg", "2.5")
        enter("FAR limit", "0.05")
        timed = scores.with_capture_seconds({"ecg": 2.5})
        point = fusion.Or("ecg_svm", "fingerprint").sweep(timed).at(far=0.0005)
        check(point)
        press("Mistakes", role="tab")
        expect(view.locator(".fx-mistakes tbody tr")).to_have_count(len(point.mistakes()))
        press("Reproduce", role="tab")
        expect(view.locator("pre")).to_contain_text('fusion.Or("ecg_svm", "fingerprint")')

        enter("ecg_svm, typed", "high")
        expect(view.locator(".fx-status")).to_contain_text("A threshold is a number")
        press("Save figure")
        expect(view.locator(".fx-status")).to_contain_text("Saved explorer-det-1.pdf")
        assert (tmp_path / "explorer-det-1.pdf").read_bytes().startswith(b"%PDF")

        field("Second matcher").select_option(MARKUP)
        expect(view.locator(".fx-thresholds")).to_contain_text(MARKUP)
        expect(view.locator("img")).to_have_count(0)
        assert faults == []
