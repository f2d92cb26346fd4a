import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import fusion
from fusion import matchers
from fusion.errors import InputError
from fusion.scores import (
    MatcherInfo,
    ScoreTable,
    TableCache,
    as_table,
    content_hash,
    read_scores,
    write_scores,
)


def small():
    return ScoreTable(
        {
            "reference_subject": list("aabb"),
            "probe_subject": list("abab"),
            "probe": list("pqpq"),
            "attack": [""] * 4,
            "face": [0.9, 0.2, 0.3, 0.8],
            "iris": [5.0, 1.0, np.nan, 4.0],
        }
    )


EDITS = [
    "t.trials.loc[0, 'face'] = 0.1",
    "t.trials.iat[0, 4] = 0.1",
    "t.trials.iloc[:, 4:] = 0.5",
    "t.trials['face'] *= -1",
    "t.trials[['face', 'iris']] = t.trials[['iris', 'face']].to_numpy()",
    "t.trials.fillna({'iris': 0}, inplace=True)",
    "t.trials.replace(0.9, 0.0, inplace=True)",
    "t.trials.update(pd.DataFrame({'face': [7.0]}))",
    "t.trials['voice'] = [1, 2, 3, 4]",
    "del t.trials['iris']",
    "t.trials.rename(columns={'face': 'iris', 'iris': 'face'}, inplace=True)",
    "t.trials.loc[1, 'probe_subject'] = 'a'",
    "t.trials['probe_subject'] = list('bazb')",
    "t.trials.loc[0, 'attack'] = 'mask'",
    "t.trials.drop(index=1, inplace=True)",
    "t.trials.sort_values('face', inplace=True)",
    "t.trials.loc[4] = ['c', 'c', 'r', '', 1.0, 2.0]",
    "t.trials = t.trials[t.trials.face > 0.25]",
]


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("edit", EDITS)
def test_an_edited_table_is_the_table_of_its_edited_trials(edit, tmp_path):
    t, cache = small(), TableCache()
    untouched, cache[t] = t.with_traits({}), t.is_impostor
    exec(edit)
    fresh = ScoreTable(t.trials.copy())
    assert t not in cache
    assert (t.matchers, t.info, t.subjects) == (fresh.matchers, fresh.info, fresh.subjects)
    for name in ("is_genuine", "is_impostor", "is_attack", "probe_codes"):
        np.testing.assert_array_equal(getattr(t, name), getattr(fresh, name))
    write_scores(t, tmp_path / "t.csv")
    assert content_hash(read_scores(tmp_path / "t.csv")) == content_hash(fresh)
    assert content_hash(untouched) == content_hash(small()) != content_hash(t)


@pytest.mark.parametrize(
    "copied", [copy.copy, copy.deepcopy, lambda t: pickle.loads(pickle.dumps(t)), lambda t: t]
)
def test_each_of_several_edits_through_a_kept_frame_counts(copied):
    table = copied(small())
    frame = table.trials
    for subject, is_genuine in (("b", False), ("a", True), ("b", False)):
        frame.loc[0, "probe_subject"] = subject
        assert table.is_genuine[0] == is_genuine


def test_looking_at_a_table_keeps_what_is_cached_and_other_info_does_not():
    table, cache = small(), TableCache()
    cache[table] = 1
    table.trials.describe(), table.trials.to_numpy(), table.select([0, 1]), repr(table.trials)
    assert cache[table] == 1
    table.info["face"] = MatcherInfo("iris")
    assert table not in cache


def test_an_invalid_edit_is_refused_until_it_is_mended():
    table = small()
    table.trials.loc[0, "face"] = np.inf
    with pytest.raises(InputError, match="infinite"):
        table["face"]
    table.trials.loc[0, "face"] = 2
    assert table["face"][0] == 2


def test_a_rule_that_has_seen_a_table_follows_its_edit():
    table, rule = small(), fusion.And("face", "iris")
    assert rule.sweep(table).at(far=0).spoof["iris"] == 0
    table.trials["face"] = 1.0
    assert rule.sweep(table).at(far=0).spoof == {"face": 0, "iris": 1}


def test_frames_paths_and_names_stand_for_tables(tmp_path):
    table, path = small(), tmp_path / "t.csv"
    write_scores(table.trials, path)
    assert as_table(table) is table
    for source in (table.trials, path, str(path), [path]):
        assert content_hash(as_table(source)) == content_hash(table)
    assert "fingerprint" in as_table("reference").matchers


@pytest.mark.parametrize("source", [None, 3, np.zeros(3), [0.1, 0.2], pd.Series([1.0])])
def test_anything_else_is_told_what_would_do(source):
    with pytest.raises(InputError, match=r"DataFrame.*reference"):
        as_table(source)


def test_a_distance_stays_a_distance(tmp_path):
    write_scores(small(), tmp_path / "raw.csv")
    table = read_scores(tmp_path / "raw.csv", distances=["iris"])
    table = table.with_matchers("iris").with_capture_seconds({"iris": 1}).select([0, 1, 2, 3])
    write_scores(table, tmp_path / "negated.csv")
    for options in ({}, {"distances": ["a"]}):
        files = tmp_path / "negated.csv", tmp_path / "raw.csv"
        again = read_scores(*files, names=["a", "b", "c"], **options)
        assert again.info["a"] == MatcherInfo("a", distance=True)
        np.testing.assert_array_equal(again.info["a"].in_own_units(again["a"]), small()["iris"])


def test_the_study_record_is_still_a_dictionary():
    study = ScoreTable(small().trials, study={"seed": 3}).study
    assert study == json.loads(json.dumps(study)) == {"seed": 3}
    assert (study.seed, study.people, study.synthetic) == (3, {}, False)


@pytest.mark.parametrize("name", [name for name in matchers.names() if name.startswith("ecg")])
def test_a_bare_column_implies_what_its_matcher_says(name):
    matcher = matchers.create(name)
    expected = MatcherInfo(matcher.trait, 4.0, matcher.own_threshold, matcher.closed_set)
    assert MatcherInfo.from_name(name) == expected
