"""Units of voltage, time and frequency, as devices write them in any language."""

import math
import re

_MILLIVOLTS = {
    name: size
    for size, names in {
        1e3: "v volt voltio в вольт 伏 伏特 ボルト",
        1.0: "mv millivolt milivoltio мв милливольт 毫伏 ミリボルト",
        1e-3: "uv μv mcv microvolt mikrovolt microvoltio мкв микровольт 微伏 マイクロボルト",
        1e-6: "nv nanovolt",
    }.items()
    for name in names.split()
}
_SECONDS = {
    name: size
    for size, names in {
        3600.0: "hours hrs",
        60.0: "min mins minute minutes мин",
        1.0: "s sec secs second seconds sek seg с сек 秒",  # noqa: RUF001
        1e-3: "ms msec msecs millis millisec millisecond milliseconds мс 毫秒 ミリ秒",
        1e-6: "us μs usec μsec micros microsec microsecond microseconds мкс 微秒",
        1e-9: "ns nsec nanos nanosecond nanoseconds",
    }.items()
    for name in names.split()
}
# Each writing system has one spelling of "hertz", which may take a grammatical ending.
_HERTZ = re.compile(
    r"(k)?(?:hz|h[eé]r?[tc][zsi]?\w*|sps|(?:samples?|sa|s)\s*(?:/|per )\s*s(?:ec\w*)?"
    r"|гц|герц\w*|χερτζ|ヘルツ|赫[兹茲]?|헤르츠|هرتز|הרץ|เฮิร\S*|हर्ट\S*)"
)


def millivolts_per(unit: str) -> float | None:
    """The size of a unit, or None if it is no voltage.

    >>> millivolts_per("µV"), millivolts_per("200/mV"), millivolts_per("mmHg")
    (0.001, 0.005, None)
    """
    counts, _, name = "".join(unit.split()).casefold().rpartition("/")
    try:
        size = _MILLIVOLTS[name.removesuffix("s")] / float(counts or 1)
    except (KeyError, ValueError, ZeroDivisionError):
        return None
    return size if 0 < size < math.inf else None


def seconds_per(unit: str) -> float | None:
    """The size of a unit, or None if it is no time."""
    return _SECONDS.get(unit.strip().casefold())


def hertz_per(unit: str) -> float | None:
    """The size of a unit, or None if it is no frequency.

    >>> hertz_per("kHz"), hertz_per("hertsiä"), hertz_per("bpm")
    (1000.0, 1.0, None)
    """
    match = _HERTZ.fullmatch(unit.strip().casefold())
    return (1000.0 if match[1] else 1.0) if match else None
