"""The usual reading of a folder: a subfolder a subject, or names that start with the subject.

Sessions, dates and fingers are recognised wherever they stand. What remains has to be plain.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from fusion.datasets.labelling import ambiguity
from fusion.datasets.labelling.ambiguity import Ambiguous
from fusion.datasets.labelling.labels import Label
from fusion.datasets.labelling.words import Kind, Word, is_count, names_a_finger, words_of
from fusion.datasets.names import date_in, finger_of, is_group_word, people_of, session_name

_OCCASIONS = (Kind.SESSION, Kind.DATE, Kind.TIME)


@dataclass
class _File:
    """A path as it is taken apart. ``folders`` keeps those that are not yet explained."""

    path: str
    folders: list[str]
    stem: str
    session: str | None = None
    fingers: list[str] = field(default_factory=list)
    subject: str | None = None
    leftover: list[Word] = field(default_factory=list)


def guess_labels(
    folder: str, paths: Sequence[str], *, fingers: bool, trusted: bool
) -> dict[str, Label]:
    """Label the files of a folder, or raise ``Ambiguous``. A ``trusted`` set is not checked."""
    files = [_take_apart(path, fingers) for path in paths]
    _drop_outer_folders(files, folder)
    if nested := all(file.folders for file in files):
        _by_folder(files, fingers)
    elif any(file.folders for file in files):
        raise Ambiguous("some files have a subject's folder, and others do not")
    elif fingers:
        _by_image_name(files)
    else:
        _by_record_name(files)
    named = [file for file in files if file.subject]
    if 3 * len(named) < 2 * len(files):
        raise Ambiguous("they are not like 101_2, a subject and then a number")
    people = _split_by_finger(named) if fingers else {}
    if not trusted:
        _check(named, people, nested=nested, fingers=fingers)
    sessions = all(file.session for file in named)
    return {
        file.path: Label(
            file.subject,
            people.get(file.subject),
            file.session if sessions else None,
            date_in(file.path),
        )
        for file in named
        if file.subject
    }


def _take_apart(path: str, fingers: bool) -> _File:
    *folders, stem = PurePosixPath(path).with_suffix("").parts
    file = _File(path, [], stem)
    for part in (*folders, stem):
        for word in words_of(part):
            if word.kind is Kind.SESSION:
                file.session = file.session or session_name(word.text)
    for folder in folders:
        words = words_of(bare := _without_sessions(folder))
        # A code like L1 at the top is more likely a subject than a finger.
        is_finger = names_a_finger if file.folders else lambda word: word.kind is Kind.FINGER
        known = [word for word in words if word.kind is not Kind.FILLER]
        if fingers and known and all(map(is_finger, known)):
            file.fingers += [word.text for word in known]
        elif bare == folder or known:
            file.folders.append(bare)
    return file


def _without_sessions(name: str) -> str:
    """A name without its sessions, dates and times."""
    occasions = [word for word in words_of(name) if word.kind in _OCCASIONS]
    for word in reversed(occasions):
        name = name[: word.start].rstrip("-_ .") + name[word.stop :]
    return name.strip("-_ .") if occasions else name


def _drop_outer_folders(files: list[_File], folder: str) -> None:
    """An archive unpacks into a folder of its own name, or one like ``data``."""
    while all(file.folders for file in files) and len({file.folders[0] for file in files}) == 1:
        outer = files[0].folders[0]
        filler = all(word.kind is Kind.FILLER for word in words_of(outer))
        if not filler and not outer.casefold().startswith(folder.casefold()):
            return
        for file in files:
            del file.folders[0]


def _by_folder(files: list[_File], fingers: bool) -> None:
    for file in files:
        file.subject = file.folders.pop(0)
        words = [word for word in words_of(file.stem) if word.kind not in _OCCASIONS]
        words = [word for word in words if word.text != file.subject]
        if fingers:
            # A code that ends a name, like R2, may as well count the impressions.
            named = [w for w in words[:-1] if names_a_finger(w)]
            named += [w for w in words[-1:] if w.kind is Kind.FINGER and w.text.isalpha()]
            file.fingers += [word.text for word in named]
            words = [word for word in words if word not in named]
        file.leftover = words


def _by_record_name(files: list[_File]) -> None:
    stems = {file.path: _from_first_name(file.stem) for file in files}
    people = people_of(list(stems.values()))
    for file in files:
        file.subject = people[stem := stems[file.path]]
        used = {word.text for word in words_of(file.subject)}
        rest = stem.removeprefix(file.subject)
        file.leftover = [w for w in words_of(rest) if w.kind not in _OCCASIONS]
        if rest == stem:
            file.leftover = [word for word in file.leftover if word.text not in used]


def _from_first_name(stem: str) -> str:
    """A name without the sessions, dates and counts that come before the subject."""
    words = words_of(stem)
    skipped = (*_OCCASIONS, Kind.REPEAT, Kind.FILLER)
    first = next((at for at, word in enumerate(words) if word.kind not in skipped), 0)
    if all(word.kind is Kind.FILLER for word in words[:first]):
        return stem
    return stem[words[first].start :]


def _by_image_name(files: list[_File]) -> None:
    for file in files:
        bare = _without_sessions(file.stem)
        if (words := words_of(file.stem)) and words[-1].kind in _OCCASIONS:
            if finger_of(bare):
                raise Ambiguous(f"the last number in {bare} may be a finger or an impression")
            file.subject = bare
        else:
            file.subject = finger_of(bare) or (bare if bare != file.stem else None)
            file.leftover = list(words_of(bare.removeprefix(file.subject or "")))


def _split_by_finger(files: list[_File]) -> dict[str, str]:
    """Make a subject of each finger that a path names, and find each subject's person."""
    named: dict[str, set[tuple[str, ...]]] = {}
    for file in files:
        named.setdefault(str(file.subject), set()).add(tuple(map(str.casefold, file.fingers)))
    people = _people_in(list(named))
    if any(len(own) > 1 for own in named.values()):
        for file in files:
            person = people.get(str(file.subject), str(file.subject))
            file.subject = "_".join([str(file.subject), *dict.fromkeys(file.fingers)])
            people[file.subject] = person
    return people


