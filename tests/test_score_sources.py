"""A DataFrame, a path or a shipped study's name works wherever a score table does."""

import functools
import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest

import fusion
from docs.reference.generate import Reference
from fusion import InputError, metrics, plots
from fusion.scores import content_hash
from fusion.study import enrolled_captures, rescore

FINGER = fusion.Single("fingerprint")
AT_30 = {"fingerprint": 30}
FACE = fusion.ScoreTable({"genuine": [True, True, False], "face": [9, 2, 3]})
FEW_FINGERS = fusion.ScoreTable({"genuine": [True, True, False], "fingerprint": [90, 9, 3]})


def written(scores):
    fusion.write_scores(scores, "written.parquet")
    return content_hash("written.parquet")


def drawn(ax):
    plt.close(ax.figure)
    return ax.get_xlim(), [line.get_xydata().tolist() for line in ax.lines]


@functools.cache
def setting():
    return fusion.Setting.from_point(FINGER.measure("uareu", AT_30))


def evaluated(scores, **options):
    return fusion.evaluate(scores, rules=[FINGER], resamples=0, **options).systems[0]


# For each public argument that takes scores, a call that gives something to compare.
NEED_ONE_TABLE = {
    "write_scores(table)": written,
    "content_hash(table)": content_hash,
    "cmc(scores)": lambda s: metrics.cmc(s, "fingerprint").tolist(),
    "failure_rates(scores)": lambda s: metrics.failure_rates(s, "fingerprint")[:4],
    "Setting.decide(scores)": lambda s: setting().decide(s).tolist(),
    "Setting.trace(scores)": lambda s: setting().trace(s)["accepted"].tolist(),
    "Setting.measure(scores)": lambda s: setting().measure(s).frr,
}
TAKE_ALL_PAIRINGS = {
    "all_pairings(tables)": lambda s: fusion.all_pairings(FACE, s).matchers[:2],
    "Rule.sweep(scores)": lambda s: FINGER.sweep(s).eer,
    "Rule.measure(scores)": lambda s: FINGER.measure(s, AT_30).frr,
    "Rule.fit(scores)": lambda s: fusion.Tries(FINGER, n=2).fit(s).label,
    "evaluate(scores)": lambda s: evaluated(s).eer,
    "evaluate(development)": lambda s: evaluated(FEW_FINGERS, development=s).held_out.frr,
    "explore(scores)": lambda s: fusion.explore(s).curve.far[0],
    "plot_distributions(scores)": lambda s: drawn(plots.plot_distributions(s, "fingerprint")),
    "plot_error_rates(scores)": lambda s: drawn(plots.plot_error_rates(s, "fingerprint")),
}
NEED_A_STUDY = {
    "Cohort(scores)": lambda s: fusion.Cohort(s).subjects,
    "Authenticator(cohort)": lambda s: repr(fusion.Authenticator(setting(), cohort=s)),
    "enrolled_captures(study_file)": enrolled_captures,
    "rescore(study_file)": rescore,
}
CALLS = NEED_ONE_TABLE | TAKE_ALL_PAIRINGS | NEED_A_STUDY


@pytest.fixture(scope="module")
def table():
    """A corner of a shipped study, which keeps these tests quick."""
    whole = fusion.read_scores("uareu")
    return whole.select((whole.reference_codes % 6 == 0) & (whole.probe_codes % 6 == 0))


@pytest.fixture(scope="module")
def file(table, tmp_path_factory):
    path = tmp_path_factory.mktemp("scores") / "mine.parquet"
    fusion.write_scores(table, path)
    return path


@pytest.fixture(autouse=True)
def without_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FUSION_DATA", str(tmp_path))


def test_every_public_argument_that_takes_scores_is_tried():
    entries = [each for entry in Reference.load().entries for each in (entry, *entry.members)]
    found = {
        f"{'.'.join(entry.name.split('.')[-1 - entry.is_member :])}({name})"
        for entry in entries
        if entry.is_called
        for name, parameter in entry.signature.parameters.items()
        if re.search(r"ScoreTable|ScoreSource|AllPairings", str(parameter.annotation))
    }
    assert found == {*CALLS, "FittedRule.fit(scores)"}


@pytest.mark.parametrize("name", [name for name in CALLS if name != "rescore(study_file)"])
def test_every_source_gives_what_the_table_does(name, table, file):
    sources = [file, str(file), [file]]
    if name not in NEED_A_STUDY:
        sources.append(table.trials)
    expected = CALLS[name](table)
    assert [CALLS[name](source) for source in sources] == [expected] * len(sources)
    assert CALLS[name]("uareu") == CALLS[name](fusion.read_scores("uareu"))


def test_a_fitted_rule_learns_the_same_from_every_source():
    table, rule = fusion.read_scores("reference"), fusion.Logistic("fingerprint", "ecg_svm")
    for source, same in [("reference", table), (table.trials, fusion.ScoreTable(table.trials))]:
        assert rule.fit(source).fitted_values == rule.fit(same).fitted_values


def test_rescoring_finds_the_study_in_every_source(table, file):
    for source in (table, "uareu", file, file.with_name("mine.study.json")):
        with pytest.raises(InputError, match="fusion fetch uareu"):
            rescore(source)
    with pytest.raises(InputError, match="This table names no records or images"):
        rescore(table.trials)


@pytest.mark.parametrize("name", [*NEED_ONE_TABLE, *NEED_A_STUDY])
def test_all_pairings_are_refused_where_one_table_is_needed(name, table):
    with pytest.raises(InputError, match=r"needs one score table.*table_of"):
        CALLS[name](fusion.all_pairings(table, FACE))


@pytest.mark.parametrize("name", [name for name in TAKE_ALL_PAIRINGS if "tables" not in name])
def test_all_pairings_give_a_matcher_the_figures_of_its_table(name, table):
    assert CALLS[name](fusion.all_pairings(table, FACE)) == CALLS[name](table)


@pytest.mark.parametrize("name", [name for name in CALLS if name != "Rule.fit(scores)"])
@pytest.mark.parametrize("wrong", [7, "missing.csv", pd.Series([0.5]), [0.5, 0.2]])
def test_anything_else_is_an_input_error(name, wrong):
    with pytest.raises(InputError):
        CALLS[name](wrong)
