import json
import pickle

import numpy as np
import pytest
from scipy.stats import chisquare

from fusion.errors import InputError
from fusion.scores import write_scores
from fusion.study import Protocol, blocks, jobs, rescore, trials
from fusion.study.estimate import Estimate, Workload
from fusion.study.seeding import sample
from tests.datasets.samples import write_levels, write_record
from tests.study.toys import Level, run

TWO = Protocol(enrol_seconds=2, probe_seconds=1, probes=2)


class Learner(Level):
    learns_from_others = True

    def fit(self, people):
        self.scale = 1 + sum(map(sum, people))


class Closed(Level):
    closed_set = True

    def enrol_together(self, enrolments):
        return [level + sum(enrolments) for level in enrolments]


@pytest.fixture(scope="module")
def twelve(tmp_path_factory):
    return write_levels(tmp_path_factory.mktemp("twelve"), 12, seconds=5)


@pytest.fixture
def sent(monkeypatch):
    """For each block that is scored, how many probes it carries and how many scores it returns."""
    sizes, score = [], jobs.score

    def spy(copy, training, enrolments, probes, comparisons):
        entries = score(copy, training, enrolments, probes, comparisons)
        sizes.append((len(probes), sum(map(len, pickle.loads(entries[0]).scores))))
        return entries

    monkeypatch.setattr(jobs, "score", spy)
    return sizes


@pytest.mark.parametrize("matcher", [Level, Learner, Closed])
def test_a_sample_has_the_full_scores_and_computes_no_others(twelve, sent, matcher):
    sampled = run(twelve, matcher(), protocol=TWO, impostors=3)
    assert sum(scores for _, scores in sent) == len(sampled) == 24 * 4
    assert sampled.is_genuine.sum() == 24
    assert set(sampled.trials.groupby("probe", observed=True).reference_subject.nunique()) == {4}
    full = run(twelve, matcher(), protocol=TWO)
    assert len(sampled.trials.merge(full.trials)) == len(sampled)


def test_the_sample_follows_the_seed_and_is_repeated_by_rescore(twelve, tmp_path):
    first, other = (run(twelve, protocol=TWO, impostors=3, seed=seed) for seed in (0, 1))
    assert list(first.reference_codes) != list(other.reference_codes)
    write_scores(other, tmp_path / "s.csv")
    again = rescore(tmp_path / "s.study.json", ecg=twelve, ecg_matchers=[Level()], workers=1)
    assert again.trials.equals(other.trials)
    assert again.study["impostors"] == 3


def test_a_sample_of_everyone_is_the_full_study(levels):
    full, everyone = run(levels), run(levels, impostors=2)
    assert everyone.trials.equals(full.trials)
    assert everyone.study == full.study


def test_samples_are_even_and_nested():
    drawn = [sample(3, 10, "probe", n) for n in range(1000)]
    assert chisquare(np.bincount(np.concatenate(drawn))).pvalue > 0.01
    whole = sample(10, 10, "probe", 0)
    assert (sorted(whole), list(whole[:3])) == (list(range(10)), list(drawn[0]))


def test_a_probe_that_met_only_failed_enrolments_has_not_failed(levels):
    for name in ("p1", "p2"):
        write_record(levels / name, [0] * 6000 + [int(name[1]), 4.1] * 2000)
    table = run(levels, impostors=1)
    assert table.trials.groupby("probe", observed=True)["level"].count().min() == 0
    failed = table.study["failed_captures"]["level"]
    assert (failed["enrolments"], failed["probes"]) == (["p1", "p2"], [])


def test_a_large_study_is_tiled_so_that_jobs_stay_small(twelve, sent, monkeypatch):
    whole = run(twelve, protocol=TWO)
    sent.clear()
    monkeypatch.setattr(blocks, "_TRIALS_IN_A_BLOCK", 10)
    assert run(twelve, protocol=TWO).trials.equals(whole.trials)
    assert max(probes for probes, _ in sent) == 10
    assert sum(scores for _, scores in sent) == len(whole)


def test_too_many_trials_are_refused_before_any_work(twelve, calls, monkeypatch):
    monkeypatch.setattr(trials, "MAX_TRIALS", 100)
    with pytest.raises(InputError, match=r"288 trials.* limit is 100.*--impostors N.* at most 3,"):
        run(twelve, protocol=TWO)
    assert not calls()
    assert len(run(twelve, protocol=TWO, impostors=3)) == 96


@pytest.mark.parametrize("impostors", [0, -1, 2.5, True, "3"])
def test_bad_sample_sizes(levels, impostors):
    with pytest.raises(InputError, match="impostors must be a whole number"):
        run(levels, impostors=impostors)


def test_the_estimate_precedes_matching_and_extracts_nothing_twice(twelve, calls, capsys):
    table = run(twelve, Learner(), protocol=TWO, progress=True)
    shown = capsys.readouterr().err
    assert shown.index("288 comparisons to make: about") < shown.index("Matching")
    assert "--impostors" not in shown
    assert calls()["extract"] == 36
    assert run(twelve, Learner(), protocol=TWO, progress=True).trials.equals(table.trials)
    assert "comparisons to make" not in capsys.readouterr().err


def test_a_long_estimate_names_the_way_to_shorten_it():
    work = Workload(captures=7000, enrolments=1000, comparisons=6 * 10**6, jobs=750, trains=False)
    line = Estimate(1, lambda: 2).add(work, json.dumps([0.04, 0, 0.0012]).encode())
    assert line.startswith("6,000,000 comparisons to make: about 62 min on 2 workers.")
    assert "60 min of that, which --impostors N shortens" in line
