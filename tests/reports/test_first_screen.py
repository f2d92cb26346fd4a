"""What a report and a grid's index open with."""

import json
import re

import pandas as pd
import pytest

import fusion
from fusion.reports import catalogue, grid_index
from fusion.reports.executing import run_cells
from fusion.reports.page import Page
from tests.tables import crossed


def test_the_page_opens_with_three_sentences_a_figure_and_a_short_table(original):
    page = (original / "report.html").read_text(encoding="utf-8")
    first, rest = page.split("<nav")
    assert [first.count(tag) for tag in ('class="lead"', "<figure", "<table")] == [3, 1, 1]
    assert first.count("<tr>") <= 1 + 6
    assert re.findall('href="#([^"]+)"', rest) == re.findall('<h2 id="([^"]+)"', rest) != []
    for kind, tag in (("Figure", "<figure"), ("Table", "<table")):
        numbers = re.findall(rf"<strong>{kind} (\d+)\.", page)
        assert list(map(int, numbers)) == list(range(1, page.count(tag) + 1))


def test_the_saved_setting_makes_the_errors_of_the_first_row(original, scores):
    chosen = pd.read_csv(original / "tables/verdict.csv").iloc[0]
    point = fusion.Setting.load(original / "setting.json").measure(scores)
    assert point.rule.label == chosen["system"]
    assert point.thresholds == pytest.approx(json.loads(chosen["thresholds"]))


@pytest.mark.parametrize(
    ("given", "far", "frr"),
    [
        ({"max_spoof": "fingerprint=0.1"}, None, None),
        ({"max_far": "0.01"}, 0.01, None),
        ({"max_far": 0.01, "max_frr": 0.05}, 0.01, 0.05),
    ],
)
def test_only_the_limits_that_were_given_bind_also_when_the_report_is_redrawn(given, far, frr):
    notebook = catalogue.built_in("report")
    checked = notebook.checked(given)
    for parameters in (checked, notebook.checked(checked.recorded())):
        assert (parameters.limits["far"], parameters.limits["frr"]) == (far, frr)


def test_a_grid_over_the_spoof_limit_recommends_and_plots_different_settings(tmp_path):
    runs, table = [], crossed(subjects=30, gap=4)
    for limit in ("fingerprint=0.1", "fingerprint=1"):
        parameters = {"max_spoof": limit, "rules": "single,or", "resamples": 0}
        ran = run_cells("report", parameters, {"scores": table}, until=lambda page: page.headline)
        folder = tmp_path / "runs" / str(len(runs))
        page = Page({"out": str(folder)})
        page.headline = ran["page"].headline
        page.finish()
        runs.append(grid_index.Run({"max_spoof": limit}, folder, None))
    index = grid_index.write_index(tmp_path, runs).read_text(encoding="utf-8")
    chosen = pd.read_csv(tmp_path / "comparison.csv").query("chosen")
    assert chosen["spoof_fingerprint"].iloc[0] < 0.1 < chosen["spoof_fingerprint"].iloc[1]
    assert index.split("<details>")[0].count("<tr>") == 1 + 2
    drawn = pd.read_csv(tmp_path / "comparison-figures/max_spoof.csv").groupby("series")["y"]
    assert drawn.get_group("False rejects").tolist() == chosen["frr"].tolist()
