"""Thresholds as text that is safe to quote."""

from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Context

import numpy as np

from fusion.metrics import Floats

SHORT_ENOUGH = 8


def exact(value: float) -> str:
    """The shortest text that reads back as the same number.

    >>> exact(35.0), exact(0.1 + 0.2), exact(-np.inf)
    ('35', '0.30000000000000004', '-inf')
    """
    return repr(float(value)).removesuffix(".0")


def shortest(threshold: float, scores: Floats) -> str:
    """Few digits that decide every trial as the threshold does, so that they are safe to quote.

    Plain rounding could lift it past the very score that it was chosen to accept.

    >>> shortest(0.123456789, np.array([0.1233, 0.123456789]))
    '0.1234'
    """
    if len(exact(threshold)) <= SHORT_ENOUGH:
        return exact(threshold)
    accepted = np.count_nonzero(scores >= threshold)
    for digits in range(4, 17):
        for rounding in (ROUND_HALF_EVEN, ROUND_FLOOR):
            rounded = float(Context(digits, rounding).create_decimal(exact(threshold)))
            if np.count_nonzero(scores >= rounded) == accepted:
                return exact(rounded)
    return exact(threshold)
