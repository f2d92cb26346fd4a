"""Read which subjects are one person, as several fingers or two eyes are."""

import os
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fusion.errors import InputError, first_few, unknown_name
from fusion.files import PathLike
from fusion.scores.formats.common import warn
from fusion.scores.formats.person_columns import one_person_each
from fusion.scores.table import ScoreTable
from fusion.textfiles import open_sheets, read_columns

People = Mapping[Any, Any] | PathLike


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
