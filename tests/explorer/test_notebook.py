import nbformat
import pytest
from click.testing import CliRunner
from jupyterlab.labapp import LabApp

import fusion
from fusion.cli import main
from fusion.files import bundled


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """Run ``fusion lab`` up to the start of JupyterLab, and return what that is given."""
    monkeypatch.chdir(tmp_path)
    started = []
    monkeypatch.setattr(LabApp, "launch_instance", lambda argv: started.append(argv))

    def run(*arguments):
        result = CliRunner().invoke(main, ["lab", *arguments])
        return started.pop() if result.exit_code == 0 else result.output

    return run


def scores_in(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    names = {}
    exec(notebook.cells[0].source, names)
    return names["scores"]


def explorer_of(path):
    names = {}
    for cell in nbformat.read(path, as_version=4).cells[:2]:
        exec(cell.source, names)
    return names["explorer"]


def test_the_notebook_ships_without_outputs():
    notebook = nbformat.read(bundled("notebooks/explorer.ipynb"), as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    assert scores_in(bundled("notebooks/explorer.ipynb")) == "reference"


def test_by_default_it_opens_the_main_study_on_its_best_matchers(lab):
    point = explorer_of(lab()[0]).point
    ecg = fusion.read_scores("heartprint")
    best = min(ecg.matchers, key=lambda matcher: fusion.Single(matcher).sweep(ecg).eer)
    assert point.rule.matchers == ("fingerprint", best)
    assert [len(table.subjects) for table in point.scores.tables] == [len(ecg.subjects), 65]


def test_a_copy_from_before_there_were_options_is_opened_again(lab, scores, tmp_path):
    fusion.write_scores(scores, "s.csv")
    old = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell('scores = "s.csv"')])
    nbformat.write(old, "explorer-s.ipynb")
    assert lab("--scores", "s.csv") == [str(tmp_path / "explorer-s.ipynb")]
    assert lab("--scores", "s.csv", "--distances") == [str(tmp_path / "explorer-s-2.ipynb")]


def test_an_edited_copy_is_opened_again_untouched(lab, tmp_path):
    copy = tmp_path / "explorer.ipynb"
    assert lab("--", "--port", "9000") == [str(copy), "--port", "9000"]
    edited = copy.read_text().replace("import fusion", "import fusion  # mine")
    copy.write_text(edited)
    assert lab() == [str(copy)]
    assert copy.read_text() == edited


@pytest.mark.parametrize("content", ["not a notebook", "[]", '{"cells": []}'])
def test_another_file_of_that_name_is_left_alone(lab, scores, tmp_path, content):
    fusion.write_scores(scores, "s.csv")
    (tmp_path / "explorer-s.ipynb").write_text(content)
    opened = [lab("--scores", "s.csv") for _ in range(2)]
    assert opened == [[str(tmp_path / "explorer-s-2.ipynb")]] * 2
    assert (tmp_path / "explorer-s.ipynb").read_text() == content


def test_each_score_file_gets_a_notebook_of_its_own(lab, scores):
    files = ["ana's/run 1.csv", "ben/run 1.csv"]
    for file in files:
        fusion.write_scores(scores, file)
    notebooks = [lab("--scores", file)[0] for file in files]
    assert list(map(scores_in, notebooks)) == files


def test_reading_options_reach_the_notebook(lab, tmp_path):
    (tmp_path / "iris.csv").write_text("same,iris\nA,0.1\nA,-1\nB,0.5\nB,0.7\n")
    (tmp_path / "face.csv").write_text("same,face\nA,9\nB,2\nB,1\n")
    (notebook,) = lab(
        *("--scores", "iris.csv", "--scores", "face.csv", "--all-pairings"),
        *("--column", "label=same", "--label", "genuine=A", "--label", "impostor=B"),
        *("--distance", "iris", "--failure-code", "-1"),
    )
    pairings = explorer_of(notebook).curve.scores
    assert pairings.genuine("iris").tolist() == pytest.approx([-0.1, float("nan")], nan_ok=True)
    assert pairings.impostor("face").tolist() == [2, 1]


def test_bad_scores_stop_it_before_anything_is_written(lab, tmp_path):
    assert "missing.csv" in lab("--scores", "missing.csv")
    assert "pass --scores mine.csv" in lab("mine.csv")
    assert not list(tmp_path.iterdir())


def test_the_tutorial_is_copied_once(lab, tmp_path):
    copy = tmp_path / "tutorial.ipynb"
    assert lab("--tutorial") == [str(copy)]
    assert copy.read_bytes() == bundled("notebooks/tutorial.ipynb").read_bytes()
    copy.write_text("edited")
    assert lab("--tutorial") == [str(copy)]
    assert copy.read_text() == "edited"
    assert "its own scores" in lab("--tutorial", "--scores", "reference")
