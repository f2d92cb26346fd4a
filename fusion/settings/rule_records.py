"""The built-in rules as plain data, without their thresholds."""

from collections.abc import Callable, Mapping
from typing import Any

from fusion.errors import InputError, unknown_name
from fusion.rules import (
    And,
    BehaviourKnowledgeSpace,
    Cascade,
    Hierarchy,
    LikelihoodRatio,
    Logistic,
    Or,
    Rule,
    Single,
    Tries,
    Vote,
    WeightedSum,
    WeightedVote,
)

Record = dict[str, Any]

# Methods A and B are an AND or an OR once their thresholds are chosen.
_SAVED_AS = {"method_a": "and", "method_b_and": "and", "method_b_or": "or"}
_KINDS: dict[str, Callable[..., Rule]] = {
    "single": Single,
    "and": And,
    "or": Or,
    "vote": Vote,
    "cascade": Cascade,
    "hierarchy": Hierarchy,
    "sum": WeightedSum,
    "logistic": Logistic,
    "likelihood_ratio": LikelihoodRatio,
    "weighted_vote": WeightedVote,
    "bks": BehaviourKnowledgeSpace,
}
_OPTIONS = {"vote": ("k",), "hierarchy": ("k", "then"), "sum": ("normalisation",)}


def one_attempt(rule: Rule) -> Rule:
    """The rule that decides each attempt."""
    return rule.rule if isinstance(rule, Tries) else rule


def rule_record(rule: Rule) -> Record:
    once = one_attempt(rule)
    if not once.matchers:
        raise InputError(
            f"This operating point ({once.label}) uses no matcher, so it has no setting to save. "
            "Choose another point of the curve."
        )
    kind = "sum" if isinstance(once, WeightedSum) else _SAVED_AS.get(once.name, once.name)
    built_in = all(type(each).__module__.startswith("fusion.rules.") for each in (rule, once))
    if not built_in or kind not in _KINDS:
        raise InputError(
            f"The rule {rule.label!r} cannot be saved as a setting: it is your own Python code, "
            "such as a CustomRule, and a setting holds only data. Keep that code with "
            "point.thresholds, or use a built-in rule."
        )
    matchers = once.voters if isinstance(once, Hierarchy) else once.matchers
    return {
        "kind": kind,
        "matchers": list(matchers),
        **{option: getattr(once, option) for option in _OPTIONS.get(kind, ())},
        **({"tries": rule.n} if isinstance(rule, Tries) else {}),
    }


def rule_from_record(record: Mapping[str, Any]) -> Rule:
    """The rule of one attempt."""
    kind = record["kind"]
    if kind not in _KINDS:
        raise unknown_name("kind of rule", kind, _KINDS)
    options = {option: record[option] for option in _OPTIONS.get(kind, ())}
    return _KINDS[kind](*record["matchers"], **options)
