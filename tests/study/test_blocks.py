"""The rule on learning, checked with matchers that write what they know into their scores."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fusion.study import Protocol
from fusion.study.blocks import cut_blocks, split_into_folds
from tests.datasets.samples import write_levels, write_record
from tests.study.toys import Level, note, run


class Spy(Level):
    """Bit N of a score is set if the copy that gave it has learnt from person pN."""

    learns_from_others = True

    def fit(self, people):
        note("fit")
        assert not hasattr(self, "known"), "not a fresh copy"
        self.known = {round(level) for levels in people for level in levels}

    def score(self, template, probes):
        return [sum(2**person for person in self.known)] * len(probes)


class ClosedSpy(Level):
    closed_set = True

    def enrol_together(self, enrolments):
        note("enrol_together")
        return [sum(2 ** round(level) for level in enrolments)] * len(enrolments)

    def score(self, template, probes):
        return [template] * len(probes)


@pytest.mark.parametrize(("people", "learnt_from", "fits"), [(10, 6, 10), (3, 1, 3), (2, 0, 1)])
def test_nobody_in_a_trial_was_learnt_from(tmp_path, calls, people, learnt_from, fits):
    table = run(write_levels(tmp_path / "ecg", people), Spy(), protocol=Protocol(probes=2))
    for trial in table.trials.itertuples():
        known = {f"p{n}" for n in range(1, people + 1) if int(trial.level) >> n & 1}
        assert not known & {trial.reference_subject, trial.probe_subject}
        assert len(known) == learnt_from
    assert calls() == {"fit": fits, "extract": 3 * people}


def test_failed_captures_are_not_learnt_from(levels):
    write_record(levels / "p4", [0] * 6000 + [3.9, 4.1] * 2000)
    table = run(levels, Spy())
    assert {int(score) >> 4 for score in table["level"][table["level"] >= 0]} == {0}


def test_a_closed_set_is_enrolled_together_once(levels, calls):
    table = run(levels, ClosedSpy())
    assert set(table["level"]) == {2 + 4 + 8}
    assert calls()["enrol_together"] == 1
    assert table.info["level"].closed_set


@given(st.sampled_from([Level, Spy, ClosedSpy]), st.integers(2, 40), st.integers(0, 9))
def test_blocks_cover_every_trial_once(matcher, count, seed):
    people = tuple(map(str, range(count)))
    covered = Counter(
        (reference, prober)
        for block in cut_blocks(matcher(), people, 6 * count, seed)
        for references, probers in block.trials
        for reference in references
        for prober in probers
    )
    assert covered == {(reference, prober): 1 for reference in people for prober in people}


def test_folds_follow_the_seed_and_not_the_order():
    people = list("abcdefghijkl")
    assert (
        split_into_folds(people, 0)
        == split_into_folds(people[::-1], 0)
        != split_into_folds(people, 1)
    )
    assert sorted(map(len, split_into_folds(people, 0))) == [2, 2, 2, 3, 3]
