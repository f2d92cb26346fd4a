import numpy as np
import pytest

from fusion.datasets import synthetic_cohort
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg
from fusion.papers.safie_2012.noise import add_noise, noisy

CLEAN = synthetic_ecg(seed=0, subject=0, seconds=40)


def added(snr_db):
    return add_noise(CLEAN, snr_db=snr_db, seed=1).millivolts - CLEAN.millivolts


@pytest.mark.parametrize("snr_db", [0, 15, 60])
def test_white_noise_has_the_stated_ratio(snr_db):
    white = added(snr_db) - added(None)
    assert 10 * np.log10(CLEAN.millivolts.var() / white.var()) == pytest.approx(snr_db, abs=0.2)


def test_the_hum_is_a_quarter_of_the_capture_from_peak_to_peak():
    amplitude = 2 * np.abs(np.fft.rfft(added(None))[50 * 40]) / len(CLEAN.millivolts)
    assert 2 * amplitude == pytest.approx(np.ptp(CLEAN.millivolts) / 4, rel=0.01)


def test_a_gap_stays_a_gap():
    samples = CLEAN.millivolts.copy()
    samples[100:200] = np.nan
    disturbed = add_noise(Ecg(samples, 250), snr_db=0, seed=0).millivolts
    assert np.array_equal(np.isnan(disturbed), np.isnan(samples))


def test_each_capture_has_its_own_repeatable_noise_and_cache_key():
    cohort = synthetic_cohort(subjects=2, seconds=8)[0]
    clean, loud, quiet = (
        each.subjects["s01"][0]
        for each in (cohort, noisy(cohort, snr_db=0, seed=0), noisy(cohort, snr_db=15, seed=0))
    )
    first, again, second = (
        np.diff(loud.read(at, at + 1000).millivolts - clean.read(at, at + 1000).millivolts)
        for at in (0, 0, 1000)
    )
    assert np.array_equal(first, again)
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.5
    assert clean.identity() != loud.identity() != quiet.identity()
