"""Many rules on one set of scores: held-out errors, intervals, comparisons and the verdict."""

from fusion.evaluation.assessing import errors_key
from fusion.evaluation.comparisons import Difference, Gain
from fusion.evaluation.held_out import HeldOut, balanced_error
from fusion.evaluation.held_out import limits as percentile_interval
from fusion.evaluation.inputs import prepared, read_to_evaluate
from fusion.evaluation.recommendation import Recommendation, recommend
from fusion.evaluation.result import Evaluation
from fusion.evaluation.run import OTHER_PAIRINGS, check_options, counted_by_default, evaluate
from fusion.evaluation.splits import split_by_subject
from fusion.evaluation.system import System, best_of, lowest_eer
from fusion.evaluation.systems import KINDS
from fusion.evaluation.tuning import TIME
from fusion.evaluation.validation import Validation
from fusion.evaluation.verdict import Choice, Verdict, verdict_of

__all__ = [
    "KINDS",
    "OTHER_PAIRINGS",
    "TIME",
    "Choice",
    "Difference",
    "Evaluation",
    "Gain",
    "HeldOut",
    "Recommendation",
    "System",
    "Validation",
    "Verdict",
    "balanced_error",
    "best_of",
    "check_options",
    "counted_by_default",
    "errors_key",
    "evaluate",
    "lowest_eer",
    "percentile_interval",
    "prepared",
    "read_to_evaluate",
    "recommend",
    "split_by_subject",
    "verdict_of",
]
