import shlex

import matplotlib.pyplot as plt
import pytest
import yaml
from click.testing import CliRunner

import fusion
import fusion.reports
from fusion.cli import main
from fusion.reports import catalogue

NAMES = ["finger", "left thumb; $(x)=ü", 'it\'s "a", b', "007"]


def moved(explorer, ask, first):
    ask(explorer, "choose", kind="or", lineup=["ecg_b", first])
    ask(explorer, "pin")
    ask(explorer, "choose", kind="cascade", lineup=[first, "ecg_b"])
    ask(explorer, "type", name=f"{first}.low", text="-inf")
    ask(explorer, "time", trait="ecg", text="2.25")
    return explorer


def figures(point):
    spoofs = {trait: point.spoof[trait] for trait in sorted(point.spoof)}
    return point.rule.label, point.thresholds, point.far, point.frr, point.seconds, spoofs


@pytest.fixture(params=NAMES)
def explorer(request, scores, ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    renamed = fusion.ScoreTable(scores.trials.rename(columns={"finger": request.param}))
    fusion.write_scores(renamed, "ana's scores.csv")
    return moved(fusion.explore("ana's scores.csv"), ask, request.param)


def run(lines, *, draws=False, **names):
    exec(lines if draws else lines[: lines.index("ax = ")], names)
    plt.close("all")
    return names


def test_the_python_lines_give_the_screen(explorer):
    names = run(explorer._setting["recipes"]["python"])
    assert figures(names["point"]) == figures(explorer.point)
    assert list(map(figures, names["pins"])) == list(map(figures, explorer.pins))


def apart(scores):
    return [scores.with_matchers("finger"), scores.with_matchers("ecg_b").select(range(300))]


@pytest.mark.parametrize(
    ("given", "options"),
    [
        (lambda scores: scores, {}),
        (lambda scores: scores, {"all_pairings": True}),
        (lambda scores: scores.trials, {"failure_code": 9}),
        (fusion.all_pairings, {}),
        (fusion.all_pairings, {"all_pairings": False}),
        (apart, {"all_pairings": True}),
        (lambda scores: [t.trials for t in apart(scores)], {"all_pairings": True}),
    ],
)
def test_scores_in_memory_are_taken_from_their_variable(scores, ask, given, options):
    explorer = moved(fusion.explore(given(scores), **options), ask, "finger")
    recipes = explorer._setting["recipes"]
    assert figures(run(recipes["python"], scores=given(scores))["point"]) == figures(explorer.point)
    assert "write_scores" in recipes["command"].splitlines()[0]


def test_the_python_lines_redraw_the_saved_figure_exactly(scores, ask, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    fusion.write_scores(scores.with_matchers("finger"), "finger.csv")
    scores.trials.drop(columns="finger").eval("ecg_b = -ecg_b").to_csv("ecg.csv", index=False)
    explorer = fusion.explore(["finger.csv", "ecg.csv"], all_pairings=True, distances=["ecg_b"])
    moved(explorer, ask, "finger")
    ask(explorer, "limit", key="spoof_finger", text="30")
    ask(explorer, "pin")
    ask(explorer, "choose", kind="2", lineup=["ecg_a", "finger", "ecg_b"])
    assert not ask(explorer, "save_figure")["failed"]
    fusion.plots.save_figure(run(explorer._setting["recipes"]["python"], draws=True)["ax"], "again")
    for suffix in ("pdf", "png", "csv"):
        saved, again = (tmp_path / f"{stem}.{suffix}" for stem in ("explorer-det-1", "again"))
        assert saved.read_bytes() == again.read_bytes()


@pytest.mark.parametrize(("kind", "files"), [("or", ["f.csv", "e.csv"]), ("single", ["e.csv"])])
def test_the_parameters_read_separate_tables_as_the_explorer_did(
    scores, ask, tmp_path, monkeypatch, kind, files
):
    monkeypatch.chdir(tmp_path)
    for table, name in zip(apart(scores), ["f.csv", "e.csv"], strict=True):
        fusion.write_scores(table, name)
    explorer = fusion.explore(["f.csv", "e.csv"], all_pairings=True, failure_code=9)
    ask(explorer, "choose", kind=kind, lineup=["ecg_b", "finger"])
    ask(explorer, "limit", key="spoof_finger", text="90")
    given = catalogue.built_in("report").checked(
        yaml.safe_load(explorer._setting["recipes"]["yaml"])
    )
    assert [str(path) for path in given.scores] == files
    assert (given.all_pairings, given.failure_code) == (kind == "or", "9")
    assert given.max_spoof == ({"finger": 0.9} if kind == "or" else {})


def test_the_command_and_the_parameters_give_the_screen(explorer, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr(fusion.reports, "run_report", lambda given, **_: asked.append(given))
    recipes = explorer._setting["recipes"]
    (tmp_path / "setting.yaml").write_text(recipes["yaml"], encoding="utf-8")
    for command in (recipes["command"], "fusion report -f setting.yaml"):
        result = CliRunner().invoke(main, shlex.split(command, comments=True)[1:])
        assert result.exit_code == 0, result.output
        given = catalogue.built_in("report").checked(asked.pop())
        table = fusion.read_scores(*given.scores).with_capture_seconds(given.capture_seconds)
        assert given.rule == "cascade"
        point = fusion.Cascade(*given.matchers).measure(table, given.thresholds)
        assert figures(point) == figures(explorer.point)
