"""A setting, and the decisions that it makes."""

import copy
import json
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from fusion.errors import InputError, first_few
from fusion.evaluation import Recommendation
from fusion.files import PathLike, replacing
from fusion.rules import OperatingPoint, exact, shown_thresholds
from fusion.scores import LABEL_COLUMNS, ScoreSource, ScoreTable, as_table, read_unlabelled
from fusion.settings.file_format import content_of, parse, recommendation_record
from fusion.settings.provenance import differences
from fusion.settings.rule_records import one_attempt
from fusion.textfiles import read_text

RawScores = ScoreSource | Mapping[str, ArrayLike]


class Setting:
    """A rule with its thresholds, directions and fitted values: all that decides a raw score.

    Make one with :meth:`from_point` or :meth:`load`.

    Parameters
    ----------
    content
        The content of a setting file, as JSON data.
    source
        What messages call it.

    Attributes
    ----------
    rule
        The rule. A fitted one holds its final model.
    thresholds
        By matcher, in its own units, each under a name that says what it does.
    matchers
        Those whose scores are needed, in capture order. One that is switched off is left out.
    tries
        How many attempts a person is allowed.
    info
        Each matcher's trait, capture time and direction.
    measured
        The FAR, FRR and spoof accept rates on the trials that the setting was chosen on.
    study
        How those trials' scores were made, where that is known.

    Examples
    --------
    >>> import fusion
    >>> iris = {"iris": fusion.MatcherInfo("iris", distance=True)}
    >>> scores = ScoreTable({"genuine": [True, False], "iris": [-0.39, -0.48]}, info=iris)
    >>> setting = Setting.from_point(fusion.Single("iris").sweep(scores).best)
    >>> setting.thresholds
    {'iris': {'accept_at_or_below': 0.39}}
    >>> setting.decide({"iris": [0.21, 0.60]})
    array([ True, False])
    >>> setting.save("setting.json")
    >>> Setting.load("setting.json").trace({"iris": [0.21]})["decided_by"].tolist()
    ['iris']
    >>> setting.measure(scores).frr
    0.0
    """

    def __init__(self, content: Mapping[str, Any], *, source: str = "This data") -> None:
        self.rule, self._thresholds, self.info = parse(content, source)
        self._content = copy.deepcopy(dict(content))
        self.tries: int = content["rule"].get("tries", 1)
        once = one_attempt(self.rule)
        states = zip(once.matchers, once.switched_on(self._thresholds), strict=True)
        self.matchers = tuple(matcher for matcher, on in states if on)

    @classmethod
    def from_point(cls, point: OperatingPoint | Recommendation) -> Self:
        """The setting of an operating point.

        Parameters
        ----------
        point
            Such as ``curve.best``, ``curve.at(...)`` or ``rule.measure(...)``, on a score table
            or on all pairings. Its rule must be a built-in one. Given a recommendation, the setting
            also records its limits, and whether the data supported them.

        Returns
        -------
        Setting
            It no longer depends on the scores.

        Examples
        --------
        >>> import fusion
        >>> scores = ScoreTable({"genuine": [True, False], "face": [7, 2]})
        >>> Setting.from_point(fusion.Single("face").sweep(scores).best)
        <Setting of face at face = 7>
        """
        advice = {}
        if isinstance(point, Recommendation):
            advice = recommendation_record(point)
            point = point.point
        if point is None:
            raise InputError("There is no operating point: none meets those limits. Loosen them.")
        if not isinstance(point, OperatingPoint):
            raise InputError(
                f"A setting is made from one operating point, not from a {type(point).__name__}. "
                "Choose one, such as curve.best, curve.at(far=0.01) or result.recommend(far=0.01)."
            )
        content = content_of(point) | advice
        return cls(json.loads(json.dumps(content, default=lambda value: value.tolist())))

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a setting file. It holds only data, and no code in it is ever run.

        Parameters
        ----------
        path
            A file that :meth:`save` or ``fusion evaluate --save-setting`` wrote.

        Returns
        -------
        Setting
        """
        try:
            content = json.loads(read_text(path), parse_constant=str)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). Name a "
                "setting file, as fusion evaluate --save-setting writes it."
            ) from None
        return cls(content, source=str(path))

    def save(self, path: PathLike) -> None:
        """Write the setting as a small JSON file.

        Parameters
        ----------
        path
            The file appears whole or not at all.
        """
        with replacing(Path(path)) as scratch:
            scratch.write_text(self.to_json(), encoding="utf-8", newline="\n")

    def to_json(self) -> str:
        """The text that :meth:`save` writes."""
        return json.dumps(self._content, indent=2, ensure_ascii=False, allow_nan=False) + "\n"

    @property
    def thresholds(self) -> dict[str, dict[str, float]]:
        saved = self._content["thresholds"].items()
        return {name: {key: float(at) for key, at in limits.items()} for name, limits in saved}

    @property
    def fused_threshold(self) -> float | None:
        """The fused score at or above which a fitted rule accepts, or None for any other rule."""
        return self._thresholds["fused"] if "fused" in self._content else None

    @property
    def measured(self) -> dict[str, Any]:
        return copy.deepcopy(self._content.get("measured", {}))

    @property
    def supported(self) -> bool | None:
        """Whether the data supported its limits, or None if it was not a recommendation."""
        return self._content.get("recommendation", {}).get("supported")

    @property
    def study(self) -> dict[str, Any]:
        return copy.deepcopy(self._content.get("study", {}))

    def for_one_attempt(self) -> Self:
        """The same setting without further tries."""
        rule = {key: value for key, value in self._content["rule"].items() if key != "tries"}
        return type(self)({**self._content, "rule": rule})

    def describe(self) -> str:
        """The rule and its thresholds in one line, in the matchers' own units.

        Returns
        -------
        str
        """
        digits = {name: exact(value) for name, value in self._thresholds.items()}
        shown = shown_thresholds(self.rule, digits, self.info)
        return f"{self.rule.label} at {', '.join(shown.values())}"

    def __repr__(self) -> str:
        return f"<Setting of {self.describe()}>"

    def decide(self, scores: RawScores, *, allow_changed: bool = False) -> NDArray[np.bool_]:
        """Accept or reject each trial.

        Parameters
        ----------
        scores
            Raw scores, as the matchers give them: a mapping or DataFrame with a column for each
            matcher, a score file, or a score table. Do not negate distances. NaN is a failed
            capture, and may also stand for a capture that the rule never asked for. Labels are
            not needed.
        allow_changed
            Warn, instead of refusing, when the scores' study record shows other matcher settings
            or another NBIS back end than the setting was chosen for.

        Returns
        -------
        numpy.ndarray
            True for each accepted trial, in order.
        """
        return self.rule.decide(self._table(scores, allow_changed), self._thresholds)

    def trace(self, scores: RawScores, *, allow_changed: bool = False) -> pd.DataFrame:
        """Decide each trial, and tell how.

        Parameters
        ----------
        scores, allow_changed
            As for :meth:`decide`.

        Returns
        -------
        pandas.DataFrame
            A row for each trial, in order: whether it is ``accepted``, the matcher at which it was
            ``decided_by``, and the ``captures`` and ``seconds`` that it took. A fitted rule's
            trials are decided by "fused", and also have their ``fused`` score.
        """
        table = self._table(scores, allow_changed)
        trace = self.rule.trace(table, self._thresholds)
        # A trial that ends at a matcher that is switched off was decided by the one before.
        order = self.rule.matchers
        last_on = np.maximum.accumulate([at * (m in self.matchers) for at, m in enumerate(order)])
        columns = {
            "accepted": trace.accepted,
            "decided_by": pd.Categorical.from_codes(last_on[trace.stage], order),
            "captures": trace.captures,
            "seconds": trace.seconds,
        }
        if self.fused_threshold is not None:
            columns["decided_by"] = "fused"
            columns["fused"] = self.rule.compared_with(table)["fused"]
        return pd.DataFrame(columns)

    def measure(self, scores: ScoreSource, *, allow_changed: bool = False) -> OperatingPoint:
        """The setting's errors on labelled trials.

        Parameters
        ----------
        scores, allow_changed
            As for :meth:`decide`, but the scores must say which trials are genuine.

        Returns
        -------
        OperatingPoint
            With its ``far``, ``frr``, ``seconds`` and ``spoof``.
        """
        table = self._table(as_table(scores), allow_changed)
        if not table.is_genuine.any() or not table.is_impostor.any():
            raise InputError("Error rates need both genuine and impostor trials. Use decide.")
        return self.rule.measure(table, self._thresholds)

    def check_matchers(self, study: Mapping[str, Any], *, allow_changed: bool = False) -> None:
        """Refuse a study record that shows other matchers than the setting was chosen for."""
        if found := " ".join(differences(self.study, study, self.matchers)):
            if not allow_changed:
                raise InputError(
                    f"{found} Its thresholds may not hold. Make the scores as before, choose a new "
                    "setting, or go ahead with --allow-changed (allow_changed=True)."
                )
            warnings.warn(f"{found} Its thresholds may not hold.", stacklevel=4)

    def _table(self, scores: RawScores, allow_changed: bool) -> ScoreTable:
        """The scores with the setting's directions, traits and capture times."""
        given = _as_raw_table(scores)
        if missing := [matcher for matcher in self.matchers if matcher not in given.matchers]:
            raise InputError(
                f"The setting needs the scores of {', '.join(missing)}, and these scores have only "
                f"{first_few(given.matchers, most=12)}. Add the missing column, or name the "
                "columns as the setting does (--name, names=)."
            )
        self.check_matchers(given.study, allow_changed=allow_changed)
        columns = {matcher: np.full(len(given), np.nan) for matcher in self.rule.matchers}
        for matcher in self.matchers:
            if given.info[matcher].distance and not self.info[matcher].distance:
                raise InputError(
                    f"These scores of {matcher} are read as distances, but the setting was chosen "
                    "on similarities. Give the scores in the form that it was chosen on."
                )
            raw = given.info[matcher].in_own_units(given[matcher])
            _warn_if_far_out(matcher, raw, self._content["matchers"][matcher])
            columns[matcher] = self.info[matcher].in_own_units(raw)
        labels = given.trials[[column for column in given.trials if column in LABEL_COLUMNS]]
        return ScoreTable(labels.assign(**columns), info=self.info, study=given.study)


