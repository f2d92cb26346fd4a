"""The folds and resamples that all the systems of one evaluation share."""

from collections.abc import Sequence
from functools import cached_property, partial

from fusion.errors import InputError
from fusion.evaluation.bootstrap import Bootstrap
from fusion.evaluation.held_out import (
    CrossValidation,
    balanced_error,
    half_total_error,
    optimism,
    optimism_of_picking,
)
from fusion.evaluation.margins import EffectiveSizes
from fusion.evaluation.roles import Roles
from fusion.evaluation.splits import Folds, WholeTable
from fusion.evaluation.tuning import Margins, Tuner
from fusion.rules import CountedRule, Objective, Rule, Thresholds
from fusion.scores import Scores, tables_of

DEFAULT_FOLDS = 5
MANY_COLUMNS = 5


class Validation:
    """Tunes and tests rules on one set of scores.

    Attributes
    ----------
    whole
        Chooses thresholds on all the training trials: the development scores, if there are any.
    problem
        Why there are no folds, if the people are too few.
    """

    def __init__(
        self,
        scores: Scores,
        *,
        development: Scores | None,
        folds: int,
        resamples: int,
        steps: int | None,
        seed: int,
    ) -> None:
        self.scores, self._roles = scores, Roles()
        self._has_development, self._reports_folds = development is not None, bool(folds)
        self.bootstrap = Bootstrap(scores, self._roles, resamples=resamples, seed=seed)
        self.whole = Tuner(WholeTable(scores if development is None else development), steps=steps)
        self.problem: str | None = None
        self._split = partial(Folds, scores, self._roles, folds=folds or DEFAULT_FOLDS, seed=seed)
        self._folds: Tuner | None = None
        # Intervals need the folds to measure optimism, even where no held-out figure is wanted.
        if scores.has_subjects and (resamples or (folds and development is None)):
            try:
                self._folds = Tuner(self._split(), steps=steps)
            except InputError as error:
                self.problem = str(error) if folds and development is None else None
        self._known: dict[tuple[Tuner, Rule, Objective], CrossValidation] = {}

    @cached_property
    def effective_sizes(self) -> EffectiveSizes:
        return EffectiveSizes(self.whole.splits.training, self._roles)

    @cached_property
    def _single_split(self) -> Tuner:
        """Many columns of one table need so large a table of counts that there is room for few."""
        return Tuner(self._split(most_splits=1), steps=self.whole.steps)

    def optimism(self, rule: Rule, objective: Objective | None = None) -> float:
        """How far tuning on all the trials flatters the hull EER, or else this objective."""
        if not (tested := self._run(self._folds, rule, objective or balanced_error, None)):
            return 0.0
        return self._at_full_size(optimism(tested, objective or half_total_error).mean())

    def optimism_of_picking(
        self, rules: Sequence[Rule], objective: Objective | None = None
    ) -> float:
        """How much further it is flattered by picking the best of these rules."""
        runs = (self._run(self._folds, rule, objective or balanced_error, None) for rule in rules)
        if not (tested := list(filter(None, runs))):
            return 0.0
        return self._at_full_size(optimism_of_picking(tested, objective or half_total_error))

    def _at_full_size(self, gap: float) -> float:
        """The optimism of a tuned threshold falls as the sample size to the power 2/3."""
        assert self._folds
        return max(0.0, float(gap)) * self._folds.splits.training_share ** (2 / 3)

    def held_out(
        self,
        rule: Rule,
        objective: Objective = balanced_error,
        margins: Margins | None = None,
        like: Thresholds | None = None,
    ) -> CrossValidation | None:
        """The rule, tuned on the development scores if there are any, or else on the folds.

        The matchers that the setting ``like`` switches off stay off.
        """
        folds = self._folds if self._reports_folds else None
        tuner = self.whole if self._has_development else folds
        return self._run(tuner, rule, objective, margins, like)

    def _run(
        self,
        tuner: Tuner | None,
        rule: Rule,
        objective: Objective,
        margins: Margins | None,
        like: Thresholds | None = None,
    ) -> CrossValidation | None:
        if tuner is None:
            return None
        if tuner is self._folds and isinstance(rule, CountedRule):
            tables = tables_of(rule.counted_on(self.scores), rule.matchers)
            if max(len(rule.columns_in(table)) for table in tables) >= MANY_COLUMNS:
                tuner = self._single_split
        if (tuner, rule, objective) not in self._known:
            search = tuner.search(rule)
            if like:
                search.switch_off(like)
            tuned = search.choose(objective, margins)
            self._known[tuner, rule, objective] = CrossValidation(
                rule, rule.counted_on(self.scores), tuned, tuner.splits, self.bootstrap
            )
        return self._known[tuner, rule, objective]
