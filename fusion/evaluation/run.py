"""Evaluate many rules on one score table."""

import warnings
from collections.abc import Hashable, Iterable
from functools import cache

import numpy as np
from tqdm import tqdm

from fusion.errors import InputError
from fusion.evaluation.held_out import Split, held_out, split_by_subject
from fusion.evaluation.pairings import repairings
from fusion.evaluation.result import Evaluation, System
from fusion.evaluation.systems import default_rules, rules_of_kind
from fusion.metrics.bootstrap import ErrorUnits, SubjectBootstrap
from fusion.rules import Rule, Single, Tries, Vote
from fusion.rules.fitted import FittedRule
from fusion.scores import ScoreTable

FEWEST_RESAMPLES = 100
NO_SUBJECTS = (
    "These scores name no subjects, so there are no intervals, paired differences, folds, "
    "simulated spoofs, re-pairings, repeated tries, per-subject errors or CMC. Upper bounds on "
    "zero rates take the trials as independent."
)


def evaluate(
    scores: ScoreTable,
    *,
    rules: Iterable[Rule | str] | None = None,
    development: ScoreTable | None = None,
    folds: int = 5,
    resamples: int = 1000,
    pairings: int | None = None,
    tries: int = 1,
    steps: int | None = None,
    seed: int = 0,
    progress: bool = False,
) -> Evaluation:
    """Sweep each rule, and measure how far its hull EER can be trusted.

    Parameters
    ----------
    rules
        Rules, or kinds of them: "single", "methods", "and", "or", "cascade", "vote",
        "weighted_vote", "bks", "sum" and "logistic". The default is all that suit the table.
    development
        Other subjects' scores, on which to fit rules and choose the held-out thresholds.
    folds
        Without ``development``, the folds of subjects, held out in pairs. 0 skips this.
    resamples
        The size of the bootstrap over subjects. 0 skips it.
    pairings
        How often to re-pair the traits. The default is 20 for a study of virtual subjects, and 0
        for anything else.
    tries
        Above 1, each rule is also evaluated with up to this many attempts.
    steps
        Try only this many values of each threshold, which makes each EER an upper bound.

    Examples
    --------
    >>> scores = ScoreTable({"genuine": [True, True, False, False], "face": [2, 4, 1, 3]})
    >>> evaluate(scores)["face"].eer
    0.25
    """
    rules = rules if rules is None or isinstance(rules, str | Rule) else list(rules)
    options = {"rules": rules, "development": development, "folds": folds, "resamples": resamples}
    options |= {"pairings": pairings, "tries": tries, "steps": steps, "seed": seed}
    check_options(folds=folds, resamples=resamples, tries=tries, pairings=pairings or 0, seed=seed)
    chosen, notes = _choose_rules(scores, rules, tries=tries, seed=seed)
    notes += _doubts(scores)
    if not scores.has_subjects:
        notes.append(NO_SUBJECTS)
    splits = _splits(scores, development, folds, seed, notes)
    repaired = _repaired(scores, pairings, seed, notes)
    bootstrap = None
    if scores.has_subjects and resamples:
        bootstrap = SubjectBootstrap(scores, resamples=resamples, seed=seed)
    units_of = cache(lambda matchers: ErrorUnits.of(scores, matchers))

    def assess(rule: Rule, twin: System | None) -> System:
        fitted = rule.fit(development) if development else rule
        curve = fitted.sweep(scores, steps=steps)
        units = units_of(tuple(sorted(rule.matchers)))
        if twin:
            return System(curve, twin.held_out, twin.pairings, twin.resampled, units)
        held = spread = resampled = None
        try:
            if splits:
                held = held_out(fitted, splits, steps=steps)
        except InputError as error:
            notes.append(f"No held-out figure: {error}")
        if repaired and len({scores.info[matcher].trait for matcher in rule.matchers}) > 1:
            spread = np.array([fitted.sweep(table, steps=steps).eer for table in repaired])
        if bootstrap:
            decisions = (point.decisions() for point in curve.vertices)
            resampled = bootstrap.resample(decisions, eer=curve.eer, units=units)
        return System(curve, held, spread, resampled, units)

    systems = []
    by_errors: dict[Hashable, System] = {}
    for rule in tqdm(chosen, "Evaluating", unit="system", leave=False, disable=not progress):
        try:
            systems.append(assess(rule, by_errors.get(_errors_key(rule))))
        except InputError as error:
            if rules is not None or not isinstance(rule, FittedRule):
                raise
            notes.append(f"Left out: {error}")
        else:
            by_errors[_errors_key(rule)] = systems[-1]
    return Evaluation(scores, systems, notes, scores, options)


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


def _doubts(scores: ScoreTable) -> list[str]:
    """Fail at once on a table that lacks a kind of trial, and keep any warning for the readers."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for matcher in scores.matchers:
            Single(matcher).sweep(scores)
    empty = [matcher for matcher in scores.matchers if np.isnan(scores[matcher]).all()]
    return [
        *(str(warning.message) for warning in caught),
        *(
            f"{matcher} failed on every trial, so no rule gains anything from it."
            for matcher in empty
        ),
    ]


def _errors_key(rule: Rule) -> Hashable:
    """Equal for rules that differ only in capture order, and so make the same errors."""
    if isinstance(rule, Vote):
        return rule.k, frozenset(rule.matchers), frozenset(rule.fixed.items())
    return rule


def _choose_rules(
    scores: ScoreTable, asked: Iterable[Rule | str] | None, *, tries: int, seed: int
) -> tuple[list[Rule], list[str]]:
    if asked is None:
        rules, notes = default_rules(scores, seed=seed)
    else:
        rules, notes = [], []
        for each in [asked] if isinstance(asked, str | Rule) else asked:
            found = rules_of_kind(each, scores, seed=seed) if isinstance(each, str) else [each]
            if not found:
                raise InputError(f"No rule of kind {each!r} suits {', '.join(scores.matchers)}.")
            rules += found
    if not rules:
        raise InputError("There is no rule to evaluate. Name at least one.")
    if tries > 1:
        rules += [Tries(rule, n=tries) for rule in rules if isinstance(rule, Vote)]
    return rules, notes


def _splits(
    scores: ScoreTable, development: ScoreTable | None, folds: int, seed: int, notes: list[str]
) -> list[Split]:
    if development:
        if missing := [matcher for matcher in scores.matchers if matcher not in development.info]:
            raise InputError(
                f"The development scores have no matcher {missing[0]!r}, only "
                f"{', '.join(development.matchers)}. Give the matchers the same names in both."
            )
        named = scores.has_subjects and development.has_subjects
        if named and (shared := set(scores.subjects) & set(development.subjects)):
            doubt = (
                f"{len(shared)} subject names are in the development scores too. If they are the "
                "same people, the held-out figures are not held out."
            )
            warnings.warn(doubt, stacklevel=3)
            notes.append(doubt)
        return [(development, scores)]
    try:
        return (
            split_by_subject(scores, folds=folds, seed=seed)
            if folds and scores.has_subjects
            else []
        )
    except InputError as error:
        notes.append(str(error))
        return []


def _repaired(
    scores: ScoreTable, pairings: int | None, seed: int, notes: list[str]
) -> list[ScoreTable]:
    if pairings is None:
        traits = {info.trait for info in scores.info.values()}
        pairings = 20 if scores.study.get("virtual_subjects") and len(traits) > 1 else 0
    try:
        return list(repairings(scores, count=pairings, seed=seed)) if pairings else []
    except InputError as error:
        notes.append(str(error))
        return []
