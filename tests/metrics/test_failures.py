import numpy as np
import pytest
from hypothesis import given
from sklearn.isotonic import IsotonicRegression

import fusion
from fusion import ScoreTable, metrics
from tests.tables import crossed, small_tables


def with_failures(**more):
    """One of ten subjects fails to enrol, two of 40 probes to acquire, and one more trial fails."""
    trials = crossed(subjects=10, matchers="a").trials
    failed = (trials.reference_subject == "s003") | trials.probe.isin(["s001-0", "s002-3"])
    failed[1] = True
    return ScoreTable(trials.assign(a=trials.a.mask(failed)), **more)


def test_failures_are_inferred_from_references_and_probes_that_never_have_a_score():
    rates = metrics.failure_rates(with_failures(), "a")
    assert (rates.fte, rates.fta, rates.other_failed_trials) == (1 / 10, 2 / 40, 1)
    assert not rates.recorded


def test_a_study_s_own_record_is_used_for_the_trials_that_are_left():
    record = {"enrolments": ["s003"], "probes": ["s001-0"]}
    table = with_failures(study={"failed_captures": {"a": record}})
    rates = metrics.failure_rates(table, "a")
    assert (rates.fte, rates.fta, rates.other_failed_trials, rates.recorded) == (0.1, 1 / 40, 10, 1)
    assert metrics.failure_rates(table.select(table.reference_codes != 3), "a").fte == 0


def test_without_names_there_are_only_failed_trials():
    rates = metrics.failure_rates(ScoreTable({"genuine": [True, False], "a": [1, np.nan]}), "a")
    assert np.isnan([rates.fte, rates.fta]).all()
    assert rates.other_failed_trials == 1


def test_the_table_takes_the_errors_apart():
    table = with_failures()
    result = fusion.evaluate(table, folds=0, resamples=0)
    (row,) = result.table("failures").data.itertuples()
    genuine, impostor = table.genuine("a"), table.impostor("a")
    assert row.fmr == metrics.fmr(impostor=impostor, threshold=row.threshold)
    assert row.fnmr == metrics.fnmr(genuine=genuine, threshold=row.threshold)
    assert row.far == pytest.approx(row.fmr * np.isfinite(impostor).mean())
    assert 1 - row.frr == pytest.approx((1 - row.fnmr) * (40 - 4 - 2 - 1) / 40)


@given(small_tables(matchers="a"))
def test_minimum_cllr_is_that_of_isotonic_regression_and_never_exceeds_cllr(table):
    scores = {"genuine": table.genuine("a") - 2, "impostor": table.impostor("a") - 2}
    assert metrics.min_cllr(**scores) <= metrics.cllr(**scores) + 1e-12

    known, genuine = ~np.isnan(table["a"]), table.is_genuine
    weights = np.where(genuine, 1 / genuine.sum(), 1 / (~genuine).sum())
    chance = np.full(len(table), 0.5)
    if known.any():
        calibration = IsotonicRegression().fit(table["a"][known], genuine[known], weights[known])
        chance[known] = calibration.predict(table["a"][known])
    bits = -weights @ np.log2(np.where(genuine, chance, 1 - chance)) / 2
    assert metrics.min_cllr(**scores) == pytest.approx(bits)
