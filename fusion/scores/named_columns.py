"""The ``columns`` and ``labels`` options: which column is which, and what labels mean."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from fusion.errors import InputError, unknown_name
from fusion.textfiles import header_key

#: ``{"label": "decision", "scores": ["a", "b"]}``, or as text, ``"label=decision,scores=a,b"``.
Assignments = Mapping[str, Any] | Sequence[str] | str

PERSON_ROLES = ("reference_person", "probe_person")
NAME_ROLES = ("reference_subject", "reference", "probe_subject", "probe", *PERSON_ROLES)
ROLES = (*NAME_ROLES, "label", "attack", "scores")
_OTHER_SPELLINGS = {"score": "scores", "genuine": "label"}


def parsed(assignments: Assignments | None, option: str, example: str) -> dict[str, list[str]]:
    """Each key's values as text, however they were given.

    Examples
    --------
    >>> parsed("label=3,scores=a,b", "columns", "label=1")
    {'label': ['3'], 'scores': ['a', 'b']}
    """
    if isinstance(assignments, Mapping):
        return {str(key): _as_texts(values) for key, values in assignments.items()}
    found: dict[str, list[str]] = {}
    values = None
    for part in ",".join(_as_texts(assignments)).split(",") if assignments else []:
        key, has_key, value = part.partition("=")
        if has_key:
            values = found.setdefault(key.strip(), [])
        if values is None:
            raise InputError(f"The {option} cannot be {part!r}. Give them like {example}.")
        values.append((value if has_key else part).strip())
    return found


def _as_texts(values: Any) -> list[str]:
    is_many = isinstance(values, Iterable) and not isinstance(values, str)
    return [str(value) for value in np.array(list(values) if is_many else [values], dtype=object)]


@dataclass
class NamedColumns:
    """The ``columns`` option. A key is a role, or ``FILE:role`` for one file alone."""

    wanted: dict[str, list[str]] = field(default_factory=dict)
    _found: set[str] = field(default_factory=set)
    _seen: dict[str, None] = field(default_factory=dict)

    @classmethod
    def of(cls, columns: Assignments | None, paths: Sequence[Path]) -> "NamedColumns":
        wanted: dict[str, list[str]] = {}
        for key, values in parsed(columns, "columns", "label=decision").items():
            file, _, spelt = key.rpartition(":")
            role = _OTHER_SPELLINGS.get(header_key(spelt), header_key(spelt))
            if role not in ROLES:
                raise unknown_name("column role", spelt, ROLES)
            if file and not any(_is_called(path, file) for path in paths):
                raise unknown_name("score file", file, [path.name for path in paths])
            if not values or (len(values) > 1 and role in ("label", "attack")):
                raise InputError(f"{len(values)} columns are named as the {role}. Name one.")
            wanted[f"{file}:{role}"] = values
        return cls(wanted)

    def for_file(self, path: Path) -> dict[str, list[str]]:
        """The columns asked of one file, by role."""
        columns = {}
        for key in sorted(self.wanted, key=lambda key: not key.startswith(":")):
            file, _, role = key.rpartition(":")
            if not file or _is_called(path, file):
                columns[role] = self.wanted[key]
        return columns

    def positions(self, path: Path, headings: Sequence[str]) -> dict[str, list[int]]:
        """Where the named columns are. A heading that this file lacks may be another file's."""
        self._seen |= dict.fromkeys(h or str(at + 1) for at, h in enumerate(headings))
        roles: dict[str, list[int]] = {}
        for role, columns in self.for_file(path).items():
            for column in columns:
                if (at := _position(column, headings, path)) is not None:
                    if any(at in taken for taken in roles.values()):
                        raise InputError(f"Column {column!r} of {path} is named twice. Drop one.")
                    roles.setdefault(role, []).append(at)
                    self._found.add(column)
        return roles

    def check_all_found(self) -> None:
        for columns in self.wanted.values():
            for column in columns:
                if column not in self._found:
                    raise unknown_name("column", column, self._seen)


def _is_called(path: Path, name: str) -> bool:
    parts = Path(name).parts
    return path.parts[-len(parts) :] == parts


def _position(column: str, headings: Sequence[str], path: Path) -> int | None:
    for spelt in (str, header_key):
        places = [at for at, heading in enumerate(headings) if spelt(heading) == spelt(column)]
        if len(places) > 1 and column:
            raise InputError(f"{path} has several columns called {column!r}. Give its number.")
        if places and column:
            return places[0]
    if column.isdecimal() and 1 <= int(column) <= len(headings):
        return int(column) - 1
    return None


def names_a_heading(columns: Mapping[str, Collection[str]], cells: Sequence[str]) -> bool:
    keys = set(map(header_key, cells))
    return any(
        header_key(column) in keys and not column.isdecimal()
        for names in columns.values()
        for column in names
    )
