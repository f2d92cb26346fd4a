import pytest

import fusion
from fusion.evaluation import verdict_of
from fusion.tables import verdict_sentences, verdict_table, with_orders_merged
from tests.simulation import Population

RULES = ["single", "and", "or", "cascade"]
COPIED_FINGER = {"far": 0.01, "spoof": {"fingerprint": 0.1}}


@pytest.fixture(scope="module")
def reference():
    scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    return fusion.evaluate(scores, rules=RULES, resamples=200)


def test_a_limit_on_copied_fingers_puts_the_ecg_first(reference):
    verdict = verdict_of(reference, **COPIED_FINGER)
    first, _, cost = verdict_sentences(verdict)
    assert "check ecg_svm first, and fingerprint only when" in first
    assert verdict.chosen.point.spoof["fingerprint"] < 0.1
    assert "wait 4 s, or 5 s for the" in cost
    rows = verdict_table(verdict).data
    assert len(rows) == 6
    assert rows["system"][:2].tolist() == [
        "cascade ecg_svm → fingerprint",
        "cascade fingerprint → ecg_svm",
    ]


def test_the_gain_is_that_of_the_setting_over_a_matcher_within_the_same_limits(reference):
    gain = verdict_of(reference, **COPIED_FINGER).gain
    alone = reference.recommend(**COPIED_FINGER, among=["ecg_svm"])
    fused = reference.recommend(**COPIED_FINGER)
    assert reference.best_single.label == "fingerprint"
    assert (gain.baseline.label, gain.measure) == ("ecg_svm", "frr")
    assert gain.value == pytest.approx(alone.held_out.frr - fused.held_out.frr)
    assert gain.real


def test_a_useless_second_matcher_gives_no_real_gain():
    for seed in range(6):
        scores = fusion.all_pairings(Population(40, eer=0.04, second="useless").study(seed))
        verdict = verdict_of(fusion.evaluate(scores, rules=RULES, resamples=200), frr=0.1)
        assert not (verdict.gain and verdict.gain.real)
        assert "beyond chance" not in " ".join(verdict_sentences(verdict))


def test_limits_that_the_data_cannot_support_are_the_first_thing_said(reference):
    first, second, _ = verdict_sentences(verdict_of(reference, far=0.001, frr=0.001))
    assert first.startswith("These data cannot show")
    assert second.startswith("The nearest is")


def test_real_attacks_choose_by_adcf_and_unnamed_subjects_claim_no_real_gain():
    trials = {
        "genuine": [True] * 4 + [False] * 6,
        "attack": [""] * 7 + ["replay"] * 3,
        "voice": [9, 8, 7, 6, 1, 2, 3, 9, 8, 7],
        "liveness": [7, 8, 9, 6, 8, 7, 9, 1, 2, 3],
    }
    verdict = verdict_of(fusion.evaluate(fusion.ScoreTable(trials), rules=RULES))
    assert verdict.evaluation["voice"].eer == 0
    assert (verdict.chosen.system.rule.name, verdict.measure) == ("and", "adcf")
    assert "has not been tested against chance" in verdict_sentences(verdict)[1]


def test_only_orders_with_the_same_errors_share_a_row(reference):
    shown = with_orders_merged(reference.table("systems"), reference).shown["System"].tolist()
    assert shown[2:] == [
        "fingerprint AND ecg_svm (either order)",
        "fingerprint OR ecg_svm (either order)",
        "cascade fingerprint → ecg_svm",
        "cascade ecg_svm → fingerprint",
    ]
