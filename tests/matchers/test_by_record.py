import numpy as np
import pytest

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import Ecg, detect_r_peaks, join_records
from fusion.matchers import Matcher, for_several_records
from fusion.matchers.ecg_svm import EcgSvm


class LongestInterval(Matcher):
    """Knows nothing of joins: it would take the pause between two records for an interval."""

    name = "longest"

    def extract(self, capture):
        peaks = detect_r_peaks(capture.millivolts, capture.sampling_rate)
        return np.diff(peaks).max() if len(peaks) > 1 else None

    def enrol(self, features):
        return features

    def score(self, template, probes):
        return [-abs(template - probe) for probe in probes]


class Ranked(LongestInterval):
    closed_set = True

    def enrol_together(self, enrolments):
        return [features - min(enrolments) for features in enrolments]


def record(subject):
    return synthetic_ecg(seed=0, subject=subject, seconds=6)


def test_each_record_enrols_alone_and_the_scores_are_averaged():
    plain, matcher = LongestInterval(), for_several_records(LongestInterval())
    flat = Ecg(np.zeros(900), 250)
    template = matcher.enrol(matcher.extract(join_records([record(0), flat, record(1)])))
    alone = [plain.score(plain.extract(record(n)), [plain.extract(record(2))]) for n in (0, 1)]
    assert matcher.score(template, [matcher.extract(record(2))]) == pytest.approx([np.mean(alone)])
    assert matcher.extract(join_records([flat, flat])) is None


def test_a_closed_set_matcher_trains_once_for_each_record():
    matcher = for_several_records(Ranked())
    assert matcher.closed_set
    assert matcher.enrol_together([[5, 9], [7]]) == [[0, 2], [2, 0]]


def test_a_subclass_with_its_own_extraction_is_not_trusted_with_joins():
    class Retuned(EcgSvm):
        name = "retuned"

    class Rewritten(EcgSvm):
        def extract(self, capture):
            return super().extract(Ecg(-capture.millivolts, capture.sampling_rate))

    assert Retuned.pools_records
    assert not Rewritten.pools_records
