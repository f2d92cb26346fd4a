"""Signs that the usual reading of a set of names takes one subject for two, or two for one."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from fusion.datasets.labelling.words import Kind, Word, is_count, runs_of, words_of
from fusion.errors import first_few

#: For each subject, the words of each of its files that the reading does not use.
Leftovers = Mapping[str, Sequence[Sequence[Word]]]

_CODED_SUBJECT = re.compile(r"(?i)(?:s|p|id|u)\d{2,}|p\d")
_POSITIONS = {"roll", "rolled", "plain", "flat", "slap", "pos", "position", "frgp", "fgp"}


class Ambiguous(Exception):
    """The names can be read in more than one way. The message says why."""


def check_subjects(subjects: Collection[str]) -> None:
    """A subject's name is not a description, nor another's with different zeros."""
    kinds = {name: {word.kind for word in words_of(name)} for name in subjects}
    nameless = {Kind.CATEGORY, Kind.FILLER, Kind.FINGER, Kind.DATE, Kind.TIME, Kind.SESSION}
    descriptions = [name for name in subjects if kinds[name] <= nameless]
    descriptions = list(subjects) if all(map(_is_short_date, subjects)) else descriptions
    if len(descriptions) > 1 and 2 * len(descriptions) >= len(subjects):
        raise Ambiguous(f"{_both(descriptions)} do not look like the names of subjects")
    seen: dict[str, str] = {}
    for name in subjects:
        if (twin := seen.setdefault(re.sub(r"(?<!\d)0+(?=\d)", "", name), name)) != name:
            raise Ambiguous(f"{twin} and {name} may be one subject")


def check_compounds(subjects: Collection[str]) -> None:
    """Names made of recurring parts, like ana_rest and ana_walk, may be of the same subjects."""
    words = {name: [word.text.casefold() for word in words_of(name)] for name in subjects}
    for names, columns in _varying_columns(words):
        for column in columns:
            if 4 * len(set(column)) <= 3 * len(names) and not _describes(column):
                raise Ambiguous(f"{_both(_sharing(names, columns))} may be one subject")
    # Without separators, sel30 and sele0104 are plain names. There, every part has to recur.
    runs = {
        name: runs_of(name.casefold())
        for name in subjects
        if all(word.kind is not Kind.SUBJECT for word in words_of(name)) or len(words[name]) > 1
    }
    for names, columns in _varying_columns(runs):
        if all(4 * len(set(column)) <= 3 * len(names) for column in columns):
            raise Ambiguous(f"{_both(_sharing(names, columns))} may be one subject")
    folded = {name.casefold(): name for name in subjects}
    longer = [
        (folded[stem], name)
        for name in subjects
        if (stem := re.sub(r"[-_ ]+[^\W_]+$|(?<=\D)\d$|(?<=\d)[a-z]$", "", name.casefold()))
        in folded
        and stem != name.casefold()
    ]
    if longer and 4 * len(longer) >= len(subjects):
        raise Ambiguous(f"{_both(longer[0])} may be one subject")


def check_leftovers(leftovers: Leftovers) -> None:
    """What follows a subject's name must not look more like a subject than that name does."""
    if all(word.kind is Kind.SUBJECT for name in leftovers for word in words_of(name)[:1]):
        return
    owners: Counter[str] = Counter()
    for subject, files in leftovers.items():
        words = {word.text: word for file in files for word in file}
        coded = [
            t for t, w in words.items() if w.kind is Kind.SUBJECT or _CODED_SUBJECT.fullmatch(t)
        ]
        if len(coded) > 1 and not (
            _CODED_SUBJECT.fullmatch(subject) and len(coded) < len(leftovers)
        ):
            raise Ambiguous(f"{subject} seems to hold several subjects ({_both(coded)})")
        owners.update(
            text
            for text, word in words.items()
            if word.kind is Kind.UNKNOWN and any(text not in [w.text for w in f] for f in files)
        )
    shared = [text for text, count in owners.items() if count > 1]
    names = [text for text in shared if not is_count(text) and not _is_short_date(text)]
    numbers = [text for text in shared if text.isdigit()]
    if any(map(is_count, numbers)):
        # One series from 1 counts files, unless it is very long or its numbers are wide.
        names = [name for name in names if not name.isdigit()]
        long_series = len(numbers) > max(12, 10 * len(leftovers))
        width = min(map(len, numbers))
        like_sessions = all(map(is_session_code, leftovers))
        padded = like_sessions and width > 1 and len(numbers) > len(leftovers)
        padded |= width > 2 and (like_sessions or not any(map(str.isdigit, "".join(leftovers))))
        names += numbers if long_series or padded else []
    few = len(leftovers) - 1 if all(map(is_session_code, leftovers)) else len(leftovers)
    if len(names) > max(few, 1):
        raise Ambiguous(
            f"the subjects may be {first_few(list(leftovers), most=3)}, or else "
            f"{first_few(names, most=3)}"
        )


