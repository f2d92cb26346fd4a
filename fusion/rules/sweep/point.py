"""One setting of a rule's thresholds, and all that follows from it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.metrics import unseen_limit
from fusion.rules.sweep.decisions import Decisions, Thresholds
from fusion.rules.sweep.groups import GENUINE, IMPOSTOR, Group, attack_names, trials_of
from fusion.rules.sweep.own_units import in_own_units, shown_thresholds, threshold_roles
from fusion.rules.sweep.patterns import Patterns
from fusion.rules.sweep.quoting import exact, shortest
from fusion.scores import AllPairings, Scores, ScoreTable, tables_of

if TYPE_CHECKING:
    from fusion.rules.base import Rule


class ByUser(NamedTuple):
    """A mean over genuine trials, and one over impostor trials."""

    genuine: float
    impostor: float


class _Measured(NamedTuple):
    far: float
    frr: float
    seconds: ByUser
    second_capture: ByUser


class OperatingPoint:
    """A rule at one setting of its thresholds, measured by running it on every trial.

    Attributes
    ----------
    thresholds
        In the score table's units, as ``rule.measure`` takes them: a score at or above its
        threshold passes, and a distance's threshold is negated, as the distances are. -inf
        switches a matcher off, and +inf makes it accept nobody.
    setting
        The thresholds as text for people, in each matcher's own units and direction.
    exact
        False if a search found this on a grid, so that a slightly better setting may exist.

    Examples
    --------
    >>> import fusion
    >>> scores = fusion.ScoreTable({"genuine": [True, True, False], "face": [9, 4, 5]})
    >>> point = fusion.Single("face").measure(scores, {"face": 6})
    >>> point.far, point.frr, point.mistakes()["face"].tolist()
    (0.0, 0.5, [4.0])
    """

    def __init__(
        self, rule: "Rule", scores: Scores, thresholds: Thresholds, *, exact: bool = True
    ) -> None:
        self.rule, self.scores, self.exact = rule, scores, exact
        self.thresholds = {name: float(thresholds[name]) for name in rule.threshold_names}

    def __repr__(self) -> str:
        units = self.rule.error_units(self.scores)
        far, frr = (
            f"{rate:.3%}" if rate else f"0 (<{unseen_limit(chances):.2%})"
            for rate, chances in zip((self.far, self.frr), units, strict=True)
        )
        return (
            f"<{self.title} at {self.setting}: FAR {far}, FRR {frr}, "
            f"{self.seconds.genuine:.2f} s for genuine users, "
            f"{self.seconds.impostor:.2f} s for impostors>"
        )

    @cached_property
    def quoted(self) -> dict[str, str]:
        """``thresholds`` in few digits, which still decide each of these trials the same way."""
        columns = self.rule.compared_with(self.scores)
        return {
            name: shortest(value, columns[name]) if name in columns else exact(value)
            for name, value in self.thresholds.items()
        }

    @property
    def setting(self) -> str:
        shown = shown_thresholds(self.rule, self.quoted, self.scores.info)
        return ", ".join(shown.values()) or self.rule.label

    @property
    def own_units(self) -> dict[str, dict[str, float]]:
        """Each matcher's thresholds in its own units, under names that say what they do."""
        return in_own_units(threshold_roles(self.rule), self.thresholds, self.scores.info)

    @property
    def switched_off(self) -> list[str]:
        """The matchers whose scores play no part."""
        states = zip(self.rule.matchers, self.rule.switched_on(self.thresholds), strict=True)
        return [matcher for matcher, on in states if not on]

    @property
    def is_closed_set(self) -> bool:
        """Whether one of the matchers was trained on the enrolled impostors too."""
        return any(self.scores.info[matcher].closed_set for matcher in self.rule.matchers)

    @property
    def title(self) -> str:
        """The rule's label, with a mark on a closed-set system."""
        return self.rule.label + " (closed-set)" * self.is_closed_set

    @property
    def far(self) -> float:
        """The share of impostor trials that are accepted."""
        return self._measured.far

    @property
    def frr(self) -> float:
        """The share of genuine trials that are rejected."""
        return self._measured.frr

    @property
    def hter(self) -> float:
        """The half total error rate: the mean of FAR and FRR."""
        return (self.far + self.frr) / 2

    @property
    def seconds(self) -> ByUser:
        """The mean time to a decision."""
        return self._measured.seconds

    @property
    def second_capture(self) -> ByUser:
        """The share of trials that need more than one capture."""
        return self._measured.second_capture

    @cached_property
    def spoof(self) -> dict[str, float]:
        """The share of attacks accepted: for each copied trait, or each kind of real attack."""
        rates = {}
        for name in attack_names(self.scores):
            table, counts = self._cases(Group("attack", name))
            rates[name] = _mean(self.rule.decide(table, self.thresholds), counts)
        return rates

    def decisions(self) -> Decisions:
        """Whether each trial is accepted. Of a table's all pairings, these are its own trials.

        Returns
        -------
        numpy.ndarray
            True or False for each trial, in the table's order.
        """
        return self.rule.decide(self._only_table(), self.thresholds)

    def chance_accepted(self, table: ScoreTable) -> NDArray[np.float64]:
        """For each trial of one of all pairings' tables, the share of its pairings accepted.

        A genuine trial is paired with genuine trials, and any other with impostor trials.
        """
        if len(tables_of(self.scores, self.rule.matchers)) == 1:
            return self.decisions().astype(float)
        accepted = self.rule.decide(self._patterns.table, self.thresholds)
        genuine, impostor = (self._patterns.chance(accepted, table, g) for g in (GENUINE, IMPOSTOR))
        return np.where(table.is_genuine, genuine, impostor)

    def mistakes(self) -> pd.DataFrame:
        """The trials that this setting gets wrong.

        Returns
        -------
        pandas.DataFrame
            Their rows of the table, with an ``error`` of "false accept" or "false reject".
        """
        scores, accepted = self._only_table(), self.decisions()
        wrong = np.where(accepted, scores.is_impostor, scores.is_genuine)
        kind = np.where(accepted[wrong], "false accept", "false reject")
        trials = scores.trials[wrong].copy()
        trials.insert(0, "error", kind, allow_duplicates=True)
        return trials

    def flow(self) -> pd.DataFrame:
        """How many genuine users and impostors each stage accepts, rejects and passes on.

        Returns
        -------
        pandas.DataFrame
            For each ``matcher`` and kind of ``user``, the trials or pairings that are
            ``accepted``, ``rejected`` and ``passed_on``.
        """
        table, genuine = self._cases(GENUINE)
        trace = self.rule.trace(table, self.thresholds)
        users = {"genuine": genuine, "impostor": self._cases(IMPOSTOR)[1]}
        return pd.DataFrame(
            {
                "matcher": matcher,
                "user": user,
                "accepted": _count((trace.stage == stage) & trace.accepted, counts),
                "rejected": _count((trace.stage == stage) & ~trace.accepted, counts),
                "passed_on": _count(trace.stage > stage, counts),
            }
            for stage, matcher in enumerate(self.rule.matchers)
            for user, counts in users.items()
        )

    def errors_by_subject(self) -> pd.DataFrame:
        """Each subject's FRR, and FAR both as the one imitated and as the impostor.

        Over all pairings, each trait's subjects are listed, with their mean over all partners.

        Returns
        -------
        pandas.DataFrame
            For each ``subject``, the ``frr``, ``far_as_reference`` and ``far_as_probe``.
        """
        tables, frames = tables_of(self.scores, self.rule.matchers), []
        for table in tables:
            accepted = self.chance_accepted(table)
            kinds = {
                "frr": (table.reference_codes, table.is_genuine, 1 - accepted),
                "far_as_reference": (table.reference_codes, table.is_impostor, accepted),
                "far_as_probe": (table.probe_codes, table.is_impostor, accepted),
            }
            rates = {
                name: pd.Series(wrong[rows]).groupby(codes[rows]).mean()
                for name, (codes, rows, wrong) in kinds.items()
            }
            trait = f"{table.info[table.matchers[0]].trait}: " * (len(tables) > 1)
            frames.append(pd.DataFrame({"subject": trait + pd.Series(table.subjects), **rates}))
        return pd.concat(frames, ignore_index=True)

    def _only_table(self) -> ScoreTable:
        table, *others = tables_of(self.scores, self.rule.matchers)
        if not others:
            return table
        assert isinstance(self.scores, AllPairings)
        if self.scores.source is None:
            raise InputError(
                "All pairings have no list of trials. Use flow() or errors_by_subject(), or "
                "measure these thresholds on a score table."
            )
        return self.scores.source

    @cached_property
    def _patterns(self) -> Patterns:
        assert isinstance(self.scores, AllPairings)
        by_matcher = self.rule.thresholds_by_matcher(list(self.thresholds.values()))
        return Patterns(self.scores, by_matcher or {self.scores.matchers[0]: []})

    def _cases(self, group: Group) -> tuple[ScoreTable, NDArray[Any]]:
        """Trials to run the rule on: with a mask of the group's, or how many each stands for."""
        if isinstance(self.scores, AllPairings):
            return self._patterns.table, self._patterns.counts(group)
        return trials_of(self.scores, group)[0]

    @cached_property
    def _measured(self) -> _Measured:
        (table, genuine), (_, impostor) = self._cases(GENUINE), self._cases(IMPOSTOR)
        trace = self.rule.trace(table, self.thresholds)
        return _Measured(
            _mean(trace.accepted, impostor),
            _mean(~trace.accepted, genuine),
            ByUser(_mean(trace.seconds, genuine), _mean(trace.seconds, impostor)),
            ByUser(_mean(trace.captures > 1, genuine), _mean(trace.captures > 1, impostor)),
        )


def _count(flags: NDArray[np.bool_], counts: NDArray[Any]) -> int:
    return int(np.count_nonzero(flags & counts) if counts.dtype == bool else counts[flags].sum())


def _mean(values: NDArray[Any], counts: NDArray[Any]) -> float:
    if counts.dtype != bool:
        return float((values * counts).sum() / counts.sum())
    if values.dtype == bool and counts.any():
        return float(_count(values, counts) / np.count_nonzero(counts))
    return float(values[counts].mean())
