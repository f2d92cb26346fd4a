"""Other tools' tables and lists of trials, all written from one known set of trials."""

import bz2
import io
import lzma
import pickle
import tarfile
import warnings

import numpy as np
import pandas as pd
import pytest

from fusion.errors import InputError
from fusion.scores import as_table, content_hash, read_scores, read_unlabelled, write_scores

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def make_trials():
    """Sorted by class, so that the first hundred rows show one label."""
    trials = [(r, p, False) for r in range(11) for p in range(11) if r != p]
    trials += [(r, r, is_attack) for is_attack in (False, True) for r in range(11)]
    for number, (r, p, is_attack) in enumerate(trials):
        kind = 2 if is_attack else int(r == p)
        yield {
            "r": r,
            "p": p,
            "spk": f"LA_{r:04}",
            "utt": f"LA_D_{7000 + p + 50 * is_attack}",
            "enrol": f"id{r}/a/1.wav",
            "test": f"id{p}/b/2.wav",
            "bit": kind,
            "word": ("nontarget", "target", "spoof")[kind],
            "cm": "spoof" if is_attack else "bonafide",
            "system": f"A0{r % 2}" if is_attack else "-",
            "source": f"A0{r % 2}" if is_attack else "bonafide",
            "s": number + 0.5,
            "n": number + 10,
            "pad": p + 50 * is_attack + 0.25,
        }


ALL = list(make_trials())
BONA_FIDE = [trial for trial in ALL if trial["bit"] < 2]


def text(layout, trials=BONA_FIDE):
    *header, line = layout.split("\n")
    return "\n".join([*header, *dict.fromkeys(line.format(**trial) for trial in trials), ""])


def assert_holds(table, trials, *keys):
    kinds = table.is_genuine + 2 * table.is_attack
    found = zip(kinds, *(table[matcher] for matcher in table.matchers), strict=True)
    assert list(found) == [tuple(trial[key] for key in ("bit", *keys)) for trial in trials]


@pytest.mark.parametrize(
    ("layout", "options"),
    [
        ("{s} {word}", {}),
        ("{s} {bit}", {"columns": "label=2"}),
        ("{word},{s}", {}),
        ("{enrol} {test} {bit} {s}", {}),
        ("{bit} {enrol} {test} {s}", {}),
        ("{enrol} {test} {s} {word}", {}),
        ("{s};{enrol};{test};{bit}", {}),
        ("{r} {p} {word} {s}", {}),
        ("# run 3\n{spk}\t{utt}\t{word}\t{s}", {}),
        ("enrol,test,llr,key\n{enrol},{test},{s},{word}", {}),
        ("Run 3\n\na|b|same|cos\n{enrol}|{test}|{bit}|{s}", {"columns": {"label": "Same"}}),
        (
            "a b age cos\n{r} {p} 30 {s}",
            {"columns": "reference_subject=a,probe_subject=b,scores=4"},
        ),
        ("# a b y s\n{enrol} {test} {bit} {s}", {"columns": "label=y"}),
        ("{enrol}, {test}, {word}, {s}", {}),
        ("{s},{p},{r}", {"columns": {"reference_subject": 3, "probe_subject": 2}}),
        ("y,s\nclass{bit},{s}", {"columns": ["label=y"], "labels": ["impostor=class0"]}),
        ("label,truth,s\n7,{word},{s}", {"columns": "label=truth"}),
    ],
)
def test_one_file(save, layout, options):
    assert_holds(read_scores(save(text(layout)), **options), BONA_FIDE, "s")


