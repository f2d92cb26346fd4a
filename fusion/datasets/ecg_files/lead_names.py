"""What a signal's name tells: that it is an ECG lead, that it is something else, or nothing."""

import re
from collections.abc import Sequence

# The standard leads, the modified ones of Holter recorders, and pairs of limb electrodes.
_SYMBOL = (
    r"(?:ml|d)?i{1,3}|a?v[rlf]|m?v\d?r?|(?:mcl|ml|cm|cc|cs|d)\d|(?:la|ll|ra|vx)[-_ ]?(?:la|ra|rl)"
)
_LEAD = re.compile(
    rf"(?:mod\W*)?(?:{_SYMBOL})(?:-v\d)?\+?|.*(?:e[ck]g|экг|[ckq]ardiogra|心[电電]|심전도).*|lead.*"
)
# Chinese and Japanese put no space between a word and the symbol.
_SYMBOL_AMONG_WORDS = re.compile(r"(?<![A-Za-zÀ-ž\d])(I{1,3}|aV[RLF]|V[1-9])(?![A-Za-zÀ-ž\d])")
# What is worked out from an ECG or kept beside it, and often has "ECG" in its name too.
_DERIVED = re.compile(
    r"status|quality|flags?|markers?|events?|annotations?|triggers?|off|peaks?|rate|hrv?|bpm|rri?"
    r"|ibi|counter|index|time|timestamps?|batt(?:ery)?|resp\w*|rsp"
)
_OTHER_SENSOR = re.compile(
    r"(?:pleth|ppg|emg|eog|accel|gyro|temp)\w*|[an]?i?bp|art|cvp|pap|icp|bvp|pulse|spo|sao|co"
    r"|eda|gsr|pcg|scg|acc[xyz]?|mag|(?:air)?flow|thor\w*|abdo|snore|chin|loc|roc"
)
# The 10-20 system's sites, alone or against a reference.
_EEG_SITE = re.compile(r"(?:fp|af|f[tc]?|tp?|cp?|po?|o)(?:z|\d\d?)(?:\W.*|_.*)?|[am][12]-[am][12]")
_GENERIC = re.compile(r"|1|amplitude|data|signal|val|value|voltage|x|y")


def is_lead(name: str) -> bool:
    """Whether a name is that of an ECG lead.

    >>> [is_lead(name) for name in ("MLII", "EEG EKG1-REF", "リードI", "ECG_Status1", "ch1")]
    [True, True, True, False, False]
    """
    is_named = _LEAD.fullmatch(name.casefold()) or lead_symbol(name)
    return bool(is_named) and not is_other_signal(name)


def is_other_signal(name: str) -> bool:
    """Whether a name is that of something which is no ECG."""
    words = re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    words.append(name.casefold().rstrip("0123456789"))
    if any(map(_DERIVED.fullmatch, words)):
        return True
    if re.search(r"(?i)e[ck]g", name):
        return False
    return any(map(_OTHER_SENSOR.fullmatch, words)) or is_eeg(name)


def is_eeg(name: str) -> bool:
    return "eeg" in name.casefold() or bool(_EEG_SITE.fullmatch(name.casefold()))


def lead_symbol(name: str) -> str | None:
    """The standard lead in a name like ``Ableitung II``, whatever the language of the word."""
    symbols = _SYMBOL_AMONG_WORDS.findall(name)
    return symbols[0] if len(symbols) == 1 else None


def find_lead(names: Sequence[str], lead: str) -> int | None:
    """The position of a lead. Failing its exact name, ``ECG II`` and ``Lead_II`` are ``II``."""
    for key in (str.casefold, _bare, lambda name: (lead_symbol(name) or name).casefold()):
        keys = [key(name.strip()) for name in names]
        if (wanted := key(lead.strip())) and wanted in keys:
            return keys.index(wanted)
    return None


def is_generic(name: str) -> bool:
    """Whether a name could stand for any lead."""
    return bool(_GENERIC.fullmatch(_bare(name)))


def _bare(name: str) -> str:
    return re.sub(r"e[ck]g|lead|[\W_]", "", name.casefold())
