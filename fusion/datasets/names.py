"""Reading a file's subject and date from its name."""

import datetime
import re
from collections.abc import Sequence

SUBJECT_COLUMNS = frozenset(
    word + ending
    for word in ("subject", "person", "participant", "patient")
    for ending in ("", "_id", "id")
)

_YEAR = r"(?:19|20)\d\d"
_ISO_DATE = rf"(?<!\d)({_YEAR})-(\d\d?)-(\d\d?)(?!\d)"
#: A date as it stands in a path: with the year first or last, and with or without separators.
DATE = (
    rf"{_YEAR}(?:-\d\d?-\d\d?|_\d\d_\d\d|\.\d\d\.\d\d|[01]\d[0-3]\d)"
    rf"|[0-3]\d(?:-[0-3]\d-|\.[0-3]\d\.|[0-3]\d){_YEAR}"
)
_DATE_IN_TEXT = re.compile(rf"(?<!\d)(?:{DATE})(?=(?:\d{{4}}|\d{{6}})?(?!\d))")
_REPEAT = r"(?:rec|record|recording|ses|sess|session|day|visit|run|take|trial)[-_ ]?\d+"
_SESSION_WORD = re.compile(
    r"(?i)^(?:(?:session|sess|ses|visit)[-_ .]+(?=.)|(?:session|sess|ses|visit|day|s)[-_ .]*(?=\d))"
)
_ORDINALS = ("first", "second", "third", "fourth")
_NTH_SESSION = re.compile(
    rf"(?i)(?:(\d)(?:st|nd|rd|th)|({'|'.join(_ORDINALS)}))[-_ .]?(?:session|visit|day)"
)
_BIDS = re.compile(r"(sub-[^\W_]+)(?:_.*)?")
_MARKED = re.compile(
    rf"(?i)(.+?)[-_ ]+(?:{_REPEAT}|(?:{DATE})(?:\d{{4}}|\d{{6}})?(?!\d)|\(\d+\)).*"
)
_CODED = re.compile(r"(?i)((?:s|p|id|sub|subj|subject|person|participant|patient)[-_]?\d+)[-_ ].+")
_NUMBERED = re.compile(r"(.+?)[-_ ]+\d+")
_TRAIT = re.compile(r"(?i)[-_ ]+e[ck]g(?=$|[-_ ])|^e[ck]g[-_ ]+(?!\d{4}-)")
# After one of these, a number tells the person and not the record.
_GROUP = re.compile(
    r"(?i)s|p|id|sub|subj|subject|person|participant|patient|user|volunteer|control|case|healthy"
    r"|male|female|rec|record"
)
_IMPRESSION = re.compile(r"(?i)(.+?)[-_ ]+(?:(?:imp|impression|scan)[-_ ]?)?(?:[0-9]+|\([0-9]+\))")


def natural_key(name: str) -> tuple[list[str | int], str]:
    """Sort as people count.

    >>> sorted(["rec_10", "rec_9"], key=natural_key)
    ['rec_9', 'rec_10']
    """
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def session_name(text: str) -> str:
    """A session's name without the word for session.

    >>> session_name("Session-3L"), session_name("ses-pre"), session_name("spring")
    ('3L', 'pre', 'spring')
    """
    if counted := _NTH_SESSION.fullmatch(text.strip()):
        return counted[1] or str(_ORDINALS.index(counted[2].lower()) + 1)
    return _SESSION_WORD.sub("", text.strip())


def session_key(text: str) -> str:
    """What the spellings of one session have in common.

    >>> session_key("Session-03L") == session_key("3l")
    True
    """
    return re.sub(r"^0+(?=\d)", "", session_name(text).casefold())


def people_of(stems: Sequence[str]) -> dict[str, str]:
    """The person of each of the ECG files that lie side by side.

    >>> list(people_of(["ana_1", "ana_2", "ben_1"]).values())
    ['ana', 'ana', 'ben']
    >>> list(people_of(["volunteer_1", "volunteer_2"]).values())
    ['volunteer_1', 'volunteer_2']
    """
    people, numbered = {}, {}
    for stem in stems:
        name = _TRAIT.sub("", stem) or stem
        match = _BIDS.fullmatch(name) or _MARKED.fullmatch(name) or _CODED.fullmatch(name)
        people[stem] = match[1] if match else name
        if not match and (match := _NUMBERED.fullmatch(name)) and not _GROUP.fullmatch(match[1]):
            numbered[stem] = match[1]
    # What all the names share is the study's name, and not a person's.
    return people | numbered if len(set((people | numbered).values())) > 1 else people


def is_group_word(word: str) -> bool:
    """Whether a number after this word tells a person, as it does after subject or control."""
    return bool(_GROUP.fullmatch(word))


def finger_of(stem: str) -> str | None:
    """All before the number of the impression.

    >>> finger_of("012_3_2"), finger_of("ana (2)"), finger_of("logo")
    ('012_3', 'ana', None)
    """
    match = _IMPRESSION.fullmatch(stem)
    return match[1] if match else None


def date_in(path: str, *, short: bool = False) -> datetime.date | None:
    """The first date in a path. With the year last, the day comes first if it can.

    ``short`` also reads six digits, as YYMMDD: too many other numbers look like that to guess it.

    >>> print(date_in("007/20200907_0900"), date_in("25122013"), date_in("00002300"))
    2020-09-07 2013-12-25 None
    """
    if short and re.fullmatch(r"\d{6}", path):
        path = f"20{path}"
    for match in _DATE_IN_TEXT.finditer(path):
        parts = re.findall(r"\d+", text := match[0])
        readings = [parts, parts[::-1], parts[-1:] + parts[:-1]]
        if text.isdigit():
            year, first, second = text[4:], text[:2], text[2:4]
            readings = [
                [text[:4], text[4:6], text[6:]],
                [year, second, first],
                [year, first, second],
            ]
        for reading in readings:
            if date := iso_date("-".join(reading)):
                return date
    return None


def iso_date(text: str) -> datetime.date | None:
    """The first date in a text that is written year first."""
    match = re.search(_ISO_DATE, text)
    try:
        return datetime.date(*map(int, match.groups())) if match else None
    except ValueError:
        return None
