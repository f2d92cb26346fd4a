"""Made-up files in the layouts of real ones."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from numpy.testing import assert_array_equal

import fusion
from fusion.cli import main
from fusion.errors import InputError
from fusion.scores import read_scores, write_scores

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def files(case):
    return sorted((Path(__file__).parents[1] / "field_cases" / case).iterdir())


def counts(table):
    return table.is_genuine.sum(), table.is_impostor.sum(), table.is_attack.sum()


def rows(path):
    return [line.split() for line in path.read_text().splitlines()]


def test_a_pair_of_files_names_the_columns_that_it_does_not_read():
    with pytest.warns(UserWarning, match="columns 1, 2, 3 were not read.*scores=3,4"):
        assert len(read_scores(*files("pair-two-matchers")).matchers) == 1
    columns = {"reference_subject": 1, "probe_subject": 2, "scores": [3, 4]}
    table = read_scores(*files("pair-two-matchers"), columns=columns)
    eers = [
        fusion.eer(genuine=table.genuine(m), impostor=table.impostor(m)) for m in table.matchers
    ]
    assert (eers, len(table.subjects)) == (pytest.approx([0, 0.252], abs=5e-4), 8)


def test_a_failure_code_is_pointed_out_and_the_warning_stays_with_the_scores(tmp_path):
    with pytest.warns(UserWarning, match="face: -1 looks like a failure code.*every trial of s3"):
        table = read_scores(*files("minmax-failure-code"))
    assert len(table.study.warnings) == 1
    write_scores(table, tmp_path / "stored.csv")
    assert read_scores(tmp_path / "stored.csv").study == table.study
    assert not read_scores(*files("minmax-failure-code"), failure_code=-1).study


def test_a_histogram_is_pointed_out_and_can_be_read_as_counts():
    with pytest.warns(UserWarning, match="exp_false.txt looks like a histogram.*--histogram"):
        read_scores(*files("pyeer-histogram"))
    table = read_scores(*files("pyeer-histogram"), histogram=True)
    assert list(np.bincount(table.impostor("exp").astype(int))) == [300, 210, 120, 60, 25, 9, 3, 1]
    assert table.is_genuine.sum() == 40


@pytest.mark.parametrize("order", [1, -1])
def test_voxceleb_trials_are_joined_to_their_scores(order):
    scores, trials = files("voxceleb-trials")
    table = read_scores(*[scores, trials][::order])
    assert (counts(table), table.subjects) == ((8, 24, 0), ["id0", "id1", "id2", "id3"])
    score_of = {(a, b): float(score) for score, a, b in rows(scores)}
    assert list(table["scores"]) == [score_of[a, b] for _, a, b in rows(trials)]


def test_numbered_labels_are_read_once_they_are_named():
    [path] = files("sasv-labels")
    with pytest.raises(InputError, match=r"'asv_score'.*'cm_score'.*'sasv_label'.*--column label="):
        read_scores(path)
    with pytest.raises(InputError, match=r"'2\.0' in column 'sasv_label'.*--label impostor="):
        read_scores(path, columns={"label": "sasv_label"})
    labels = {"genuine": 1, "impostor": 2, "attack": 0}
    table, frame = read_scores(path, columns="label=sasv_label", labels=labels), pd.read_csv(path)
    assert (counts(table), table.matchers) == ((15, 15, 15), ("asv_score", "cm_score"))
    assert_array_equal(table.is_impostor, frame["sasv_label"] == 2)


def test_the_command_takes_the_same_names():
    [path] = files("sasv-labels")
    options = "--column label=3 --column scores=1 --label genuine=1 --label impostor=2,attack=0"
    result = CliRunner().invoke(main, ["evaluate", str(path), *options.split()])
    assert result.exit_code == 0, result.output
    assert "15 genuine" in result.output


def test_a_decision_is_a_label_only_if_the_user_says_so():
    [path] = files("pairs-decision-column")
    with pytest.raises(InputError, match=r"'decision' \(No\).*label"):
        read_scores(path)
    table = read_scores(path, columns={"label": "decision"}, distances=True)
    assert (counts(table), table.matchers) == ((15, 15, 0), ("a_cosine", "b_cosine"))
    assert table.genuine("a_cosine")[0] == -0.367


@pytest.mark.parametrize("order", [1, -1])
def test_an_attack_detector_is_joined_on_the_probe(order):
    face, pad = files("verifier-plus-pad")
    table = read_scores(*[face, pad][::order])
    score_of = {row[3]: float(row[4]) for row in rows(pad)}
    assert counts(table) == (5, 20, 5)
    assert list(table["pad"]) == [score_of[row[2]] for row in rows(face)]


@pytest.mark.parametrize(("case", "matcher"), [("bob-tar-gz", "dev"), ("pyeer-cmc", "exp_scores")])
def test_archives_and_identification_files(case, matcher):
    table = read_scores(*files(case))
    assert (counts(table), table.matchers) == ((5, 20, 0), (matcher,))


@pytest.mark.parametrize("path", files("openbr-mtx"), ids=lambda path: path.suffix)
def test_openbr_is_named_as_not_read(path):
    with pytest.raises(InputError, match=r"OpenBR.*not read.*Export"):
        read_scores(path)
