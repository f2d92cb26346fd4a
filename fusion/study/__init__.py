"""From data sets to a score table: the protocol, virtual subjects and running the matchers."""

from fusion.study.matchers import MultiMatcher, as_ecg_matchers
from fusion.study.protocol import Protocol
from fusion.study.replay import enrolled_captures, rescore
from fusion.study.runner import score_study

__all__ = [
    "MultiMatcher",
    "Protocol",
    "as_ecg_matchers",
    "enrolled_captures",
    "rescore",
    "score_study",
]
