"""What every back end promises, on the real programs."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

from nbis_wrappers import Image, Minutiae, NbisError


def scattered(count, *, seed=0, quality=50):
    rng = np.random.default_rng(seed)
    x, y = rng.integers(0, 100 + 4 * count, (2, count))
    theta = rng.integers(0, 360, count)
    return Minutiae(x=x, y=y, theta=theta, quality=np.full(count, quality))


@pytest.mark.parametrize("shape", [(300, 300), (1, 1), (20, 400), (32, 32)])
def test_blank_and_tiny_images_have_no_minutiae(nbis, shape):
    assert len(nbis.extract(Image(np.full(shape, 255, dtype=np.uint8), ppi=500))) == 0


def test_an_endless_strip_is_refused(nbis):
    with pytest.raises(NbisError, match="Crop it"):
        nbis.extract(Image(np.zeros((40, 20_000), dtype=np.uint8), ppi=500))


def test_too_few_minutiae_are_a_failure_and_never_a_zero(nbis):
    fewest = 15 if nbis.name == "wheel" else 10
    none, too_few, enough = scattered(0), scattered(fewest - 1), scattered(fewest)
    scores = nbis.compare_many(probes=[too_few, enough, none], reference=enough)
    assert np.isnan(scores).tolist() == [True, False, True]
    assert scores[1] > 0
    assert np.isnan(nbis.compare(probe=enough, reference=too_few))
    assert nbis.compare_many(probes=[], reference=enough).shape == (0,)


def test_a_score_does_not_depend_on_the_other_probes(nbis):
    probes = [scattered(30, seed=seed) for seed in range(5)]
    alone = [nbis.compare(probe=probe, reference=probes[2]) for probe in probes]
    assert nbis.compare_many(probes=probes, reference=probes[2]).tolist() == alone
    assert np.argmax(alone) == 2


def test_only_the_best_150_minutiae_count(nbis):
    poor, good = scattered(150, seed=1, quality=10), scattered(150, seed=2, quality=90)
    columns = ("x", "y", "theta", "quality")
    both = Minutiae(**{c: np.r_[getattr(poor, c), getattr(good, c)] for c in columns})
    scores = nbis.compare_many(probes=[both, good, poor], reference=good)
    assert scores[0] == scores[1] > scores[2]


def test_a_print_matches_its_enlargement_only_when_the_resolution_is_known(nbis, finger):
    enlarged = finger.pixels.repeat(2, axis=0).repeat(2, axis=1)
    probes = [nbis.extract(Image(enlarged, ppi)) for ppi in (1000, 500)]
    known, mistaken = nbis.compare_many(probes=probes, reference=nbis.extract(finger))
    assert known > 150
    assert not mistaken > 30


def test_a_quarter_turn_still_matches(nbis, finger):
    turned = nbis.extract(Image(np.rot90(finger.pixels), ppi=500))
    assert nbis.compare(probe=turned, reference=nbis.extract(finger)) > 100


@pytest.mark.parametrize("ppi", [500, 1000])
def test_an_arrow_leaves_the_ridge_where_it_ends(nbis, ppi):
    # One extra ridge comes from the left, and ends at column 120 of row 70.
    row, column = np.indices((200 * ppi // 500, 240 * ppi // 500)) * 500 / ppi
    phase = 2 * np.pi * (row - 70) / 10 - np.arctan2(row - 70, column - 120)
    image = Image((128 + 100 * np.cos(phase)).astype(np.uint8), ppi)
    x, y, dx, dy = nbis.extract(image).arrows(image)
    distance = np.hypot(x * 500 / ppi - 120, y * 500 / ppi - 70)
    nearest = distance.argmin()
    assert distance[nearest] < 6
    assert dx[nearest] > 0.9
    assert abs(dy[nearest]) < 0.3


def test_back_end_and_minutiae_survive_pickling(nbis, finger):
    minutiae = nbis.extract(finger)
    sent_nbis, sent = pickle.loads(pickle.dumps((nbis, minutiae)))
    assert sent == minutiae
    expected = nbis.compare(probe=minutiae, reference=minutiae)
    assert sent_nbis.compare(probe=sent, reference=sent) == expected


def test_description_gives_a_version_and_no_path(nbis):
    assert ("5." if nbis.name == "executables" else "0.1.3") in nbis.description
    assert "/" not in nbis.description + nbis.identity
    assert nbis.identity.startswith(nbis.name)


def test_importing_loads_no_heavy_library():
    code = "import sys, nbis_wrappers; print({'cv2', 'PIL', 'nbis', '_wsq'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_minutiae_too_far_apart_to_form_an_edge_score_zero(nbis):
    n = np.arange(20)
    sparse = Minutiae(x=200 * n, y=n, theta=n, quality=n)
    assert nbis.compare_many(probes=[sparse, scattered(30)], reference=sparse).tolist() == [0, 0]
    assert nbis.compare(probe=sparse, reference=scattered(30)) == 0
