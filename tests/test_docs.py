"""The manual's commands and examples run as they are written, and its links lead somewhere."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import nbformat
import PIL.Image
import pytest
import wfdb

import fusion
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.reports.catalogue import find
from fusion.reports.executing import execute

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(bash|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def script(page, language):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return "\n".join(code for skipped, kind, code in blocks if kind == language and not skipped)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture(scope="module")
def named_files(tmp_path_factory):
    """Small made-up stand-ins for the files and the public sets that the pages name."""
    folder = tmp_path_factory.mktemp("named")
    (folder / "qtdb").mkdir()
    (folder / "uareu").mkdir()
    for subject, record in enumerate(["sel16265", "sel16272", "sel16273"]):
        signal = synthetic_ecg(seed=0, subject=subject, seconds=120).millivolts[:, None]
        wfdb.wrsamp(record, 250, ["mV"], ["ECG"], signal, fmt=["16"], write_dir=folder / "qtdb")
        for impression in range(2):
            pixels = synthetic_print(seed=0, subject=subject, impression=impression).pixels
            name = f"{101 + subject}_{1 + impression}.tif"
            PIL.Image.fromarray(pixels).save(folder / "uareu" / name, dpi=(500, 500))
            shutil.copy(folder / "uareu" / name, folder)
    shutil.copytree(folder / "qtdb", folder / "ecgiddb")
    for matcher, scores in {"face": (9, 2, 1, 8), "iris": (0.2, 0.5, -1, 0.3)}.items():
        trials = {"reference_subject": [*"abab"], "probe_subject": [*"aabb"], matcher: scores}
        fusion.write_scores(fusion.ScoreTable(trials), folder / f"{matcher}.csv")
    (folder / "exp1_true.txt").write_text("0.9\n0.7\n")
    (folder / "exp1_false.txt").write_text("0.1\n0.8\n")
    data = {"ecg": folder / "qtdb", "fingerprints": folder / "uareu"}
    study = fusion.study.score_study(**data, workers=1, progress=False)
    fusion.write_scores(study, folder / "scores.csv")
    return folder


@pytest.mark.parametrize(
    "page", [page for page in PAGES if script(page, "bash") or script(page, "python")], ids=name_of
)
def test_the_examples_run(page, named_files, tmp_path, monkeypatch):
    shutil.copytree(named_files, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    monkeypatch.setenv("MPLBACKEND", "agg")
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # Starting workers would take most of the time.
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    done = subprocess.run(["bash", "-ec", script(page, "bash")], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    exec(compile(script(page, "python"), name_of(page), "exec"), {"__name__": "__main__"})
    plt.close("all")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    broken = []
    for page in PAGES:
        for link in re.findall(r"\]\((?!http)([^)\s]+)\)", page.read_text(encoding="utf-8")):
            file, _, anchor = link.partition("#")
            target = page.parent / file if file else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((name_of(page), link))
    assert broken == []


def cells(notebook, kind):
    content = json.loads(notebook.read_text(encoding="utf-8"))
    return [cell for cell in content["cells"] if cell["cell_type"] == kind]


def test_notebooks_are_committed_without_outputs():
    notebooks = ROOT.glob("notebooks/*.ipynb")
    assert [n.name for n in notebooks if any(cell["outputs"] for cell in cells(n, "code"))] == []


WHAT_THE_TUTORIAL_SAYS = """
assert all(result[r].curve.at(far=0.01).spoof[finger] > 0.5 for r in (finger_first, ecg_first))
assert advice.supported and advice.point.rule.label == ecg_first.label
assert advice.point.spoof["ecg"] > 0.5
assert genuine.accepted and not attack.accepted and attack.captured == ("ecg",)
"""


def test_the_tutorial_runs_in_a_kernel_without_data(tmp_path, monkeypatch):
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(ROOT / "notebooks/tutorial.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(WHAT_THE_TUTORIAL_SAYS))
    nbformat.write(notebook, tmp_path / "tutorial.ipynb")
    executed, failure = execute(find(tmp_path / "tutorial.ipynb"), {}, {}, cwd=tmp_path)
    assert failure is None
    for cell in (cell for cell in executed.cells if cell.cell_type == "code"):
        pictures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
        assert pictures == cell.source.count("plots.plot_"), cell.source


def test_the_glossary_has_the_terms_that_the_tutorial_defines():
    text = "".join(
        "".join(c["source"]) for c in cells(ROOT / "notebooks/tutorial.ipynb", "markdown")
    )
    terms = {re.sub(r" \(.*", "", term).lower() for term in re.findall(r"\*\*([^*?]+)\*\*", text)}
    glossary = (ROOT / "docs/glossary.md").read_text(encoding="utf-8").lower()
    headwords = " ".join(re.findall(r"^\| ([^|]+) \|", glossary, re.MULTILINE))
    assert [term for term in terms if term not in headwords] == []
