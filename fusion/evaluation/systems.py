"""Which systems to evaluate."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from fusion.errors import InputError, unknown_name
from fusion.rules import (
    FOLDS,
    NORMALISATIONS,
    And,
    BehaviourKnowledgeSpace,
    Cascade,
    LikelihoodRatio,
    Logistic,
    Or,
    Rule,
    Single,
    Vote,
    WeightedSum,
    WeightedVote,
    method_a,
    method_b,
)
from fusion.scores import Scores, count_people, tables_of

MOST_FUSED_BY_DEFAULT = 4
MOST_ORDERS = 120


def _pairs(scores: Scores) -> list[tuple[str, str]]:
    """Every ordered pair; among many matchers, only those that capture two different traits."""
    pairs = list(itertools.permutations(scores.matchers, 2))
    if len(scores.matchers) <= MOST_FUSED_BY_DEFAULT:
        return pairs
    return [(a, b) for a, b in pairs if scores.info[a].trait != scores.info[b].trait]


def _methods(scores: Scores) -> Iterator[Rule]:
    for swept, deciding in _pairs(scores):
        gate, decider = scores.info[swept], scores.info[deciding]
        own = decider.own_threshold
        if own is not None and gate.own_threshold is None and gate.trait != decider.trait:
            yield method_a(swept, deciding, own_threshold=own)
            yield method_b(swept, deciding, reading="and", own_threshold=own)
            yield method_b(swept, deciding, reading="or", own_threshold=own)


def _every_order(matchers: Sequence[str]) -> Iterator[Rule]:
    if math.factorial(len(matchers)) > MOST_ORDERS:
        raise InputError(
            f"{len(matchers)} matchers have {math.factorial(len(matchers)):,} orders, and the "
            f"limit is {MOST_ORDERS}. Choose fewer matchers."
        )
    return (Cascade(*order) for order in itertools.permutations(matchers))


_OF_PAIRS: dict[str, Callable[..., Rule]] = {"and": And, "or": Or, "cascade": Cascade}
_OF_THREE_OR_MORE: dict[str, Callable[[Sequence[str]], Iterable[Rule]]] = {
    "and": lambda matchers: [And(*matchers)],
    "or": lambda matchers: [Or(*matchers)],
    "cascade": _every_order,
    "vote": lambda matchers: [Vote(*matchers, k=k) for k in range(2, len(matchers))],
}
_FITTED: dict[str, Callable[[Sequence[str], int], Iterable[Rule]]] = {
    "weighted_vote": lambda matchers, seed: [WeightedVote(*matchers, seed=seed)],
    "bks": lambda matchers, seed: [BehaviourKnowledgeSpace(*matchers, seed=seed)],
    "sum": lambda matchers, seed: [
        WeightedSum(*matchers, normalisation=name, seed=seed) for name in NORMALISATIONS
    ],
    "logistic": lambda matchers, seed: [Logistic(*matchers, seed=seed)],
    "likelihood_ratio": lambda matchers, seed: [LikelihoodRatio(*matchers, seed=seed)],
}
KINDS = ("single", "methods", *_OF_THREE_OR_MORE, *_FITTED)


def rules_of_kind(kind: str, scores: Scores, *, seed: int, together: bool = True) -> list[Rule]:
    """One kind's rules over pairs of the table's matchers and, with ``together``, over them all."""
    if kind not in KINDS:
        raise unknown_name("kind of rule", kind, KINDS)
    matchers = scores.matchers
    if kind == "single":
        return [Single(matcher) for matcher in matchers]
    if kind == "methods":
        return list(_methods(scores))
    if kind in _FITTED:
        return list(_FITTED[kind](matchers, seed)) if together and len(matchers) > 1 else []
    rules = [_OF_PAIRS[kind](*pair) for pair in _pairs(scores)] if kind in _OF_PAIRS else []
    if together and len(matchers) > 2:
        rules += _OF_THREE_OR_MORE[kind](matchers)
    return rules


def default_rules(scores: Scores, *, seed: int) -> tuple[list[Rule], list[str]]:
    """Every rule that suits the table, and notes on those left out."""
    notes = []
    kinds = list(KINDS)
    few = len(scores.matchers) <= MOST_FUSED_BY_DEFAULT
    if not few:
        notes.append(
            f"With more than {MOST_FUSED_BY_DEFAULT} matchers, only pairs of different traits "
            "are fused. Choose fewer matchers, or name the rules, for the rest."
        )
    elif len(scores.matchers) > 1 and min(map(count_people, tables_of(scores))) < FOLDS:
        kinds = [kind for kind in kinds if kind not in _FITTED]
        notes.append(f"Rules that learn from other subjects need {FOLDS} or more named people.")
    rules = [
        rule for kind in kinds for rule in rules_of_kind(kind, scores, seed=seed, together=few)
    ]
    return rules, notes
