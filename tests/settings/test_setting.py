import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import fusion
from fusion import InputError, MatcherInfo, ScoreTable, Setting
from fusion.cli import main
from tests.tables import crossed

ALL = ("iris", "face", "voice")
PAIR = ALL[:2]
ON_THRESHOLDS = [
    fusion.Single("iris"),
    fusion.And(*PAIR),
    fusion.Or(*PAIR, fixed={"iris": -2.5}),
    fusion.Vote(*ALL, k=2),
    fusion.Cascade(*PAIR),
    fusion.Cascade("face", "iris", "voice"),
    fusion.Hierarchy("face", "voice", k=1, then=["iris"]),
    fusion.method_a("iris", "face"),
    fusion.method_b("iris", "face", reading="or"),
    fusion.Tries(fusion.And(*PAIR), n=2),
]
FITTED = [
    *(fusion.WeightedSum(*PAIR, normalisation=name) for name in ("min-max", "z", "tanh")),
    fusion.Logistic(*PAIR),
    fusion.LikelihoodRatio(*ALL),
    fusion.WeightedVote(*ALL, fixed={"iris": -5}),
    fusion.BehaviourKnowledgeSpace(*PAIR),
    fusion.Tries(fusion.Logistic(*PAIR), n=2),
]


def raw_trials(seed=0, names="s"):
    """The iris gives distances near 4 and 6, and some captures fail."""
    trials = crossed(subjects=8, matchers=ALL, gap=2, seed=seed).trials
    named = {c: trials[c].astype(str).str.replace("s", names) for c in trials if c not in ALL}
    return trials.assign(**named, iris=(5 - trials.iris).mask(trials.index % 17 == 0))


def table_of(raw, **more):
    info = {"iris": MatcherInfo("iris", seconds=2, distance=True)}
    return ScoreTable(raw.assign(iris=-raw.iris), info=info, **more)


def saved(rule, **more):
    return Setting.from_point(rule.sweep(table_of(raw_trials(), **more), steps=12).best)


@pytest.mark.parametrize("rule", ON_THRESHOLDS + FITTED, ids=str)
def test_a_saved_setting_decides_new_raw_scores_as_its_point_does(rule, tmp_path):
    point = rule.sweep(table_of(raw_trials()), steps=12).best
    Setting.from_point(point).save(tmp_path / "setting.json")
    setting = Setting.load(tmp_path / "setting.json")
    new = raw_trials(seed=1, names="new")
    expected = point.rule.measure(table_of(new), point.thresholds)
    assert 0 < expected.decisions().mean() < 0.5
    assert np.array_equal(setting.decide(new), expected.decisions())
    assert np.array_equal(setting.decide(table_of(new)), expected.decisions())
    assert setting.measure(new).seconds == expected.seconds
    assert setting.measured["frr"] == point.frr


@pytest.mark.parametrize(
    "rule", [fusion.Cascade(*PAIR), fusion.Logistic(*PAIR), ON_THRESHOLDS[-1]], ids=str
)
def test_a_point_on_all_pairings_of_separate_tables_is_saved(rule):
    iris = table_of(raw_trials()).with_matchers("iris")
    face = crossed(subjects=6, matchers=["face"])
    point = rule.sweep(fusion.all_pairings(iris, face), steps=5).best
    new = raw_trials(seed=1, names="new")
    expected = point.rule.decide(table_of(new), point.thresholds)
    assert np.array_equal(Setting.from_point(point).decide(new), expected)


def test_a_distance_is_saved_and_shown_as_a_distance():
    thresholds = {"iris.low": -6.5, "iris.high": -3.25, "face": -0.5}
    point = fusion.Cascade(*PAIR).measure(table_of(raw_trials()), thresholds)
    setting = Setting.from_point(point)
    assert point.thresholds == thresholds
    assert point.own_units == setting.thresholds
    assert setting.describe().endswith(point.setting)
    assert json.loads(setting.to_json())["thresholds"] == {
        "iris": {"reject_above": 6.5, "accept_at_or_below": 3.25},
        "face": {"accept_at_or_above": -0.5},
    }
    assert setting.describe().endswith("iris > 6.5 rejects, iris ≤ 3.25 accepts, face = -0.5")
    trace = setting.trace({"iris": [3.25, 6.5, 6.5, 6.6, None], "face": [None, -0.5, -0.6, 9, 9]})
    assert trace.accepted.tolist() == [True, True, False, False, False]
    assert trace.decided_by.tolist() == ["iris", "face", "face", "iris", "iris"]


def test_a_matcher_that_is_switched_off_needs_no_column():
    point = fusion.And(*PAIR).measure(table_of(raw_trials()), {"iris": -5, "face": -np.inf})
    trace = Setting.from_point(point).trace(pd.DataFrame({"iris": [4, 6], "place": ["a", "b"]}))
    assert trace.accepted.tolist() == [True, False]
    assert set(trace.decided_by) == {"iris"}


@pytest.mark.parametrize("odd", [-4.2, -1, 999], ids=["negated", "failure code", "other units"])
def test_a_score_far_from_those_of_the_study_gets_a_warning(odd, recwarn):
    setting = saved(fusion.Single("iris"))
    setting.decide({"iris": [0.5, 11, None]})
    assert not recwarn
    with pytest.warns(UserWarning, match=f"1 of the scores of iris, such as {odd}"):
        setting.decide({"iris": [4, odd]})


