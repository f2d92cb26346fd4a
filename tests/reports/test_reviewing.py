import json

import pytest
from click.testing import CliRunner

from fusion import InputError
from fusion.cli import main
from fusion.reports import Page, catalogue, reproduce_report, run_grid, run_report
from tests.reports.conftest import HOSTILE, contents, mend_hashes


def test_a_moved_report_is_redrawn_byte_for_byte_but_for_what_was_changed(report, original):
    (report / "figures/roc.png").write_bytes((report / "figures/det.png").read_bytes())
    (report / "report.ipynb").write_text("not even a notebook")
    mend_hashes(report)
    before, new = contents(report), report.with_name("new")
    findings = reproduce_report(report, out=new)
    assert [finding.subject for finding in findings if finding.status != "agrees"] == [
        "figures/roc.png"
    ]
    assert contents(report) == before
    drawn = [path for path in original.rglob("*") if path.suffix in (".csv", ".png")]
    assert len(drawn) > 30
    for path in drawn:
        assert (new / path.relative_to(original)).read_bytes() == path.read_bytes(), path


def test_nothing_else_writes_into_a_finished_report(report, original, scores):
    before = contents(report)
    for write in (
        lambda: reproduce_report(report, out=report),
        lambda: reproduce_report(report, out=report / "again"),
        lambda: reproduce_report(original, out=report),
        lambda: run_report({"scores": scores}, out=report / "figures"),
        lambda: run_report(notebook=report / "report.ipynb", out=report),
        lambda: run_grid({"seed": [1, 2]}, out=report),
        lambda: Page({"out": str(report)}),
        lambda: Page({"out": str(report / "report")}),
    ):
        with pytest.raises(InputError, match="report"):
            write()
    assert contents(report) == before


@pytest.mark.filterwarnings("ignore")
def test_the_folders_own_notebook_shows_its_report_and_writes_nothing(report, monkeypatch):
    monkeypatch.chdir(report)
    monkeypatch.setattr(Page, "figure", lambda *_, **__: None)
    before, names = contents(report.parent), {"In": []}
    for cell in catalogue.find("report.ipynb").code_cells:
        names["In"].append(cell["source"])
        exec(cell["source"], names)
    assert names["thresholds"] == {HOSTILE: -float("inf"), "ecg_svm": 0.25}
    for name, table in names["page"].tables.items():
        assert table.to_csv() == (report / f"tables/{name}.csv").read_text(encoding="utf-8")
    assert contents(report.parent) == before


def test_a_later_manifest_asks_for_an_upgrade(report):
    manifest = json.loads((report / "manifest.json").read_text(encoding="utf-8"))
    (report / "manifest.json").write_text(json.dumps(manifest | {"version": 3}))
    with pytest.raises(InputError, match="Upgrade"):
        reproduce_report(report, out=report.with_name("new"))


def test_another_command_does_not_write_among_a_reports_files(report, scores):
    before = contents(report)
    run = CliRunner().invoke(main, ["evaluate", str(scores), "--tables", str(report / "tables")])
    assert "part of the finished report" in run.output
    assert contents(report) == before
