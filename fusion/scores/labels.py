"""What the values of a label column mean."""

import re
from collections.abc import Iterable, Mapping

from fusion.errors import InputError, unknown_name
from fusion.scores.named_columns import Assignments, parsed

CLASSES = ("genuine", "impostor", "attack")
_WORDS = {
    "genuine": "genuine gen mated target tgt tar client match same bonafide real live",
    "impostor": "impostor imposter imp nonmated nontarget non nonmatch nomatch mismatch different "
    "diff zeroeffort",
    "attack": "attack spoof fake",
}
# Any yes-or-no column has these values, so they do not identify the label column.
_ANSWERS = {"genuine": "1 true yes y t positive pos", "impostor": "0 -1 false no n f negative neg"}
_CLASS_OF_WORD = {word: name for name, words in _WORDS.items() for word in words.split()}
_CLASS_OF_ANSWER = {word: name for name, words in _ANSWERS.items() for word in words.split()}
_NO_ATTACK = {"", "-", "0", "false", "no", "none", "na", "nan", "n/a", "bonafide"}


def _key(value: str) -> str:
    """A value, less its letter case, the gaps between its words, and decimals that are zero."""
    if number := re.fullmatch(r"\+?(-?\d+)([.,]0*(e\+?0+)?)?", value.strip().lower()):
        return number[1]
    return re.sub(r"(?<=\w)[\s_-]+(?=\w)", "", value.strip().casefold())


def stated_classes(labels: Assignments | None) -> dict[str, str]:
    """The ``labels`` option, as the class of each value."""
    classes: dict[str, str] = {}
    for name, values in parsed(labels, "labels", "genuine=1,impostor=2").items():
        if name not in CLASSES:
            raise unknown_name("class of trial", name, CLASSES)
        for value in values:
            if classes.setdefault(_key(value), name) != name:
                raise InputError(f"The label {value!r} is given two meanings. Keep one.")
    return classes


def classes_of(values: Iterable[str], stated: Mapping[str, str]) -> list[str | None]:
    """The class of each distinct value of a label column, or None where that is not clear.

    Examples
    --------
    >>> classes_of(["Non-target", "spoof", "1.0", "2"], {})
    ['impostor', 'attack', 'genuine', None]
    >>> classes_of(["0", "1"], {"0": "genuine"})
    ['genuine', 'impostor']
    """
    keys = [_key(value) for value in values]
    known = _CLASS_OF_WORD | dict(stated)
    if stated.keys().isdisjoint(keys):
        known = known if stated else _CLASS_OF_ANSWER | known
        if not stated and {"-1", "0", "1"} <= set(keys):
            del known["0"]
    elif len(others := set(keys) - set(known) - {""}) == 1:
        unused = {"genuine", "impostor"} - {known.get(key) for key in keys} - {*stated.values()}
        if len(unused) == 1:
            known[others.pop()] = unused.pop()
    return [known.get(key) for key in keys]


def is_class_word(value: str) -> bool:
    """Whether a value is a word such as "target", which only a label can be."""
    return _key(value) in _CLASS_OF_WORD


def means_no_attack(value: str) -> bool:
    return _key(value) in _NO_ATTACK
