import json
import shutil

import pytest

import fusion
from fusion.files import sha256_of
from fusion.reports import run_report, verify_report
from tests.tables import crossed

HOSTILE = "<b>=a_b$"
QUICK = {"resamples": 100, "rules": ["single", "and", "cascade"]}
SETTING = {"rule": "and", "thresholds": f"{HOSTILE}=-inf,ecg_svm=0.25"}


@pytest.fixture(scope="session")
def scores(tmp_path_factory):
    path = tmp_path_factory.mktemp("my {scores} é") / "a,b.csv"
    fusion.write_scores(crossed(matchers=[HOSTILE, "ecg_svm"]), path)
    return path


@pytest.fixture(scope="session")
def original(scores):
    return run_report({"scores": scores, **QUICK, **SETTING}, out=scores.parent / "report").parent


@pytest.fixture
def report(original, tmp_path):
    """A moved copy."""
    return shutil.copytree(original, tmp_path / "moved")


def differences(folder):
    return [str(finding) for finding in verify_report(folder) if not finding.agrees]


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def mend_hashes(folder):
    """Cover up an edit, as a dishonest author would."""
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    present = (name for name in manifest["files"] if (folder / name).exists())
    manifest["files"] = {name: sha256_of(folder / name) for name in present}
    (folder / "manifest.json").write_text(json.dumps(manifest))
