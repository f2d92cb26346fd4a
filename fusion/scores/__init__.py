"""The score table and its file formats."""

from fusion.scores.derived import DerivedTable, Origin
from fusion.scores.formats.common import MATCHERS_AT_MAX_TRIALS, MAX_TRIALS
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.names import escape_formula, stem
from fusion.scores.pairings import (
    AllPairings,
    Scores,
    all_pairings,
    as_scores,
    count_trials,
    tables_of,
)
from fusion.scores.people import (
    count_people,
    fold_pairs,
    own_folds,
    participants,
    people_note,
    person_codes,
    split_into_folds,
)
from fusion.scores.reading import read_apart, read_scores, read_unlabelled
from fusion.scores.shipped import shipped_studies
from fusion.scores.sources import ScoreSource, as_table, content_hash
from fusion.scores.study_file import read_study_file, study_path
from fusion.scores.study_record import StudyRecord
from fusion.scores.table import LABEL_COLUMNS, ScoreTable
from fusion.scores.table_cache import TableCache
from fusion.scores.writing import ending_of, write_scores

__all__ = [
    "LABEL_COLUMNS",
    "MATCHERS_AT_MAX_TRIALS",
    "MAX_TRIALS",
    "AllPairings",
    "DerivedTable",
    "MatcherInfo",
    "Origin",
    "ScoreSource",
    "ScoreTable",
    "Scores",
    "StudyRecord",
    "TableCache",
    "all_pairings",
    "as_scores",
    "as_table",
    "content_hash",
    "count_people",
    "count_trials",
    "ending_of",
    "escape_formula",
    "fold_pairs",
    "own_folds",
    "participants",
    "people_note",
    "person_codes",
    "read_apart",
    "read_scores",
    "read_study_file",
    "read_unlabelled",
    "shipped_studies",
    "split_into_folds",
    "stem",
    "study_path",
    "tables_of",
    "write_scores",
]
