"""Data in memory, transforms of captures, and impostors who never enrol."""

import numpy as np
import pytest

import fusion
from fusion.datasets import BandNoise, MainsNoise
from fusion.datasets.synthetic_prints import synthetic_print
from fusion.ecg import Ecg
from fusion.errors import InputError
from fusion.reports.provenance import study_table
from fusion.study import MultiMatcher, Protocol, rescore, score_study
from tests.study.toys import Level, run

QUIET = {"workers": 1, "progress": False}
SHORT = Protocol(enrol_seconds=2, probe_seconds=1, probes=2)


def people(count=6, records=1):
    """Person n stays near n millivolts."""
    noise = np.random.default_rng(0).normal(0, 0.01, (count, records, 600))
    return {f"p{n}": [Ecg(n + each, 100) for each in noise[n]] for n in range(count)}


def gaps(table):
    number = {name: table.trials[name].str[1:].astype(int) for name in table.trials.columns[:2]}
    return -abs(number["reference_subject"] - number["probe_subject"]).to_numpy()


class Learner(Level):
    learns_from_others = True


class Roll(Level):
    """Scores the place of the probe's owner among those enrolled, or -1 for a stranger."""

    closed_set = True

    def enrol_together(self, enrolments):
        return [[round(level) for level in enrolments]] * len(enrolments)

    def score(self, template, probes):
        return [template.index(round(p)) if round(p) in template else -1 for p in probes]


class Scales(Level, MultiMatcher):
    names = ("once", "twice")

    def score(self, template, probes):
        return np.outer(super().score(template, probes), [1, 2])


def test_records_in_memory_are_scored_cached_by_content_and_replayed():
    data = people()
    table = run(data, protocol=SHORT)
    np.testing.assert_allclose(table["level"], gaps(table), atol=0.01)
    assert rescore(table, ecg=data, ecg_matchers=[Level()], **QUIET).trials.equals(table.trials)
    with pytest.raises(InputError, match="given in memory"):
        rescore(table, ecg_matchers=[Level()])
    data["p0"][0].millivolts[:] -= 10
    assert run(data, protocol=SHORT)["level"].min() == pytest.approx(-15, abs=0.01)
    with pytest.raises(InputError, match="have changed since the study: p0/1"):
        rescore(table, ecg=data, ecg_matchers=[Level()])


def test_images_in_memory():
    fingers = {
        n: [synthetic_print(seed=0, subject=n, impression=i) for i in (0, 1)] for n in (0, 1)
    }
    table = score_study(fingerprints=fingers, **QUIET)
    assert table.genuine("fingerprint").min() > table.impostor("fingerprint").max()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ecg": {"a": np.zeros(9), "b": np.zeros(9)}}, "a/1 is not one ECG record"),
        ({"ecg": people(2) | {"c": []}}, "c has no data"),
        ({"ecg": {}}, "two or more subjects"),
        ({"lead": "II"}, "lead says how to read files"),
        ({"enrolled": ["p0", "nobody"]}, "nobody cannot enrol"),
        ({"enrolled": 3}, "must list the names"),
        ({"transform": {"face": abs}}, "must give a function for ecg"),
        ({"transform": lambda ecg: ecg.millivolts}, "returned ndarray for p0/1"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        score_study(**{"ecg": people(), **options}, ecg_matchers=[Level()], protocol=SHORT, **QUIET)


def test_a_transform_reaches_every_record_and_keys_the_cache():
    protocol = Protocol(enrol_seconds=2, probe_seconds=1, enrol_records=2)
    for gain in (1, 3):

        def amplified(ecg, gain=gain):
            return Ecg(gain * ecg.millivolts, ecg.sampling_rate)

        table = run(people(records=3), protocol=protocol, transform=amplified)
        np.testing.assert_allclose(table["level"], gain * gaps(table), atol=0.02)
    with pytest.raises(InputError, match="amplified, which is not built in"):
        rescore(table, ecg=people(records=3), ecg_matchers=[Level()])


def test_each_capture_gets_a_seed_of_its_own():
    def flat_at(ecg, seed):
        return Ecg(ecg.millivolts - ecg.millivolts.mean() + seed / 2**48, ecg.sampling_rate)

    scores = [run(people(), protocol=SHORT, transform=flat_at, seed=n)["level"] for n in (0, 1)]
    assert len(set(np.concatenate(scores))) == 2 * 6 * 12


@pytest.mark.parametrize("noise", [BandNoise(snr_db=0, seed=3), MainsNoise(snr_db=0)])
def test_built_in_noise_is_replayed_from_the_study_file(noise, tmp_path):
    table = run(people(), protocol=SHORT, transform=noise)
    assert not np.array_equal(table["level"], run(people(), protocol=SHORT)["level"])
    assert f"{type(noise).__name__}, snr_db 0" in study_table(table).to_text()
    fusion.write_scores(table, tmp_path / "s.csv")
    again = rescore(tmp_path / "s.study.json", ecg=people(), ecg_matchers=[Level()], **QUIET)
    assert again.trials.equals(table.trials)


@pytest.mark.parametrize("matcher", [Level(), Learner()])
@pytest.mark.parametrize(("impostors", "references"), [(None, 3), (1, 2)])
def test_only_the_enrolled_are_references(matcher, impostors, references):
    enrolled = ["p4", "p0", "p2"]
    table = run(people(), matcher, protocol=SHORT, enrolled=enrolled, impostors=impostors)
    assert set(table.trials["reference_subject"]) == set(enrolled)
    assert (len(table), table.is_genuine.sum()) == (12 * references, 6)
    np.testing.assert_allclose(table["level"], gaps(table), atol=0.01)
    assert fusion.evaluate(table, rules=["single"], folds=3, resamples=100).systems[0].eer == 0


def test_a_closed_set_matcher_never_sees_the_others():
    table = run(people(4), Roll(), protocol=SHORT, enrolled=["p3", "p1"])
    assert table["level"][::4].tolist() == [-1, 1, -1, 0]
    assert rescore(table, ecg=people(4), ecg_matchers=[Roll()], **QUIET).trials.equals(table.trials)


def test_variants_share_one_extraction(calls):
    table = run(people(), Scales(), protocol=SHORT)
    assert calls()["extract"] == 18
    np.testing.assert_array_equal(table["twice"], 2 * run(people(), protocol=SHORT)["level"])
