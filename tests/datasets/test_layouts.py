"""Folders as people lay them out. Each is read rightly, or refused with a pattern that does."""

import re
from itertools import product
from pathlib import Path
from string import Formatter

import pytest

from fusion.datasets.labelling import PathPattern, UnclearNames, label_files
from fusion.errors import InputError

# Fields in capitals tell the subject, and the others vary within a subject.
VALUES = {
    "NAME": "ana ben cy",
    "NUMBER": "001 002 003",
    "PAIR": "ana ben",
    "N": "1 2 3",
    "CODE": "XA MLS JP",
    "FVC": "101 102 103",
    "NIST": "00002300 00002301 00002302",
    "FOUR": "0001 0002 0003",
    "MANY": " ".join(map(str, range(1, 31))),
    "HAND": "Left Right",
    "FINGER": "index thumb",
    "LR": "L R",
    "K": "1 2 3",
    "POSITION": "01 02",
    "n": "1 2",
    "nn": "01 02",
    "date": "20200105 20200907",
    "iso": "2020-01-05 2020-09-07",
    "dmy": "05012020 25092020",
    "dots": "05.01.2020 25.09.2020",
    "short": "200105 200907",
    "time": "0900 1415",
    "task": "rest walk",
    "odd": "alpha beta",
    "ab": "a b",
    "AB": "A B",
    "uv": "U V",
    "fs": "f s",
    "split": "train test",
    "nth": "1st 2nd",
    "day": "monday friday",
    "when": "pre post",
    "unit": "8B 85",
}
NOT_A_SUBJECT = {"AB"}

