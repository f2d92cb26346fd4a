import warnings

import numpy as np
import pandas as pd
import pytest
from llreval.quick_eval import tarnon_2_eer
from numpy.testing import assert_array_equal

from fusion.errors import InputError
from fusion.scores import read_scores, write_scores

pytestmark = pytest.mark.filterwarnings("error")


def sides(table):
    [matcher] = table.matchers
    return list(table.genuine(matcher)), list(table.impostor(matcher))


def hull_eer(table, matcher):
    """By llreval, which needs failed captures put below every score."""
    scores = np.nan_to_num(table[matcher], nan=np.nanmin(table[matcher]) - 1)
    return tarnon_2_eer(scores[table.is_genuine], scores[table.is_impostor])


def test_the_peers_samples_give_the_expected_counts_and_eer(data):
    for row in pd.read_csv(data / "expected/score-files-eer.csv").itertuples():
        endings = ["_false.txt", "_true.txt"] if row.file.startswith("pyeer") else [""]
        paths = [data / "scores" / (row.file + ending) for ending in endings]
        with warnings.catch_warnings(action="ignore"):
            table = read_scores(*paths, names=["m"])
        counts = table.is_genuine.sum(), table.is_impostor.sum(), np.isnan(table["m"]).sum()
        assert counts == (row.genuine, row.impostor, row.failed), row.file
        assert hull_eer(table, "m") == pytest.approx(row.hull_eer, abs=1e-7), row.file


def test_bssr1_matrices_join_and_give_the_expected_eer(data):
    table = read_scores(*sorted((data / "scores/bssr1").glob("*.csv")), failure_code=-1)
    assert (table.is_genuine.sum(), table.is_impostor.sum()) == (517, 517 * 516)
    assert np.isnan(table["face-C"]).sum() == 517
    for row in pd.read_csv(data / "expected/bssr1-eer.csv").query("rule == 'single'").itertuples():
        assert hull_eer(table, row.first) == pytest.approx(row.hull_eer, abs=1e-7)


class TestPyeer:
    @pytest.mark.parametrize(
        ("genuine", "impostor", "matcher"),
        [
            ("exp1_true.txt", "exp1_false.txt", "exp1"),
            ("genuine.txt", "impostor.txt", "score"),
            ("FaceGenuine.TXT", "FaceImposter.TXT", "Face"),
            ("mated-iris.csv", "non-mated-iris.csv", "iris"),
        ],
    )
    def test_names_tell_the_sides_in_either_order(self, save, genuine, impostor, matcher):
        paths = save("3\n4\n", genuine), save("1\n", impostor)
        for table in (read_scores(*paths), read_scores(*reversed(paths))):
            assert (table.matchers, sides(table)) == ((matcher,), ([3, 4], [1]))

    @pytest.mark.parametrize(
        "names",
        [
            ["a.txt", "b.txt"],
            ["a_true.txt"],
            ["a_true.txt", "b_false.txt"],
            ["a_true.txt", "a_genuine.txt"],
            ["general.txt", "import.txt"],
        ],
    )
    def test_position_alone_is_never_trusted(self, save, names):
        with pytest.raises(InputError, match="--genuine and --impostor"):
            read_scores(*[save("1\n2\n", name) for name in names])

    @pytest.mark.parametrize(
        "text", ["0,5\n\n2\n", "score\n0.5\n2\n", "# mine\na b c 0.5\nd e f 2\n", "1 0.5\n1 2"]
    )
    def test_keywords_name_the_sides_and_the_last_cell_is_the_score(self, save, text):
        warnings.filterwarnings("ignore", ".* not read, since the last cell")
        table = read_scores(genuine=save(text, "b.txt"), impostor=save("1\n", "a.txt"))
        assert sides(table) == ([0.5, 2], [1])

    def test_pandas_empty_cell_is_a_failed_capture(self, save):
        table = read_scores(save('""\n2\n""\n', "true.csv"), save("1\n", "false.csv"))
        assert_array_equal(table.genuine("score"), [np.nan, 2, np.nan])

    @pytest.mark.parametrize(
        ("text", "name", "message"),
        [
            ("fail\n2\n", "true.txt", "line 1: 'fail'"),
            ("0,57\n1,84\n", "true.csv", "line 1: the comma"),
            ("", "true.txt", "is empty"),
        ],
    )
    def test_faults(self, save, text, name, message):
        with pytest.raises(InputError, match=message):
            read_scores(save(text, name), save("1\n", "false.txt"))

    def test_one_file_cannot_be_both_sides(self, save):
        with pytest.raises(InputError, match="are one file"):
            read_scores(genuine=save("1\n"), impostor=save("1\n"))


