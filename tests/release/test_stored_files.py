"""What users stored with release 0.1.0 still opens, and its reports still verify."""

import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

import fusion
from fusion.cli import main
from fusion.reports import manifest, verify_report, verifying
from fusion.scores import content_hash
from tests.release.inputs import write_data
from tests.reports.conftest import mend_hashes

FILES = Path(__file__).with_name("files")
REPORTS = sorted(path.stem for path in FILES.glob("*.zip"))


def unpacked(name, folder):
    with zipfile.ZipFile(FILES / f"{name}.zip") as archive:
        archive.extractall(folder / name)
    return folder / name


@pytest.fixture(scope="module")
def data_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    write_data(folder)
    return folder


@pytest.mark.parametrize("ending", ["csv", "csv.gz", "tsv", "tsv.gz", "parquet"])
def test_a_score_table_opens_whole(ending):
    scores = fusion.read_scores(FILES / f"scores.{ending}")
    study_file = json.loads((FILES / "scores.study.json").read_text(encoding="utf-8"))
    assert content_hash(scores) == study_file["scores_sha256"]
    assert dict(scores.study) == study_file["study"]
    assert scores.info["ecg_svm"] == fusion.MatcherInfo(**study_file["matchers"]["ecg_svm"])
    plain = pd.read_csv(FILES / "scores.csv")
    assert scores["ecg_svm"] == pytest.approx(plain["ecg_svm"].to_numpy(), nan_ok=True)


def keys_of(value, path=""):
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if isinstance(value, dict):
        nested = (keys_of(item, f"{path}/{key}") for key, item in value.items())
        return {f"{path}/{key}" for key in value}.union(*nested)
    return set()


def test_evaluation_json_keeps_its_keys_and_its_exact_eers(tmp_path):
    old = json.loads((FILES / "evaluation.json").read_text(encoding="utf-8"))
    scores = unpacked("from_scores", tmp_path) / "scores/scores.csv.gz"
    options = "--json --resamples 100 --pairings 20 --max-far 0.1 --max-frr 0.2"
    new = json.loads(CliRunner().invoke(main, ["evaluate", str(scores), *options.split()]).stdout)
    assert keys_of(old) - keys_of(new) == set()
    assert new["format"] == old["format"]

    def eers(evaluation):
        exact = [
            s for s in evaluation["systems"] if s["rule"] in ("single", "and", "or", "cascade")
        ]
        return {(s["rule"], *s["matchers"]): s["eer"] for s in exact}

    assert eers(new) == pytest.approx(eers(old), abs=1e-12)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", REPORTS)
def test_a_report_verifies_from_the_raw_data(name, tmp_path, data_folder, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(data_folder))
    rescore = name not in ("from_scores", "with_attacks", "bare_table")
    findings = verify_report(unpacked(name, tmp_path), rescore=rescore, workers=1)
    assert [str(finding) for finding in findings if not finding.agrees] == []
    assert any("from the raw data" in finding.subject for finding in findings) == rescore
    assert sum(finding.subject.startswith("tables/") for finding in findings) >= 4


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    """A stored report, and the tables that are recomputed from it."""
    folder = unpacked("with_attacks", tmp_path_factory.mktemp("report"))
    recorded = manifest.read(folder)
    scores = {
        n: fusion.read_scores(folder / entry["file"]) for n, entry in recorded["scores"].items()
    }
    return folder, verifying.recompute_tables(recorded, scores), scores


def with_first(column, value):
    return lambda table: table.assign(**{column: [value, *table[column][1:]]})


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("systems.csv", with_first("eer", "0.001"), "eer: 0.001 stored"),
        ("systems.csv", with_first("system", "gait"), "no row gait"),
        ("systems.csv", lambda table: table[1:], "the row face is missing"),
        ("systems.csv", lambda table: table.drop(columns="eer"), "other columns: eer"),
        ("systems.csv", lambda table: table.assign(mine="1"), "other columns: mine"),
        ("differences.csv", with_first("difference", "0.5"), "difference: 0.5 stored"),
        ("matchers.csv", with_first("min_cllr", "0.01"), "min_cllr: 0.01 stored"),
        ("study.csv", with_first("value", "1,000"), "1,000 stored"),
        ("settings.md", lambda text: text.replace("%", "1%", 1), "does not show"),
        ("costs.tex", lambda text: text.replace("AND", "OR", 1), "does not show"),
        ("costs.*", None, "is missing"),
    ],
)
def test_any_other_change_to_a_report_is_found(today, tmp_path, file, edit, message):
    folder = shutil.copytree(today[0], tmp_path / "edited")
    for path in folder.glob(f"tables/{file}"):
        if edit is None:
            path.unlink()
        elif path.suffix == ".csv":
            edit(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)
        else:
            path.write_text(edit(path.read_text(encoding="utf-8")), encoding="utf-8")
    mend_hashes(folder)
    findings = list(verifying.compare_tables(folder, manifest.read(folder), *today[1:]))
    (found,) = [finding for finding in findings if not finding.agrees]
    assert message in found.detail
    assert any(finding.status == "corrected" for finding in findings) or "systems" in file
