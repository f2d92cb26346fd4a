"""Finding the best single setting under limits.

Such a setting need not lie on the hull. Each search starts from ``known`` settings, the hull's
vertices, which tell it how small a corner of the space it has to look through.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError, unknown_name
from fusion.metrics.verification import checked_rate
from fusion.rules.sweep.point import OperatingPoint
from fusion.rules.sweep.space import GENUINE, IMPOSTOR, Found, Group, Settings, Space
from fusion.rules.sweep.spoofing import attacks

Criterion = Callable[[Settings], NDArray]
TIME_DECIMALS = 9  # equal times must tie, whatever the order of their sums


@dataclass(frozen=True, kw_only=True)
class Limits:
    far: float | None = None
    frr: float | None = None
    seconds: float | None = None
    spoof: float | Mapping[str, float] | None = None

    def most_accepted(self, space: Space) -> dict[Group, int]:
        most = {IMPOSTOR: _most("far", self.far, space.impostors)}
        if self.spoof is None:
            return most
        known = attacks(space.scores)
        if not known:
            raise InputError("A limit on spoofing needs subject names or attack rows.")
        limits = self.spoof if isinstance(self.spoof, Mapping) else dict.fromkeys(known, self.spoof)
        for name, rate in limits.items():
            if name not in known:
                raise unknown_name("trait or attack", name, known)
            group = Group("attack", name)
            most[group] = _most("spoof", rate, space.size_of(group))
        return most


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
        bound = min(loosest, 2 * bound + 1 / space.genuines)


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


def _most(name: str, rate: float | None, trials: int) -> int:
    """The largest count whose rate, as it will be reported, is within the limit."""
    if rate is None:
        return trials
    count = min(trials, int(checked_rate(name, rate) * trials) + 1)
    while count / trials > rate:
        count -= 1
    return count


def _allowed(space: Space, limits: Limits, known: Settings) -> Found:
    settings, complete = space.within(
        false_rejects=_most("frr", limits.frr, space.genuines),
        accepted=limits.most_accepted(space),
    )
    if not complete:
        settings = np.hstack([settings, _within(space, limits, known)])
    if limits.seconds is not None:
        settings = settings[:, _times(space)[0](settings) <= limits.seconds]
    return Found(settings, complete)


def _within(space: Space, limits: Limits, settings: Settings) -> Settings:
    keep = space.errors(settings)[1] <= _most("frr", limits.frr, space.genuines)
    for group, most in limits.most_accepted(space).items():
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
    return false_accepts / space.impostors, false_rejects / space.genuines


def _total_error(space: Space) -> Criterion:
    return lambda settings: np.add(*_rates(space, settings))


def _times(space: Space) -> tuple[Criterion, Criterion]:
    return (
        lambda settings: space.seconds(GENUINE, settings).round(TIME_DECIMALS),
        lambda settings: space.seconds(IMPOSTOR, settings).round(TIME_DECIMALS),
    )
