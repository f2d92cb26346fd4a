"""Finding the best single setting under limits.

Such a setting need not lie on the hull. Each search starts from ``known`` settings, the hull's
vertices, which tell it how small a corner of the space it has to look through.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import checked_rate
from fusion.rules.sweep.counted import EXACT_IN_FLOATS
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group, attack_group, checked_attack_names
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.space import Found, Settings, Space
from fusion.scores import Scores

Criterion = Callable[[Settings], NDArray]
TIME_DECIMALS = 9  # equal times must tie, whatever the order of their sums


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The highest rates allowed, and the longest mean time to a decision for genuine users."""

    far: float | None = None
    frr: float | None = None
    seconds: float | None = None
    spoof: float | Mapping[str, float] | None = None

    def __post_init__(self) -> None:
        if self.seconds is not None and not self.seconds >= 0:
            raise InputError(f"The time limit is {self.seconds}. Give 0 seconds or more.")

    def by_group(self, scores: Scores) -> dict[Group, float]:
        """The limit on each error rate that has one."""
        named = [("far", IMPOSTOR, self.far), ("frr", GENUINE, self.frr)]
        spoof = {} if self.spoof is None else self.spoof
        if not isinstance(spoof, Mapping):
            spoof = dict.fromkeys(checked_attack_names(scores), spoof)
        named += [("spoof", attack_group(scores, name), rate) for name, rate in spoof.items()]
        return {group: checked_rate(name, rate) for name, group, rate in named if rate is not None}

    def most_errors(self, space: Space) -> tuple[float, dict[Group, float]]:
        """The most false rejects, and the most accepted trials of each other group."""
        rates = {GENUINE: 1.0, IMPOSTOR: 1.0} | self.by_group(space.scores)
        most = {group: _most(rate, space.size_of(group)) for group, rate in rates.items()}
        return most.pop(GENUINE), most


def most_balanced(space: Space, known: Settings) -> OperatingPoint:
    def larger_error(settings: Settings) -> NDArray:
        return np.maximum(*_rates(space, settings))

    def false_accepts(settings: Settings) -> NDArray:
        return space.accepted(IMPOSTOR, settings)

    def switched_off(settings: Settings) -> NDArray:
        states = space.rule.switched_on(space.thresholds(settings))
        return sum((~on for on in states), np.zeros(settings.shape[1]))

    error = float(larger_error(known).min(initial=1))
    found = _allowed(space, Limits(far=error, frr=error), known)
    ties = [_total_error(space), false_accepts, switched_off, *_times(space)]
    point = _choose(space, found, [larger_error, *ties])
    assert point is not None
    return point


def fewest_errors(space: Space, limits: Limits, known: Settings) -> OperatingPoint | None:
    if limits == Limits():
        raise InputError("Give a limit, such as far=0.001.")
    goal, other = (
        ("far", "frr") if limits.far is None and limits.frr is not None else ("frr", "far")
    )

    def rate(name: str) -> Criterion:
        return lambda settings: _rates(space, settings)[name == "frr"]

    # Nothing beats the hull, so the answer is often close to it: widen the search from there.
    loosest = 1.0 if getattr(limits, goal) is None else getattr(limits, goal)
    on_hull = _within(space, replace(limits, seconds=None, spoof=None), known)
    bound = float(rate(goal)(on_hull).min(initial=loosest))
    while True:
        found = _allowed(space, replace(limits, **{goal: bound}), known)
        if found.settings.size or bound >= loosest:
            return _choose(space, found, [rate(goal), rate(other), *_times(space)])
        bound = min(loosest, 2 * bound + max(1 / space.genuines, 1e-4))


def fastest(space: Space, limits: Limits, known: Settings) -> OperatingPoint | None:
    for_genuine, for_impostors = _times(space)
    found = _allowed(space, limits, known)
    return _choose(space, found, [for_genuine, _total_error(space), for_impostors])


def frontier(space: Space, worst: float, known: Settings) -> pd.DataFrame:
    settings, complete = _allowed(space, Limits(far=worst, frr=worst), known)
    far, frr = _rates(space, settings)
    error, seconds = np.maximum(far, frr), _times(space)[0](settings)
    order = np.lexsort((far + frr, error, seconds))
    lowest_so_far = np.minimum.accumulate(error[order])
    kept = order[np.r_[True, lowest_so_far[1:] < lowest_so_far[:-1]]]
    columns = {
        "genuine_seconds": seconds[kept],
        "impostor_seconds": space.seconds(IMPOSTOR, settings[:, kept]),
        "error": error[kept],
        "far": far[kept],
        "frr": frr[kept],
        "exact": complete and space.grid is None,
    }
    thresholds = space.thresholds(settings[:, kept])
    return pd.DataFrame(columns | {f"threshold {name}": at for name, at in thresholds.items()})


def _most(rate: float, trials: int) -> float:
    """The largest count whose rate, as it will be reported, is within the limit."""
    if trials > EXACT_IN_FLOATS:
        return rate * trials * (1 + 1e-12)
    count = min(trials, int(rate * trials) + 1)
    while count / trials > rate:
        count -= 1
    return count


def _allowed(space: Space, limits: Limits, known: Settings) -> Found:
    false_rejects, accepted = limits.most_errors(space)
    settings, complete = space.within(false_rejects=false_rejects, accepted=accepted)
    if not complete:
        settings = np.hstack([settings, _within(space, limits, known)])
    if limits.seconds is not None:
        settings = settings[:, _times(space)[0](settings) <= limits.seconds]
    return Found(settings, complete)


def _within(space: Space, limits: Limits, settings: Settings) -> Settings:
    false_rejects, accepted = limits.most_errors(space)
    keep = space.errors(settings)[1] <= false_rejects
    for group, most in accepted.items():
        keep &= space.accepted(group, settings) <= most
    return settings[:, keep]


def _choose(space: Space, found: Found, criteria: Sequence[Criterion]) -> OperatingPoint | None:
    """The lowest by the first criterion, with ties going to the next."""
    settings = found.settings
    if not settings.size:
        return None
    for criterion in criteria:
        values = criterion(settings)
        settings = settings[:, values == values.min()]
    exact = found.complete and space.grid is None
    return OperatingPoint(space.rule, space.scores, space.thresholds(settings[:, 0]), exact=exact)


def _rates(space: Space, settings: Settings) -> tuple[NDArray, NDArray]:
    false_accepts, false_rejects = space.errors(settings)
    return false_accepts / float(space.impostors), false_rejects / float(space.genuines)


def _total_error(space: Space) -> Criterion:
    return lambda settings: np.add(*_rates(space, settings))


def _times(space: Space) -> tuple[Criterion, Criterion]:
    return (
        lambda settings: space.seconds(GENUINE, settings).round(TIME_DECIMALS),
        lambda settings: space.seconds(IMPOSTOR, settings).round(TIME_DECIMALS),
    )
