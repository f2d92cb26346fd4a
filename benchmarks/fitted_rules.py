"""How far each fitted rule's hull EER moves with the fold seed, and what fitting costs.

    python benchmarks/fitted_rules.py

The time is that of fitting and applying all of a rule's models, as a share of the time that
scikit-learn takes for ten logistic regressions on as many trials.
"""

import time

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import fusion
from fusion.rules import Rule

PAIR = ("fingerprint", "ecg_svm")
SEEDS = 20


def rules(seed: int) -> list[Rule]:
    sums = [fusion.WeightedSum(*PAIR, normalisation=n, seed=seed) for n in ("min-max", "z", "tanh")]
    others = (
        fusion.Logistic,
        fusion.LikelihoodRatio,
        fusion.WeightedVote,
        fusion.BehaviourKnowledgeSpace,
    )
    return [*sums, *(kind(*PAIR, seed=seed) for kind in others)]


def peer_seconds(scores: fusion.ScoreTable) -> float:
    rows = scores.trials[list(PAIR)].to_numpy()
    training = np.maximum(scores.reference_codes, scores.probe_codes) < 0.6 * len(scores.subjects)
    start = time.process_time()
    for _ in range(10):
        regression = LogisticRegression(class_weight="balanced", tol=1e-8, max_iter=500)
        make_pipeline(StandardScaler(), regression).fit(rows[training], scores.is_genuine[training])
    return time.process_time() - start


def main() -> None:
    scores = fusion.read_scores("reference").with_matchers(*PAIR)
    peer = min(peer_seconds(scores) for _ in range(3))
    for title, swept in (("one pairing", scores), ("all pairings", fusion.all_pairings(scores))):
        print(f"\n| {title} | median EER | over {SEEDS} fold seeds | time |\n|---|--:|--:|--:|")
        eers, seconds = np.zeros((2, SEEDS, len(rules(0))))
        for seed in range(SEEDS):
            for position, rule in enumerate(rules(seed)):
                start = time.process_time()
                eers[seed, position] = rule.sweep(swept).eer
                seconds[seed, position] = time.process_time() - start
        for rule, found, taken in zip(rules(0), eers.T, seconds.T, strict=True):
            span = f"{found.min():.2%} to {found.max():.2%}"
            ratio = np.median(taken) / peer
            print(f"| {rule.name} | {np.median(found):.2%} | {span} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
