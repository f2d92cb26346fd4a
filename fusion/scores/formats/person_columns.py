"""The columns that say which subjects are one person."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from fusion.errors import InputError
from fusion.scores.named_columns import PERSON_ROLES
from fusion.scores.table import SUBJECT_COLUMNS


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
