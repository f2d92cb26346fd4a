import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal, norm
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import fusion
from fusion import InputError, LikelihoodRatio, Logistic, ScoreTable, WeightedSum, WeightedVote
from fusion.rules import training
from fusion.rules.fitted import FittedRule
from tests.tables import crossed

PAIR = ("fingerprint", "ecg_svm")
SUMS = [WeightedSum(*PAIR, normalisation=name) for name in ("min-max", "z", "tanh")]
ON_DECISIONS = [WeightedVote(*PAIR), fusion.BehaviourKnowledgeSpace(*PAIR)]
RULES = [*SUMS, Logistic(*PAIR), LikelihoodRatio(*PAIR), *ON_DECISIONS]


def fused_by_final_model(rule, table, scores):
    new = ScoreTable({"genuine": False, **dict(zip(PAIR, np.transpose(scores), strict=True))})
    return rule.fit(table).columns(new)[0]


def with_scores(table, genuine, impostor):
    scores = np.where(table.is_genuine[:, None], genuine, impostor)
    return ScoreTable(table.trials.assign(**dict(zip(PAIR, scores.T, strict=True))))


@pytest.mark.parametrize("swept", ["the training table", "some of its trials"])
def test_no_model_scores_a_subject_that_it_saw(swept):
    table = crossed(subjects=11, probes=12)
    named = ScoreTable(table.trials.assign(a=table.reference_codes, b=table.probe_codes))
    used = []

    class Spy(FittedRule):
        name = label = "spy"

        def learn(self, training):
            return {"seen": set(training.genuine.ravel()) | set(training.impostor.ravel())}

        def fuse(self, values, scores):
            used.append((values["seen"], scores))
            return np.zeros(scores.shape[1])

    scored = named if swept == "the training table" else named.select(named.probe_codes > 0)
    Spy("a", "b").fit(named).sweep(scored)
    assert sum(scores.shape[1] for _, scores in used) == len(scored)
    for seen, scores in used:
        assert seen.isdisjoint(scores.ravel())
        # A model kept for one kind of trial would give that kind away.
        assert set(scores[0] == scores[1]) == {True, False}


@pytest.mark.parametrize(
    "rule",
    [
        *(fusion.WeightedSum(*PAIR, normalisation=n) for n in ("min-max", "z", "tanh")),
        fusion.Logistic(*PAIR),
        fusion.LikelihoodRatio(*PAIR),
    ],
    ids=str,
)
def test_score_level_rules_reach_the_optimum_for_normal_scores_on_any_scale(rule):
    table = crossed(subjects=40, probes=30, gap=2)
    rescaled = ScoreTable(table.trials.assign(fingerprint=table["fingerprint"] * 80 + 500))
    assert rule.sweep(rescaled).eer == pytest.approx(norm.sf(2 * np.sqrt(2) / 2), abs=0.012)


def test_a_failure_in_one_matcher_leaves_the_other_to_decide():
    table = crossed()
    trials = table.trials.copy()
    trials.loc[[0, 1], "fingerprint"], trials.loc[1, "ecg_svm"] = np.nan, np.nan
    broken = ScoreTable(trials)
    (fused,) = fusion.WeightedSum(*PAIR).fit(broken).columns(broken)
    assert np.flatnonzero(np.isnan(fused)).tolist() == [1]


def test_equal_weights_give_the_plain_votes():
    table = crossed(matchers="abc", gap=1.5)
    fixed = dict.fromkeys("abc", 0.0)
    points = [fusion.Vote(*"abc", k=k).measure(table, fixed) for k in (1, 2, 3)]
    rule = fusion.WeightedVote(*"abc", fixed=fixed, weights=dict.fromkeys("abc", 1))
    assert rule.sweep(table).eer == pytest.approx(
        fusion.Curve([(p.far, p.frr) for p in points]).eer
    )


@pytest.mark.filterwarnings("ignore:.*distances")
def test_behaviour_knowledge_learns_a_pattern_that_no_vote_can():
    table = crossed(matchers="a", gap=0)
    agreeing = pd.Series(np.where(table.is_genuine, table["a"], -table["a"]))
    xor = ScoreTable(table.trials.assign(b=agreeing))
    fixed = {"a": 0, "b": 0}
    assert fusion.BehaviourKnowledgeSpace("a", "b", fixed=fixed).sweep(xor).eer == 0
    assert fusion.WeightedVote("a", "b", fixed=fixed).sweep(xor).eer > 0.2


