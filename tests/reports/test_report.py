import gzip
import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

import fusion
from fusion import InputError
from fusion.files import sha256_of
from fusion.reports import catalogue, grid, recipes, run_grid, run_report, verify_report
from fusion.reports.executing import run_cells
from fusion.reports.parameters import read_parameters
from tests.release.inputs import write_data
from tests.reports.conftest import QUICK, SETTING, differences, mend_hashes
from tests.tables import crossed


def test_the_page_stands_alone_with_no_code_and_names_as_text(original, scores):
    page = (original / "report.html").read_text(encoding="utf-8")
    assert set(re.findall(r'(?:src|href)="(\w+):', page)) == {"data"}
    assert not re.search("<script|<b>|import fusion", page)
    assert "&lt;b&gt;=a_b$" in page
    assert f"fusion {fusion.__version__}" in page
    assert "fusion report -p scores a,b.csv" in page
    assert "fusion reproduce" in page
    eer = fusion.Single("ecg_svm").sweep(fusion.read_scores(scores)).eer
    assert pd.read_csv(original / "tables/systems.csv")["eer"][1] == pytest.approx(eer, abs=1e-15)
    assert {path.suffix for path in (original / "figures").glob("det.*")} == {
        ".pdf",
        ".png",
        ".csv",
    }


def test_the_given_setting_is_measured(original, scores):
    table = fusion.read_scores(scores)
    shown = pd.read_csv(original / "tables/setting.csv").iloc[0]
    assert shown["far"] == pytest.approx((table.impostor("ecg_svm") >= 0.25).mean())


def test_the_manifest_lists_every_file_and_no_folder_of_the_author(original, scores):
    text = (original / "manifest.json").read_text(encoding="utf-8")
    manifest = json.loads(text)
    files = {p.relative_to(original).as_posix() for p in original.rglob("*") if p.is_file()}
    assert set(manifest["files"]) == files - {"manifest.json"}
    assert manifest["input_files"] == {"a,b.csv": sha256_of(scores)}
    for name in ("manifest.json", "report.ipynb", "report.html"):
        assert scores.parent.name not in (original / name).read_text(encoding="utf-8")


def test_a_moved_report_verifies_and_says_what_it_did_not_check(report):
    (report / "figures/mine.png").touch()
    findings = verify_report(report)
    assert all(finding.agrees for finding in findings)
    assert {f.subject: f.status for f in findings if f.status != "agrees"} == {
        "figures/mine.png": "not covered",
        **dict.fromkeys(["report.html", "report.ipynb", "figures/", "setting.json"], "hash only"),
    }


def test_a_changed_table_is_found_even_with_its_hash_mended(report):
    path = report / "tables/systems.csv"
    table = pd.read_csv(path)
    table.loc[1, "eer"] -= 0.01
    table.to_csv(path, index=False)
    mend_hashes(report)
    (found,) = differences(report)
    assert "by up to 0.01; line 3 (ecg_svm), eer" in found


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_changed_score_is_found_with_the_tables_that_it_changes(report):
    path = report / "scores/scores.csv.gz"
    head, first, *rest = gzip.decompress(path.read_bytes()).decode().splitlines()
    lines = [head, first.rpartition(",")[0] + ",-9", *rest]
    path.write_bytes(gzip.compress("\n".join(lines).encode()))
    found = "\n".join(differences(report))
    assert "not those recorded" in found
    assert "tables/systems.csv" in found


def test_missing_files_are_found(report):
    names = ["figures/det.pdf", "scores/scores.csv.gz", "tables/costs.csv"]
    for name in names:
        (report / name).unlink()
    assert differences(report)[:3] == [f"DIFFERS  {name}: is missing" for name in names]


