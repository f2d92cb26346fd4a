"""The outcome of an evaluation: systems, and the answers that compare them."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from fusion.errors import InputError, unknown_name
from fusion.evaluation import comparisons
from fusion.evaluation.comparisons import Difference, Gain
from fusion.evaluation.recommendation import Recommendation, recommend
from fusion.evaluation.system import System, best_of, competing
from fusion.evaluation.validation import Validation
from fusion.metrics import Floats, cmc
from fusion.rules import FittedRule, Limits, OperatingPoint, Rule, has_real_attacks
from fusion.scores import AllPairings, Scores, tables_of

if TYPE_CHECKING:
    from fusion.tables import Table


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """Systems evaluated on the same trials. Index it by a system's label or rule.

    Attributes
    ----------
    scores : ScoreTable or AllPairings
        The scores, as they were given.
    systems : list of System
        One for each rule.
    notes : list of str
        What a reader must know of the scores, and which analyses they did not allow.
    options : dict
        The keyword arguments that it was made with.

    Examples
    --------
    >>> import fusion
    >>> scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
    >>> fusion.evaluate(scores, rules=["single", "or", "cascade"]).best_fusion.label
    'cascade ecg_svm → fingerprint'
    """

    scores: Scores
    systems: list[System]
    notes: list[str]
    options: Mapping[str, Any]
    _asked: Mapping[Rule, System]
    _validation: Validation

    def __repr__(self) -> str:
        counted = self.counted
        trials = "all pairings" if isinstance(counted, AllPairings) else f"{len(counted):,} trials"
        return f"<Evaluation of {len(self.systems)} systems on {trials}>"

    def __getitem__(self, system: str | Rule | System) -> System:
        for rule, each in self._asked.items():
            if any(system is known for known in (rule, each, each.rule)):
                return each
        label = system if isinstance(system, str) else system.label
        by_label = {each.label: each for each in self.systems}
        # A rule that learns also answers to its label without the weights and fixed thresholds.
        learning = [each for each in self.systems if isinstance(each.rule, FittedRule)]
        bare = {re.sub(r" \(weights .*| ≥ [^,]+", "", each.label): each for each in learning}
        if not (found := by_label.get(label) or (isinstance(system, str) and bare.get(label))):
            raise unknown_name("system", label, by_label)
        return found

    @property
    def counted(self) -> Scores:
        """What the rules were counted on: the scores, or all their pairings."""
        return self._validation.scores

    @property
    def ranked_by(self) -> str:
        """ "adcf" where the scores have attack rows, and "eer" otherwise."""
        return "adcf" if has_real_attacks(self.counted) else "eer"

    def figure_of_merit(self, system: System) -> float:
        """The least a-DCF or the hull EER, whichever the systems are ranked by."""
        least = system.min_adcf if self.ranked_by == "adcf" else None
        return least.cost if least else system.eer

    @cached_property
    def best_single(self) -> System | None:
        """The matcher that is best alone."""
        return best_of([s for s in self.systems if not s.is_fusion], self.figure_of_merit)

    @cached_property
    def best_fusion(self) -> System | None:
        """The best decision-level rule."""
        return best_of(self._decision_level, self.figure_of_merit)

    @property
    def _decision_level(self) -> list[System]:
        return competing([s for s in self.systems if s.is_fusion and not s.is_score_level])

    @cached_property
    def gain(self) -> Gain | None:
        """What the best fusion gains over the best single matcher, and whether that is real."""
        return self.gain_of(self.best_fusion) if self.best_fusion else None

    def gain_of(self, system: str | Rule | System) -> Gain | None:
        """What one system gains over the best single matcher, or None if none was evaluated.

        Parameters
        ----------
        system
            A system, or its label or rule.

        Returns
        -------
        Gain or None
        """
        if self.best_single is None:
            return None
        chosen = self[system]
        rivals = list(dict.fromkeys([chosen, *self._decision_level]))
        compare = comparisons.gain_in_adcf if self.ranked_by == "adcf" else comparisons.gain_in_eer
        return compare(chosen, self.best_single, rivals, self._validation)

    @cached_property
    def cmc(self) -> dict[str, Floats]:
        """Each matcher's identification rate by rank, if every probe met every reference."""
        try:
            return {m: cmc(table, m) for table in tables_of(self.scores) for m in table.matchers}
        except InputError:
            return {}

    def table(self, name: str = "systems") -> "Table":
        """One table of results.

        Parameters
        ----------
        name
            "systems", "held_out", "settings", "costs", "attacks", "mixtures", "differences",
            "pairings", "matchers", "failures", "own_decisions" or "subjects".

        Returns
        -------
        Table
            It can be written as CSV, Markdown or LaTeX, and is empty if the scores do not allow it.
        """
        from fusion.tables import TABLES

        if name not in TABLES:
            raise unknown_name("table", name, TABLES)
        table = TABLES[name](self)
        table.origin = (Evaluation.table, (self, name), {})
        return table

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()

    def difference(self, first: str | Rule | System, second: str | Rule | System) -> Difference:
        """Compare two systems on the same resamples.

        Parameters
        ----------
        first, second
            Systems, or their labels or rules.

        Returns
        -------
        Difference
            The hull EER of ``first`` less that of ``second``, with its interval.
        """
        a, b = self[first], self[second]
        if not a.resampled or not b.resampled:
            raise InputError("A paired interval needs subject names, and resamples above 0.")
        return comparisons.difference(a, b)

    def recommend(
        self,
        *,
        far: float | None = None,
        frr: float | None = None,
        seconds: float | None = None,
        spoof: float | Mapping[str, float] | None = None,
        among: Iterable[str | Rule | System] | None = None,
    ) -> Recommendation:
        """Choose the rule, order and thresholds, with enough margin for new people.

        Whichever of FAR and FRR has no limit is made as low as the others allow. With limits on
        both, each rule takes its safest setting, and the quickest of those that hold wins.

        Parameters
        ----------
        far, frr
            The highest rates allowed, as fractions.
        seconds
            The longest mean time to a decision for genuine users.
        spoof
            The highest spoof accept rate: for every attack, or by name, as {"fingerprint": 0.1}.
        among
            The systems to choose from, or their labels or rules. By default, all.

        Returns
        -------
        Recommendation
            Check ``supported``: if it is false, the setting is only the nearest one.

        Examples
        --------
        >>> import fusion
        >>> scores = fusion.read_scores("reference").with_matchers("fingerprint", "ecg_svm")
        >>> result = fusion.evaluate(scores, rules=["single", "and", "cascade"])
        >>> found = result.recommend(far=0.01, spoof={"fingerprint": 0.1})
        >>> found.supported, found.point.spoof["fingerprint"] < 0.1
        (True, True)
        """
        limits = Limits(far=far, frr=frr, seconds=seconds, spoof=spoof)
        systems = self.systems if among is None else [self[each] for each in among]
        if not systems:
            raise InputError("There is no system to choose from. Name at least one in among.")
        return recommend([s.rule for s in competing(systems)], self._validation, limits)

    def fastest(
        self, *, far: float, frr: float, spoof: float | Mapping[str, float] | None = None
    ) -> OperatingPoint | None:
        """The quickest setting of any system that meets the limits on these very trials.

        It has no margin, so it will often break a limit on new people: see :meth:`recommend`.
        A closed-set system is returned only if no other meets the limits.

        Parameters
        ----------
        far, frr, spoof
            As for :meth:`recommend`.

        Returns
        -------
        OperatingPoint or None
        """
        found = {s: s.curve.fastest(far=far, frr=frr, spoof=spoof) for s in self.systems}
        within = competing([system for system, point in found.items() if point])
        return min(
            (point for system in within if (point := found[system])),
            key=lambda p: (round(p.seconds.genuine, 9), p.hter, len(p.thresholds)),
            default=None,
        )