class TestBob:
    @pytest.mark.parametrize(
        "text",
        [
            "ana ana 1 0.9\nben ana 1 0.1\n# a comment\nben ben 2 0.8\n",
            "ana\t1\tana\t1\t0.9\nben\t2\tana\t1\t0.1\nben\t2\tben\t2\t0.8\n",
            "probe_key,probe_subject_id,bio_ref_subject_id,bio_ref_age,score\n"
            "1,ana,ana,30,0.9\n1,ana,ben,40,0.1\n2,ben,ben,40,0.8\n",
            "probe_key,probe_reference_id,bio_ref_reference_id,score\n"
            "1,ana,ana,0.9\n1,ana,ben,0.1\n2,ben,ben,0.8\n",
        ],
    )
    def test_every_layout_gives_the_same_trials(self, save, text):
        warnings.filterwarnings("ignore", ".*'bio_ref_age' was not read")
        assert read_scores(save(text, "scores-dev")).trials.to_dict("list") == {
            "reference_subject": ["ana", "ben", "ben"],
            "probe_subject": ["ana", "ana", "ben"],
            "probe": ["1", "1", "2"],
            "scores-dev": [0.9, 0.1, 0.8],
        }

    def test_names_between_tabs_may_hold_spaces(self, save):
        assert sides(read_scores(save("a\ta\tleft thumb\t9\nb\ta\tleft thumb\t1\n"))) == ([9], [1])

    def test_two_columns(self, save):
        assert sides(read_scores(save("-1 0.2\n1 0.7\n"))) == ([0.7], [0.2])
        with pytest.raises(InputError, match="line 3: '0'"):
            read_scores(save("-1 0.2\n1 0.7\n0 0.1\n"))

    def test_commas_without_a_header_need_the_format(self, save):
        path = save("1,1,p,9\n2,1,p,1\n")
        with pytest.raises(InputError, match="--format bob"):
            read_scores(path)
        assert sides(read_scores(path, format="bob")) == ([9], [1])

    def test_several_templates_of_a_subject_are_not_repeats(self, save, tmp_path):
        write_scores(read_scores(save("a 1 a p 9\na 2 a p 8\nb 3 a p 1\n")), tmp_path / "t.csv")
        assert sides(read_scores(tmp_path / "t.csv")) == ([9, 8], [1])

    def test_attack_in_place_of_a_subject(self, save):
        table = read_scores(save("a a p 9\nb a p 1\nb attack/print q 7\n"))
        assert (sides(table), table.subjects) == (([9], [1]), ["a", "b"])
        assert list(table.trials["attack"]) == ["", "", "attack/print"]

    def test_repeats_are_counted_with_a_warning_and_name_no_probes(self, save):
        with pytest.warns(UserWarning, match="line 2 repeats the trial in line 1"):
            table = read_scores(save("a a x 9\na a x 8\nb a x 1\n"))
        assert (sides(table), table.subjects) == (([9, 8], [1]), ["a", "b"])
        assert "probe" not in table.trials

    def test_placeholders_are_not_subjects(self, save):
        header = "bio_ref_subject_id,probe_subject_id,probe_attack_type,score\n"
        with pytest.warns(UserWarning, match="'x' and 'y'.*placeholders"):
            table = read_scores(save(header + "x,x,,9\nx,y,,1\nx,y,,2\nx,y,pai,7\n"))
        assert sides(table) == ([9], [1, 2])
        assert (table.has_subjects, list(table.is_attack)) == (False, [False] * 3 + [True])


class TestMatrix:
    @pytest.mark.parametrize(
        "text",
        [
            ",ben,007\n007,1,9\nben,8,2\n",
            "Title\n\nprobe;ben;007\n007;1,0;9\nben;8;2\n",
            "     ben  007\n007    1    9\nben    8    2\n",
        ],
    )
    def test_rows_are_probes_and_names_say_what_is_genuine(self, save, text):
        assert read_scores(save(text)).trials.drop(columns="probe").to_dict("list") == {
            "reference_subject": ["ben", "007", "ben", "007"],
            "probe_subject": ["007", "007", "ben", "ben"],
            "scores": [1, 9, 8, 2],
        }

    def test_first_probe_may_have_failed(self, save):
        table = read_scores(save(",a,b\na,,\nb,1,9\n"))
        assert_array_equal(table["scores"], [np.nan, np.nan, 1, 9])

    def test_without_names_the_format_must_be_stated(self, save):
        path = save("9.0,1.5\n2.5,8.0\n")
        with pytest.raises(InputError, match="--format"):
            read_scores(path)
        assert sides(read_scores(path, format="matrix")) == ([9, 8], [1.5, 2.5])

    def test_subject_may_have_several_rows(self, save):
        with pytest.warns(UserWarning, match="line 3 repeats"):
            table = read_scores(save(",a,b\na,9,1\na,8,2\n"))
        assert (sides(table), table.trials["probe"].nunique()) == (([9, 8], [1, 2]), 2)

    def test_set_compared_with_itself_is_warned_of(self, save):
        with pytest.warns(UserWarning, match="symmetric"):
            read_scores(save(",a,b,c\na,9,1,2\nb,1,9,3\nc,2,3,9\n"))

    @pytest.mark.parametrize(
        ("text", "message"),
        [
            (",a,b,c\na,9,1,2\nb,,9,3\nc,,,9\n", "empty on one side"),
            (",a,a\na,1,2\n", "'a' heads 2 columns"),
            (",a,b\na,9,1\nb,2,8\nMean,5,4\n", "line 4: 'Mean'"),
            ("probe,a_1,b_1\na_2,9,1\nb_2,2,8\n", "no row has the name of a column"),
            ("1,2,3\n4,5,6\n", "2 rows, 3 columns and no names"),
            ("0,1,2\n1,9,3\n2,4,8\n", "look like the subjects' numbers"),
        ],
    )
    def test_faults(self, save, text, message):
        with pytest.raises(InputError, match=message):
            read_scores(save(text), format="matrix")

    def test_every_cell_counts_towards_the_limit(self, save):
        with pytest.raises(InputError, match="more than 3 trials"):
            read_scores(save(",a,b\na,9,1\nb,2,8\n"), max_trials=3)