def test_verify_runs_nothing_from_the_folder(report):
    trap = f"open({str(report / 'ran')!r}, 'w')"
    nbformat.write(
        nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(trap)]), report / "report.ipynb"
    )
    assert differences(report) == [
        "DIFFERS  report.ipynb: has changed since the manifest was written"
    ]
    assert not (report / "ran").exists()


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"probe_second": 2}, "Did you mean 'probe_seconds'"),
        ({"probes": "many"}, "probes cannot be 'many'"),
        ({"max_far": 5}, "max_far cannot be 5"),
        ({"ecg_matchers": "ecg_svn"}, "Did you mean 'ecg_svm'"),
        ({"scores": "reference", "probe_seconds": 2}, "no effect"),
        ({"scores": "reference", "matchers": "face"}, "no matcher 'face'"),
    ],
)
def test_bad_parameters_stop_it_before_anything_is_written(tmp_path, parameters, message):
    with pytest.raises(InputError, match=message):
        run_report(parameters, out=tmp_path / "report")
    assert list(tmp_path.iterdir()) == []


def test_a_folder_of_other_things_is_not_overwritten(tmp_path, scores):
    (tmp_path / "report.html").write_text("mine")
    with pytest.raises(InputError, match="would overwrite"):
        run_report({"scores": scores}, out=tmp_path)


def test_a_failed_notebook_leaves_its_partial_copy_and_the_old_report(report, scores):
    with pytest.raises(InputError, match=r"5 tries need 5 probes.*moved\.failed\.ipynb"):
        run_report({"scores": scores, "tries": 5, **QUICK}, out=report)
    partial = nbformat.read(report.with_name("moved.failed.ipynb"), as_version=4)
    assert any(
        out.output_type == "error" for cell in partial.cells for out in cell.get("outputs", [])
    )
    assert sorted(path.name for path in report.parent.iterdir()) == ["moved", "moved.failed.ipynb"]
    assert differences(report) == []


def papermill(folder, *arguments):
    command = [sys.executable, "-m", "papermill", catalogue.built_in("report").path, "out.ipynb"]
    return subprocess.run([*command, *arguments], cwd=folder, capture_output=True, text=True)


def test_plain_papermill_writes_the_same_tables(tmp_path, original, scores):
    parameters = json.dumps({"scores": [str(scores)], **QUICK, **SETTING})
    assert papermill(tmp_path, "-y", parameters).returncode == 0
    for table in (original / "tables").iterdir():
        assert (tmp_path / "report/tables" / table.name).read_bytes() == table.read_bytes()
    manifest = json.loads((tmp_path / "report/manifest.json").read_text(encoding="utf-8"))
    assert (manifest["notebook"], manifest["own_notebook"]) == ("report", False)


def test_plain_papermill_refuses_a_misspelt_parameter(tmp_path):
    run = papermill(tmp_path, "-p", "sead", "1")
    assert run.returncode != 0
    assert "Did you mean 'seed'" in run.stderr
    assert not (tmp_path / "report").exists()


def test_a_grid_carries_on_past_a_failure_and_resumes(tmp_path, scores, monkeypatch):
    parameters = {"scores": scores, "rules": "single", "resamples": 0}
    with pytest.raises(InputError, match="1 of 2 runs failed"):
        run_grid({"matchers": "face,ecg_svm"}, parameters, out=tmp_path)
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    (link,) = re.findall(r'href="([^"]+)"', page)
    assert (tmp_path / link).is_file()
    assert "There is no matcher" in page

    asked = []
    monkeypatch.setattr(grid, "run_report", lambda parameters, **_: asked.append(parameters))
    run_grid({"matchers": ["ecg_svm"]}, parameters, out=tmp_path)
    assert asked == []
    run_grid({"matchers": ["ecg_svm"]}, parameters | {"folds": 3}, out=tmp_path)
    assert len(asked) == 1


def test_a_grid_is_checked_whole_before_its_first_run(tmp_path):
    with pytest.raises(InputError, match="probes"):
        run_grid({"probes": [2, 0]}, out=tmp_path / "grid")
    assert list(tmp_path.iterdir()) == []


