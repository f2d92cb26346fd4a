"""From data sets to a score table: the protocol, virtual subjects and running the matchers."""

from fusion.study.captures import Excerpt
from fusion.study.cohort import Cohort
from fusion.study.experiment import Experiment, if_data_allows
from fusion.study.matchers import MultiMatcher, as_ecg_matchers, describe_matcher, recorded_matcher
from fusion.study.protocol import Protocol
from fusion.study.replay import enrolled_captures, rescore
from fusion.study.runner import score_study
from fusion.study.seeding import draw, shuffled

__all__ = [
    "Cohort",
    "Excerpt",
    "Experiment",
    "MultiMatcher",
    "Protocol",
    "as_ecg_matchers",
    "describe_matcher",
    "draw",
    "enrolled_captures",
    "if_data_allows",
    "recorded_matcher",
    "rescore",
    "score_study",
    "shuffled",
]
