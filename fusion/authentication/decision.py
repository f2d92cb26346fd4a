"""The outcome of one claim, and the reason for it in words."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from fusion.rules import exact
from fusion.settings import Setting


@dataclass(frozen=True)
class Decision:
    """Whether a claim is accepted, and why. It is true if the claim is accepted.

    Attributes
    ----------
    accepted
        The decision.
    decided_by
        The matcher at whose stage the outcome became certain, or "fused" for a fitted rule.
    reason
        Each score against its thresholds, in the matcher's own units.
    scores
        Those that were computed, by matcher. NaN is a failed capture.
    captured
        The traits that were asked for, in order.
    attempts
        How many were made. All but ``captured`` describes the last.

    Examples
    --------
    >>> import fusion
    >>> from fusion.datasets.synthetic_prints import synthetic_print
    >>> point = fusion.Single("fingerprint").measure("reference", {"fingerprint": 40})
    >>> system = fusion.Authenticator(fusion.Setting.from_point(point))
    >>> ana = system.enrol(fingerprint=synthetic_print(seed=0, subject=3, impression=0))
    >>> decision = system.verify(ana, fingerprint=synthetic_print(seed=0, subject=4, impression=1))
    >>> decision.accepted, decision.decided_by, decision.captured
    (False, 'fingerprint', ('fingerprint',))
    """

    accepted: bool
    decided_by: str
    reason: str
    scores: dict[str, float]
    captured: tuple[str, ...]
    attempts: int = 1

    def __bool__(self) -> bool:
        return self.accepted

    def __repr__(self) -> str:
        return (
            f"<{'Accepted' if self.accepted else 'Rejected'} by {self.decided_by}: {self.reason}>"
        )


def explain(
    setting: Setting,
    scores: Mapping[str, float],
    fused: float | None,
    not_enrolled: Collection[str],
) -> str:
    clauses = []
    for matcher, score in scores.items():
        if math.isnan(score):
            cause = "has no enrolment" if matcher in not_enrolled else "could not use the capture"
            clauses.append(f"{matcher} {cause}")
        else:
            clauses.append(
                f"{matcher} scored {_against(score, setting.thresholds.get(matcher, {}))}"
            )
    if setting.fused_threshold is not None and fused is not None and not math.isnan(fused):
        limits = {"accept_at_or_above": setting.fused_threshold}
        clauses.append(f"the fused score is {_against(fused, limits)}")
    if not clauses:
        return "The setting decides without any score."
    return "; ".join(clauses) + "."


def _against(score: float, limits: Mapping[str, float]) -> str:
    """A score, and on which side of its thresholds it lies."""
    distance = "accept_at_or_below" in limits
    sign, good, bad = (-1, "below", "above") if distance else (1, "above", "below")
    accept = limits.get(f"accept_at_or_{good}", sign * math.inf)
    reject = limits.get(f"reject_{bad}")
    shown, accept_shown, reject_shown = _told_apart(score, accept, reject or 0.0)
    if not limits:
        return shown
    if sign * score >= sign * accept:
        return f"{shown}, which is at or {good} {accept_shown}"
    if reject is None:
        return f"{shown}, which is {bad} {accept_shown}"
    if sign * score < sign * reject:
        return f"{shown}, which is {bad} {reject_shown}"
    bounds = [
        *([f"{bad} {reject_shown} rejects"] if math.isfinite(reject) else []),
        *([f"at or {good} {accept_shown} accepts"] if math.isfinite(accept) else []),
    ]
    return f"{shown}, which leaves it open ({', '.join(bounds)})"


def _told_apart(*numbers: float) -> list[str]:
    """Four digits, or as many more as keep different numbers different."""
    for digits in range(4, 17):
        texts = [exact(float(f"{number:.{digits}g}")) for number in numbers]
        if len(set(texts)) == len(set(numbers)):
            return texts
    return [exact(number) for number in numbers]
