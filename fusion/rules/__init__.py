"""Fusion rules, and the sweeps of their thresholds."""

from fusion.rules.base import Rule, Thresholds
from fusion.rules.cascade import Cascade
from fusion.rules.counted import CountedRule
from fusion.rules.custom import CustomRule
from fusion.rules.decision_level import BehaviourKnowledgeSpace, WeightedVote
from fusion.rules.fitted import FittedRule
from fusion.rules.hierarchy import Hierarchy
from fusion.rules.likelihood_ratio import LikelihoodRatio
from fusion.rules.score_level import Logistic, ScoreLevelRule, WeightedSum
from fusion.rules.sweep.attack_costs import Costs, LeastCost
from fusion.rules.sweep.candidates import thinned
from fusion.rules.sweep.counted import box_of
from fusion.rules.sweep.counts import ProductCounts, combined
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
from fusion.rules.sweep.minimising import Box, minimise
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.sampling import Trials
from fusion.rules.sweep.search import Limits
from fusion.rules.sweep.space import ErrorRates, Objective, Settings
from fusion.rules.thesis import method_a, method_b
from fusion.rules.tries import Tries
from fusion.rules.votes import And, Or, Single, Vote

__all__ = [
    "GENUINE",
    "IMPOSTOR",
    "And",
    "BehaviourKnowledgeSpace",
    "Box",
    "Cascade",
    "Costs",
    "CountedRule",
    "Curve",
    "CustomRule",
    "ErrorRates",
    "FittedRule",
    "Group",
    "Hierarchy",
    "LeastCost",
    "LikelihoodRatio",
    "Limits",
    "Logistic",
    "Objective",
    "OperatingPoint",
    "Or",
    "ProductCounts",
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
    "has_real_attacks",
    "method_a",
    "method_b",
    "minimise",
    "thinned",
    "trials_of",
]
