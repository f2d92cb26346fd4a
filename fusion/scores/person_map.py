"""Read which subjects are one person, as several fingers or two eyes are."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fusion.errors import InputError, first_few, unknown_name
from fusion.files import PathLike
from fusion.scores.formats.common import warn
from fusion.scores.named_columns import PERSON_ROLES
from fusion.scores.table import SUBJECT_COLUMNS, ScoreTable
from fusion.textfiles import open_sheets, read_columns

People = Mapping[Any, Any] | PathLike


def people_in_columns(label: str, columns: Mapping[str, pd.Categorical]) -> dict[str, str]:
    """Each subject's person, from the columns ``reference_person`` and ``probe_person``."""
    pairs: list[tuple[str, str]] = []
    for subject, person in zip(SUBJECT_COLUMNS, PERSON_ROLES, strict=True):
        if person not in columns:
            continue
        if subject not in columns:
            raise InputError(f"{label} has a {person} column and no {subject}. Name that too.")
        both = pd.DataFrame({name: columns[name] for name in (subject, person)})
        if "attack" in columns and subject == "probe_subject":
            both = both[columns["attack"] == ""]  # The person there may be the attacker.
        pairs += both.drop_duplicates().itertuples(index=False, name=None)
    return one_person_each(label, pairs)


def one_person_each(label: str, pairs: Iterable[tuple[Any, Any]]) -> dict[str, str]:
    people: dict[str, str] = {}
    for subject, person in pairs:
        if pd.isna(person) or person == "":
            continue
        if people.setdefault(str(subject), str(person)) != str(person):
            raise InputError(
                f"{label}: the subject {subject!r} is both {people[str(subject)]!r} and "
                f"{person!r}. Give each subject one person, and a name that no other subject has."
            )
    return people


def by_trait(table: ScoreTable, people: People) -> dict[str, dict[str, str]]:
    """The ``people`` option, as the study record holds it."""
    traits = list(dict.fromkeys(info.trait for info in table.info.values()))
    if isinstance(people, str | os.PathLike):
        people = _read(people)
    elif isinstance(people, pd.Series):
        people = people.to_dict()
    if not isinstance(people, Mapping):
        raise InputError("Give people as a dictionary from subject to person, or as a file.")
    if not all(isinstance(value, Mapping) for value in people.values()):
        return dict.fromkeys(traits, _of_everyone(table, people))
    for trait in people:
        if trait not in traits:
            raise unknown_name("trait", str(trait), traits)
    return {trait: _of_everyone(table, given) for trait, given in people.items()}


def _of_everyone(table: ScoreTable, given: Mapping[Any, Any]) -> dict[str, str]:
    people, subjects = one_person_each("The people", given.items()), table.subjects
    unlisted = [subject for subject in subjects if subject not in people]
    if len(unlisted) == len(subjects):
        raise InputError(
            f"The people are given for {first_few(list(people))}, but the subjects are "
            f"{first_few(subjects)}. Give each subject's person, with the subject first."
        )
    if unlisted:
        warn(f"No person is given for {first_few(unlisted)}, so each counts as a person apart.")
    return {subject: people.get(subject, subject) for subject in subjects}


def _read(path: PathLike) -> dict[str, str]:
    for sheet in open_sheets(path):
        if header := sheet.find(lambda row: {"subject", "person"} <= set(row.keys)):
            places = [header.keys.index(name) for name in ("subject", "person")]
            texts = read_columns(sheet, header, texts=places).texts
            return one_person_each(str(sheet), zip(*(texts[at] for at in places), strict=True))
    raise InputError(f"{path} does not say who is who. Give it the columns subject and person.")
