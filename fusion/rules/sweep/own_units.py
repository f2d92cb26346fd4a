"""Thresholds in each matcher's own units and direction. A score table holds distances negated."""

from collections.abc import Mapping
from typing import NamedTuple, Protocol

from fusion.scores import MatcherInfo


class _Rule(Protocol):
    name: str
    matchers: tuple[str, ...]
    threshold_names: tuple[str, ...]


class Role(NamedTuple):
    """Whose score a threshold tests, and whether it is the one below which a cascade rejects."""

    matcher: str
    rejects: bool

    def key(self, info: Mapping[str, MatcherInfo]) -> str:
        """What the threshold does, as files name it."""
        if info[self.matcher].distance:
            return "reject_above" if self.rejects else "accept_at_or_below"
        return "reject_below" if self.rejects else "accept_at_or_above"


def threshold_roles(rule: _Rule) -> dict[str, Role]:
    """The thresholds that test a matcher's score. A fused score's and a function's do not."""
    if rule.name == "custom" or not rule.matchers:
        return {}
    if rule.threshold_names == rule.matchers:
        return {matcher: Role(matcher, False) for matcher in rule.matchers}
    *early, last = rule.matchers
    of_cascade = {f"{m}.{end}": Role(m, end == "low") for m in early for end in ("low", "high")}
    of_cascade[last] = Role(last, False)
    return of_cascade if rule.threshold_names == tuple(of_cascade) else {}


def in_own_units(
    roles: Mapping[str, Role], thresholds: Mapping[str, float], info: Mapping[str, MatcherInfo]
) -> dict[str, dict[str, float]]:
    """Thresholds by matcher, each under a name that says what it does.

    >>> iris = {"iris": MatcherInfo("iris", distance=True)}
    >>> in_own_units({"iris": Role("iris", False)}, {"iris": -0.39}, iris)
    {'iris': {'accept_at_or_below': 0.39}}
    """
    own: dict[str, dict[str, float]] = {}
    for name, role in roles.items():
        value = info[role.matcher].in_own_units(thresholds[name])
        own.setdefault(role.matcher, {})[role.key(info)] = value
    return own


def shown_thresholds(
    rule: _Rule, quoted: Mapping[str, str], info: Mapping[str, MatcherInfo]
) -> dict[str, str]:
    """Each threshold as people should read it, given its digits in the score table's units.

    >>> from fusion import Cascade
    >>> info = {"iris": MatcherInfo("iris", distance=True), "face": MatcherInfo("face")}
    >>> quoted = {"iris.low": "-0.45", "iris.high": "-0.3", "face": "7"}
    >>> list(shown_thresholds(Cascade("iris", "face"), quoted, info).values())
    ['iris > 0.45 rejects', 'iris ≤ 0.3 accepts', 'face = 7']
    """
    shown = {name: f"{name} = {digits}" for name, digits in quoted.items()}
    for name, (matcher, rejects) in threshold_roles(rule).items():
        if info[matcher].distance:
            digits = _negated(quoted[name])
            shown[name] = (
                f"{matcher} > {digits} rejects" if rejects else f"{matcher} ≤ {digits} accepts"
            )
    return shown


def _negated(digits: str) -> str:
    return digits[1:] if digits.startswith("-") else digits if digits == "0" else f"-{digits}"