def test_yaml_keeps_text_as_text_and_refuses_a_repeat(tmp_path):
    path = tmp_path / "parameters.yaml"
    path.write_text("seed: 010\nmatchers: [007, no]\nlead:\n", encoding="utf-16")
    given = catalogue.built_in("report").checked(read_parameters(path))
    assert (given.seed, given.matchers, given.lead) == (10, ["007", "no"], None)
    path.write_text("seed: 1\nseed: 2\n")
    with pytest.raises(InputError, match=r"line 2.*set twice"):
        read_parameters(path)


@pytest.mark.parametrize("name", catalogue.built_ins())
def test_each_notebook_is_clean_and_its_defaults_are_valid(name):
    cells = nbformat.read(catalogue.built_in(name).path, as_version=4).cells
    assert not any(cell.get("outputs") for cell in cells)
    assert catalogue.built_in(name).checked({}).seed == 0


def test_sessions_of_the_ecgs_do_not_stop_fingerprints_that_have_none(tmp_path):
    write_data(tmp_path)
    for path in (tmp_path / "prints").glob("f[234]_*"):
        path.unlink()
    given = {"fingerprints": tmp_path / "prints", "probe_sessions": "2", "probes": 1, "workers": 1}
    assert len(catalogue.built_in("report").checked(given).score_fingerprints()) == 4


def eer_of(page, system):
    return page.tables["systems"].data.set_index("system")["eer"][system]


BARE = {"rules": "or", "resamples": 0, "folds": 0}


def test_score_files_of_different_people_are_fused_over_all_pairings(tmp_path):
    face = crossed(subjects=4, probes=2, matchers=["face"], gap=1)
    voice = crossed(subjects=3, probes=3, matchers=["voice"], gap=1, seed=1)
    files = [tmp_path / "face.csv", tmp_path / "voice.csv"]
    for table, path in zip((face, voice), files, strict=True):
        fusion.write_scores(table, path)
    page = run_cells("report", {"scores": files, "all_pairings": True, **BARE})["page"]
    assert list(page.scores) == ["scores_face", "scores_voice"]
    product = [
        (genuine, a, b)
        for genuine, kind in ((True, "genuine"), (False, "impostor"))
        for a in getattr(face, kind)("face")
        for b in getattr(voice, kind)("voice")
    ]
    product = fusion.ScoreTable(pd.DataFrame(product, columns=["genuine", "face", "voice"]))
    expected = fusion.Or("face", "voice").sweep(product).eer
    assert eer_of(page, "face OR voice") == pytest.approx(expected)
    recipe = recipes.Recorder(page.scores).recipe(page.tables["systems"])
    assert recipes.Replayer(page.scores).table(recipe).to_csv() == page.tables["systems"].to_csv()


def test_virtual_subjects_are_counted_over_all_pairings_unless_that_is_declined():
    people = {"fingerprint": {"s000": "ana", "s001": "ana"}}
    table = crossed(gap=1.5, study={"virtual_subjects": True, "people": people})
    rule = fusion.Or("fingerprint", "ecg_svm")
    for declined, counted in (({}, fusion.all_pairings(table)), ({"all_pairings": False}, table)):
        page = run_cells("report", BARE | declined, {"scores": table})["page"]
        assert eer_of(page, rule.label) == rule.sweep(counted).eer
    assert (
        "11, of whom these gave several subjects: ana (s000, s001)" in page.tables["study"].to_csv()
    )


def test_nobody_is_left_out_for_want_of_a_partner(tmp_path):
    write_data(tmp_path)
    for path in (tmp_path / "prints").glob("f[34]_*"):
        path.unlink()
    data = {"ecg": tmp_path / "hearts", "fingerprints": tmp_path / "prints", "workers": 1}
    page = run_cells("report", data | BARE | {"enrol_seconds": 10, "probes": 2})["page"]
    subjects = {name: len(table.subjects) for name, table in page.scores.items()}
    assert subjects == {"scores_fingerprint": 3, "scores_ecg": 5}
    assert "left_out" not in page.tables
    assert "NBIS back end" in page.tables["study"].to_csv()
