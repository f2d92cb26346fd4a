"""What is known of a file from its path or its row in a manifest."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Generic

from fusion.datasets.base import Source
from fusion.datasets.names import natural_key, session_key


@dataclass(frozen=True)
class Label:
    """Whose a file is. ``person`` is set where a person can be several subjects, as by finger."""

    subject: str
    person: str | None = None
    session: str | None = None
    date: datetime.date | None = None
    impression: str | None = None

    def __str__(self) -> str:
        return ", ".join(f"{field} {value}" for field, value in vars(self).items() if value)


@dataclass(frozen=True)
class Subjects(Generic[Source]):
    """Each subject's files, and the person of each subject that has one."""

    files: dict[str, tuple[Source, ...]]
    people: dict[str, str]


def group_by_subject(labelled: Iterable[tuple[Source, Label]]) -> Subjects[Source]:
    """Subjects in natural order, each with its files in the order given."""
    files: dict[str, list[Source]] = {}
    people: dict[str, str] = {}
    spellings: dict[str, str] = {}
    for source, label in labelled:
        session = label.session and spellings.setdefault(session_key(label.session), label.session)
        files.setdefault(label.subject, []).append(replace(source, session=session))
        if label.person:
            people[label.subject] = label.person
    return Subjects({name: tuple(files[name]) for name in sorted(files, key=natural_key)}, people)
