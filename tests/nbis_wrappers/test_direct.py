"""The direct back end at BOZORTH3's limits, and its fall back to the wheel's own interface."""

import threading

import numpy as np
import pytest
from click.testing import CliRunner

import fusion
from fusion.cli import main
from fusion.datasets.synthetic_prints import synthetic_print
from nbis_wrappers import Image, Minutiae, NbisError, backend, selection
from nbis_wrappers import direct as module


def impressions(count, *, side, qualities=5):
    """A reference and four shuffled, shaken copies. RandomState's numbers never change."""
    rng = np.random.RandomState(count)
    x, y, theta = (
        rng.randint(3, side, count),
        rng.randint(3, side, count),
        rng.randint(0, 361, count),
    )
    copies = []
    for _ in range(5):
        dx, dy = rng.randint(-3, 4, (2, count))
        order, quality = rng.permutation(count), rng.randint(0, qualities, count)
        copies.append(
            Minutiae(x=(x + dx)[order], y=(y + dy)[order], theta=theta[order], quality=quality)
        )
    return copies


def overflowing():
    n = np.arange(150)
    x, y = np.rint(200 + 1.035**n * [np.cos(2.4 * n), np.sin(2.4 * n)])
    return Minutiae(x=x, y=y, theta=n * 47 % 360, quality=0 * n)


# By number of minutiae and side: what NIST's bozorth3 5.0.0 prints, run once for each pair.
NIST_SCORES = {
    (10, 120): [30, 41, 37, 36],
    (11, 120): [40, 31, 39, 31],
    (12, 120): [50, 53, 50, 48],
    (13, 120): [54, 53, 58, 55],
    (14, 120): [67, 70, 56, 71],
    (40, 25): [87, 97, 94, 78],
    (150, 600): [348, 330, 361, 348],
    (151, 600): [319, 324, 329, 333],
    (201, 600): [197, 186, 160, 161],
    (500, 600): [29, 35, 7, 35],
    (1100, 600): [3, 3, 0, 3],
}


@pytest.mark.parametrize(("count", "side"), NIST_SCORES)
def test_few_and_many_minutiae_score_as_in_nists_program(direct, count, side):
    reference, *probes = impressions(count, side=side)
    scores = direct.compare_many(probes=probes, reference=reference)
    assert scores.tolist() == NIST_SCORES[count, side]


def test_the_recorded_scores_are_those_of_nists_program(executables):
    for (count, side), scores in NIST_SCORES.items():
        reference, *probes = impressions(count, side=side)
        assert [executables.compare(probe=each, reference=reference) for each in probes] == scores
    probes, reference = module._self_check()
    scores = [executables.compare(probe=each, reference=reference) for each in probes]
    assert scores == module._KNOWN_SCORES
    assert np.isnan(executables.compare(probe=overflowing(), reference=overflowing()))


def test_an_overflow_is_a_quiet_failure_that_leaves_no_trace(direct, capfd):
    assert np.isnan(direct.compare(probe=overflowing(), reference=overflowing()))
    assert capfd.readouterr() == ("", "")
    reference, *probes = impressions(12, side=120)
    assert direct.compare_many(probes=probes, reference=reference).tolist() == NIST_SCORES[12, 120]


def test_a_score_does_not_depend_on_the_comparison_before_it(direct):
    for count in range(10, 30):
        reference, *probes = impressions(count, side=120)
        forwards = direct.compare_many(probes=probes, reference=reference)
        backwards = direct.compare_many(probes=probes[::-1], reference=reference)
        assert forwards.tolist() == backwards[::-1].tolist()


@pytest.fixture(scope="module")
def crowded():
    prints = [synthetic_print(seed=0, subject=n, impression=0).pixels for n in range(6)]
    return Image(np.block([prints[:3], prints[3:]]), ppi=500)


def test_more_than_150_minutiae_are_all_found(direct, crowded):
    assert len(direct.extract(crowded)) > 150


def test_a_crowded_image_gives_the_minutiae_of_nists_program(direct, executables, crowded):
    assert direct.extract(crowded) == executables.extract(crowded)


def test_threads_and_the_wheel_do_not_disturb_each_other(direct, wheel):
    reference, *probes = impressions(151, side=600)
    results = []

    def compare(nbis):
        results.append((nbis.name, nbis.compare_many(probes=probes, reference=reference).tolist()))

    threads = [threading.Thread(target=compare, args=[nbis]) for nbis in (direct, wheel, direct)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert [scores for name, scores in results if name == "direct"] == [NIST_SCORES[151, 600]] * 2


@pytest.fixture
def no_executables(direct, monkeypatch):
    """A machine that has yet to choose its back end."""
    monkeypatch.delenv("NBIS_BIN", raising=False)
    monkeypatch.delenv("NBIS_BACKEND", raising=False)
    monkeypatch.setattr(selection.shutil, "which", lambda *_, **__: None)
    caches = (module._library, selection._direct, selection._without_executables)
    for cache in caches:
        cache.cache_clear()
    yield
    for cache in caches:
        cache.cache_clear()


def test_it_is_the_default_and_the_wheel_is_kept_by_name(no_executables):
    assert backend().name == "direct"
    assert backend("wheel").description == "NBIS in the nbis-py 0.1.3 wheel"


@pytest.mark.parametrize(
    ("name", "value", "reason"),
    [("_TESTED_LIBRARIES", {}, "not been tested"), ("_KNOWN_SCORES", [1], "the known scores")],
)
def test_the_fallback_is_announced(no_executables, monkeypatch, name, value, reason):
    monkeypatch.setattr(module, name, value)
    assert (backend().name, backend().identity) == ("wheel", backend("wheel").identity)
    recorded = fusion.matchers.create("fingerprint").settings()["backend_description"]
    for text in (recorded, CliRunner().invoke(main, ["doctor"]).output):
        assert "fallback whose scores differ from NIST's" in text
        assert reason in text
    with pytest.raises(NbisError, match=f'{reason}.*"executables" gives the same scores'):
        backend("direct")