@pytest.mark.parametrize(
    ("key", "scores", "options"),
    [
        ("{spk} {utt} {word}", "{spk} {utt} {s}", {}),
        ("{r} {p} {word}", "{r} {p} {s}", {}),
        ("{bit} {enrol} {test}", "{enrol} {test} {s}", {}),
        ("{enrol},{test},{bit}", "{test} {enrol} {s}", {}),
        ("label,a,b\n{bit},{enrol},{test}", "score,a,b\n{s},{enrol},{test}", {}),
        ("reference,probe,genuine\n{spk},{utt},{bit}", "test model llr\n{utt} {spk} {s}", {}),
        ("reference_subject,probe_subject,probe\n{r},{p},{utt}", "{r} {utt} {s}", {}),
        (
            "modelid\tsegmentid\tside\ttargettype\tsegments\tmatch\n{r}\t{utt}\ta\t{word}\t3\tY",
            "modelid\tsegmentid\tside\tLLR\n{r}\t{utt}\ta\t{s}",
            {},
        ),
        (
            "m seg side key\n{spk} call {utt} {word}",
            "m seg side llr\n{spk} call {utt} {s}",
            {"columns": "reference=m,probe=seg,side"},
        ),
        ("{p} x {r} {word}", "{r} {p} {s}", {"columns": "key.txt:reference=3,key.txt:probe=1"}),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_a_list_of_trials_and_a_list_of_scores_in_another_order(save, key, scores, options, order):
    paths = save(text(key), "key.txt"), save(text(scores, BONA_FIDE[::-1]), "system.txt")
    assert_holds(read_scores(*paths[::order], **options), BONA_FIDE, "s")


@pytest.mark.parametrize(
    "layouts",
    [
        ["{spk} {utt} {source} {word}", "{spk} {utt} {s}", "{utt} {pad}"],
        ["{spk} {utt} {source} {word} {s}", "{utt} {system} {cm} {pad}"],
        ["{source} {word} {s} {pad}"],
        [
            "spk\tfilename\tcm-label\tasv-label\tattack\n{spk}\t{utt}\t{cm}\t{word}\t{system}",
            "spk\tfilename\tasv-score\tcm-score\tsasv-score\n{spk}\t{utt}\t{s}\t{pad}\t-",
        ],
        [
            "reference_subject,probe_subject,probe,attack,s\n{r},{p},{utt},{system},{s}",
            "{utt},{pad}",
        ],
    ],
)
def test_attacks_and_one_score_for_each_probe(save, layouts):
    table = read_scores(*[save(text(each, ALL), f"{at}.txt") for at, each in enumerate(layouts)])
    assert_holds(table, ALL, "s", "pad")
    assert set(table.trials["attack"]) == {"", "A00", "A01"}


def test_a_countermeasure_alone_can_count_its_attacks_as_impostors(save):
    key = save(text("LA_{p:04} {utt} - {system} {cm}", ALL), "key.txt")
    table = read_scores(key, save(text("{utt} {pad}", ALL)), labels="impostor=spoof")
    assert sorted(table.impostor("scores")) == [p + 50.25 for p in range(11)]


def test_a_detectors_csv_is_joined_on_the_probe(save):
    voice = text("reference_subject,probe_subject,probe,attack,s\n{r},{p},{utt},{system},{s}", ALL)
    pad = text("claimed_id,test_label,attack_type,score\n{p},{utt},{system},{pad}", ALL)
    assert_holds(read_scores(save(voice), save(pad, "pad.csv")), ALL, "s", "pad")


def test_a_capture_compared_with_itself_does_not_make_a_list_one_of_bobs(save):
    table = read_scores(save("a/1 a/1 1 9\na/1 a/2 1 8\na/1 b/1 0 1\n"))
    assert list(table.genuine("scores")) == [9, 8]
    numbered_probes = read_scores(save("a a 0 9\na a 1 8\nb a 0 1\nb a 1 2\n"))
    assert list(numbered_probes.genuine("scores")) == [9, 8]


def test_genuine_and_impostor_scores_side_by_side(save):
    table = read_scores(save("Impostor scores;Genuine scores\n1;9\n2;\n3;7\n4;\n5\n"))
    np.testing.assert_array_equal(table.genuine("scores"), [9, np.nan, 7])
    assert list(table.impostor("scores")) == [1, 2, 3, 4, 5]


def test_columns_that_are_no_scores_are_pointed_out(save):
    path = save(text("label,copy,user_id,bozorth\n{bit},{bit},{r},{n}"))
    told = [warning.split("'")[1] for warning in read_scores(path).study.warnings]
    assert told == ["copy", "user_id"]


def test_a_row_whose_captures_all_failed_keeps_its_place(save):
    texts = "a,b\n1,2\n,\n\n3,4\n", "a,b\n1,\n,\n3,\n", "a\n1\n\n3\n"
    paths = [save(text, f"{at}.csv") for at, text in enumerate(texts)]
    for source in (*paths, pd.DataFrame({"a": [1, None, 3]})):
        np.testing.assert_array_equal(read_unlabelled(source)[0]["a"], [1, np.nan, 3])


def test_whole_numbers_may_be_scores(save):
    paths = save(text("{spk} {utt} {word}"), "key"), save(text("{spk} {utt} {n}"), "bozorth")
    assert_holds(read_scores(*paths), BONA_FIDE, "n")


def test_subjects_come_from_the_names_only_if_every_label_agrees(save):
    lines = text("{enrol} {test} {bit} {s}")
    assert len(read_scores(save(lines)).subjects) == 11
    assert not read_scores(save(lines + "id1/c.wav id1/d.wav 0 0.5\n")).has_subjects


def test_a_repeated_trial_counts_twice_and_the_table_can_be_stored(save, tmp_path):
    key, scores = text("{bit} {enrol} {test}"), text("{s} {enrol} {test}")
    paths = [save(t + t.splitlines()[0], name) for t, name in ((key, "key"), (scores, "s"))]
    table = read_scores(*paths)
    assert_holds(table, [*BONA_FIDE, BONA_FIDE[0]], "s")
    write_scores(table, tmp_path / "t.csv")
    again = read_scores(tmp_path / "t.csv")
    assert (content_hash(again), again.study) == (content_hash(table), table.study)


KEY = "a p target\nb p nontarget\n"


@pytest.mark.parametrize(
    ("key", "scores", "message"),
    [
        (KEY, "a p 0.5\nb q 0.5\n", "lacks 1 of the 2 trials.*reference 'b', probe 'p'"),
        (KEY, "a p 0.5\nb p 0.1\nb p 0.2\n", "different scores to reference 'b'"),
        (KEY, "a p 0.5 nontarget\nb p 0.1 target\n", "disagree on the label"),
        (KEY, "0.5 0.2\n0.1 0.3\n", "names no subjects and no probes"),
        ("a p\nb p\n", "a p 0.5\nb p 0.1\n", "None is known to say which trials are genuine"),
        ("a a 1 0.9\nb b 1 0.8\na b 1 0.1\n", "probe,pad\n1,0.5\n", "a name of its own"),
    ],
)
def test_unsafe_lookups_are_refused(save, key, scores, message):
    with pytest.raises(InputError, match=message):
        read_scores(save(key, "key.txt"), save(scores))


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (KEY, {}, "no column holds scores.*file of scores"),
        ("a 1 0 0.5\nb 0 1 0.1\n".replace(" ", ","), {}, "the columns are 1 .a., 2 .1."),
        ("a,p,target,n/a\nb,q,nontarget,0.1\nc,r,nontarget,0.2\n", {}, "line 1: 'n/a'"),
        ("prediction,s\nmatch,0.5\nnonmatch,0.1\n", {}, "None is known"),
        ("y,s\n1,0.5\n0,0.1\n", {"columns": "label=y,scores=ss"}, "Did you mean 's'"),
        ("y,s\n1,0.5\n0,0.1\n", {"columns": "lable=y"}, "Did you mean 'label'"),
        ("y,s\n1,0.5\n0,0.1\n", {"columns": "label=y,probe=1"}, "named twice"),
        ("y,s\n1,0.5\n0,0.1\n", {"columns": "y"}, "like label=decision"),
        ("y,s\n1,0.5\n0,0.1\n", {"columns": "x.csv:label=y"}, "no score file 'x.csv'"),
        ("label,s\n1,0.5\n0,0.1\n", {"labels": "genuine=1,impostor=1"}, "two meanings"),
        ("label,s\n1,0.5\n0,0.1\n", {"labels": "genuine=2"}, "does not say whether"),
        ("label,s\n1,0.5\n0,0.1\n2,0\n", {"labels": "genuine=2"}, "does not say whether"),
        ("label,s\n1,0.5\n0,0.1\n", {"histogram": True}, "Only a pair"),
        (b"\x93NUMPY\x01\x00", {}, "NumPy array.*not read"),
        (b"MATLAB 5.0 MAT-file", {}, "MATLAB file.*not read"),
        (pickle.dumps([0.5]), {}, "pickle.*not read"),
        ('{"score": 0.5}\n', {}, "JSON file.*not read"),
    ],
)
def test_what_is_not_clear_is_refused(save, content, options, message):
    with pytest.raises(InputError, match=message):
        read_scores(save(content), **options)


