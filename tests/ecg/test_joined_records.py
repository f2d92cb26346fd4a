import numpy as np
import pytest

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg, fiducial_points, find_beats, join_records
from fusion.ecg.scalograms import beat_segments

RATE = 250


def records():
    """Cut anywhere in a beat, and with steps between their baselines."""
    samples = synthetic_ecg(seed=3, subject=1, seconds=40).millivolts
    spans = [(0, 1130), (3000, 4075), (7010, 8300)]
    return [Ecg(samples[start:stop] + 5 * n, RATE) for n, (start, stop) in enumerate(spans)]


def test_joined_records_have_the_beats_and_intervals_of_each_alone():
    joined, alone = join_records(records()), [find_beats(record) for record in records()]
    beats = find_beats(joined)
    peaks = [each.r_peaks + start for each, start in zip(alone, joined.starts, strict=True)]
    assert np.array_equal(beats.r_peaks, np.concatenate(peaks))
    assert np.array_equal(beats.rr_seconds, np.concatenate([each.rr_seconds for each in alone]))
    long = {"before": 2, "after": 2}
    assert beats.windows(**long) == pytest.approx(np.vstack([b.windows(**long) for b in alone]))


def test_no_point_lies_in_another_record():
    beats = find_beats(joined := join_records(records()))
    own = np.searchsorted(joined.joins, beats.usable)
    for at in fiducial_points(beats).values():
        assert np.array_equal(np.searchsorted(joined.joins, at), own)
        assert np.isfinite(joined.millivolts[at]).all()


def test_a_step_between_records_leaves_the_pictures_alone():
    level = [Ecg(record.millivolts - 5 * n, RATE) for n, record in enumerate(records())]
    stepped, expected = (beat_segments(join_records(each))[0] for each in (records(), level))
    assert stepped == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("spoilt", ["flat", "empty", "noise", "inverted"])
def test_one_bad_record_gives_no_usable_beat(spoilt):
    first, second, third = records()
    samples = {
        "flat": np.zeros(1000),
        "empty": np.empty(0),
        "noise": np.random.default_rng(0).normal(size=9000),
        "inverted": -first.millivolts,
    }[spoilt]
    beats = find_beats(join_records([Ecg(samples, RATE), second, third]))
    assert len(beats.usable) == len(find_beats(second).usable) + len(find_beats(third).usable)


def test_a_slower_record_is_brought_to_the_highest_rate():
    def wave(rate):
        return Ecg(np.sin(2 * np.pi * 5 * np.arange(2 * rate) / rate), rate)

    slow = wave(250)
    slow.millivolts[100:110] = np.nan
    resampled = join_records([slow, wave(500)]).records[0].millivolts
    assert np.isnan(resampled[200:219]).all()
    assert resampled[240:990] == pytest.approx(wave(500).millivolts[240:990], abs=1e-3)
