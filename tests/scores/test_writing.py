import csv
import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fusion.errors import InputError
from fusion.scores import (
    MatcherInfo,
    ScoreTable,
    read_scores,
    read_study_file,
    shipped,
    write_scores,
    writing,
)

pytestmark = pytest.mark.filterwarnings("error")

NAMES = st.sampled_from(["007", "NA", "nan", "=1+1", "-rf", "'=1", "'", "#1", "<b>", "a_b$"]) | (
    st.text("aé=+@' \",;\t\n|", min_size=1, max_size=5).map(str.strip).filter(bool)
)
SCORES = st.floats(allow_infinity=False) | st.integers(-5, 4000).map(float)


def small_table(face=(112, None), **options):
    trials = {"reference_subject": ["ana", "ben"], "probe_subject": ["ana", "ana"]}
    return ScoreTable({**trials, "probe": ["ana-2", "ana-2"], "face": face}, **options)


@given(
    rows=st.lists(st.tuples(NAMES, NAMES, NAMES, SCORES), min_size=1, unique_by=lambda r: r[:3]),
    matcher=NAMES.filter(lambda name: "\n" not in name),
    ending=st.sampled_from([".csv", ".csv.gz", ".tsv", ".parquet"]),
)
def test_round_trip_is_exact(tmp_path_factory, rows, matcher, ending):
    headings = ["reference_subject", "probe_subject", "probe", matcher]
    columns = dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True))
    info = {matcher: MatcherInfo("iris", 2.5, -0.1, closed_set=True)}
    path = tmp_path_factory.getbasetemp() / f"round-trip{ending}"
    write_scores(ScoreTable(columns, info=info, study={"seed": 1}), path)
    table = read_scores(path)
    assert list(table.trials) == headings
    for label in headings[:3]:
        assert list(table.trials[label]) == columns[label]
    assert_array_equal(table[matcher], columns[matcher])
    assert (table.info, table.study) == (info, {"seed": 1})


@pytest.mark.parametrize("attack", [[False, False, True], [0, 0, 1], [None, "", "print"]])
@pytest.mark.parametrize("name", ["scores.csv", "scores.parquet"])
def test_attacks_and_tables_without_subjects_round_trip(tmp_path, attack, name):
    trials = {"genuine": [True, False, False], "attack": attack, "face": [3, 1, 2]}
    write_scores(ScoreTable(trials, study={"seed": 1}), tmp_path / name)
    table = read_scores(tmp_path / name)
    assert (list(table.genuine("face")), list(table.impostor("face"))) == ([3], [1])
    assert table.study == {"seed": 1}


def test_csv_is_plain_and_has_no_study_file_without_need(tmp_path):
    write_scores(small_table(), tmp_path / "scores.csv")
    assert (tmp_path / "scores.csv").read_bytes() == (
        b"reference_subject,probe_subject,probe,face\nana,ana,ana-2,112\nben,ana,ana-2,\n"
    )
    assert [path.name for path in tmp_path.iterdir()] == ["scores.csv"]


def test_gzip_holds_neither_time_nor_name(tmp_path):
    for name in ("a.csv.gz", "b.csv.gz", "c.csv"):
        write_scores(small_table(), tmp_path / name)
    packed = (tmp_path / "a.csv.gz").read_bytes()
    assert packed == (tmp_path / "b.csv.gz").read_bytes()
    assert packed[4:8] == bytes(4)
    assert gzip.decompress(packed) == (tmp_path / "c.csv").read_bytes()


@pytest.mark.parametrize("delimiter", ",\t")
def test_no_name_is_a_formula(tmp_path, delimiter):
    names = ["=1+1", "-rf", "+1", "@SUM(A1)", "\t=2", "a,=3"]
    table = ScoreTable({"reference_subject": names, "probe_subject": names, "=m": [1] * 6})
    path = tmp_path / ("scores.csv" if delimiter == "," else "scores.tsv")
    write_scores(table, path)
    rows = csv.reader(path.read_text().splitlines(), delimiter=delimiter)
    assert {cell[0] for row in rows for cell in row}.isdisjoint("=+-@\t")


