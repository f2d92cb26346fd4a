"""Fusion rules, and the sweeps of their thresholds."""

from fusion.rules.base import Rule
from fusion.rules.cascade import Cascade
from fusion.rules.custom import CustomRule
from fusion.rules.decision_level import BehaviourKnowledgeSpace, WeightedVote
from fusion.rules.hierarchy import Hierarchy
from fusion.rules.likelihood_ratio import LikelihoodRatio
from fusion.rules.score_level import Logistic, ScoreLevelRule, WeightedSum
from fusion.rules.sweep.curve import Curve, SweptCurve
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.thesis import method_a, method_b
from fusion.rules.tries import Tries
from fusion.rules.votes import And, Or, Single, Vote

__all__ = [
    "And",
    "BehaviourKnowledgeSpace",
    "Cascade",
    "Curve",
    "CustomRule",
    "Hierarchy",
    "LikelihoodRatio",
    "Logistic",
    "OperatingPoint",
    "Or",
    "Rule",
    "ScoreLevelRule",
    "Single",
    "SweptCurve",
    "Tries",
    "Vote",
    "WeightedSum",
    "WeightedVote",
    "method_a",
    "method_b",
]
