import json
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

import fusion
from fusion.cli import COMMANDS, main
from tests.tables import crossed


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


@pytest.fixture
def scores(tmp_path):
    fusion.write_scores(crossed(), tmp_path / "scores.csv")
    return tmp_path / "scores.csv"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "fusion", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert imported.isdisjoint({"numpy", "pandas", "scipy", "matplotlib", "cv2", "papermill"})
    assert all(name in done.stdout for name in COMMANDS)


def test_evaluate_prints_the_apis_figures_as_json(scores):
    limits = ["--max-far", 0.1, "--max-frr", 0.1, "--capture-seconds", "fingerprint", 9]
    found = json.loads(
        run("evaluate", scores, "--json", "--rule", "cascade", "--resamples", 0, *limits).stdout
    )
    table = fusion.read_scores(scores).with_capture_seconds({"fingerprint": 9})
    curve = fusion.Cascade("ecg_svm", "fingerprint").sweep(table)
    assert found["systems"][1]["eer"] == curve.eer
    assert found["fastest"]["seconds"] == curve.fastest(far=0.1, frr=0.1).seconds._asdict()


def test_evaluate_says_when_no_system_qualifies_and_saves_tables(scores, tmp_path):
    limits = ["--max-far", 0, "--max-frr", 0, "--tables", tmp_path / "t"]
    assert (
        "No setting has FAR ≤ 0% and FRR ≤ 0%"
        in run("evaluate", scores, "--rule", "or", *limits).stdout
    )
    assert {path.name for path in (tmp_path / "t").glob("systems.*")} == {
        "systems.csv",
        "systems.md",
        "systems.tex",
    }


def test_evaluate_gives_the_expected_figures_for_the_peers_files(data):
    for row in pd.read_csv(data / "expected/score-files-eer.csv").itertuples():
        files = sorted((data / "scores").glob(f"{row.file}*"))
        found = json.loads(run("evaluate", *files, "--json").stdout)
        assert found["trials"] == {"genuine": row.genuine, "impostor": row.impostor}
        assert sum(found["failed_trials"].values()) == row.failed
        assert found["systems"][0]["eer"] == pytest.approx(row.hull_eer, abs=1e-9)


@pytest.mark.parametrize(
    "arguments",
    [
        ["score", "--ecg", "absent", "--out", "scores.csv"],
        ["score", "--fingerprints", ".", "--out", "scores.csv"],
        ["score", "--study", "reference", "--seed", "1", "--out", "scores.csv"],
        ["score", "--out", "scores.xlsx"],
        ["evaluate", "absent.csv"],
        ["evaluate", "uareu", "--max-far", "2"],
        ["report", "-p", "sead", "1"],
        ["verify", "."],
    ],
    ids=" ".join,
)
def test_bad_input_gives_one_line_and_writes_nothing(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = run(*arguments)
    assert result.exit_code == 1
    assert [line[:6] for line in result.stderr.splitlines()] == ["Error:"]
    assert list(tmp_path.iterdir()) == []


def test_doctor_names_the_back_end_and_the_folders(monkeypatch, tmp_path):
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    monkeypatch.setenv("NBIS_BACKEND", "wheel")
    output = run("doctor").stdout
    assert "nbis-py 0.1.3 wheel" in output
    assert str(tmp_path) in output
