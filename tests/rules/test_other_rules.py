import numpy as np
import pytest

import fusion
from fusion import And, Cascade, CustomRule, InputError, Or, ScoreTable, Single, Tries
from tests.tables import crossed

PAIR = ("fingerprint", "ecg_svm")


def test_a_custom_and_gets_the_hull_of_the_built_in_one():
    table = crossed(subjects=6)
    values = {key: np.r_[-9, table.genuine(m)] for key, m in zip("st", PAIR, strict=True)}
    rule = CustomRule(lambda a, b, s, t: (a >= s) & (b >= t), matchers=PAIR, thresholds=values)
    assert rule.sweep(table).eer == pytest.approx(And(*PAIR).sweep(table).eer)


def test_a_custom_rule_must_return_decisions():
    rule = CustomRule(lambda a, t: a - t, matchers=["ecg_svm"], thresholds={"t": [0]})
    with pytest.raises(InputError, match="True or False"):
        rule.sweep(crossed())


def test_tries_of_one_matcher_take_the_best_of_the_next_probes():
    table = crossed(gap=1)
    cube = table["ecg_svm"].reshape(12, 12, 4)
    best = np.maximum.reduce([np.roll(cube, -shift, axis=2) for shift in range(3)]).ravel()
    expected = fusion.eer(genuine=best[table.is_genuine], impostor=best[table.is_impostor])
    # The best of three is some attempt's own score, so the same thresholds serve.
    assert Tries(Single("ecg_svm"), n=3).sweep(table).eer == pytest.approx(expected)


def test_a_second_try_costs_time_only_after_a_rejection():
    table = crossed()
    once = Single("ecg_svm").measure(table, {"ecg_svm": 0})
    twice = Tries(Single("ecg_svm"), n=2).measure(table, {"ecg_svm": 0})
    assert twice.seconds.genuine == pytest.approx(4 + 4 * once.frr)
    assert twice.seconds.impostor == pytest.approx(4 + 4 * (1 - once.far))
    with pytest.raises(InputError, match="only 4"):
        Tries(Single("ecg_svm"), n=5).sweep(table)


def test_a_copied_trait_takes_each_genuine_score_of_the_claimed_subject():
    table = crossed(subjects=6)
    trials = table.trials.astype({"reference_subject": str})
    own = trials[table.is_genuine][["reference_subject", "fingerprint"]]
    spoofs = trials[table.is_impostor].drop(columns="fingerprint").merge(own)
    accepted = (spoofs.fingerprint >= 2) | ((spoofs.fingerprint >= 0) & (spoofs.ecg_svm >= -1))
    setting = {"fingerprint.low": 0, "fingerprint.high": 2, "ecg_svm": -1}
    assert Cascade(*PAIR).measure(table, setting).spoof["fingerprint"] == accepted.mean()


def test_a_spoof_limit_gives_the_lowest_frr_that_keeps_it():
    table = crossed(subjects=5, probes=3)
    rule = Or(*PAIR)
    values = [np.r_[-np.inf, table.genuine(matcher), np.inf] for matcher in PAIR]
    points = [
        rule.measure(table, dict(zip(PAIR, (a, b), strict=True)))
        for a in values[0]
        for b in values[1]
    ]
    allowed = [p.frr for p in points if p.far <= 0.1 and p.spoof["fingerprint"] <= 0.3]
    assert rule.sweep(table).at(far=0.1, spoof={"fingerprint": 0.3}).frr == min(allowed)


def test_real_attacks_replace_the_simulation_and_are_no_impostors():
    kinds = ["", "", "print", "print", "mask"]
    table = ScoreTable({"genuine": [True] + [False] * 4, "attack": kinds, "face": [5, 1, 6, 2, 9]})
    best = Single("face").sweep(table).best
    assert (best.far, best.spoof) == (0, {"mask": 1, "print": 0.5})


def test_one_copy_spoofs_every_matcher_of_its_trait():
    table = crossed(matchers="ab").with_traits({"a": "face", "b": "face"})
    point = And("a", "b").sweep(table).best
    assert point.spoof == {"face": pytest.approx(1 - point.frr)}
