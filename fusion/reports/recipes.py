"""How a table was computed, recorded as data, so that it can be recomputed without its notebook.

A recipe is a tree of calls, such as a table of an evaluation of some rules on stored scores. It
can name only the functions and rules listed here, so following one runs none of an author's code.
"""

import functools
import inspect
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any, ParamSpec

import numpy as np

from fusion import rules
from fusion.errors import InputError
from fusion.evaluation import Evaluation, Verdict, evaluate, verdict_of
from fusion.rules import Costs, CustomRule, Rule
from fusion.scores import AllPairings, MatcherInfo, ScoreTable, content_hash
from fusion.tables import Table

P = ParamSpec("P")
DERIVED = "evaluated_"
"""How the name starts of a score table that is stored only because a recipe needs it."""

_RULES = {
    name: maker
    for name in rules.__all__
    if (maker := getattr(rules, name)) not in (Rule, CustomRule)
    and (name.startswith("method_") or (inspect.isclass(maker) and issubclass(maker, Rule)))
}
_CALLS: dict[str, Callable[..., Any]] = {
    **{
        maker.__name__: maker
        for maker in (evaluate, verdict_of, Evaluation.table, AllPairings, Costs)
    },
    **_RULES,
}


def recomputable(function: Callable[P, Table]) -> Callable[P, Table]:
    """Let recipes name one of the workbench's functions that makes a table."""

    @functools.wraps(function)
    def with_origin(*args: P.args, **kwargs: P.kwargs) -> Table:
        table = function(*args, **kwargs)
        table.origin = (function, args, kwargs)
        return table

    _CALLS[function.__name__] = function
    return with_origin


class _NotData(Exception):
    """Something that only the notebook's own code can make."""


class Recorder:
    """Writes recipes. ``scores`` grows by any table that they need and that is not in it."""

    def __init__(self, scores: Mapping[str, ScoreTable]) -> None:
        self.scores = dict(scores)
        self._references: dict[ScoreTable, Any] = {}

    def recipe(self, table: Table) -> dict[str, Any] | None:
        """None for a table that cannot be recomputed from data alone."""
        if table.origin is None:
            return None
        function, args, kwargs = table.origin
        try:
            return self._call(function.__name__, args, kwargs)
        except _NotData:
            return None

    def _call(self, name: str, args: Any, kwargs: Mapping[str, Any]) -> dict[str, Any]:
        options = {key: self._data(value) for key, value in kwargs.items()}
        return {"call": name, "arguments": self._data(args), "options": options}

    def _data(self, value: Any) -> Any:
        if isinstance(value, np.generic | np.ndarray):
            value = value.tolist()
        if isinstance(value, float) and not math.isfinite(value):
            return {"number": str(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if type(value) in (list, tuple):
            return [self._data(item) for item in value]
        if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
            return {"mapping": {key: self._data(item) for key, item in value.items()}}
        if isinstance(value, ScoreTable):
            if value not in self._references:
                self._references[value] = self._reference(value)
            return self._references[value]
        if isinstance(value, AllPairings):  # Each table keeps the rest of its study itself.
            facts = {
                k: v for k, v in value.study.items() if isinstance(v, str | int) or k == "warnings"
            }
            return self._call("AllPairings", [value.tables, facts, value.source], {})
        if isinstance(value, Evaluation):
            return self._call("evaluate", [value.scores], value.options)
        if isinstance(value, Verdict):
            return self._call("verdict_of", [value.evaluation], asdict(value.limits))
        if isinstance(value, Costs):
            return self._call("Costs", [], asdict(value))
        if isinstance(value, Rule):
            return self._call(*_construction(value))
        raise _NotData

    def _reference(self, table: ScoreTable) -> dict[str, Any]:
        def holds_it(stored: ScoreTable) -> bool:
            return (
                set(table.matchers) <= set(stored.matchers)
                and stored.study == table.study
                and content_hash(stored.with_matchers(*table.matchers)) == content_hash(table)
            )

        name = next((name for name, stored in self.scores.items() if holds_it(stored)), None)
        if name is None:
            name = f"{DERIVED}{len(self.scores) + 1}"
            self.scores[name] = table
        return {"scores": name, "matchers": {m: asdict(table.info[m]) for m in table.matchers}}


def _construction(rule: Rule) -> tuple[str, list[Any], dict[str, Any]]:
    """The call that makes the rule, from the attributes that are named like its arguments."""
    name, known = type(rule).__name__, dict(vars(rule))
    if rule.name.startswith("method_"):
        [(deciding, threshold)] = rule.fixed_thresholds().items()
        [swept] = set(rule.matchers) - {deciding}
        known = {"swept": swept, "deciding": deciding, "own_threshold": threshold}
        name, known["reading"] = rule.name[: len("method_a")], rule.name.rpartition("_")[2]
    if name not in _RULES:
        raise _NotData
    known["matcher"] = rule.matchers[0]
    if isinstance(weights := known.get("weights"), np.ndarray):
        known["weights"] = dict(zip(rule.matchers, weights.tolist(), strict=True))
    args, kwargs = [], {}
    for key, parameter in inspect.signature(_RULES[name]).parameters.items():
        if parameter.kind is parameter.VAR_POSITIONAL:
            args += known[key]
        elif parameter.kind is not parameter.KEYWORD_ONLY:
            args.append(known[key])
        elif key in known:
            kwargs[key] = known[key]
    # A subclass, or a rule that was fitted by hand, is more than its arguments.
    if _state(_RULES[name](*args, **kwargs)) != _state(rule):
        raise _NotData
    return name, args, kwargs


def _state(value: Any) -> Any:
    if isinstance(value, Rule):
        return type(value), _state(vars(value))
    if isinstance(value, dict):
        return {key: _state(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_state(item) for item in value]
    return value if isinstance(value, str | int | float) else type(value)


class Replayer:
    """Follows recipes on a report's scores. A step that several share is computed once."""

    def __init__(self, scores: Mapping[str, ScoreTable]) -> None:
        self._scores = scores
        self._done: dict[str, Any] = {}

    def table(self, recipe: Any) -> Table:
        try:
            if isinstance(table := self._value(recipe), Table):
                return table
            raise TypeError("it gives no table")
        except (KeyError, TypeError, AttributeError, ValueError, RecursionError) as error:
            raise InputError(f"Its recipe in the manifest cannot be followed: {error}") from None

    def _value(self, data: Any) -> Any:
        if isinstance(data, list):
            return [self._value(item) for item in data]
        if not isinstance(data, dict):
            return data
        if (key := json.dumps(data)) not in self._done:
            self._done[key] = self._build(data)
        return self._done[key]

    def _build(self, data: dict[str, Any]) -> Any:
        if "number" in data:
            return float(data["number"])
        if "mapping" in data:
            return {key: self._value(item) for key, item in data["mapping"].items()}
        if "scores" in data:
            stored = self._scores[data["scores"]].with_matchers(*data["matchers"])
            info = {name: MatcherInfo(**fields) for name, fields in data["matchers"].items()}
            return ScoreTable(stored.trials, info=info, study=stored.study)
        options = {key: self._value(item) for key, item in data["options"].items()}
        return _CALLS[data["call"]](*self._value(data["arguments"]), **options)
