"""The five cases of section 6.5, and the impostor who knows the PIN."""

from typing import NamedTuple

import numpy as np

from fusion.metrics.errors import Floats
from fusion.scores import ScoreTable

# One for each feature. 0334, 2334, 4470, 5207, 8827 and 9470 occur in the thesis.
KNOWN = ("0334", "1334", "2334", "3334", "4470", "5207", "6549", "7549", "8827", "9470")
_GUESSES = ("9470", "2334", "5549")


class Case(NamedTuple):
    """A kind of attempt. With nothing ``entered``, the PIN check refuses it unscored."""

    number: str
    story: str
    own_ecg: bool
    stored: str
    entered: tuple[str, ...]

    def scores(self, table: ScoreTable) -> Floats:
        trials = table.genuine if self.own_ecg else table.impostor
        if not self.entered:
            return np.full_like(trials(column(self.stored)), np.nan)
        return np.concatenate([trials(column(self.stored, pin)) for pin in self.entered])


OWNER = Case("4", "the owner", True, "4470", ("4470",))
CASES = (
    Case("1", "copied ECG, wrong PIN", True, "8827", ()),
    Case("2", "copied ECG, wrong PIN, no check", True, "8827", _GUESSES),
    Case("3", "other ECG, wrong PIN, no check", False, "8827", _GUESSES),
    OWNER,
    Case("5", "other ECG, right PIN", False, "0334", ("0334",)),
)
NEAR_MISSES = (
    Case("2a", "as 2, third digit off by one", True, "8827", ("8837",)),
    Case("2b", "as 2, last digit off by one", True, "4470", ("4471",)),
)


def column(stored: str, entered: str | None = None) -> str:
    return f"PIN {stored}" + (f", entered as {entered}" if entered not in (None, stored) else "")


def attempts() -> list[tuple[str, str]]:
    """Every stored PIN, with each PIN that is entered against it."""
    pairs = [(case.stored, pin) for case in CASES + NEAR_MISSES for pin in case.entered]
    return list(dict.fromkeys([(pin, pin) for pin in KNOWN] + pairs))


def pooled(table: ScoreTable) -> dict[str, Floats]:
    """The thesis's ROC: the owner under one PIN, against all attackers under other PINs."""
    attacks = [case.scores(table) for case in CASES if case is not OWNER]
    return {"genuine": OWNER.scores(table), "impostor": np.concatenate(attacks)}
