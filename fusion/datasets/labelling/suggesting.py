"""The likeliest pattern for a set of paths. It is only ever shown, for the user to confirm."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePosixPath

from fusion.datasets.labelling.ambiguity import is_position, is_session_code
from fusion.datasets.labelling.words import Kind, Word, is_count, names_a_finger, runs_of, words_of

_SAFE_IN_A_SHELL = re.compile(r"[\w ./-]*")
_BY_KIND = {Kind.SESSION: "{session}", Kind.REPEAT: "{impression}", Kind.TIME: "*"}


@dataclass(eq=False)
class _Column:
    """One place in every path: a folder, a word, or a run of letters or digits within a word."""

    separator: str
    values: list[str]
    starts_a_name: bool = False
    field: str | None = None

    @property
    def distinct(self) -> set[str]:
        return set(self.values)

    @property
    def words(self) -> list[Word]:
        return [word for value in self.distinct for word in words_of(value)]

    def follows(self, other: "_Column") -> bool:
        """Whether the other column's value decides this one's."""
        return len(set(zip(other.values, self.values, strict=True))) == len(other.distinct)


def suggest_pattern(paths: Sequence[str], *, fingers: bool) -> str:
    """Give each place in the paths the field that its values suggest.

    >>> paths = ["lab/001.csv", "lab/002.csv", "home/001.csv", "home/003.csv"]
    >>> suggest_pattern(paths, fingers=False)
    '*/{subject}'
    """
    parts = [PurePosixPath(path).with_suffix("").parts for path in paths]
    depths = {len(own) - 1 for own in parts}
    columns: list[_Column] = []
    for at in (*range(min(depths)), -1):
        words = _word_columns([own[at] for own in parts])
        start = "/" * bool(columns) + "**/" * (at < 0 and len(depths) > 1)
        words[0].separator = start + words[0].separator
        words[0].starts_a_name = True
        columns += words
    for column in columns:
        column.field = column.field or _evident_field(column, fingers)
    unexplained = [column for column in columns if column.field is None]
    subject = max(unexplained or columns[::-1], key=_likeness_to_subjects)
    subject.field = "{subject}"
    unexplained = [column for column in columns if column.field is None]
    for column in unexplained:
        column.field = _other_field(column, subject, columns, fingers)
    pattern = "".join(column.separator + str(column.field) for column in columns)
    return re.sub(r"(?<=[^/*])\*\*+|(?<=/)\*\*+$", "*", pattern)


def _word_columns(stems: list[str]) -> list[_Column]:
    """The words that all the names have, from the left, and a star if some names go on."""
    split = [words_of(stem) or (Word(stem, Kind.UNKNOWN, 0, len(stem)),) for stem in stems]
    columns, ends = [], [0] * len(stems)
    for words in zip(*split, strict=False):
        gaps = [stem[end : word.start] for stem, end, word in zip(stems, ends, words, strict=True)]
        gap = Counter(gaps).most_common(1)[0][0]
        ends = [word.stop for word in words]
        plain = len(set(gaps)) == 1 and _SAFE_IN_A_SHELL.fullmatch(gap)
        columns += _split_runs(gap if plain else "?" * len(gap), words)
    if any(end < len(stem) for stem, end in zip(stems, ends, strict=True)):
        columns.append(_Column("", [""] * len(stems), field="*"))
    return columns


def _split_runs(separator: str, words: Sequence[Word]) -> list[_Column]:
    """A word like f0001 or P01S2 is several columns, if each of its varying runs recurs."""
    whole = _Column(separator, [word.text for word in words])
    runs = [runs_of(word.text) for word in words]
    if len(set(map(len, runs))) > 1 or any(word.kind is not Kind.UNKNOWN for word in words):
        return [whole]
    columns = [_Column("", list(values)) for values in zip(*runs, strict=True)]
    varying = [column for column in columns if len(column.distinct) > 1]
    if len(varying) < 2 or all(map(names_a_finger, words)) or any(map(whole.follows, varying)):
        return [whole]
    columns[0].separator = separator
    return columns


def _evident_field(column: _Column, fingers: bool) -> str | None:
    kinds = {word.kind for word in column.words}
    if fingers and kinds == {Kind.FINGER}:
        return "{finger}"
    if len(column.distinct) == 1:
        return column.values[0] if _SAFE_IN_A_SHELL.fullmatch(column.values[0]) else "*"
    if kinds == {Kind.DATE}:
        return (
            "{date}" if all(len(re.findall(r"\d", v)) <= 8 for v in column.distinct) else "{date}*"
        )
    if len(kinds) == 1 and (field := _BY_KIND.get(min(kinds, key=str))):
        return field
    describes = kinds <= {Kind.CATEGORY, Kind.FILLER, Kind.FINGER}
    return "*" if describes or column.distinct <= {"M", "F", "m", "f"} else None


def _likeness_to_subjects(column: _Column) -> tuple[bool, bool, bool, int, int]:
    """Subjects are marked as such, have several files each, and are many, with long names."""
    marked = all(word.kind is Kind.SUBJECT for word in column.words)
    recurs = len(column.distinct) < len(column.values)
    counts = all(is_count(value) and len(value) < 3 for value in column.distinct)
    counts |= all(map(is_session_code, column.distinct))
    many = 0 if counts else len(column.distinct)
    return marked, recurs, not counts, many, min(max(map(len, column.distinct)), 3)


def _other_field(column: _Column, subject: _Column, columns: list[_Column], fingers: bool) -> str:
    at = columns.index(column)
    glued = not column.separator and not column.starts_a_name
    glued |= at + 1 < len(columns) and columns[at + 1] is subject and not subject.separator
    if all(re.fullmatch(r"(?i)s\d", value) for value in column.distinct):
        return "{session}"
    if not fingers or column.follows(subject):
        return "{impression}" if glued else "*"
    if all(map(names_a_finger, column.words)) and at > columns.index(subject):
        return "{finger}"
    if not _is_number(column):
        return "{impression}" if glued else "*"
    counted_later = any(
        _is_number(c) or c.field == "{impression}" for c in columns[at + 1 :] if len(c.distinct) > 1
    )
    is_finger = at > columns.index(subject) and (
        counted_later or any(is_position(c.values[0]) for c in columns[:at])
    )
    return "{finger}" if is_finger else "{impression}"


def _is_number(column: _Column) -> bool:
    return all(value.isdigit() for value in column.distinct)
