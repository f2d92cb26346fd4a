import json
import shutil

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner

import fusion
from fusion import InputError
from fusion.cli import main
from fusion.reports import catalogue, recipes, reproduce_report, run_grid, run_report, verify_report
from tests.reports.conftest import differences, mend_hashes
from tests.tables import crossed

ANALYSIS = """
import fusion
from fusion.reports import Page

page = Page(globals())
if page.needs_scores:
    page.scores["all"] = fusion.read_scores(source)
scores = page.scores["all"].with_capture_seconds({"ecg": seconds})
rules = [fusion.And("fingerprint", "ecg_svm", fixed={"ecg_svm": 0}), "cascade"]
page.table("costs", fusion.evaluate(scores, rules=rules, resamples=0).table("costs"))
some = scores.select(scores.probe_codes < 6)
page.table("some", fusion.evaluate(some, rules="single", resamples=0).table())
mine = fusion.CustomRule(lambda a, t: a >= t, matchers=["ecg_svm"], thresholds={"t": [0, 1]})
page.table("custom", fusion.evaluate(scores, rules=[mine], resamples=0).table())
page.table("described", scores.trials.describe())
"""


def notebook(path, parameters, *cells):
    new = nbformat.v4.new_code_cell
    tagged = new(parameters, metadata={"tags": ["parameters"]})
    title = nbformat.v4.new_markdown_cell("# My *own* words")
    nbformat.write(nbformat.v4.new_notebook(cells=[title, tagged, *map(new, cells)]), path)
    return path


@pytest.fixture(scope="module")
def authors(tmp_path_factory):
    folder = tmp_path_factory.mktemp("author")
    fusion.write_scores(crossed(), folder / "mine.csv")
    path = notebook(folder / "mine.ipynb", "source = ''\nseconds = 4", ANALYSIS)
    given = {"source": folder / "mine.csv", "seconds": "2.5"}
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        run_report(given | {"source": "./mine.csv"}, notebook=path, out="report")
    (folder / "mine.csv").unlink()
    return folder / "report"


def test_verify_recomputes_what_is_recorded_and_names_the_rest(authors):
    assert pd.read_csv(authors / "tables/costs.csv")["seconds_genuine"].max() <= 3.5
    statuses = {f.subject: f.status for f in verify_report(authors) if "s/" in f.subject}
    assert statuses == {
        "scores/all.csv.gz": "agrees",
        "scores/evaluated_2.csv.gz": "hash only",
        "tables/costs.csv": "agrees",
        "tables/some.csv": "agrees",
        "tables/custom": "hash only",
        "tables/described": "hash only",
    }


def test_a_changed_table_or_recipe_is_found(authors, tmp_path):
    report = shutil.copytree(authors, tmp_path / "copy")
    table, manifest = report / "tables/costs.csv", report / "manifest.json"
    pd.read_csv(table).assign(seconds_genuine=1.0).to_csv(table, index=False)
    content = json.loads(manifest.read_text(encoding="utf-8"))
    content["recipes"]["some"] = {"call": "print", "arguments": [], "options": {}}
    manifest.write_text(json.dumps(content))
    mend_hashes(report)
    unknown, changed = differences(report)
    assert "cannot be followed" in unknown
    assert "seconds_genuine" in changed


def test_reproducing_runs_the_authors_code_only_with_consent(authors, tmp_path):
    with pytest.raises(InputError, match=r"runs their code.*--run-notebook"):
        reproduce_report(authors, out=tmp_path / "new")
    assert list(tmp_path.iterdir()) == []
    findings = reproduce_report(authors, out=tmp_path / "new", run_notebook=True)
    assert {finding.status for finding in findings} == {"agrees"}
    assert sum(finding.subject.startswith("tables/") for finding in findings) == 4


