"""Numbers and limits as the user types them."""

import math
from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from fusion.errors import InputError
from fusion.rules import Limits, attack_names, exact
from fusion.scores import Scores

EVERY_ATTACK = "attacks"
SPOOF = "spoof_"
_NAMES = {"far": "The FAR limit", "frr": "The FRR limit", "seconds": "The time limit"}


def number(text: str, what: str) -> float:
    try:
        value = float(text.strip().replace("\N{MINUS SIGN}", "-").replace("∞", "inf"))
    except ValueError:
        value = math.nan
    if math.isnan(value):
        raise InputError(f"{what} is a number, such as 0.5, not {text!r}.")
    return value


def with_limit(limits: Limits, key: str, text: str, scores: Scores) -> Limits:
    """The limits with one changed, or dropped if the text is empty. Rates are typed in percent."""
    value = _limit(text, _NAMES.get(key, "A spoof limit"), "s" if key == "seconds" else "%")
    if key in _NAMES:
        return replace(limits, **{key: value})
    names = attack_names(scores) if key == EVERY_ATTACK else [key.removeprefix(SPOOF)]
    spoof = {**spoof_limits(limits), **dict.fromkeys(names, value)}
    return replace(limits, spoof={n: rate for n, rate in spoof.items() if rate is not None} or None)


def limit_texts(limits: Limits, scores: Scores) -> dict[str, str]:
    """What the field of each limit holds."""
    spoof = spoof_limits(limits)
    rates = {"far": limits.far, "frr": limits.frr} | {SPOOF + n: r for n, r in spoof.items()}
    if spoof and len(common := {spoof.get(name) for name in attack_names(scores)}) == 1:
        rates[EVERY_ATTACK] = common.pop()
    values = {key: float(Decimal(repr(r)) * 100) for key, r in rates.items() if r is not None}
    if limits.seconds is not None:
        values["seconds"] = limits.seconds
    return {key: exact(value) for key, value in values.items()}


def spoof_limits(limits: Limits) -> Mapping[str, float]:
    return limits.spoof if isinstance(limits.spoof, Mapping) else {}


def _limit(text: str, what: str, unit: str) -> float | None:
    if not text.strip():
        return None
    value = number(text.strip().removesuffix(unit), what)
    if unit == "%" and not 0 <= value <= 100:
        raise InputError(f"{what} is a percentage from 0 to 100, not {exact(value)}.")
    if value < 0:
        raise InputError(f"{what} is 0 or more, not {exact(value)}.")
    if math.isinf(value):
        return None
    # In binary, 0.7 / 100 falls short of 0.007 and would shut out a rate of exactly that.
    return float(Decimal(repr(value)) / 100) if unit == "%" else value