def check_groups(leftovers: Leftovers) -> None:
    """Folders that share no file names may be groups, with a file for each subject."""
    names = {
        folder: [file[0].text for file in files if file and _may_be_a_name(file[0])]
        for folder, files in leftovers.items()
        if not all(word.kind is Kind.SUBJECT for word in words_of(folder))
    }
    owners = Counter(name for own in names.values() for name in set(own))
    for folder, own in names.items():
        unshared = [name for name in dict.fromkeys(own) if owners[name] == 1]
        words = [name for name in unshared if name.isalpha()]
        only_words = 1 < len(words) == len(set(own)) and len(names) > 1
        if (only_words and max(owners.values()) == 1) or len(unshared) > max(12, 10 * len(names)):
            raise Ambiguous(f"{folder} may hold several subjects ({_both(unshared)})")


def check_series(leftovers: Leftovers, *, fingers: bool) -> None:
    """One subject's files are numbered in one series: 101_1, 101_2, 102_1, 102_2 are two."""
    for subject, files in leftovers.items():
        if not fingers and all(word.kind is Kind.SUBJECT for word in words_of(subject)):
            continue
        heads = Counter(
            "_".join(word.text for word in file[:-1] if fingers or _may_be_a_name(word))
            for file in files
            if file and (file[-1].text.isdigit() or file[-1].kind is Kind.REPEAT)
        )
        series = [
            head
            for head, count in heads.items()
            if (head and count > 1) or (fingers and any(map(_may_be_a_name, words_of(head))))
        ]
        if len(series) > 1:
            kind = "fingers" if fingers else "subjects"
            raise Ambiguous(f"{subject} seems to hold several {kind} ({_both(series)})")


def check_last_numbers(stems: Collection[Sequence[Word]]) -> None:
    """After a word like roll, NIST's sets give the finger's position and not an impression."""
    ends = {words[-1].text for words in stems if any(is_position(word.text) for word in words)}
    if len(numbers := sorted(filter(str.isdigit, ends))) > 1:
        raise Ambiguous(f"the last numbers ({_both(numbers)}) may be fingers or impressions")


def is_position(text: str) -> bool:
    return text.casefold() in _POSITIONS


def _describes(values: Collection[str]) -> bool:
    kinds = {word.kind for value in set(values) - {"m", "f"} for word in words_of(value)}
    return kinds <= {Kind.CATEGORY}


def _may_be_a_name(word: Word) -> bool:
    return word.kind is Kind.UNKNOWN and (len(word.text) > 2 or not is_count(word.text))


def is_session_code(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)(?!p\d|u\d|id)\D*[0-4]|[a-c]", name))


def _is_short_date(text: str) -> bool:
    return bool(re.fullmatch(r"[0-3]\d(0[1-9]|1[0-2])[0-3]\d", text))


def _varying_columns(
    parts: Mapping[str, list[str]],
) -> list[tuple[list[str], list[tuple[str, ...]]]]:
    """For the names of each length that differ in two places or more, those places' values."""
    found = []
    for length in {len(own) for own in parts.values()}:
        names = [name for name, own in parts.items() if len(own) == length]
        columns = zip(*(parts[name] for name in names), strict=True)
        if len(varying := [column for column in columns if len(set(column)) > 1]) > 1:
            found.append((names, varying))
    return found


def _sharing(names: list[str], columns: list[tuple[str, ...]]) -> list[str]:
    """The names that share the commonest value of the part that most likely names the subject."""
    recurring = [column for column in columns if len(set(column)) < len(names)]
    column = max(recurring, key=lambda column: len(set(column)))
    value = Counter(column).most_common(1)[0][0]
    return [name for name, own in zip(names, column, strict=True) if own == value]


def _both(names: Sequence[str]) -> str:
    return " and ".join(names[:2])
