"""Every rule and ordering of some matchers, each at its best setting within the limits."""

import time
from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from fusion.explorer.search import System, error_aim, possible_aim
from fusion.explorer.systems import every_rule
from fusion.metrics import ErrorUnits
from fusion.rules import Costs, CountedRule, Limits, OperatingPoint, Vote, attack_names, rates_of

STEP_SECONDS = 0.05


class Entry(NamedTuple):
    """A rule at its best setting. ``point`` is None if no setting meets the limits."""

    number: int
    rule: CountedRule
    point: OperatingPoint | None
    units: ErrorUnits
    adcf: float | None


class Ranking:
    """It fills in by short steps, so that the kernel stays free for whatever else is asked.

    ``by`` is "error", "time" or "adcf".
    """

    def __init__(
        self,
        matchers: Sequence[str],
        system_of: Callable[[CountedRule], System],
        *,
        by: str,
        limits: Limits,
        costs: Costs,
    ) -> None:
        self.matchers, self.by, self.limits = tuple(matchers), by, limits
        self.rules = list(every_rule(matchers))
        self.entries: list[Entry] = []
        self._system_of, self._costs = system_of, costs
        self._by_errors: dict[Hashable, OperatingPoint | None] = {}
        self._units: dict[frozenset[str], ErrorUnits] = {}

    @property
    def is_complete(self) -> bool:
        return len(self.entries) == len(self.rules)

    @property
    def aim(self) -> str:
        """What each system is tuned for."""
        return possible_aim(self.by, self.limits)

    def step(self) -> None:
        end = time.monotonic() + STEP_SECONDS
        while not self.is_complete and time.monotonic() < end:
            self.entries.append(self._entry(len(self.entries)))

    def ranked(self) -> list[Entry]:
        """The best first. Ties go to the quicker, and then to the simpler."""

        def place(entry: Entry) -> tuple[float, ...]:
            if entry.point is None:
                return (1,)
            error = float(error_aim(self.limits)(rates_of(entry.point)))
            seconds = entry.point.seconds.genuine
            first = {"error": error, "time": seconds, "adcf": entry.adcf}[self.by]
            return 0, *(round(figure or 0, 8) for figure in (first, seconds, error))

        return sorted(self.entries, key=place)

    def _entry(self, number: int) -> Entry:
        rule = self.rules[number]
        system = self._system_of(rule)
        point, adcf = self._best(system), None
        if point and attack_names(system.scores):
            adcf = float(self._costs.objective(system.scores)(rates_of(point)))
        if (matchers := frozenset(rule.matchers)) not in self._units:
            self._units[matchers] = system.units
        return Entry(number, rule, point, self._units[matchers], adcf)

    def _best(self, system: System) -> OperatingPoint | None:
        """Where time decides nothing, one search serves all the orders of a large vote."""
        key = same_errors(system.rule)
        if key in self._by_errors and self.limits.seconds is None and self.aim != "time":
            twin = self._by_errors[key]
            return twin and OperatingPoint(
                system.rule, system.scores, twin.thresholds, exact=twin.exact
            )
        point = self._by_errors[key] = system.best(self.aim, self.limits, self._costs)
        return point


def same_errors(rule: CountedRule) -> Hashable:
    """Equal for the orders of a vote among three or more, which differ only in time."""
    if isinstance(rule, Vote) and len(rule.matchers) > 2:
        return rule.k, frozenset(rule.matchers)
    return rule
