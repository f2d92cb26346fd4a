"""Labelling the files of one folder, and refusing names that are ambiguous."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fusion.datasets.labelling.ambiguity import Ambiguous
from fusion.datasets.labelling.guessing import guess_labels
from fusion.datasets.labelling.labels import Label
from fusion.datasets.labelling.pattern import FIELDS, PathPattern
from fusion.datasets.labelling.suggesting import suggest_pattern
from fusion.datasets.names import natural_key, session_key
from fusion.errors import InputError, first_few

_FILES_SHOWN = 6


class UnclearNames(InputError):
    """The names of a folder's files do not show which subject each belongs to."""


def label_files(
    root: Path,
    files: Sequence[str],
    pattern: PathPattern | None,
    *,
    fingers: bool,
    trusted: bool = False,
) -> tuple[dict[str, Label], dict[str, str]]:
    """The files' labels, in the order in which they enrol, and why any file has none.

    The names of a ``trusted`` set are known to follow the conventions, and are not checked.
    """
    if not files:
        return {}, {}
    if pattern:
        labels = _by_pattern(root, files, pattern, fingers)
        reason = f"it does not fit the pattern {pattern.text}"
    else:
        try:
            labels = guess_labels(root.name, files, fingers=fingers, trusted=trusted)
        except Ambiguous as doubt:
            raise UnclearNames(
                f"The names in {root} do not tell whose each file is: {doubt}. "
                + _suggestion(files, fingers)
            ) from None
        reason = "its name is not FINGER_IMPRESSION, like 101_2"

    def order(file: str) -> tuple[object, ...]:
        label = labels[file]
        within = (str(label.date), natural_key(label.impression or "")) if pattern else ()
        return natural_key(session_key(label.session or "")), *within

    # Letter case does not tell subjects apart, as it does not tell files apart on most systems.
    spellings: dict[str, str] = {}
    for file, label in labels.items():
        subject = spellings.setdefault(label.subject.casefold(), label.subject)
        labels[file] = replace(label, subject=subject)
    unlabelled = {file: reason for file in files if file not in labels}
    return {file: labels[file] for file in sorted(labels, key=order)}, unlabelled


def _by_pattern(
    root: Path, files: Sequence[str], pattern: PathPattern, fingers: bool
) -> dict[str, Label]:
    labels = {file: label for file in files if (label := pattern.read(file, fingers=fingers))}
    if not labels:
        raise InputError(
            f"No file in {root} fits the pattern {pattern.text!r}, which has to describe the "
            f"path from that folder on. {_suggestion(files, fingers)}"
        )
    if unfit := [file for file in files if file not in labels]:
        warnings.warn(
            f"{len(unfit):,} of the {len(files):,} files in {root.name} do not fit the pattern "
            f"{pattern.text} and are skipped: {first_few(unfit, most=3)}.",
            stacklevel=2,
        )
    return labels


def _suggestion(files: Sequence[str], fingers: bool) -> str:
    pattern = PathPattern(suggest_pattern(files, fingers=fingers))
    labels = {file: pattern.read(file, fingers=fingers) for file in files}
    subjects = {label.subject for label in labels.values() if label}
    # Two files each of a few subjects show best what the pattern takes for one subject.
    by_subject: dict[str | None, list[str]] = {}
    for file, label in labels.items():
        by_subject.setdefault(label.subject if label else None, []).append(file)
    shown = [file for own in by_subject.values() for file in dict.fromkeys([own[0], own[-1]])]
    width = max(map(len, shown[:_FILES_SHOWN]))
    option = "fingerprint" if fingers else "ecg"
    return "\n".join(
        [
            f'With --{option}-pattern "{pattern.text}" there would be {len(subjects):,} '
            f"{'subject' if len(subjects) == 1 else 'subjects'}, read like this:",
            *(f"  {file:<{width}}  {labels[file] or 'skipped'}" for file in shown[:_FILES_SHOWN]),
            f"If that is right, give that option ({option}_pattern in Python). If not, write a "
            f"manifest, or change the pattern: its fields are {', '.join(FIELDS)}.",
        ]
    )