def test_code_is_not_saved():
    class Mine(fusion.And):
        pass

    custom = fusion.CustomRule(lambda face, t: face > t, matchers=["face"], thresholds={"t": [0]})
    for rule in (custom, Mine(*PAIR)):
        with pytest.raises(InputError, match="your own Python code"):
            saved(rule)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "Upgrade"),
        ("fusion-setting", "fusion-study", "not a setting"),
        ('"kind": "bks"', '"kind": "os.system"', "no kind of rule"),
        ('"distances"', '"similarities"', 'takes no "accept_at_or_below"'),
        ('"log_ratios": [', '"log_ratios": [1,', "not the fitted values"),
        ('"trait"', '"traits"', '"trait" is missing'),
        ('"study": {}', '"study": []', "not a valid setting"),
        ("{", "[", "not valid JSON"),
    ],
)
def test_a_damaged_file_is_named_with_its_fault(old, new, message, tmp_path):
    text = saved(fusion.BehaviourKnowledgeSpace(*PAIR)).to_json()
    (tmp_path / "bad.json").write_text(text.replace(old, new))
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        Setting.load(tmp_path / "bad.json")


def test_a_file_of_version_1_keeps_opening(tmp_path):
    (tmp_path / "old.json").write_text("""{"format": "fusion-setting", "version": 1,
      "rule": {"kind": "sum", "matchers": ["a", "b"], "normalisation": "z"}, "thresholds": {},
      "fused": {"accept_at_or_above": 1, "model": {"weights": {"a": 0.5, "b": 0.5},
        "centre": {"a": 0, "b": -4}, "spread": {"a": 2, "b": 1}, "lowest": {"a": 0, "b": -9}}},
      "matchers": {"a": {"scores": "similarities", "trait": "a", "seconds": 1, "closed_set": false},
        "b": {"scores": "distances", "trait": "b", "seconds": 1, "closed_set": false}}}""")
    trace = Setting.load(tmp_path / "old.json").trace({"a": [2, 2], "b": [3, 4]})
    assert trace[["accepted", "fused"]].to_numpy().tolist() == [[True, 1], [False, 0.5]]


def run(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(fusion.Cascade(*PAIR)).save("setting.json")
    raw_trials(seed=1, names="=").to_csv("new.csv", index=False)
    return tmp_path


def test_the_command_decides_with_and_without_labels(folder):
    new = raw_trials(seed=1)
    point = Setting.load("setting.json").measure(new)
    done = run("decide", "setting.json", "new.csv", "--out", "out.csv")
    assert f"{round(point.frr * 32)} of 32 genuine" in done.output
    assert f"{round(point.far * 224)} of 224 impostor" in done.output
    written = pd.read_csv("out.csv")
    assert written.accepted.tolist() == point.decisions().astype(int).tolist()
    assert written.probe[0] == "'=000-0"

    new[["face", "iris"]].to_csv("bare.csv", index=False)
    done = run("decide", "setting.json", "bare.csv", "--out", "bare-out.csv", "--distance", "iris")
    assert done.exit_code == 0
    assert "FAR" not in done.output
    assert pd.read_csv("bare-out.csv").equals(written.iloc[:, 3:])


@pytest.mark.parametrize(("limit", "supported"), [(0.6, True), (0.001, False), (None, None)])
def test_evaluate_saves_what_it_recommends_and_says_how_sure_it_is(folder, limit, supported):
    limits = ["--max-far", limit, "--max-frr", limit] if limit else []
    options = ["--distance", "iris", "--rule", "or", "--matcher", "iris", "--matcher", "face"]
    options += ["--resamples", 100, "--json", "--tables", "tables", "--save-setting", "chosen.json"]
    done = run("evaluate", "new.csv", *options, *limits)
    result, setting = json.loads(done.stdout), Setting.load("chosen.json")
    point = result["recommendation"] if limit else result["systems"][0]["best"]
    assert setting.supported is supported
    assert setting.measure("new.csv").frr == point["frr"]
    assert setting.thresholds["iris"]["accept_at_or_below"] == -float(point["thresholds"]["iris"])
    assert ("only the nearest" in done.stderr) == (supported is False)
    assert ("only the nearest" in run("decide", "chosen.json", "new.csv").output) == (
        supported is False
    )
    assert "iris ≤ " in (folder / "tables/settings.md").read_text(encoding="utf-8")
    assert "accept_at_or_below" in (folder / "tables/settings.csv").read_text(encoding="utf-8")


def test_the_command_names_a_missing_column_and_spares_its_input(folder):
    raw_trials().drop(columns="iris").to_csv("less.csv", index=False)
    done = run("decide", "setting.json", "less.csv", "--out", "out.csv")
    assert "less.csv: The setting needs the scores of iris" in done.output
    assert not (folder / "out.csv").exists()
    assert "overwrite" in run("decide", "setting.json", "new.csv", "--out", "new.csv").output


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"nbis_backend": "NIST's executables"}, "another NBIS back end"),
        ({"matchers": {"fingerprint": {"settings": {"backend": "direct"}}}}, "another NBIS back"),
        ({"matchers": {"ecg_svm": {"built_in": "ecg_svm", "settings": {"nu": 0.5}}}}, "nu=0.5"),
    ],
)
def test_scores_of_other_matchers_are_refused(change, message):
    scores = fusion.read_scores("reference")
    thresholds = {"fingerprint": 20, "ecg_svm": 0}
    setting = Setting.from_point(fusion.And(*thresholds).measure(scores, thresholds))
    other = ScoreTable(scores.trials, info=scores.info, study=scores.study | change)
    with pytest.raises(InputError, match=message):
        setting.decide(other)
    with pytest.warns(UserWarning, match=message):
        assert np.array_equal(setting.decide(other, allow_changed=True), setting.decide(scores))