def test_every_guess_and_omission_is_listed_with_the_scores(save):
    key = save("a p x target\nb p y nontarget\n", "key.txt")
    table = read_scores(key, save("a p 0.5\nb p 0.1\nc p 0.2\n"))
    told = " ".join(table.study.warnings)
    for fact in ("key.txt: read column 1 as the reference", "column 3 was left", "1 of 3 rows"):
        assert fact in told
    assert str(key.parent) not in told


def test_a_dataframe_is_read_as_its_file_would_be(save):
    path = save(text("a,b,y,s\n{r},{p},{bit},{s}"))
    options = {"columns": {"reference_subject": "a", "probe_subject": "b", "label": "y"}}
    frame = pd.read_csv(path).set_index(["a", "b"])
    assert content_hash(as_table(frame, **options)) == content_hash(read_scores(path, **options))


def test_chosen_columns_keep_their_study_file():
    table = read_scores("reference", columns={"scores": "ecg_svm"})
    assert (table.matchers, table.study.virtual_subjects) == (("ecg_svm",), True)


@pytest.mark.parametrize(
    "content",
    ["face\n0.9\n0.2\n", "0.9\n0.2\n", "probe,face\np,0.9\np,0.2\n", ",x,face\n0,1,0.9\n1,1,0.2\n"],
)
def test_scores_without_labels(save, content):
    table, has_labels = read_unlabelled(save(content, "face.csv"))
    assert (list(table["face"]), has_labels) == ([0.9, 0.2], False)


