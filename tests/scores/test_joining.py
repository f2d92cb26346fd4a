from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fusion.errors import InputError
from fusion.scores import MatcherInfo, ScoreTable, read_scores, write_scores

TRIALS = list(product("abc", "abc", "12"))
FACE = "a a p 9\nb a p 1\n"
HEADER = "reference_subject,probe_subject,probe"


@settings(max_examples=20)
@given(st.permutations(TRIALS), st.permutations(TRIALS))
def test_rows_are_paired_by_trial_in_any_order(tmp_path_factory, face, iris):
    folder = tmp_path_factory.getbasetemp()
    (folder / "face.txt").write_text("".join(f"{' '.join(t)} {TRIALS.index(t)}\n" for t in face))
    rows = "".join(f"{','.join(trial)},{TRIALS.index(trial)}\n" for trial in iris)
    (folder / "iris.csv").write_text(f"{HEADER},score\n{rows}")
    table = read_scores(folder / "face.txt", folder / "iris.csv", distances=["iris"])
    expected = [(*trial, TRIALS.index(trial), -TRIALS.index(trial)) for trial in face]
    assert list(table.trials.itertuples(index=False, name=None)) == expected


@pytest.mark.parametrize(
    ("files", "matchers"),
    [
        ({"one/dev.txt": FACE, "two/dev.txt": FACE}, ("one_dev", "two_dev")),
        ({"v1.5": FACE, "probe.txt": FACE}, ("v1.5", "probe_score")),
        ({"face.txt": FACE, "t.csv": f"{HEADER},ecg\nb,a,p,1\na,a,p,2\n"}, ("face", "ecg")),
        (
            dict.fromkeys(["old.csv", "new.csv"], f"{HEADER},ecg,iris\na,a,p,1,2\n"),
            ("old_ecg", "old_iris", "new_ecg", "new_iris"),
        ),
    ],
)
def test_matchers_are_named_after_their_columns_or_files(save, files, matchers):
    assert read_scores(*[save(text, name) for name, text in files.items()]).matchers == matchers


def test_attack_is_paired_with_the_attack_and_not_the_genuine_trial(save):
    face = save(f"{HEADER},attack,face\na,a,p,,9\na,a,p,print,5\n", "face.csv")
    iris = save(f"{HEADER},attack,iris\na,a,p,print,1\na,a,p,,8\n", "iris.csv")
    table = read_scores(face, iris)
    assert (list(table["iris"]), list(table.is_attack)) == ([8, 1], [False, True])


@pytest.mark.filterwarnings("ignore:.*Each row counts")
@pytest.mark.parametrize(
    ("other", "reason"),
    [
        ("1 9\n-1 1\n", "names no subjects"),
        ("a a p 9\n", r"iris\.txt lacks 1 of the 2 trials.*reference_subject 'b'"),
        (FACE + "c a p 2\n", r"face\.txt lacks 1 of the 3 trials.*reference_subject 'c'"),
        (FACE.replace("p", "q"), "lacks 2 of the 2 trials"),
        (FACE + FACE, "line 3 repeats the trial in line 1"),
        ("a 1 a p 9\na 2 a p 8\nb 3 a p 1\n", "several trials of .* no reference"),
    ],
)
def test_unsafe_joins_are_refused_with_the_reason(save, other, reason):
    with pytest.raises(InputError, match=f"cannot be joined.*{reason}"):
        read_scores(save(FACE, "face.txt"), save(other, "iris.txt"))


def test_same_file_twice_is_refused(save):
    with pytest.raises(InputError, match="Give each file once"):
        read_scores(save(FACE), save(FACE))


def test_what_is_known_of_a_matcher_follows_it(save, tmp_path):
    trials = {"reference_subject": ["a", "b"], "probe_subject": ["a", "a"], "net": [1, 2]}
    info = {"net": MatcherInfo("ecg", own_threshold=1.5, closed_set=True)}
    write_scores(ScoreTable(trials, info=info, study={"seed": 1}), tmp_path / "net.csv")
    table = read_scores(tmp_path / "net.csv", save(FACE), names=["x", "y"], distances=["x"])
    assert table.info == {"x": MatcherInfo("ecg", 1.0, -1.5, True, True), "y": MatcherInfo("y")}
    assert table.study["joined"][0] == {"file": "net.csv", "study": {"seed": 1}}
