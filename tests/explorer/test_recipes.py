import shlex

import matplotlib.pyplot as plt
import pytest
from click.testing import CliRunner

import fusion
import fusion.reports
from fusion.cli import main
from fusion.reports import catalogue

NAMES = ["finger", "left thumb; $(x)=ü", 'it\'s "a", b', "007"]


def moved(explorer, ask, first):
    ask(explorer, "choose", rule="or", pair=["ecg_b", first])
    ask(explorer, "pin")
    ask(explorer, "choose", rule="cascade", pair=[first, "ecg_b"])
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


def run(lines, **names):
    exec(lines, names)
    plt.close("all")
    return names


def test_the_python_lines_give_the_screen(explorer):
    names = run(explorer._setting["recipes"]["python"])
    assert figures(names["point"]) == figures(explorer.point)
    assert list(map(figures, names["pins"])) == list(map(figures, explorer.pins))


def test_a_table_in_memory_is_taken_from_its_variable(scores, ask):
    explorer = moved(fusion.explore(scores), ask, "finger")
    recipes = explorer._setting["recipes"]
    assert figures(run(recipes["python"], scores=scores)["point"]) == figures(explorer.point)
    assert "write_scores" in recipes["command"].splitlines()[0]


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
