"""The score table and its file formats."""

from fusion.scores.formats.common import MATCHERS_AT_MAX_TRIALS, MAX_TRIALS
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.names import guard, stem
from fusion.scores.reading import read_scores
from fusion.scores.shipped import shipped_studies
from fusion.scores.sources import ScoreSource, as_table
from fusion.scores.study_file import content_hash, read_study_file, study_path
from fusion.scores.study_record import StudyRecord
from fusion.scores.table import LABEL_COLUMNS, ScoreTable
from fusion.scores.table_cache import TableCache
from fusion.scores.writing import ending_of, write_scores

__all__ = [
    "LABEL_COLUMNS",
    "MATCHERS_AT_MAX_TRIALS",
    "MAX_TRIALS",
    "MatcherInfo",
    "ScoreSource",
    "ScoreTable",
    "StudyRecord",
    "TableCache",
    "as_table",
    "content_hash",
    "ending_of",
    "guard",
    "read_scores",
    "read_study_file",
    "shipped_studies",
    "stem",
    "study_path",
    "write_scores",
]
