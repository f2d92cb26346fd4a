"""The words of a path, and what kind of thing each one names."""

import re
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from fusion.datasets.names import DATE, date_in


class Kind(Enum):
    DATE = auto()
    TIME = auto()
    SESSION = auto()
    REPEAT = auto()
    SUBJECT = auto()
    FINGER = auto()
    #: Describes a file or a group of people, and is nobody's name: rest, train, female, sensor2.
    CATEGORY = auto()
    #: Says only that this is data: ecg, images.
    FILLER = auto()
    UNKNOWN = auto()


class Word(NamedTuple):
    text: str
    kind: Kind
    start: int
    stop: int


_GAP = r"[-_ .]?"
_ORDINAL = r"\d(?:st|nd|rd|th)|first|second|third|fourth"
_TIME = r"(?:[01]\d|2[0-3])(?:[-_.:h]?[0-5]\d)(?:[-_.:m]?[0-5]\d)?"
_CATEGORIES = """
    real altered fake live spoof genuine impostor train training test testing dev eval validation
    enrol enroll enrolment enrollment probe gallery query reference verification template
    raw filtered processed clean noisy original easy medium hard
    rest resting exercise sit sitting stand standing supine walk walking running stress sleep
    before after pre post baseline followup morning afternoon evening night first second third
    monday tuesday wednesday thursday friday saturday sunday spring summer autumn winter old new
    male female men women young elderly healthy sick normal abnormal control patient case
    optical capacitive thermal contactless roll rolled plain flat slap latent dry wet
    chest wrist watch holter lead
"""
_GROUPINGS = (
    "site|group|batch|device|sensor|scanner|db|set|part|fold|cohort|class|lead|phase|round|week"
    "|month|year|condition|task"
)
_EXPRESSIONS = {
    Kind.DATE: rf"(?:{DATE})(?:T{_TIME}Z?|{_TIME})?",
    Kind.TIME: r"1\d{9}(?:\d{3})?",
    Kind.SESSION: (
        rf"(?:session|sess|ses|visit|day){_GAP}\d+[a-z]?|(?:session|visit)[-_ ][a-z]|ses-[^\W_]+"
        rf"|(?:{_ORDINAL}){_GAP}(?:session|visit|day)"
    ),
    Kind.REPEAT: rf"(?:rec|record|recording|run|take|trial|rep|imp|impression|scan){_GAP}\d+",
    Kind.SUBJECT: (
        rf"(?:sub|subj|subject|person|participant|patient|user|volunteer|control|case|healthy"
        rf"|male|female){_GAP}\d+|sub-[^\W_]+"
    ),
    Kind.FINGER: (
        rf"(?:left|right|[lr])?(?:thumb|index|middle|ring|little|pinky)(?:finger)?|left|right"
        rf"|finger{_GAP}\d\d?"
    ),
    Kind.CATEGORY: (
        rf"(?:{_GROUPINGS}){_GAP}(?:\d+|[a-z])(?:_[ab])?|(?:{'|'.join(_CATEGORIES.split())})s?\d?"
    ),
    Kind.FILLER: r"e[ck]gs?|data(?:set)?|recordings|records|images?|(?:finger)?prints?|fingers?",
    Kind.UNKNOWN: r"[^\W_]+",
}
_WORD = re.compile(
    "|".join(rf"(?P<{kind.name}>(?:{text})(?![^\W_]))" for kind, text in _EXPRESSIONS.items()),
    re.IGNORECASE,
)
_TIME_AFTER_DATE = re.compile(rf"[-_ ]({_TIME})(?![^\W_])")
_FINGER_CODE = re.compile(r"(?i)[lr][0-5timrl]?|f(?:0?\d|10)")


@lru_cache(maxsize=4096)
def words_of(name: str) -> tuple[Word, ...]:
    """Split the name of a file or a folder. A date is one word, and so is ``session_2``.

    >>> [word.kind.name for word in words_of("ana_Session-2_2020-01-05_0930_rest")]
    ['UNKNOWN', 'SESSION', 'DATE', 'TIME', 'CATEGORY']
    """
    words, at = [], 0
    while match := _WORD.search(name, at):
        kind, at = Kind[str(match.lastgroup)], match.end()
        if kind is Kind.DATE and not date_in(match[0]):
            kind = Kind.UNKNOWN
        words.append(Word(match[0], kind, *match.span()))
        if kind is Kind.DATE and (time := _TIME_AFTER_DATE.match(name, at)):
            words.append(Word(time[1], Kind.TIME, *time.span(1)))
            at = time.end()
    return tuple(words)


def names_a_finger(word: Word) -> bool:
    """Whether a word can name a finger or a hand: in full, or by a code like L2, RI or f07."""
    return word.kind is Kind.FINGER or bool(_FINGER_CODE.fullmatch(word.text))


def runs_of(text: str) -> list[str]:
    """The runs of letters and of digits in a word.

    >>> runs_of("f0001a")
    ['f', '0001', 'a']
    """
    return re.findall(r"\d+|[^\W\d_]+", text)


def is_count(text: str) -> bool:
    """Whether a word may just count a subject's files: 2, 02, b, s2."""
    number = re.fullmatch(r"(?i)0*(\d\d?)|[a-z]\d?", text)
    return number is not None and int(number[1] or 0) <= 12
