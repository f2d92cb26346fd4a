import numpy as np
import pytest

from fusion.datasets import BandNoise, MainsNoise
from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg

CLEAN = synthetic_ecg(seed=0, subject=0, seconds=40)


def added(snr_db):
    return MainsNoise(snr_db)(CLEAN, seed=1).millivolts - CLEAN.millivolts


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
    disturbed = MainsNoise(0)(Ecg(samples, 250), seed=0).millivolts
    assert np.array_equal(np.isnan(disturbed), np.isnan(samples))


@pytest.mark.parametrize("rate", [250, 1000])
def test_band_noise_has_the_asked_power_whatever_the_rate_and_offset(rate):
    clean = 5 + np.sqrt(2) * np.sin(2 * np.pi * 10 * np.arange(20 * rate) / rate)
    clean[100] = np.nan
    noisy = BandNoise(snr_db=20)(Ecg(clean, rate)).millivolts
    assert np.nanstd(noisy - clean) == pytest.approx(0.1, rel=0.02)
    assert np.flatnonzero(np.isnan(noisy)).tolist() == [100]
