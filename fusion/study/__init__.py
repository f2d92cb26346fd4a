"""From data sets to a score table: the protocol, virtual subjects and running the matchers."""

from fusion.study.cohort import Cohort
from fusion.study.matchers import MultiMatcher, as_ecg_matchers, describe_matcher, recorded_matcher
from fusion.study.protocol import Protocol
from fusion.study.replay import enrolled_captures, rescore
from fusion.study.runner import score_study

__all__ = [
    "Cohort",
    "MultiMatcher",
    "Protocol",
    "as_ecg_matchers",
    "describe_matcher",
    "enrolled_captures",
    "recorded_matcher",
    "rescore",
    "score_study",
]