@pytest.mark.filterwarnings("error")
def test_logistic_regression_finds_nothing_in_constant_scores():
    table = ScoreTable(crossed(subjects=7).trials.assign(fingerprint=1, ecg_svm=1))
    assert fusion.Logistic(*PAIR).sweep(table).eer == 0.5


def test_logistic_regression_agrees_with_scikit_learn():
    table = crossed(subjects=30, gap=3)
    scores = table.trials[list(PAIR)].to_numpy()
    regression = LogisticRegression(class_weight="balanced", tol=1e-10, max_iter=1000)
    peer = make_pipeline(StandardScaler(), regression).fit(scores, table.is_genuine)
    ours = fused_by_final_model(Logistic(*PAIR), table, scores)
    assert ours == pytest.approx(peer.decision_function(scores), abs=1e-4)


def test_the_likelihood_ratio_is_that_of_the_true_densities_and_of_their_marginals():
    table = crossed(subjects=10, probes=600)
    genuine = multivariate_normal([2, 1], [[2, 0.8], [0.8, 1]], seed=0)
    impostor = multivariate_normal([0, 0], [[1, -0.3], [-0.3, 1]], seed=1)
    table = with_scores(table, genuine.rvs(len(table)), impostor.rvs(len(table)))
    points = [[0, 0], [1, 1], [2, 0], [0.5, -1], [2, 1.5]]
    found = fused_by_final_model(LikelihoodRatio(*PAIR), table, [*points, [1.5, np.nan]])
    assert found[:-1] == pytest.approx(genuine.logpdf(points) - impostor.logpdf(points), abs=0.15)
    assert found[-1] == pytest.approx(norm.logpdf(1.5, 2, 2**0.5) - norm.logpdf(1.5), abs=0.1)


def test_the_likelihood_ratio_reaches_an_optimum_that_no_line_can():
    table, random = crossed(subjects=10, probes=200), np.random.default_rng(0)
    noise = random.normal(size=(len(table), 2))
    # Each genuine trial succeeds in one matcher only, so the best rule is all but an OR.
    table = with_scores(table, noise + 4 * np.eye(2)[random.integers(2, size=len(table))], noise)
    cut = np.linspace(0, 4, 4001)
    optimum = np.maximum(1 - norm.cdf(cut) ** 2, norm.cdf(cut - 4) * norm.cdf(cut)).min()
    assert LikelihoodRatio(*PAIR).sweep(table).eer == pytest.approx(optimum, abs=0.006)
    assert Logistic(*PAIR).sweep(table).eer > 2 * optimum


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("rule", RULES, ids=str)
@pytest.mark.parametrize("flaw", ["few", "binary", "constant", "failed", "gaps", "duplicate"])
def test_awkward_scores_leave_a_rule_sound(rule, flaw):
    table = crossed(subjects=6 if flaw == "few" else 20, probes=1 if flaw == "few" else 4, gap=8)
    first = table["fingerprint"]
    column = {
        "few": first,
        "binary": first > 0,
        "constant": 0.1,
        "failed": np.nan,
        "gaps": np.where(np.arange(len(table)) % 3, first, np.nan),
        "duplicate": table["ecg_svm"],
    }[flaw]
    curve = rule.sweep(ScoreTable(table.trials.assign(fingerprint=column)))
    assert np.isfinite(curve.rule.columns(curve.scores)[0]).all()
    assert curve.eer < (0.1 if flaw in ("few", "gaps") else 0.02)


@pytest.mark.parametrize("seed", range(3))
def test_a_failure_code_in_some_folds_does_not_split_the_scale(seed):
    table = crossed(subjects=25, probes=2, gap=4)
    coded = np.where(table.probe_codes == 3, -100, table["fingerprint"])
    table = ScoreTable(table.trials.assign(fingerprint=coded))
    rule = WeightedSum(*PAIR, normalisation="min-max", seed=seed)
    one_model = rule.with_values(rule.fit(table).fitted_values).sweep(table).eer
    assert rule.sweep(table).eer == pytest.approx(one_model, abs=0.02)


@pytest.mark.filterwarnings("ignore:.*failure")
def test_a_subject_whose_scores_are_a_failure_code_costs_only_their_own_trial():
    folder = Path(__file__).parents[1] / "field_cases/minmax-failure-code"
    scores = fusion.read_scores(folder / "face.csv", folder / "finger.csv")
    for seed in range(5):
        rule = WeightedSum(*scores.matchers, normalisation="min-max", seed=seed)
        assert rule.sweep(scores).eer == pytest.approx(1 / 21, abs=0.002)