def _as_raw_table(scores: RawScores) -> ScoreTable:
    if isinstance(scores, Mapping | pd.DataFrame):
        try:
            trials = pd.DataFrame({name: _column(scores[name]) for name in scores})
        except ValueError:
            raise InputError("Give every matcher one score for each trial.") from None
        labelled = {"reference_subject", "probe_subject"} <= {*trials}
        # Other columns, such as a time or a place, are not needed.
        kept = [name for name in trials if name in LABEL_COLUMNS or _are_scores(trials[name])]
        return ScoreTable(trials[kept] if labelled else trials[kept].assign(genuine=False))
    if isinstance(scores, str | Path | list | tuple):
        return read_unlabelled(*([scores] if isinstance(scores, str | Path) else scores))[0]
    return as_table(scores)


def _column(values: Any) -> Any:
    return values.reset_index(drop=True) if isinstance(values, pd.Series) else np.atleast_1d(values)


def _are_scores(column: pd.Series) -> bool:
    return bool(pd.to_numeric(column, errors="coerce").notna().any() or column.isna().all())


def _warn_if_far_out(matcher: str, raw: NDArray[np.float64], record: Mapping[str, Any]) -> None:
    """A failure code or a negated distance can lie on the side of a threshold that accepts."""
    if "range" not in record:
        return
    lowest, highest = record["range"]
    floor = lowest - (highest - lowest)
    if record["scores"] == "distances" and lowest >= 0:
        floor = max(floor, 0)
    odd = raw[(raw < floor) | (raw > highest + (highest - lowest))]
    if odd.size:
        warnings.warn(
            f"{odd.size:,} of the scores of {matcher}, such as {odd[0]:g}, lie far outside those "
            f"that the setting was chosen on ({lowest:.4g} to {highest:.4g}). Give raw scores in "
            "the same units, do not negate distances, and name any failure code (--failure-code).",
            stacklevel=4,
        )
