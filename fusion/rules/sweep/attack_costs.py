"""What attacks cost: the a-DCF of Shim and others (2024), and FRR against the spoof rate."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np
import pandas as pd

from fusion.errors import InputError
from fusion.metrics import Floats, checked_rate, pareto_front
from fusion.rules.sweep.groups import (
    GENUINE,
    IMPOSTOR,
    Group,
    attack_group,
    attack_sizes,
    checked_attack_names,
)
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.space import ErrorRates, Objective, Space
from fusion.scores import Scores

# Even steps for where attacks mostly get in, and even ratios for where they seldom do.
SPOOF_LIMITS = np.union1d(np.arange(21) / 20, 10.0 ** (-np.arange(25) / 6))


@dataclass(frozen=True, kw_only=True)
class Costs:
    """The priors and costs of the a-DCF. The defaults are those of ASVspoof 5.

    Parameters
    ----------
    priors
        The shares of genuine users, impostors and attackers. They add up to 1.
    costs
        The cost of rejecting a genuine user, of accepting an impostor and of accepting an attacker.
    attack
        One kind of attack row, or the trait of which a copy is simulated. By default all attack
        rows are pooled; without any, the attacker copies whichever trait gets in most often.

    Examples
    --------
    >>> Costs(priors=(0.9, 0.05, 0.05), attack="fingerprint").costs
    (1.0, 10.0, 10.0)
    """

    priors: tuple[float, float, float] = (0.9405, 0.0095, 0.05)
    costs: tuple[float, float, float] = (1.0, 10.0, 10.0)
    attack: str | None = None

    def __post_init__(self) -> None:
        for name in ("priors", "costs"):
            given = getattr(self, name)
            try:
                values = tuple(map(float, given))
            except (TypeError, ValueError):
                values = ()
            if len(values) != 3 or not all(0 <= value < math.inf for value in values):
                raise InputError(
                    f"The {name} are {given!r}. Give three numbers of 0 or more: for genuine "
                    "users, impostors and attackers."
                )
            object.__setattr__(self, name, values)
        if not math.isclose(sum(self.priors), 1, abs_tol=1e-6):
            raise InputError(f"The priors add up to {sum(self.priors):g}. Make them add up to 1.")
        genuine, impostor, attacker = np.multiply(self.priors, self.costs)
        if not min(genuine, impostor + attacker):
            raise InputError(
                "Both rejecting and accepting wrongly need a prior and a cost above 0."
            )

    def objective(self, scores: Scores) -> Objective:
        """The a-DCF on these scores, as a function of a setting's error rates."""
        weights = np.multiply(self.priors, self.costs)
        genuine, impostor, attacker = weights / min(weights[0], weights[1] + weights[2])
        spoof = spoof_rate(scores, self.attack)
        return lambda rate: (
            genuine * rate(GENUINE) + impostor * rate(IMPOSTOR) + attacker * spoof(rate)
        )


class LeastCost(NamedTuple):
    """A rule's least a-DCF, and the setting that has it. ``point.exact`` is false on a grid."""

    cost: float
    point: OperatingPoint


def spoof_rate(scores: Scores, attack: str | None) -> Objective:
    """One attack's accept rate; by default that of all attack rows, or of the best copy."""
    names = [attack] if attack else checked_attack_names(scores)
    groups = [attack_group(scores, name) for name in names]
    if attack or not (sizes := attack_sizes(scores)):
        return lambda rate: reduce(np.maximum, map(rate, groups))
    total = sum(sizes.values())
    return lambda rate: reduce(np.add, (rate(g) * sizes[g.attack] for g in groups)) / total


def rates_of(point: OperatingPoint) -> ErrorRates:
    def rate(group: Group) -> float:
        if group.kind == "attack":
            return point.spoof[group.attack]
        return point.frr if group == GENUINE else point.far

    return rate


def least_cost(space: Space, costs: Costs) -> LeastCost:
    settings, found, proven = space.minimise(costs.objective(space.scores))
    thresholds, exact = space.thresholds(settings[:, 0]), proven and space.grid is None
    return LeastCost(
        float(found[0]), OperatingPoint(space.rule, space.scores, thresholds, exact=exact)
    )


def frr_against_spoof(space: Space, far: float, attack: str | None) -> pd.DataFrame:
    checked_rate("far", far)
    spoof = spoof_rate(space.scores, attack)
    levels = SPOOF_LIMITS[:, None]

    def objective(rate: ErrorRates) -> Floats:
        excess = np.maximum(rate(IMPOSTOR) - far, spoof(rate) - levels)
        return np.where(excess > 0, 2 + excess, rate(GENUINE))

    settings, found, proven = space.minimise(objective, problems=len(levels))
    settings = settings[:, found <= 1]
    rate = space.error_rates(settings, settings)
    columns = {"spoof": spoof(rate), "frr": rate(GENUINE), "far": rate(IMPOSTOR)}
    columns |= {f"threshold {name}": at for name, at in space.thresholds(settings).items()}
    frame = pd.DataFrame(columns).assign(exact=proven and space.grid is None)
    if frame.empty:
        return frame
    return frame.iloc[pareto_front(columns["spoof"], columns["frr"])].reset_index(drop=True)