@pytest.mark.parametrize("rule", ON_DECISIONS, ids=str)
def test_every_fold_gives_only_the_scores_that_the_final_model_can(rule):
    table = crossed(gap=1.5)
    patterns = [[-9, -9], [-9, 9], [9, -9], [9, 9]]
    possible = fused_by_final_model(rule, table, patterns)
    assert set(rule.fit(table).columns(table)[0]) == set(possible)


@pytest.mark.filterwarnings("ignore:.*distances")
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_useless_matchers_gain_nothing_from_fitting(rule):
    def area(fitted, table):
        (fused,) = fitted.columns(table)
        return fusion.metrics.auc(
            genuine=fused[table.is_genuine], impostor=fused[table.is_impostor]
        )

    tables = [crossed(subjects=10, probes=2, gap=0, seed=seed) for seed in range(20)]
    assert np.mean([area(rule.fit(table), table) for table in tables]) < 0.53
    if isinstance(rule, Logistic | LikelihoodRatio):  # whereas these do, on their training trials
        seen = [area(rule.with_values(rule.fit(table).fitted_values), table) for table in tables]
        assert np.mean(seen) > 0.55


@pytest.mark.parametrize("rule", RULES, ids=str)
def test_fitted_values_rebuild_the_final_model_through_json(rule):
    table = crossed()
    values = json.loads(json.dumps(rule.fit(table).fitted_values))
    expected = fused_by_final_model(rule, table, table.trials[list(PAIR)].to_numpy())
    assert np.array_equal(rule.with_values(values).columns(table)[0], expected)
    with pytest.raises(InputError, match="not the fitted values"):
        rule.with_values({})


def test_a_second_fit_fits_anew_and_a_sweep_does_not():
    first, second = crossed(seed=1), crossed(seed=2)
    fitted = Logistic(*PAIR).fit(first)
    assert fitted.fit(second).fitted_values == Logistic(*PAIR).fit(second).fitted_values
    assert fitted.fit(second).fitted_values != fitted.fitted_values
    assert fitted.sweep(second).rule.fitted_values == fitted.fitted_values
    tried = fusion.Tries(fitted, n=2).measure(second, {"fused": 0})
    assert tried.rule.rule.fitted_values == fitted.fitted_values


def test_a_large_table_is_sampled_but_keeps_its_range_and_mix(monkeypatch):
    def values(normalisation):
        return WeightedSum(*PAIR, normalisation=normalisation).fit(crossed(40, 10)).fitted_values

    whole = values("min-max"), values("z")
    monkeypatch.setattr(training, "MOST_TRAINING_TRIALS", 2000)
    assert values("min-max")["spread"] == whole[0]["spread"]
    assert values("z")["centre"] != whole[1]["centre"]
    assert values("z")["centre"] == pytest.approx(whole[1]["centre"], abs=0.07)


def test_rules_that_differ_have_different_labels():
    weights = [None, dict(zip(PAIR, (1, 2), strict=True)), dict(zip(PAIR, (2, 1), strict=True))]
    fixed = [None, {"fingerprint": 1}, {"fingerprint": 1.0000001}, {"ecg_svm": 1}]
    rules = [
        *(WeightedSum(*PAIR, weights=w) for w in weights),
        *(WeightedVote(*PAIR, weights=w, fixed=f) for w in weights for f in fixed),
        *(fusion.BehaviourKnowledgeSpace(*PAIR, fixed=f) for f in fixed),
    ]
    assert len({rule.label for rule in rules}) == len(rules)
    assert rules[0].label == "z sum of fingerprint, ecg_svm"


@pytest.mark.parametrize("rule", [SUMS[1], Logistic(*PAIR), WeightedVote(*PAIR)], ids=str)
def test_all_pairings_teach_what_the_table_does_though_they_repeat_its_trials(rule):
    table = crossed(subjects=20, gap=2)
    paired, plain = rule.fit(fusion.all_pairings(table)), rule.fit(table)
    for key in paired.fitted_values.keys() & {"weights", "centre", "spread"}:
        assert paired.fitted_values[key] == pytest.approx(plain.fitted_values[key], rel=0.2)


def test_a_fit_does_not_take_pairings_of_its_own_subjects_for_new_people():
    table, rule = crossed(), Logistic(*PAIR)
    paired = fusion.all_pairings(table)
    assert rule.fit(table).sweep(paired).eer == rule.sweep(paired).eer
    other = rule.fit(crossed(seed=1))
    assert other.sweep(paired).rule is other
