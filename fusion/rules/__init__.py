"""Fusion rules, and the sweeps of their thresholds."""

from fusion.rules.base import Decisions, Rule, Thresholds
from fusion.rules.cascade import Cascade
from fusion.rules.counted import CountedRule
from fusion.rules.custom import CustomRule
from fusion.rules.decision_level import BehaviourKnowledgeSpace, FittedOnDecisions, WeightedVote
from fusion.rules.fitted import FOLDS, FittedRule
from fusion.rules.hierarchy import Hierarchy
from fusion.rules.likelihood_ratio import LikelihoodRatio
from fusion.rules.score_level import NORMALISATIONS, Logistic, ScoreLevelRule, WeightedSum
from fusion.rules.sweep.attack_costs import Costs, LeastCost, rates_of, spoof_rate
from fusion.rules.sweep.candidates import thinned
from fusion.rules.sweep.counted import box_of
from fusion.rules.sweep.counts import Counts, ProductCounts, combined
from fusion.rules.sweep.curve import Curve, SweptCurve
from fusion.rules.sweep.groups import (
    GENUINE,
    IMPOSTOR,
    Group,
    attack_names,
    attack_sizes,
    has_real_attacks,
    trials_of,
)
from fusion.rules.sweep.limited import LimitedCurve
from fusion.rules.sweep.minimising import Box, minimise
from fusion.rules.sweep.own_units import Role, in_own_units, shown_thresholds, threshold_roles
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.quoting import exact
from fusion.rules.sweep.sampling import Trials
from fusion.rules.sweep.search import Limits
from fusion.rules.sweep.space import ErrorRates, Objective, Settings
from fusion.rules.thesis import method_a, method_b
from fusion.rules.tries import Tries
from fusion.rules.votes import And, Or, Single, Vote

__all__ = [
    "FOLDS",
    "GENUINE",
    "IMPOSTOR",
    "NORMALISATIONS",
    "And",
    "BehaviourKnowledgeSpace",
    "Box",
    "Cascade",
    "Costs",
    "CountedRule",
    "Counts",
    "Curve",
    "CustomRule",
    "Decisions",
    "ErrorRates",
    "FittedOnDecisions",
    "FittedRule",
    "Group",
    "Hierarchy",
    "LeastCost",
    "LikelihoodRatio",
    "LimitedCurve",
    "Limits",
    "Logistic",
    "Objective",
    "OperatingPoint",
    "Or",
    "ProductCounts",
    "Role",
    "Rule",
    "ScoreLevelRule",
    "Settings",
    "Single",
    "SweptCurve",
    "Thresholds",
    "Trials",
    "Tries",
    "Vote",
    "WeightedSum",
    "WeightedVote",
    "attack_names",
    "attack_sizes",
    "box_of",
    "combined",
    "exact",
    "has_real_attacks",
    "in_own_units",
    "method_a",
    "method_b",
    "minimise",
    "rates_of",
    "shown_thresholds",
    "spoof_rate",
    "thinned",
    "threshold_roles",
    "trials_of",
]
