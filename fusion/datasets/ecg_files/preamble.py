"""What the lines above a table of samples state, told by the form of each value and by its unit.

The label before a value may be in any language. An English one only settles doubts.
"""

import datetime
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from fusion.datasets.ecg_files.dates import stated_date
from fusion.datasets.ecg_files.lead_names import is_lead, lead_symbol
from fusion.datasets.ecg_files.units import hertz_per, millivolts_per, seconds_per
from fusion.textfiles import Row

_LONGEST_STATEMENT = 500
_USUAL_RATES = (
    *(100, 125, 128, 130, 200, 250, 256, 300, 360, 400, 500, 512, 800),
    *(1000, 1024, 2000, 2048, 4000, 4096, 5000, 8000, 10_000),
)
_LABEL_AND_VALUE = re.compile(r"(.*?)(?:[=,;|\t]|:(?!\d\d[:\s.]))[\s\":=,;|]*(.*)")
_NUMBER = r"(?<![\d.])(?<!\d,)\d+(?:[.,]\d+)?(?:e-?\d+)?"
_QUANTITY = re.compile(rf"(.*?)[\s\":=,;|]*({_NUMBER})[\s,;]*(\D*)")
_RATE = re.compile(r"(?i)(.*\W)?(sampl(e|ing)[ _-]?(rate|freq(uency)?)|fs|sr)(\W+k?hz\W*)?")
_INTERVAL = re.compile(r"(?i)(sampl(e|ing)[ _-]?)?(interval|period)|dt|delta[ _]?[tx]")
_UNIT = re.compile(r"(?i)(\w+ )?units?( ?names?)?")
_NAMES = re.compile(r"(?i)(labels?|leads?|channels?|columns?|signals?)[ _]?(names?|titles?)?")
_DATE = re.compile(r"(?i)(record(ed|ing)|start|acquisition)\W*(date|time|on|at)?|date|created time")
_FILTER = re.compile(r"(?i)filt|pass|notch|mains|cut|band|line")
_OTHER_DATE = re.compile(r"(?i)birth|\bdob\b|export|print|modif|calibr")


@dataclass(frozen=True)
class Statement:
    """``is_labelled`` is whether an English label confirms the kind."""

    kind: str
    value: str
    is_labelled: bool


@dataclass(frozen=True)
class Preamble:
    """``names`` and ``units`` are those of the signals, in order. One unit may stand for all."""

    sampling_rate: float | None
    rate_is_labelled: bool
    date: datetime.date | None
    names: list[str]
    units: list[str]


def text_of(row: Row) -> str:
    text = unicodedata.normalize("NFKC", row.delimiter.join(row.cells))
    return text.lstrip('#% "').rstrip(' \t",;|')


def statement_in(row: Row) -> Statement | None:
    """What a line like ``単位,µV`` or ``# Sampling Rate (Hz):= 100`` states."""
    text = text_of(row)
    if len(text) > _LONGEST_STATEMENT:
        return None
    if rate := _rate_in(text):
        return rate
    parts = _LABEL_AND_VALUE.fullmatch(text) or re.fullmatch(r"(\S+) (.*)", text)
    label, value = (part.strip(' "') for part in parts.groups()) if parts else ("", "")
    if not re.search(r"[^\W\d]", label) or stated_date(label):
        return None
    if stated_date(value):
        is_labelled = bool(_DATE.fullmatch(label))
        # A date of birth has no time of day.
        is_moment = re.search(r"\d:\d\d", value) and not _OTHER_DATE.search(label)
        return Statement("date" if is_labelled or is_moment else "other", value, is_labelled)
    if _UNIT.fullmatch(label) or millivolts_per(value):
        return Statement("units", value, bool(_UNIT.fullmatch(label)))
    is_assigned = bool(re.match(r"[^,;\t]*[:=]", text))
    if _NAMES.fullmatch(label) and (is_assigned or is_lead(value)) and not value.isdigit():
        return Statement("names", value, True)
    # As in "Ableitung,Ableitung I".
    if lead_symbol(value) and len(label) > 1 and label.casefold() in value.casefold():
        return Statement("names", value, False)
    return None


def read_preamble(statements: Sequence[Statement]) -> Preamble:
    def stated(kind: str) -> list[Statement]:
        found = [one for one in statements if one.kind == kind]
        return [one for one in found if one.is_labelled][:1] or found

    def listed(kind: str) -> list[str]:
        values = [one.value for one in stated(kind)]
        return re.split(r"\s*[\t,;|]\s*", values[0]) if values else []

    # A filter's frequency lies below the sampling rate.
    rate = max(stated("rate"), key=lambda one: float(one.value), default=None)
    dates = {stated_date(one.value) for one in stated("date")}
    return Preamble(
        float(rate.value) if rate else None,
        bool(rate and rate.is_labelled),
        dates.pop() if len(dates) == 1 else None,
        listed("names"),
        listed("units"),
    )


def listed_channels(rows: Sequence[Row], columns: int) -> list[tuple[str, str]]:
    """Each channel's name and unit, if the lines end with a count and then these in turn.

    Biopac's do. One of the columns may be the time, which is not listed.
    """
    texts = [text_of(row) for row in rows]
    for count in (columns, columns - 1):
        if 0 < 2 * count < len(texts) and re.match(rf"{count}\D", texts[-2 * count - 1]):
            names, units = texts[-2 * count :: 2], texts[-2 * count + 1 :: 2]
            if any(map(millivolts_per, units)):
                return list(zip(names, units, strict=True))
    return []


def _rate_in(text: str) -> Statement | None:
    if not (match := _QUANTITY.fullmatch(text)):
        return None
    label, number, unit = match[1], float(match[2].replace(",", ".")), match[3].strip()
    # The unit may stand in the label, as in "Rate (Hz)".
    if not unit and (bracket := re.fullmatch(r"(.*?)\s*[(\[](.*)[)\]]", label)):
        label, unit = bracket.groups()
    if _RATE.fullmatch(label) and (not unit or hertz_per(unit)):
        return Statement("rate", repr(number * (hertz_per(unit) or 1)), True)
    time, _, per = unit.partition("/")
    if number and (seconds := seconds_per(time)) and (per or _INTERVAL.fullmatch(label)):
        is_per_sample = per.strip().casefold() == "sample"
        return Statement("rate", f"{1 / (number * seconds):.7g}", is_per_sample or not per)
    if not (hertz := hertz_per(unit)):
        return None
    is_usual = any(abs(number * hertz / rate - 1) < 0.01 for rate in _USUAL_RATES)
    is_rate = is_usual and not _FILTER.search(label) and not label.endswith("-")
    return Statement("rate" if is_rate else "other", repr(number * hertz), False)
