import contextlib
import io
import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fusion.errors import InputError
from fusion.scores import ScoreTable, content_hash, read_scores

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "reference_subject,probe_subject,probe,fingerprint,ecg_svm\n"
CLEAN = HEADER + "007,007,a,112,0.31\nNA,007,a,7,\nJosé,José,b,50,-1.25\n"
EXPECTED = ScoreTable(
    {
        "reference_subject": ["007", "NA", "José"],
        "probe_subject": ["007", "007", "José"],
        "probe": ["a", "a", "b"],
        "fingerprint": [112, 7, 50],
        "ecg_svm": [0.31, np.nan, -1.25],
    }
)


def assert_is_expected(table):
    assert table.trials.astype(object).equals(EXPECTED.trials.astype(object))
    assert table.info == EXPECTED.info


@given(
    delimiter=st.sampled_from([",", ";", "\t", ", "]),
    decimal_comma=st.booleans(),
    retype=st.sampled_from([str, str.upper, str.title, lambda s: s.replace("_", " ").title()]),
    title=st.sampled_from(["", "Genuine, and impostor, scores\n\n", "Exported,2020\n,,\n"]),
    gap=st.sampled_from(["", "\n", "  \n", ",,,,\n"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_any_way_of_saving_gives_the_same_table(
    tmp_path_factory, delimiter, decimal_comma, retype, title, gap, line_end, encoding
):
    header, *rows = CLEAN.splitlines(keepends=True)
    text = (title + gap.join([retype(header), *rows, ""])).replace(",", delimiter)
    if decimal_comma and "," not in delimiter:
        text = text.replace(".", ",")
    path = tmp_path_factory.getbasetemp() / "saved.csv"
    path.write_text(text, encoding=encoding, newline=line_end)
    assert_is_expected(read_scores(path))


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("scores.csv.gz", pd.DataFrame.to_csv),
        ("scores.xlsx", pd.DataFrame.to_excel),
        ("scores.parquet", pd.DataFrame.to_parquet),
    ],
)
def test_files_from_pandas_with_their_index(tmp_path, name, write):
    write(EXPECTED.trials.set_axis([5, 3, 9]), tmp_path / name)
    assert_is_expected(read_scores(tmp_path / name))


def test_workbook_may_have_notes_but_only_one_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the study"])
    for title in ("dev", "eval"):
        sheet = book.create_sheet(title)
        for line in CLEAN.splitlines():
            sheet.append(line.split(","))
        book.save(tmp_path / f"{title}.xlsx")
    assert_is_expected(read_scores(tmp_path / "dev.xlsx"))
    with pytest.raises(InputError, match="sheets 'dev', 'eval'"):
        read_scores(tmp_path / "eval.xlsx")


def test_one_accent_stored_in_two_ways_is_one_subject(save):
    assert_is_expected(read_scores(save(CLEAN.replace("José", "Jose\u0301", 1))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            CLEAN + "\nNA,007,a,8,1\n",
            r"line 6 repeats the trial in line 3 \(reference_subject 'NA'",
        ),
        (CLEAN + "a,b,c,fail,1\n", "line 5: 'fail' in column 4 is not a number"),
        (CLEAN + "a,b,c,1,NA\n", "line 5: 'NA' in column 5 .*failure-code"),
        (CLEAN + "a,b,c,1,-inf\n", "line 5: .* is infinite"),
        (CLEAN + "a,b,c,1,1e999\n", "line 5: .* is infinite"),
        (CLEAN + "Total,,,169,1\n", "line 5: the probe_subject is missing"),
        (CLEAN + "a,b,c,1", "line 5: the row has 4 cells"),
        (CLEAN.replace("ecg_svm", "fingerprint"), "line 1: two columns stand for 'fingerprint'"),
        (CLEAN.replace("fingerprint", ""), "line 2: column 4 holds numbers but has no name"),
        (CLEAN.replace("probe_subject", "who"), "line 1: .*needs a header with reference_subject"),
        (CLEAN.removeprefix(HEADER), "line 1: .*needs a header"),
        ("reference_subject,probe_subject\na,a\n", "no column holds scores"),
        ("reference_subject,probe_subject,label,s\na,a,1,2\na,b,1,2\n", "line 3: .*contradicts"),
        ("genuine,s\n1,2\nperhaps,3\n", "line 3: 'perhaps'"),
        (HEADER, "no rows of data"),
        ("\n", "is empty"),
    ],
)
def test_faults_are_refused_with_their_line(save, text, message):
    with pytest.raises(InputError, match=rf"scores\.csv.*{message}"):
        read_scores(save(text))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("reference_subject,probe_subject,s\na,a,1\na,a,2\n", "line 3 repeats the trial in line 2"),
        ("genuine,s,notes\n1,1,\n0,2,wet\n", "'notes' was left out.*'wet' in line 3"),
        ("reference_subject,probe_subject,s\n007,7,1\nb,b,2\n", "'007' and '7' count as two"),
    ],
)
def test_doubts_are_warned_of(save, text, message):
    with pytest.warns(UserWarning, match=message):
        table = read_scores(save(text))
    assert (table.matchers, list(table["s"])) == (("s",), [1, 2])


