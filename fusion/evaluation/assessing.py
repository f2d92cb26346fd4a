"""From a rule to its results."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fusion.errors import InputError
from fusion.evaluation.intervals import Resampled
from fusion.evaluation.pairings import Repairings
from fusion.evaluation.system import System
from fusion.evaluation.validation import Validation
from fusion.metrics import Floats
from fusion.rules import And, Cascade, Costs, Or, Rule, Single, Vote
from fusion.scores import Scores


@dataclass
class Assessor:
    """Assesses rules under one evaluation's options. Those with the same errors share the work."""

    validation: Validation
    development: Scores | None
    steps: int | None
    costs: Costs
    repaired: Repairings
    notes: list[str]
    _by_errors: dict[Hashable, System] = field(default_factory=dict)
    _repaired: dict[Rule, Floats] = field(default_factory=dict)

    def assess(self, rule: Rule) -> System:
        validation = self.validation
        fitted = rule if self.development is None else rule.fit(self.development)
        curve = fitted.sweep(validation.scores, steps=self.steps)
        if twin := self._by_errors.get(errors_key(rule)):
            return replace(twin, curve=curve)
        held = resampled = None
        try:
            held = validation.held_out(curve.rule)
        except InputError as error:
            self.notes.append(f"No held-out figure: {error}")
        if validation.bootstrap.resamples:
            optimism = validation.optimism(curve.rule)
            special_cases = partial(self._special_cases, rule)
            resampled = Resampled(curve, validation.bootstrap, optimism, special_cases)
        system = self._by_errors[errors_key(rule)] = System(
            curve,
            held.held_out if held else None,
            resampled,
            validation.bootstrap.units(curve.rule, validation.scores),
            self.costs,
            partial(self._repaired_eers, fitted),
        )
        return system

    def _special_cases(self, rule: Rule) -> list[Resampled]:
        simpler: list[Rule] = []
        if isinstance(rule, Cascade):
            simpler = [And(*rule.matchers), Or(*rule.matchers)]
        elif isinstance(rule, And | Or) and not rule.fixed:
            simpler = [Single(matcher) for matcher in rule.matchers]
        systems = (self._by_errors.get(errors_key(r)) or self.assess(r) for r in simpler)
        return [system.resampled for system in systems if system.resampled]

    def _repaired_eers(self, rule: Rule) -> Floats | None:
        tables = self.repaired.tables
        if not tables or len({tables[0].info[matcher].trait for matcher in rule.matchers}) == 1:
            return None
        if rule not in self._repaired:
            self._repaired[rule] = np.array([rule.sweep(t, steps=self.steps).eer for t in tables])
        return self._repaired[rule]


def errors_key(rule: Rule) -> Hashable:
    """Equal for rules that differ only in capture order, and so make the same errors."""
    if isinstance(rule, Vote):
        return rule.k, frozenset(rule.matchers), frozenset(rule.fixed.items())
    return rule
