import json

import pytest
from click.testing import CliRunner
from scipy.stats import beta

import fusion
from fusion import InputError, ScoreTable
from fusion.cli import main
from tests.evaluation.test_inference import evaluations
from tests.simulation import Population
from tests.tables import crossed


@pytest.mark.parametrize("paired", [False, True], ids=["one pairing", "all pairings"])
def test_the_limits_hold_on_the_population_where_the_fastest_setting_breaks_them(paired):
    population, limits = Population(subjects=40, eer=0.03), {"far": 0.05, "frr": 0.1}
    limits["spoof"] = {"a": 0.3}

    def holds(point):
        true = population.rates(point.rule, point.thresholds)
        return true["far"] <= 0.05 and true["frr"] <= 0.1 and true["spoof a"] <= 0.3

    results = list(evaluations(population, paired, 8, resamples=0, folds=0, steps=40))
    supported = [found for result in results if (found := result.recommend(**limits)).supported]
    assert len(supported) >= 5
    assert all(holds(found.point) for found in supported)
    assert not all(holds(result.fastest(**limits)) for result in results)


def test_a_time_limit_decides_the_order():
    result = next(evaluations(Population(), True, 1, resamples=0))
    found = result.recommend(far=0.02, seconds=2.5)
    assert found.supported and found.point.rule.matchers == ("a", "b")
    assert found.point.seconds.genuine < found.upper["seconds"] <= 2.5
    assert found.held_out.far < 0.02


def test_too_few_trials_give_the_nearest_setting_and_the_number_that_it_would_take():
    table = crossed(30, 1, ["a"], gap=30)
    result = fusion.evaluate(ScoreTable({"genuine": table.is_genuine, "a": table["a"]}))
    found = result.recommend(far=0.05, frr=0.01)
    assert (found.supported, found.unmet, found.point.frr) == (False, ["frr"], 0)
    assert found.upper["frr"] == pytest.approx(beta.ppf(0.95, 1, 30))
    assert found.subjects_needed == 300  # the rule of three


def test_no_number_of_subjects_helps_a_useless_matcher():
    result = fusion.evaluate(crossed(20, 4, ["a"], gap=0.2), resamples=0)
    found = result.recommend(far=0.1, frr=0.1)
    assert (found.supported, found.subjects_needed) == (False, None)
    assert not result.recommend(far=0.001).supported
    with pytest.raises(InputError, match="Give a limit"):
        result.recommend()


def test_the_command_pairs_files_of_different_people_and_recommends(tmp_path):
    tables = {
        "face": crossed(30, 4, ["face"], gap=4),
        "voice": crossed(21, 3, ["voice"], gap=4, seed=1),
    }
    for name, table in tables.items():
        fusion.write_scores(table, tmp_path / f"{name}.csv")
    options = "--all-pairings --json --rule single --rule and --max-far 0.05 --max-spoof face=0.2"
    files = [str(tmp_path / f"{name}.csv") for name in tables]
    ran = CliRunner().invoke(main, ["evaluate", *files, *options.split(), "--costs", "1", "5", "5"])
    found = json.loads(ran.stdout)
    curve = fusion.And("face", "voice").sweep(fusion.all_pairings(*tables.values()))
    assert found["systems"][2]["eer"] == curve.eer
    assert found["systems"][2]["min_adcf"] == curve.min_adcf(fusion.Costs(costs=(1, 5, 5))).cost
    assert [table["subjects"] for table in found["all_pairings"]] == [30, 21]
    assert found["recommendation"]["supported"]
    assert found["recommendation"]["upper"]["spoof face"] <= 0.2


def test_a_matcher_that_the_setting_switches_off_stays_off_on_held_out_people():
    result = fusion.evaluate("reference", rules=[fusion.Or("fingerprint", "ecg_svm")], resamples=0)
    found = result.recommend(spoof={"fingerprint": 0.1})
    assert found.point.switched_off == ["fingerprint"]
    assert found.held_out_spoof["fingerprint"] == pytest.approx(found.held_out.far, rel=0.1)


def test_one_person_gives_no_interval():
    table = crossed(6, 2, ["a"], study={"people": {"a": {f"s00{at}": "ana" for at in range(6)}}})
    assert fusion.evaluate(table)["a"].interval is None