def test_a_notebook_that_knows_nothing_of_the_workbench_runs_in_a_grid(tmp_path):
    code = "print('<i>', size * 2)\n_ = open(f'{out}/size.txt', 'w').write(str(size))"
    path = notebook(tmp_path / "plain.ipynb", "size = 1\nout = '.'", code)
    run_grid({"size": "21"}, notebook=path, out=tmp_path / "grid")
    (report,) = (tmp_path / "grid/runs").iterdir()
    page = (report / "report.html").read_text(encoding="utf-8")
    assert "<em>own</em>" in page
    assert "<pre>&lt;i&gt; 42" in page
    hashed = {finding.subject for finding in verify_report(report) if finding.status == "hash only"}
    assert hashed == {"plain.ipynb", "report.html", "size.txt"}
    written = (report / "manifest.json").stat().st_mtime_ns
    run_grid({"size": "21"}, notebook=path, out=tmp_path / "grid")
    assert (report / "manifest.json").stat().st_mtime_ns == written


def test_parameters_take_the_types_of_their_defaults(tmp_path):
    cell = "n = 1\nname = 'a'\nlevels = [0.5]\ncopy = False\nlimit = None\nsizes = {'a': 1}"
    found = catalogue.find(notebook(tmp_path / "typed.ipynb", cell))
    given = {
        "n": "2",
        "name": "007",
        "levels": "1,2",
        "copy": "true",
        "limit": "0.1",
        "sizes": "b=2",
    }
    expected = {
        "n": 2,
        "name": "007",
        "levels": [1, 2],
        "copy": True,
        "limit": 0.1,
        "sizes": {"b": 2},
    }
    assert found.checked(given).values() == expected
    with pytest.raises(InputError, match="Did you mean 'levels'"):
        found.checked({"level": 1})
    with pytest.raises(InputError, match="n cannot be 'many'"):
        found.checked({"n": "many"})


@pytest.mark.parametrize("text", ["", "{}", "[1]", '{"cells": [1]}'])
def test_a_file_that_is_no_notebook_is_refused(tmp_path, text):
    (tmp_path / "bad.ipynb").write_text(text)
    with pytest.raises(InputError, match=r"bad\.ipynb"):
        run_report(notebook=tmp_path / "bad.ipynb", out=tmp_path / "report")


def test_a_built_in_notebook_is_copied_but_never_over_a_file(tmp_path):
    command = ["new", str(tmp_path / "mine.ipynb"), "--from", "hassan_2016"]
    assert CliRunner().invoke(main, command).exit_code == 0
    assert catalogue.find(tmp_path / "mine.ipynb").checked({"trees": "5"}).trees == 5
    assert "already exists" in CliRunner().invoke(main, command).output


A, B = "fingerprint", "ecg_svm"


def test_every_built_in_rule_is_recorded_as_data():
    scores = crossed(subjects=6, probes=2, matchers=[A, B, "face"])
    rules = [
        *("single", "methods", "vote", "bks", "logistic", "likelihood_ratio"),
        fusion.method_b(A, B, reading="or", own_threshold=0.5),
        fusion.Or(A, B, fixed={A: 1}),
        fusion.Tries(fusion.Cascade(B, A), n=2),
        fusion.Hierarchy(A, B, k=1, then=["face"]),
        fusion.WeightedSum(A, B, normalisation="tanh", weights={A: 1, B: 3}, seed=2),
        fusion.WeightedVote(A, B, fixed={A: 0.5}, weights={A: 2, B: 1}),
    ]
    table = fusion.evaluate(scores, rules=rules, folds=0, resamples=0).table("mixtures")
    recipe = json.loads(json.dumps(recipes.Recorder({"s": scores}).recipe(table)))
    assert recipes.Replayer({"s": scores}).table(recipe).to_csv() == table.to_csv()


def test_a_rule_that_is_more_than_its_arguments_is_not_recorded():
    class And(fusion.And):
        pass

    for rule in (And(A, B), fusion.Logistic(A, B).fit(crossed(seed=1))):
        table = fusion.evaluate(crossed(), rules=[rule], folds=0, resamples=0).table()
        assert recipes.Recorder({}).recipe(table) is None


def test_a_notebook_run_by_hand_counts_as_built_in_only_if_its_parameters_alone_changed():
    built_in = catalogue.built_in("report")
    cells = [cell["source"] for cell in built_in.code_cells]
    assert built_in.was_run_as([cell.replace("folds = 5", "folds = 3") for cell in cells])
    assert not built_in.was_run_as(
        [c.replace("own_rules = []", "own_rules = ['or']") for c in cells]
    )
    assert not built_in.was_run_as([*cells, "page.say('mine')"])