READ = """
    ecg {NAME}/rec_{n}
    ecg {NAME}/{ab}
    ecg {NAME}/{odd}
    ecg {NAME}/{day}
    ecg {NAME}/{task}_{n}
    ecg {NAME}/{task}/{n}
    ecg {NAME}/{n}/ecg
    ecg {NAME}/{NAME}_{nn}
    ecg {NUMBER}/{nn}
    ecg {N}/{n}
    ecg s{NUMBER}/s{n}
    ecg patient{NUMBER}/s00{nn}_re
    ecg Person_{NUMBER}/{odd}/rec_{n}
    ecg Session-{n}/{NUMBER}/{date}_{time}_{nn}_ECG
    ecg session{n}/{NAME}
    ecg Visit {AB}/{NAME}_{n}
    ecg {nth}_session/p{N}/{n}
    ecg day_{n}/{N}/{ab}
    ecg {NAME}/Session {n}/{nn}
    ecg {NAME}_visit{n}/ecg
    ecg {iso}/{NAME}
    ecg {date}/{NUMBER}/{time}
    ecg {date}_{NAME}/ecg
    ecg {NUMBER}/{dmy}_{time}_{nn}_ECG
    ecg data/{NAME}/{n}
    ecg sub-{NUMBER}/ses-{when}/ecg/sub-{NUMBER}_ses-{when}_ecg
    ecg sub-{NUMBER}_ses-{n}_task-{task}_ecg
    ecg {NAME}_{n}
    ecg {NAME} ({n})
    ecg {NAME}_{date}
    ecg {NAME}_{dots}
    ecg {NAME}_{short}
    ecg {NAME}-{date}T{time}00
    ecg {NAME}_{date}{time}00
    ecg {NUMBER}_{date}_{time}_{nn}
    ecg {NAME}_session{n}_{task}
    ecg {date}_{NAME}
    ecg {iso}_{time}_{NAME}
    ecg {date}-{CODE}-A0-35
    ecg ecg_{date}_{NUMBER}
    ecg session{n}_{NAME}_{nn}
    ecg rec{n}_{NAME}
    ecg s{NUMBER}_{task}
    ecg p{NUMBER}_s{n}
    ecg subject_{N}_{n}
    ecg control_{N}
    ecg sel{FVC}
    ecg {NAME}/{NAME}{nn}
    ecg S{MANY}/S{MANY}_respiban
    ecg healthy_{N}
    fingerprint dp_{FOUR}_{K}_{n}
    fingerprint s{N}/{nn}
    fingerprint {NUMBER}/{HAND}/{FINGER}_{n}
    fingerprint {NAME}/IMG_{NAME}{nn}
    fingerprint {FVC}_{n}
    fingerprint {NUMBER}_{K}_{n}
    fingerprint subject_{N}_{n}
    fingerprint {NAME}_{HAND}_{FINGER}_{n}
    fingerprint {NUMBER}_{LR}{K}_{n}
    fingerprint {NAME}_finger{K}_{n}
    fingerprint {NAME}_session{n}_{nn}
    fingerprint {date}_{FVC}_{n}
    fingerprint {NAME}_{date}
    fingerprint {NAME}/{ab}
    fingerprint {NAME}/scan{n}
    fingerprint {NAME}/{NAME}_{n}
    fingerprint {NAME}_{HAND}/{n}
    fingerprint {NUMBER}_{K}/{n}
    fingerprint {NAME}/{HAND}_{FINGER}/{n}
    fingerprint {NAME}/{FINGER}_{n}
    fingerprint {HAND}/{NAME}_{n}
    fingerprint {NUMBER}/{LR}/{NUMBER}_{LR}{K}_{n}
    fingerprint {nth}_session/p{N}/p{nn}
    fingerprint session_{n}/{FVC}_{nn}
"""
REFUSED = """
    ecg {split}/{NAME}
    ecg {split}/{NUMBER}/{n}
    ecg {task}/{N}
    ecg {odd}/{NAME}
    ecg {odd}/{NAME}_{n}
    ecg {odd}/{MANY}
    ecg {odd}/{FVC}
    ecg {odd}/{NUMBER}
    ecg {odd}/p{NUMBER}
    ecg {odd}/{NUMBER}/{n}
    ecg S{n}/{NUMBER}/{nn}
    ecg S{n}/{NUMBER}
    ecg {n}/{NUMBER}
    ecg T{n}/{NAME}
    ecg {AB}/{NAME}/{n}
    ecg site{n}/{NUMBER}
    ecg {NAME}_{task}/ecg
    ecg {NAME}_{n}/ecg
    ecg {NAME}_{task}
    ecg {NAME}_{task}_{n}
    ecg {task}_{NAME}
    ecg {task}_{NUMBER}
    ecg {odd}_{NUMBER}
    ecg {odd}_{FVC}
    ecg {n}_{NAME}
    ecg {n}_{NUMBER}
    ecg s{n}_{NAME}
    ecg s{n}_p{NUMBER}
    ecg {NAME}_s{n}
    ecg {NAME}.{task}
    ecg {NAME}{n}
    ecg {NUMBER}{ab}
    ecg {ab}{NUMBER}
    ecg P{NUMBER}S{n}
    ecg {short}_{NAME}
    ecg {short}_{NUMBER}
    ecg {date}-{CODE}-A{n}-{unit}
    ecg study_{date}_{NAME}
    ecg {NUMBER}_{n}_{nn}
    ecg {odd}/{NUMBER}_{nn}
    fingerprint {AB}_{NUMBER}_{nn}
    ecg Sitzung{n}/{PAIR}
    ecg 2020/{nn}/05/{NAME}
    ecg {NAME}_05_{nn}_2020
    fingerprint {NIST}_roll_500_{POSITION}
    fingerprint figs_0/{fs}{FOUR}_01
    fingerprint R{n}/{MANY}_{K}_{nn}
    fingerprint DB1_B/{FVC}_{n}
    fingerprint {odd}/{FVC}_{n}
    fingerprint {split}/{NUMBER}
    fingerprint {NUMBER}/{K}/{n}
    fingerprint {NUMBER}/{K}_{n}
    fingerprint {NUMBER}/{NUMBER}_{K}_{n}
    fingerprint {odd}/{NUMBER}/{FINGER}_{n}
    fingerprint {NIST}_{uv}_500_roll_{POSITION}
    fingerprint {NIST}_U_500_plain_{POSITION}
    fingerprint {uv}/500/roll/png/{NIST}_{uv}_500_roll_{POSITION}
    fingerprint {fs}{FOUR}_01
    fingerprint {fs}{FOUR}
    fingerprint {FOUR}{ab}
    fingerprint {N}__M_{HAND}_{FINGER}_finger
    fingerprint {NAME}_{odd}_{n}
    fingerprint {NUMBER}_s{n}_{nn}
    fingerprint {n}_{FVC}
    fingerprint {n}_{NUMBER}
    fingerprint {NUMBER}_{n}_{HAND}
    fingerprint {NAME}_{n}_session{nn}
"""


def layouts(table):
    return [tuple(line.strip().split(" ", 1)) for line in table.strip().splitlines()]


def files_of(template):
    """Each path that a template gives, with its true subject."""
    fields = list(dict.fromkeys(name for _, name, _, _ in Formatter().parse(template) if name))
    truth = {}
    for values in product(*(VALUES[field].split() for field in fields)):
        given = dict(zip(fields, values, strict=True))
        subject = [
            v for field, v in given.items() if field.isupper() and field not in NOT_A_SUBJECT
        ]
        truth[template.format(**given) + ".ext"] = tuple(subject)
    return dict(sorted(truth.items()))


def groups(subject_of):
    return {frozenset(f for f in subject_of if subject_of[f] == s) for s in subject_of.values()}


def read(trait, files, pattern=None):
    pattern = pattern and PathPattern(pattern)
    return label_files(Path("ours"), list(files), pattern, fingers=trait != "ecg")[0]


def subjects(labels):
    return groups({file: label.subject for file, label in labels.items()})


@pytest.mark.parametrize(("trait", "template"), layouts(READ))
def test_plain_layouts_are_read(trait, template):
    truth = files_of(template)
    assert subjects(read(trait, truth)) == groups(truth)


@pytest.mark.parametrize(("trait", "template"), layouts(REFUSED))
def test_doubtful_layouts_are_refused_with_the_right_pattern(trait, template):
    truth = files_of(template)
    with pytest.raises(UnclearNames) as refusal:
        read(trait, truth)
    pattern = re.search(r'-pattern "(.+)"', str(refusal.value))[1]
    assert subjects(read(trait, truth, pattern)) == groups(truth), pattern
    assert next(iter(truth)) in str(refusal.value)