class TestPeople:
    FINGERS = "reference_subject,probe_subject,s\na1,a1,9\na2,a1,2\nb1,a1,1\n"
    PEOPLE = (("a1", "ana"), ("a2", "ana"), ("b1", "ben"))

    def test_a_mapping_a_file_and_columns_agree(self, save):
        listed = save("Subject;Person\n" + "\n".join(map(";".join, self.PEOPLE)), "people.csv")
        for people in (dict(self.PEOPLE), {"s": dict(self.PEOPLE)}, listed):
            table = read_scores(save(self.FINGERS), people=people)
            assert table.study == {"people": {"s": dict(self.PEOPLE)}}
        path = save("reference_subject,who,probe_subject,s\na1,ana,a1,9\na2,ana,a1,2\nb1,ben,a1,1")
        assert read_scores(path, columns="reference_person=who").study == table.study

    def test_they_follow_a_matcher_to_another_name_or_trait(self, save, tmp_path):
        write_scores(read_scores(save(self.FINGERS), people=dict(self.PEOPLE)), tmp_path / "t.csv")
        table = read_scores(tmp_path / "t.csv", save(self.FINGERS), names=["x", "y"])
        assert table.study.people == {"x": dict(self.PEOPLE)}
        assert table.with_traits({"x": "finger"}).study.people["finger"] == dict(self.PEOPLE)

    def test_names_that_fit_nobody_are_refused(self, save):
        with pytest.raises(InputError, match="the subjects are a1, a2, b1"):
            read_scores(save(self.FINGERS), people={"ana": "a1"})


class TestArchives:
    BOB = b"a a p 9\nb a p 1\n"

    def tar(self, *names):
        content = io.BytesIO()
        with tarfile.open(fileobj=content, mode="w") as archive:
            for name in names:
                member = tarfile.TarInfo(name)
                member.size = len(self.BOB)
                archive.addfile(member, io.BytesIO(self.BOB))
        return content.getvalue()

    @pytest.mark.parametrize(
        ("pack", "name"),
        [(bytes, "dev.tar"), (bz2.compress, "dev.tar.bz2"), (lzma.compress, "dev")],
    )
    def test_one_file_is_read_and_damage_is_explained(self, save, pack, name):
        content = pack(self.tar("._scores", "run/scores"))
        assert list(read_scores(save(content, name))["dev"]) == [9, 1]
        with pytest.raises(InputError, match="damaged"):
            read_scores(save(content[: min(len(content) - 20, 1540)], name))

    def test_several_files_are_listed(self, save):
        with pytest.raises(InputError, match="archive of 'dev', 'eval'"):
            read_scores(save(self.tar("dev", "eval")))


def warnings_for(scores):
    frame = pd.DataFrame({"genuine": np.arange(len(scores)) < 50, "s": scores})
    return read_scores(frame).study.warnings


def scores_of(kind, rng):
    genuine = np.arange(1000) < 50
    return {
        "cosine": rng.normal(0.5 + 0.3 * genuine, 0.04).round(3),
        "llr": rng.normal(8 * genuine - 4, 3),
        "rounded llr": rng.normal(8 * genuine - 4, 3).round(),
        "minutiae": rng.poisson(2 + 80 * genuine * rng.random(1000)).astype(float),
        "saturated": np.clip(rng.normal(0.1 + genuine, 0.1), 0, 1),
    }[kind]


@pytest.mark.parametrize(
    ("kind", "code"),
    [("cosine", 0), ("llr", -1), ("rounded llr", -1e9), ("minutiae", -1), ("saturated", 9999)],
)
def test_failure_codes_are_told_from_scores(kind, code):
    for seed in range(3):
        scores = scores_of(kind, np.random.default_rng(seed))
        assert warnings_for(scores) == []
        scores[::80] = code
        [warning] = warnings_for(scores)
        assert f"{code:.0f} looks like a failure code" in warning


@pytest.mark.parametrize("order", [list, sorted, lambda scores: sorted(scores)[::-1]])
def test_whole_scores_are_no_histogram_but_their_counts_are(save, order):
    rng = np.random.default_rng(0)
    genuine, impostor = rng.poisson(60, 50), rng.poisson(9, 500)

    def read(lines, **options):
        sides = {"true.txt": genuine, "false.txt": lines}
        return read_scores(*[save("\n".join(map(str, v)), n) for n, v in sides.items()], **options)

    with warnings.catch_warnings(action="error"):
        read(order(impostor))
    assert "histogram" in read(np.bincount(impostor)).study.warnings[0]
    for bins in (np.bincount(impostor), [f"{s} {n}" for s, n in enumerate(np.bincount(impostor))]):
        assert list(read(bins, histogram=True).impostor("score")) == sorted(impostor)