def test_full_disk_leaves_the_old_files(tmp_path, monkeypatch):
    def fill_the_disk(table, delimiter):
        yield b"reference_subject"
        raise OSError(28, "No space left on device")

    write_scores(small_table(study={"seed": 1}), tmp_path / "scores.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(writing, "_text_chunks", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        write_scores(small_table((1, 2), study={"seed": 2}), tmp_path / "scores.csv")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("trials", "name", "message"),
    [
        ({"face": [1, 2]}, "scores.docx", "which format"),
        (
            {"reference_subject": ["a"] * 2, "probe_subject": "a ", "face": 1},
            "s.csv",
            "white space",
        ),
        ({"Probe": [1, 2]}, "scores.csv", "would not read back"),
        ({"probe": ["a", "a "], "face": [1, 2]}, "scores.csv", "differ only in white space"),
    ],
)
def test_what_would_not_read_back_is_refused(tmp_path, trials, name, message):
    with pytest.raises(InputError, match=message):
        write_scores(ScoreTable({"genuine": [True, False], **trials}), tmp_path / name)
    assert not list(tmp_path.iterdir())


class TestStudyFile:
    @pytest.fixture
    def scores(self, tmp_path):
        write_scores(small_table(study={"seed": np.int64(7), "by": "José"}), tmp_path / "s.csv")
        return tmp_path / "s.csv"

    @pytest.fixture
    def study(self, scores):
        return scores.with_name("s.study.json")

    def test_it_loads_the_scores_beside_it(self, study):
        table = read_scores(study)
        assert (table["face"][0], table.study) == (112, {"seed": 7, "by": "José"})

    def test_it_survives_the_resaving_of_both_files(self, scores, study):
        text = scores.read_text().replace(",", ";").replace("112", "112,0")
        scores.write_text(text, encoding="utf-16", newline="\r\n")
        study.write_text(study.read_text("utf-8"), encoding="utf-16", newline="\r\n")
        assert read_scores(scores).study == {"seed": 7, "by": "José"}

    def test_options_do_not_make_it_stale(self, scores):
        table = read_scores(scores, names=["iris"], distances=True, failure_code=112)
        assert table.study["seed"] == 7

    @pytest.mark.parametrize(("old", "new"), [("112", "113"), ("ben", "bea")])
    def test_it_never_describes_edited_scores(self, scores, study, old, new):
        scores.write_text(scores.read_text().replace(old, new))
        with pytest.warns(UserWarning, match="describes other scores"):
            assert list(read_scores(scores).study) == ["warnings"]
        with pytest.raises(InputError, match="describes other scores"):
            read_scores(study)

    def test_it_goes_when_its_scores_are_overwritten(self, scores, study):
        write_scores(small_table((1, 2)), scores)
        assert not study.exists()

    def test_it_stays_when_another_format_is_written(self, scores):
        write_scores(small_table((1, 2)), scores.with_suffix(".parquet"))
        assert read_scores(scores).study["seed"] == 7

    def test_it_needs_its_scores(self, scores, study):
        scores.unlink()
        with pytest.raises(InputError, match="no scores beside it"):
            read_scores(study)

    @pytest.mark.parametrize(
        ("change", "message"),
        [
            ({"version": 3}, "version 3.*Upgrade fusion"),
            ({"version": None}, 'invalid "version"'),
            ({"format": "other"}, "not a study file"),
            ({"study": []}, 'invalid "study"'),
            ({"matchers": {"face": {"seconds": "4 s"}}}, "invalid \"seconds\" for .* 'face'"),
            ({"matchers": {"face": {"secnods": 4}}}, 'invalid "secnods"'),
        ],
    )
    def test_bad_content_is_explained(self, study, change, message):
        study.write_text(json.dumps(read_study_file(study) | change))
        with pytest.raises(InputError, match=message):
            read_study_file(study)

    def test_bad_json_names_the_line(self, study):
        study.write_text('{\n"format": }')
        with pytest.raises(InputError, match="line 2"):
            read_study_file(study)


def test_reference_is_the_bundled_study_unless_a_file_has_that_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(shipped, "bundled", lambda name: tmp_path / name)
    write_scores(small_table(study={"seed": 1}), "data/reference.csv.gz")
    assert read_scores("reference").study == {"seed": 1}
    Path("reference").write_text("genuine,own\n1,5\n")
    assert read_scores("reference").matchers == ("own",)
