"""What names tell: whose a file is, and when it was made."""

import datetime
import re
from collections.abc import Sequence

SUBJECT_COLUMNS = frozenset(
    word + ending
    for word in ("subject", "person", "participant", "patient")
    for ending in ("", "_id", "id")
)

_DATE = r"(?<!\d)((?:19|20)\d\d)-(\d\d?)-(\d\d?)(?!\d)"
_REPEAT = r"(?:rec|record|recording|ses|sess|session|day|visit|run|take|trial)[-_ ]?\d+"
_SESSION_WORD = re.compile(
    r"(?i)^(?:(?:session|sess|ses|visit)[-_ .]+(?=.)|(?:session|sess|ses|visit|day|s)[-_ .]*(?=\d))"
)
_BIDS = re.compile(r"(sub-[^\W_]+)(?:_.*)?")
_MARKED = re.compile(rf"(?i)(.+?)[-_ ]+(?:{_REPEAT}|{_DATE}|\(\d+\)).*")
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


def finger_of(stem: str) -> str | None:
    """All before the number of the impression.

    >>> finger_of("012_3_2"), finger_of("ana (2)"), finger_of("logo")
    ('012_3', 'ana', None)
    """
    match = _IMPRESSION.fullmatch(stem)
    return match[1] if match else None


def iso_date(text: str) -> datetime.date | None:
    """The first date in a text that is written year first."""
    match = re.search(_DATE, text)
    try:
        return datetime.date(*map(int, match.groups())) if match else None
    except ValueError:
        return None
