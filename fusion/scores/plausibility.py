"""Notice numbers that are probably not scores: failure codes, and columns of other things."""

import re

import numpy as np
from numpy.typing import NDArray

from fusion.errors import first_few
from fusion.scores.table import ScoreTable
from fusion.textfiles import header_key

_USUAL_CODES = (-1.0, 0.0, *(sign * (10.0**n - 1) for n in range(2, 7) for sign in (-1, 1)))
# With fewer distinct scores, an outlier cannot be told from a real score.
_FEWEST_VALUES = 10
_FEWEST_REPEATS = 5
_NOT_A_SCORE = re.compile(
    r"(\w+_)?(id|idx|index|row|no|number|pair|trial|fold|split|session|age|year|gender|sex|count"
    r"|subject|user|class|label|target|truth|same|pred|prediction|predicted|decision)_?\d?"
)


def odd_column_warnings(table: ScoreTable, matcher: str) -> list[str]:
    """A warning if a column of whole numbers looks like anything but a matcher's."""
    values = table.info[matcher].in_own_units(table[matcher])
    if (values[:1000] % 1 > 0).any():
        return []
    is_long = len(values) >= _FEWEST_VALUES
    if is_long and any(np.array_equal(values, m) for m in (table.is_genuine, ~table.is_genuine)):
        reason = "it repeats the labels"
    elif is_long and values[0] in (0, 1) and (np.diff(values) == 1).all():
        reason = "it numbers the rows"
    elif _NOT_A_SCORE.fullmatch(header_key(matcher)):
        reason = "its name and its whole numbers suggest something else"
    else:
        return []
    return [
        f"The column {matcher!r} was read as a matcher's scores, but {reason}. To leave it out, "
        "name the others with --column scores=A,B (columns= in Python)."
        + " For counts of scores, pass --histogram."
        * (header_key(matcher) == "count")
    ]


def failure_code_warnings(table: ScoreTable, matcher: str) -> list[str]:
    """A warning for each of a matcher's values that looks like a code and not like a score.

    Examples
    --------
    >>> table = ScoreTable({"genuine": np.arange(20) > 9, "face": [-1, -1, *range(10, 28)]})
    >>> failure_code_warnings(table, "face")[0][:46]
    'face: -1 looks like a failure code. It is the '
    """
    scores = table.info[matcher].in_own_units(table[matcher])
    values, counts = np.unique(scores[~np.isnan(scores)], return_counts=True)
    if len(values) < _FEWEST_VALUES:
        return []
    usual = np.flatnonzero(np.isin(values, _USUAL_CODES))
    warnings = []
    for at in sorted({0, len(values) - 1, *usual}):
        rows = scores == values[at]
        subjects = _subjects_with_only(table, rows)
        # A perfect match often has one score, which no impostor gets.
        is_perfect = table.is_genuine[rows].all() and table[matcher][rows][0] == np.nanmax(
            table[matcher]
        )
        if subjects or (_stands_apart(values, counts, at) and not is_perfect):
            code = repr(float(values[at])).removesuffix(".0")
            whose = f", and in every trial of {first_few(subjects, most=3)}" if subjects else ""
            warnings.append(
                f"{matcher}: {code} looks like a failure code. It is the score in {counts[at]:,} "
                f"of {len(scores):,} trials{whose}, and was read as a score. If it marks a failed "
                f"capture, pass --failure-code={code} (failure_code={code} in Python)."
            )
    return warnings


def _stands_apart(values: NDArray[np.float64], counts: NDArray[np.intp], at: int) -> bool:
    if 0 < at < len(values) - 1:
        nearby = np.delete(counts[max(at - 5, 0) : at + 6], min(at, 5))
        return counts[at] >= 10 * nearby.max()
    if counts[at] > counts.sum() / 2 and values[at] == 0:
        return False  # Many matchers give most impostors a score of 0.
    others = np.delete(values, at)
    gap, spread = np.abs(others - values[at]).min(), others[-1] - others[0]
    if values[at] in _USUAL_CODES:
        is_only_negative = values[at] < 0 <= others[0] and (counts[at] > 1 or gap > spread / 2)
        return is_only_negative or gap > spread / (2 if counts[at] > 1 else 0.5)
    return gap > spread * (1 if counts[at] > 1 else 100)


def _subjects_with_only(table: ScoreTable, rows: NDArray[np.bool_]) -> list[str]:
    """The subjects who get nothing but this value, if they account for most of its trials."""
    if not table.has_subjects or rows.sum() < _FEWEST_REPEATS:
        return []
    is_constant, size = np.zeros(len(table.subjects), dtype=bool), len(table.subjects)
    explained = np.zeros(rows.sum(), dtype=bool)
    for codes in (table.reference_codes, table.probe_codes):
        # One trial with another score clears a subject, and a sample of the trials clears most.
        counts = np.bincount(codes[rows], minlength=size)
        has_only = counts >= _FEWEST_REPEATS
        for step in (101, 1):
            if has_only.any():
                has_only[codes[::step][~rows[::step]]] = False
        is_constant |= has_only
        explained |= has_only[codes[rows]]
    return (
        list(np.array(table.subjects, dtype=object)[is_constant]) if explained.mean() > 0.5 else []
    )
