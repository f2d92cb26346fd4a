"""A pattern for paths, such as ``{session}/{subject}/{date}_*``."""

import re
import unicodedata
from collections.abc import Iterable
from pathlib import PurePosixPath

from fusion.datasets.labelling.labels import Label
from fusion.datasets.names import DATE, date_in, session_name
from fusion.errors import InputError, unknown_name

FIELDS = ("subject", "person", "finger", "session", "date", "impression")
#: Makes a subject of every file, for those who only look files up by name.
EACH_FILE = "**"

_PIECE = re.compile(r"(\{[^{}]*\}|\*\*/|\*+|\?)")
_FIELD = re.compile(r"\{\s*(\w*)\s*(?::([1-9]\d?))?\}")
_ALPHANUMERIC = r"[^\W_]"
# Not between two digits, and not between two letters.
_BOUNDARY = r"(?!(?<=\d)\d)(?!(?<=[^\W\d_])[^\W\d_])"


class PathPattern:
    """Reads a file's label from its path within a data folder.

    >>> print(PathPattern("{session}/{subject}/{date}_*").read("Session-2/007/20200907_1.txt"))
    subject 007, session 2, date 2020-09-07
    >>> print(PathPattern("{subject}_{finger}_{impression}").read("scans/012_3_2.tif"))
    subject 012_3, person 012, impression 2
    """

    def __init__(self, text: str) -> None:
        if not isinstance(text, str):
            raise InputError(f"A pattern is text, like '{{subject}}/*', and not {text!r}.")
        self.text = text
        self._fields: list[str] = []
        tidy = unicodedata.normalize("NFC", text.strip()).replace("\\", "/").removeprefix("./")
        tidy = re.sub(r"(?<=/)(\*\*)?$", "**/*", tidy)
        pieces = [piece for piece in _PIECE.split(tidy) if piece]
        body = "".join(self._expression(["/", *pieces, "/"], at + 1) for at in range(len(pieces)))
        if text != EACH_FILE and not {"subject", "person", "finger"} & set(self._fields):
            raise InputError(
                f"The pattern {text!r} does not say whose a file is. Put {{subject}} where the "
                "subject's name stands, as in '{session}/{subject}/*'."
            )
        self._regex = re.compile(body if "/" in tidy else f"(?:.*/)?{body}", re.IGNORECASE)

    def read(self, file: str, *, fingers: bool = True) -> Label | None:
        """The label of a file, or None if its path does not fit. The suffix need not be given."""
        if self.text == EACH_FILE:
            return Label(file)
        match = self._regex.fullmatch(file.removesuffix(PurePosixPath(file).suffix))
        if re.search(r"\.(\w+|\*)$", self.text):
            match = match or self._regex.fullmatch(file)
        if not match:
            return None
        found = [(field, match[f"field{at}"]) for at, field in enumerate(self._fields)]

        def joined(*fields: str) -> str | None:
            return _join(text for field in fields for name, text in found if name == field)

        date = None
        if (text := joined("date")) and not (date := date_in(text, short=True)):
            return None
        whose = ("person", "subject", "finger") if fingers else ("person", "subject")
        person = joined("person") or (joined("subject") if fingers and joined("finger") else None)
        subject = _join(filter(None, map(joined, whose)), keep_repeats=True)
        session = (text := joined("session")) and session_name(text)
        return Label(subject, person, session, date, joined("impression")) if subject else None

    def _expression(self, pieces: list[str], at: int) -> str:
        before, piece, after = pieces[at - 1 : at + 2]
        if piece == "**/":
            return "(?:[^/]+/)*?"
        if piece.startswith("*"):
            # In "*_{subject}" the subject is the last word, however many come before it.
            name = "".join(pieces[at:]).partition("/")[0]
            last_word = before.endswith("/") and re.fullmatch(r"\*.\{\w+\}(\.\w+)?", name)
            return "[^/]*" if last_word else "[^/]*?"
        if piece == "?":
            return "[^/]"
        if "{" not in piece and "}" not in piece:
            return re.escape(piece)
        if not (match := _FIELD.fullmatch(piece)):
            raise InputError(
                f"The pattern {self.text!r} cannot be read at {piece!r}. Write a field as "
                "{subject}, or with its number of characters as {subject:3}."
            )
        if (field := match[1].lower()) not in FIELDS:
            raise unknown_name("pattern field", field, FIELDS)
        self._fields.append(field)
        return f"(?P<field{len(self._fields) - 1}>{_field(field, match[2], before, after)})"


def _field(field: str, width: str | None, before: str, after: str) -> str:
    if width:
        return f"[^/]{{{width}}}"
    if field == "date":
        return rf"{DATE}|\d{{6}}(?!\d)"
    # Only a subject's name may hold the separators that stand beside it in the pattern.
    separators = "".join(c for c in before[-1] + after[0] if c in "-_. ")
    barred = re.escape(separators) if field in ("session", "impression") else ""
    open_ended = after[0] == "*" or (after[0] == "{" and ":" not in after)
    start = _BOUNDARY if before == "*" else ""
    text = f"(?:{_ALPHANUMERIC}+|{_ALPHANUMERIC}[^/{barred}]*?)"
    return start + text + (_BOUNDARY if open_ended else "")


def _join(values: Iterable[str], *, keep_repeats: bool = False) -> str | None:
    """A field may stand twice: with one value, or with two parts of a name."""
    return "_".join(values if keep_repeats else dict.fromkeys(values)) or None
