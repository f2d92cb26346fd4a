"""Evaluate many rules on one score table."""

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fusion.errors import InputError
from fusion.evaluation.assessing import Assessor
from fusion.evaluation.pairings import Repairings
from fusion.evaluation.result import Evaluation
from fusion.evaluation.system import System
from fusion.evaluation.systems import default_rules, rules_of_kind
from fusion.evaluation.validation import Validation
from fusion.rules import Costs, FittedRule, Rule, Single, Tries, Vote
from fusion.scores import (
    AllPairings,
    Scores,
    ScoreSource,
    ScoreTable,
    all_pairings,
    as_scores,
    people_note,
    tables_of,
)

OTHER_PAIRINGS = 20
PROGRESS_AFTER_SECONDS = 2
FEWEST_RESAMPLES = 100
NO_SUBJECTS = (
    "These scores name no subjects, so there are no intervals, paired differences, folds, "
    "simulated spoofs, re-pairings, repeated tries, per-subject errors or CMC. Upper bounds on "
    "zero rates take the trials as independent."
)


def evaluate(
    scores: ScoreSource | AllPairings,
    *,
    rules: Iterable[Rule | str] | None = None,
    development: ScoreSource | AllPairings | None = None,
    folds: int = 5,
    resamples: int = 1000,
    pairings: int | None = None,
    tries: int = 1,
    steps: int | None = None,
    costs: Costs | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Evaluation:
    """Sweep each rule, and measure how far its figures can be trusted.

    Parameters
    ----------
    scores
        A score table, anything that can be read as one, or all pairings. A study of virtual
        subjects is evaluated over all its pairings, unless ``pairings`` is given.
    rules
        Rules, or kinds of them: "single", "methods", "and", "or", "cascade", "vote",
        "weighted_vote", "bks", "sum", "logistic" and "likelihood_ratio". The word "default" stands
        for all that suit the scores.
    development
        Other people's scores, on which to fit rules and choose the held-out thresholds.
    folds
        Without ``development``, the folds of people, held out in pairs. 0 skips this.
    resamples
        The size of the bootstrap over people. 0 skips it.
    pairings
        Count the table as it is, and also re-pair its traits this many times.
    tries
        Above 1, each vote is also evaluated with up to this many attempts.
    steps
        Try only this many values of each threshold, which makes each EER an upper bound.
    costs
        The priors, the costs and the attack of the a-DCF.
    seed
        For the folds, the resamples and the re-pairings.
    progress
        Whether to show a progress bar once the evaluation has taken a few seconds.

    Returns
    -------
    Evaluation

    Examples
    --------
    >>> scores = ScoreTable({"genuine": [True, True, False, False], "face": [2, 4, 1, 3]})
    >>> evaluate(scores)["face"].eer
    0.25
    """
    check_options(folds=folds, resamples=resamples, tries=tries, pairings=pairings or 0, seed=seed)
    given, others = as_scores(scores), None if development is None else as_scores(development)
    rules = rules if rules is None else [rules] if isinstance(rules, str | Rule) else list(rules)
    options: dict[str, Any] = {"rules": rules, "development": others}
    options |= {"folds": folds, "resamples": resamples}
    options |= {"pairings": pairings, "tries": tries, "steps": steps, "costs": costs, "seed": seed}

    counted = counted_by_default(given) if pairings is None else given
    notes = _notes_on(counted)
    chosen = _choose_rules(counted, ["default"] if rules is None else rules, tries, seed, notes)
    if others is not None:
        others = _checked_development(others, counted, notes)
    validation = Validation(
        counted, development=others, folds=folds, resamples=resamples, steps=steps, seed=seed
    )
    notes += filter(None, [validation.problem])
    repaired = _repaired(given, counted, pairings, seed, notes)
    if costs:
        costs.objective(counted)

    assessor = Assessor(validation, others, steps, costs or Costs(), repaired, notes)
    systems: dict[Rule, System] = {}
    for rule in _with_progress(chosen) if progress else chosen:
        try:
            systems[rule] = assessor.assess(rule)
        except InputError as error:
            if not chosen[rule] or not isinstance(rule, FittedRule):
                raise
            notes.append(f"Left out: {error}")
    _number_equal_labels(systems.values())
    return Evaluation(given, list(systems.values()), notes, options, systems, validation)


def counted_by_default(scores: Scores) -> Scores:
    """All pairings for a study of virtual subjects, and any other scores as they are."""
    traits = {info.trait for info in scores.info.values()}
    return all_pairings(scores) if scores.study.virtual_subjects and len(traits) > 1 else scores


def check_options(*, folds: int, resamples: int, tries: int, **counts: int) -> None:
    if folds != 0 and folds < 3:
        raise InputError(f"folds is {folds}. Give 3 or more, or 0 for no held-out figures.")
    if resamples != 0 and resamples < FEWEST_RESAMPLES:
        raise InputError(
            f"resamples is {resamples}. Give {FEWEST_RESAMPLES} or more, or 0 for none."
        )
    if tries < 1:
        raise InputError(f"tries is {tries}. Give 1 or more.")
    for name, count in counts.items():
        if count < 0:
            raise InputError(f"{name} is {count}. Give 0 or more.")


def _with_progress(rules: Iterable[Rule]) -> Iterable[Rule]:
    from tqdm import tqdm

    return tqdm(rules, "Evaluating", unit="system", leave=False, delay=PROGRESS_AFTER_SECONDS)


def _notes_on(scores: Scores) -> list[str]:
    """Fail at once on a table that lacks a kind of trial, and keep any warning for the readers."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for matcher in scores.matchers:
            Single(matcher).space(scores, steps=None, errors_only=True)
    tables = tables_of(scores)
    empty = [m for table in tables for m in table.matchers if np.isnan(table[m]).all()]
    return [
        *scores.study.warnings,
        *(str(warning.message) for warning in caught),
        *(f"{m} failed on every trial, so no rule gains anything from it." for m in empty),
        *filter(None, map(people_note, tables)),
        *([] if scores.has_subjects else [_without_subjects(scores)]),
    ]


def _without_subjects(scores: Scores) -> str:
    if not isinstance(scores, AllPairings):
        return NO_SUBJECTS
    unnamed = [m for table in scores.tables if not table.has_subjects for m in table.matchers]
    return (
        f"The scores of {', '.join(unnamed)} name no subjects, so no system has intervals, paired "
        "differences, folds or repeated tries. Upper bounds take those trials as independent."
    )


def _number_equal_labels(systems: Iterable[System]) -> None:
    seen: Counter[str] = Counter()
    for system in systems:
        seen[system.label] += 1
        if (count := seen[system.label]) > 1:
            system.curve.label += f" ({count})"


def _choose_rules(
    scores: Scores, asked: Sequence[Rule | str], tries: int, seed: int, notes: list[str]
) -> dict[Rule, bool]:
    """Each rule, and whether it may be left out if the scores do not suit it."""
    rules: dict[Rule, bool] = {}
    for each in asked:
        if each == "default":
            found, left_out = default_rules(scores, seed=seed)
            notes += left_out
        elif isinstance(each, str):
            found = rules_of_kind(each, scores, seed=seed)
        elif isinstance(each, Rule):
            found = [each]
        else:
            raise InputError(f"{each!r} is not a rule. Give a rule, or the name of a kind of rule.")
        if not found:
            raise InputError(f"No rule of kind {each!r} suits {', '.join(scores.matchers)}.")
        rules |= dict.fromkeys(found, each == "default")
    if not rules:
        raise InputError("There is no rule to evaluate. Name at least one.")
    if tries > 1:
        rules |= {Tries(rule, n=tries): False for rule in rules if isinstance(rule, Vote)}
    return rules


def _checked_development(development: Scores, scores: Scores, notes: list[str]) -> Scores:
    if missing := [matcher for matcher in scores.matchers if matcher not in development.info]:
        raise InputError(
            f"The development scores have no matcher {missing[0]!r}, only "
            f"{', '.join(development.matchers)}. Give the matchers the same names in both."
        )
    pairs = {(*tables_of(scores, [m]), *tables_of(development, [m])) for m in scores.matchers}
    named = scores.has_subjects and development.has_subjects
    if named and (shared := {s for a, b in pairs for s in set(a.subjects) & set(b.subjects)}):
        doubt = (
            f"{len(shared)} subject names are in the development scores too. If they are the "
            "same people, the held-out figures are not held out."
        )
        warnings.warn(doubt, stacklevel=3)
        notes.append(doubt)
    if not isinstance(scores, AllPairings) or isinstance(development, AllPairings):
        return development
    alike = ScoreTable(development.trials, info=scores.info, study=development.study)
    return AllPairings([alike.with_matchers(*t.matchers) for t in scores.tables], scores.study)


def _repaired(
    given: Scores, counted: Scores, pairings: int | None, seed: int, notes: list[str]
) -> Repairings:
    """Single re-pairings. Beside all pairings, they are only made if someone asks."""
    if counted is not given:
        return Repairings(given, OTHER_PAIRINGS, seed)
    repaired = Repairings(given, pairings or 0, seed)
    if not repaired.tables and repaired.problem:
        notes.append(repaired.problem)
    return repaired