@pytest.mark.parametrize(
    ("pattern", "file", "label"),
    [
        ("{subject}_{impression}", "a/012_3_2.tif", "subject 012_3, impression 2"),
        ("{subject}_*.TIF", "ana_b_1.tif", "subject ana"),
        ("*_{subject}", "2020_rest_ana.csv", "subject ana"),
        ("{subject}*", "s01 rest.csv", "subject s01"),
        ("{subject}/", "ana/a/b.csv", "subject ana"),
        (r".\{session}\{subject}\*", "Visit 02/Zoé/1.csv", "subject Zoé, session 02"),
        ("**/{subject}/*", "a/b/ana/1.csv", "subject ana"),
        ("{subject}/{subject}_*", "ana/ana_1.csv", "subject ana"),
        ("{subject:3}{impression}", "00102.png", "subject 001, impression 02"),
        ("{impression}{subject}_*", "f0001_05.png", "subject 0001, impression f"),
        ("{subject}_{finger}_*", "1_1_2.png", "subject 1_1, person 1"),
        ("{person}/{finger}/{finger}_*", "7/left/index_2.png", "subject 7_left_index, person 7"),
        ("{date}-{subject}-*", "200105-XA-A0.txt", "subject XA, date 2020-01-05"),
        ("{subject}_{date}", "a_b_25.12.2013.txt", "subject a_b, date 2013-12-25"),
        ("{subject}{impression}", "00102.png", "None"),
        ("{subject}_{date}", "ana_20201345.txt", "None"),
        ("{subject}/*", "ana/a/b.csv", "None"),
    ],
)
def test_patterns(pattern, file, label):
    assert str(PathPattern(pattern).read(file)) == label


@pytest.mark.parametrize(
    ("pattern", "message"),
    [
        ("{subjet}/*", "Did you mean 'subject'"),
        ("{session}/*", "does not say whose"),
        ("{subject/*", "cannot be read"),
        ("{subject}/{date}", r'(?s)No file in ours fits.*-pattern "\{subject\}/\*"'),
    ],
)
def test_bad_patterns(pattern, message):
    with pytest.raises(InputError, match=message):
        read("ecg", files_of("{NAME}/{n}"), pattern)


def test_files_that_do_not_fit_are_named():
    with pytest.warns(match="1 of the 3 files .* are skipped: logo.png"):
        assert len(read("fingerprint", ["a_1.png", "b_1.png", "logo.png"], "{subject}_*")) == 2


def test_a_pattern_orders_files_by_session_date_and_impression():
    files = ["x/ana_25012020_1.png", "y/ana_05092020_1.png", "z/ana_25012020_10.png"]
    files += ["zz/ana_25012020_9.png"]
    labels = read("fingerprint", files, "{subject}_{date}_{impression}")
    assert [file.partition("/")[0] for file in labels] == ["x", "zz", "z", "y"]


@pytest.mark.parametrize(
    ("template", "people"),
    [
        ("{NUMBER}_{K}_{n}", {"001", "002", "003"}),
        ("{NAME}_{HAND}_{FINGER}_{n}", {"ana", "ben", "cy"}),
        ("{NAME}/{FINGER}/{n}", {"ana", "ben", "cy"}),
        ("{FVC}_{n}", {None}),
        ("subject_{N}_{n}", {None}),
        ("sample_{N}_{n}", {None}),
    ],
)
def test_people_in_names(template, people):
    assert {label.person for label in read("fingerprint", files_of(template)).values()} == people


@pytest.mark.parametrize(
    "files",
    [
        "clinic/ana.csv clinic/ben.csv gym/cy.csv gym/dee.csv",
        "Session-1/007/1.csv Session-2/7/1.csv",
        "20200105_0900_01_ECG.txt 20200105_0905_02_ECG.txt",
        "ana.csv ana_rest.csv ben.csv",
        "20200105.csv 20200107.csv",
        " ".join(f"{n // 100:03}00/{n:05}_lr.hea" for n in range(1, 200)),
    ],
    ids=lambda files: files[:20],
)
def test_irregular_doubts(files):
    with pytest.raises(UnclearNames, match=r"\{subject\}"):
        read("ecg", files.split())


@pytest.mark.parametrize(
    "files",
    [
        "ana_healthy.csv ben_healthy.csv cy_sick.csv dee_sick.csv",
        "subject_1.csv subject_2.csv control_1.csv control_2.csv",
        "sel30.hea sel31.hea sele0104.hea sele0106.hea",
        "ana/1034.csv ben/2077.csv",
    ],
)
def test_a_subject_a_file(files):
    assert len(subjects(read("ecg", files.split()))) == len(files.split())


def test_two_numbered_fingers_may_be_two_sessions():
    with pytest.warns(match="001_1 and 001_2 are taken for two fingers"):
        read("fingerprint", files_of("{NUMBER}_{n}_{nn}"))