def _people_in(subjects: list[str]) -> dict[str, str]:
    """The person in names like ana_left_index, ana_L2 and 012_3."""
    by_word, by_number = {}, {}
    for subject in subjects:
        words = words_of(subject)
        at = next((at for at, word in enumerate(words) if at and names_a_finger(word)), None)
        if at and all(names_a_finger(w) or w.kind is Kind.FILLER for w in words[at:]):
            by_word[subject] = subject[: words[at - 1].stop]
        elif len(words) > 1 and re.fullmatch(r"0?\d|10", words[-1].text):
            by_number[subject] = subject[: words[-2].stop]
    # In print_1 and print_2, or control_1 and case_1, the number tells the person.
    numbered = set(by_number.values())
    if any(map(is_group_word, numbered)) or (len(numbered) == 1 and not min(numbered).isdigit()):
        return by_word
    return by_word | by_number


def _check(files: list[_File], people: dict[str, str], *, nested: bool, fingers: bool) -> None:
    leftovers: dict[str, list[list[Word]]] = {}
    for file in files:
        leftovers.setdefault(str(file.subject), []).append(file.leftover)
    persons = list(dict.fromkeys(people.get(subject, subject) for subject in leftovers))
    ambiguity.check_subjects(persons)
    if fingers:
        ambiguity.check_last_numbers([words_of(file.stem) for file in files])
    if nested:
        _check_inner_folders(files, fingers)
        ambiguity.check_groups(leftovers)
    if not nested or all(len(words_of(person)) > 1 for person in persons):
        ambiguity.check_compounds(persons)
    ambiguity.check_series(leftovers, fingers=fingers)
    ambiguity.check_leftovers(leftovers)
    if fingers:
        _check_finger_codes(leftovers)
        _warn_of_two_numbered_fingers([s for s in leftovers if s in people], people)
    elif not nested and all(map(_counts_after_a_time, files)):
        raise Ambiguous("the number after the time may count one subject's records")
    elif not nested and len(leftovers) == 1:
        rests = {w.text for file in files for w in file.leftover if w.kind is Kind.UNKNOWN}
        if len([text for text in rests if not is_count(text)]) > 1:
            raise Ambiguous(f"all the files would be of one subject, {persons[0]}")


def _counts_after_a_time(file: _File) -> bool:
    timed = any(word.kind is Kind.TIME for word in words_of(file.stem))
    return timed and str(file.subject).isdigit() and len(str(file.subject)) < 3


def _check_inner_folders(files: list[_File], fingers: bool) -> None:
    inner: dict[str, set[str]] = {}
    for file in files:
        subject = words_of(str(file.subject))
        if not fingers and all(word.kind is Kind.SUBJECT for word in subject):
            continue
        words = [word for folder in file.folders for word in words_of(folder)]
        unexplained = [
            word.text
            for word in words
            if word.kind in (Kind.UNKNOWN, Kind.SUBJECT)
            and (fingers or len(word.text) > 1 or len(str(file.subject)) == 1)
        ]
        if unexplained:
            inner.setdefault(str(file.subject), set()).add("/".join(file.folders))
    for subject_name, folders in inner.items():
        if len(folders) > 1:
            kind = "fingers" if fingers else "subjects"
            first, second, *_ = sorted(folders)
            raise Ambiguous(f"{first} and {second} in {subject_name} may be different {kind}")


def _check_finger_codes(leftovers: ambiguity.Leftovers) -> None:
    for subject, files in leftovers.items():
        codes = sorted({word.text for file in files for word in file if names_a_finger(word)})
        if len(codes) > 1:
            raise Ambiguous(f"{codes[0]} and {codes[1]} of {subject} may be different fingers")


def _warn_of_two_numbered_fingers(subjects: list[str], people: dict[str, str]) -> None:
    """PERSON_FINGER_IMPRESSION is the convention, but some sets put two sessions in the middle."""
    endings = {subject.removeprefix(people[subject])[1:] for subject in subjects}
    if endings == {"1", "2"} and len(subjects) == 2 * len(set(people.values())) > 2:
        warnings.warn(
            f"{subjects[0]} and {subjects[1]} are taken for two fingers of one person. If they "
            "are two sessions of one finger, give a pattern with {session}, like "
            '--fingerprint-pattern "{subject}_{session}_{impression}".',
            stacklevel=2,
        )
