"""Do the intervals, the verdicts and the recommendations hold on simulated populations?

python -m benchmarks.interval_coverage [--runs N] [--workers N] [intervals|gains|limits ...]
"""

import argparse
import warnings
from collections.abc import Callable, Sequence

import numpy as np
from joblib import Parallel, delayed

import fusion
from fusion.evaluation import Evaluation
from tests.simulation import Population, rules

RESAMPLES = 400
REAL = [
    Population(),
    Population(eer=0.05, share=0),
    Population(eer=0.05, share=0.8),
    Population(subjects=20, eer=0.1),
    Population(subjects=200, eer=0.05),
    Population(eer=0.05, scores="heavy"),
    Population(eer=0.05, scores="integer"),
    Population(subjects=63, eer=0.05, fingers=9),
]
NO_GAIN = [
    Population(second="useless"),
    Population(second="useless", subjects=20, eer=0.05),
    Population(second="useless", subjects=200, eer=0.05),
    Population(second="useless", eer=0.05, share=0),
    Population(second="useless", eer=0.05, scores="heavy"),
    Population(second="useless", eer=0.05, scores="integer"),
    Population(second="copy", subjects=20, eer=0.05),
    Population(second="rescaled", eer=0.05),
]
LIMITS = [
    (Population(), {"far": 0.01, "frr": 0.01}),
    (Population(), {"far": 0.015, "frr": 0.02}),
    (Population(), {"far": 0.01, "spoof": {"a": 0.1}}),
    (Population(), {"far": 0.02, "seconds": 1.6, "spoof": {"b": 0.3}}),
    (Population(subjects=20, eer=0.05, scores="heavy"), {"far": 0.08, "frr": 0.12}),
    (Population(eer=0.03, scores="integer"), {"frr": 0.03}),
]


def evaluated(population: Population, paired: bool, seed: int, **options: int) -> Evaluation:
    with warnings.catch_warnings(action="ignore"):
        study = population.study(seed)
        scores = fusion.all_pairings(study) if paired else study
        return fusion.evaluate(scores, rules=rules(), seed=seed, **options)


def covered(population: Population, paired: bool, seed: int, truths: list[float]) -> list[float]:
    result = evaluated(population, paired, seed, resamples=RESAMPLES)
    a, _, both, either, cascade, _ = systems = result.systems
    truth = dict(zip(systems, truths, strict=True))
    checks = [(system.interval, truth[system]) for system in (a, both, either, cascade)]
    checks.append((result.difference(a, cascade).interval, truth[a] - truth[cascade]))
    tested = result._validation.held_out(cascade.rule)
    if population.second in ("independent", "useless"):
        rates = [population.rates(cascade.rule, setting) for setting in tested.tuned.settings]
        for name in ("far", "frr"):
            mean = np.mean([each[name] for each in rates])
            checks.append((getattr(cascade.held_out, f"{name}_interval"), mean))
    # The truth comes from a grid, which is good to a small fraction of itself.
    hits = [low - 2e-5 <= value <= high + 2e-5 for (low, high), value in checks]
    return [*hits, *[np.nan] * (7 - len(hits)), result.gain.real]


def holds(population: Population, paired: bool, seed: int, limits: dict) -> list[float]:
    result = evaluated(population, paired, seed, folds=0, resamples=0)
    flat = {name: limit for name, limit in limits.items() if name != "spoof"}
    flat |= {f"spoof {trait}": limit for trait, limit in limits.get("spoof", {}).items()}

    def is_within(point: fusion.rules.OperatingPoint) -> bool:
        rates = population.rates(point.rule, point.thresholds)
        return all(rates[name] <= limit for name, limit in flat.items())

    found = result.recommend(**limits)
    fastest = result.fastest(**limits) if limits == LIMITS[0][1] else None
    return [
        found.supported,
        is_within(found.point) if found.supported else np.nan,
        is_within(fastest) if fastest else np.nan,
    ]


def print_table(headings: Sequence[str], measure: Callable, cases: list, options) -> None:
    print("\n| population | pairings |", " | ".join(headings), "|")
    for population, more in cases:
        for paired in (False, True):
            runs = Parallel(options.workers)(
                delayed(measure)(population, paired, seed, more) for seed in range(options.runs)
            )
            with warnings.catch_warnings(action="ignore"):
                rates = np.nanmean(np.array(runs, dtype=float), axis=0)
            name = f"{population}{f', {more}' if isinstance(more, dict) else ''}"
            cells = ("" if np.isnan(rate) else f"{rate:.1%}" for rate in rates)
            print(f"| {name} | {'all' if paired else 'one'} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["intervals", "gains", "limits"])
    parser.add_argument("--runs", type=int, default=150)
    parser.add_argument("--workers", type=int, default=-1)
    options = parser.parse_args()
    headings = ["single", "AND", "OR", "cascade", "difference", "held-out FAR", "held-out FRR"]
    for part, populations in {"intervals": REAL, "gains": NO_GAIN}.items():
        if part in options.parts:
            cases = [(each, [each.hull_eer(rule) for rule in rules()]) for each in populations]
            print_table([*headings, "gain called real"], covered, cases, options)
    if "limits" in options.parts:
        print_table(["supported", "limits hold", "fastest holds"], holds, LIMITS, options)