def test_reference_column_tells_templates_apart(save):
    table = read_scores(save("reference_subject,reference,probe_subject,s\na,1,a,5\na,2,a,6\n"))
    assert (table.matchers, list(table.genuine("s"))) == (("s",), [5, 6])


def test_words_for_no_attack_are_not_attacks(save):
    rows = "".join(f"1,{word},1\n" for word in ["", "0", "FALSE", "none", "bona fide", "print"])
    assert list(read_scores(save("genuine,attack,s\n" + rows)).is_attack) == [False] * 5 + [True]


@pytest.mark.parametrize(
    ("cell", "code"), [("-1.0", -1), ("-1", "-1"), ("NA", "NA"), ("inf", np.inf), ("0", 0)]
)
def test_failure_code_is_applied_before_negation(save, cell, code):
    path = save(f"genuine,iris,face\n1,1,1\n0,{cell},{cell}\n")
    table = read_scores(path, failure_code=code, distances=["iris"])
    assert_array_equal([table["iris"], table["face"]], [[-1, np.nan], [1, np.nan]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distances": ["fingerprnt"]}, "Did you mean 'fingerprint'"),
        ({"format": "bobs"}, "Did you mean 'bob'"),
        ({"names": ["one"]}, "hold 2 matchers"),
        ({"names": ["one", "probe"]}, "cannot be called 'probe'"),
        ({"genuine": "other.txt"}, "either score files, or both"),
        ({"max_trials": 2}, "more than 2 trials.*sample of the impostor"),
    ],
)
def test_bad_options_are_explained(save, options, message):
    with pytest.raises(InputError, match=message):
        read_scores(save(CLEAN), **options)


def parquet_bytes():
    return EXPECTED.trials.to_parquet()


def xlsx_bytes():
    content = io.BytesIO()
    EXPECTED.trials.to_excel(content)
    return content.getvalue()


SAMPLES = [
    CLEAN.encode(),
    b",a,b,c\na,9,1,2\nb,2,8,1\nc,3,4,7\n",
    b"a a p1 0.9\nb a p1 0.1\nb attack p2 0.5\n",
    b"1 0.5\n-1 nan\n",
    b"bio_ref_subject_id,probe_subject_id,probe_attack_type,score\nx,x,,1\nx,y,pai,2\n",
    parquet_bytes(),
    xlsx_bytes(),
]
DEBRIS = st.sampled_from([b"", b'"', b",", b";", b" ", b"\n", b"\0", b"\xff", b"#", b"1", b"."])


@settings(max_examples=200)
@given(
    sample=st.sampled_from(SAMPLES),
    edits=st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 3), DEBRIS), max_size=4),
    format=st.sampled_from([None, None, "table", "bob", "matrix"]),
)
def test_damage_gives_a_sound_table_or_a_message(tmp_path_factory, sample, edits, format):
    for position, length, debris in edits:
        at = position % len(sample)
        sample = sample[:at] + debris + sample[at + length :]
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(sample)
    with warnings.catch_warnings(action="ignore"), contextlib.suppress(InputError):
        table = read_scores(path, format=format)
        assert len(table) > 0
        assert content_hash(table) == content_hash(read_scores(path, format=format))
