"""Dates as devices write them inside a file."""

import datetime
import re

_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})(?:[-/年년]|\.) ?(\d\d?)(?:[-/月월]|\.) ?(\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<!\d)(\d\d?)([-./])(\d\d?)\2(\d{4})(?!\d)")


def stated_date(text: str, *, day_first: bool = False) -> datetime.date | None:
    """The first date in a text, unless the order of its day and its month is in doubt.

    >>> [str(stated_date(text)) for text in ("2024年5月1日", "01.05.2024", "5/13/2024", "5/1/2024")]
    ['2024-05-01', '2024-05-01', '2024-05-13', 'None']
    """
    if match := _YEAR_FIRST.search(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.search(text):
        day, month, year = int(match[1]), int(match[3]), int(match[4])
        if not day_first and match[2] != ".":
            if day != month and max(day, month) <= 12:
                return None
            month, day = sorted((day, month))
    else:
        return None
    try:
        return datetime.date(year, month, day)
    except ValueError:
        return None
