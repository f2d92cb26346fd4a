"""A setting as JSON data, which gives thresholds in each matcher's own units and direction."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any, NamedTuple

from fusion.errors import InputError
from fusion.evaluation import Recommendation
from fusion.metrics import captured
from fusion.rules import (
    FittedOnDecisions,
    FittedRule,
    OperatingPoint,
    Role,
    Rule,
    Tries,
    in_own_units,
    threshold_roles,
)
from fusion.scores import MatcherInfo, Scores, tables_of
from fusion.settings.provenance import provenance
from fusion.settings.rule_records import one_attempt, rule_from_record, rule_record

FORMAT = "fusion-setting"
VERSION = 1
FEWEST_FOR_A_RANGE = 100  # scores
ACCEPT_ABOVE = "accept_at_or_above"


class Parsed(NamedTuple):
    """What decides. The thresholds are in a score table's units, where distances are negated."""

    rule: Rule
    thresholds: dict[str, float]
    info: dict[str, MatcherInfo]


def content_of(point: OperatingPoint) -> dict[str, Any]:
    record = rule_record(point.rule)
    # A sample of pairings stands in for the tables that it was drawn from.
    scores = getattr(point.scores, "pairings", point.scores)
    rule, info = one_attempt(point.rule), scores.info
    by_name, fused = point.thresholds, {}
    if isinstance(rule, FittedRule):
        values = rule.fitted_values
        by_name = values.pop("thresholds", {})
        fused = {"fused": {ACCEPT_ABOVE: _written(point.thresholds["fused"]), "model": values}}
    thresholds = {
        matcher: {key: _written(value) for key, value in limits.items()}
        for matcher, limits in in_own_units(_roles(rule), by_name, info).items()
    }
    return {
        "format": FORMAT,
        "version": VERSION,
        "rule": record,
        "thresholds": thresholds,
        **fused,
        "matchers": {
            matcher: {
                "scores": "distances" if info[matcher].distance else "similarities",
                "trait": info[matcher].trait,
                "seconds": info[matcher].seconds,
                "closed_set": info[matcher].closed_set,
                **_range(scores, matcher),
            }
            for matcher in rule.matchers
        },
        "measured": {"far": point.far, "frr": point.frr, "spoof": dict(point.spoof)},
        "study": provenance(scores, rule.matchers),
    }


def recommendation_record(found: Recommendation) -> dict[str, Any]:
    limits = {name: limit for name, limit in asdict(found.limits).items() if limit is not None}
    return {"recommendation": {"limits": limits, "supported": found.supported}}


def parse(content: Any, source: str) -> Parsed:
    """Check a setting's content. ``source`` names it in messages."""
    if not isinstance(content, Mapping) or content.get("format") != FORMAT:
        raise InputError(
            f'{source} is not a setting: it lacks "format": "{FORMAT}". Name a file that '
            "fusion evaluate --save-setting or Setting.save wrote."
        )
    version = content.get("version")
    if isinstance(version, int) and version > VERSION:
        raise InputError(
            f"{source} is a setting of version {version}, and this fusion reads up to version "
            f"{VERSION}. Upgrade fusion."
        )
    try:
        if version != VERSION:
            raise InputError(f'Its "version" is {version!r}.')
        return _parse(content)
    except KeyError as error:
        problem = f'"{error.args[0]}" is missing.'
    except InputError as error:
        problem = str(error)
    except (TypeError, ValueError, AttributeError) as error:
        problem = f"A value is of the wrong type ({error})."
    raise InputError(f"{source} is not a valid setting. {problem} Mend it, or save it again.")


def _parse(content: Mapping[str, Any]) -> Parsed:
    rule = rule_from_record(content["rule"])
    info = {matcher: _info(matcher, content["matchers"][matcher]) for matcher in rule.matchers}
    roles, saved = _roles(rule), content["thresholds"]
    expected = {(role.matcher, role.key(info)) for role in roles.values()}
    for matcher, limits in saved.items():
        if stray := [key for key in limits if (matcher, key) not in expected]:
            raise InputError(f'This rule takes no "{stray[0]}" for {matcher}, given its "scores".')
    thresholds = {
        name: info[role.matcher].in_own_units(_read(saved[role.matcher][role.key(info)]))
        for name, role in roles.items()
    }
    if isinstance(rule, FittedRule):
        votes = {"thresholds": thresholds} if thresholds else {}
        rule = rule.with_values({**content["fused"]["model"], **votes})
        thresholds = {"fused": _read(content["fused"][ACCEPT_ABOVE])}
    if "tries" in content["rule"]:
        rule = Tries(rule, n=content["rule"]["tries"])
    study = content.get("study", {})
    records = [study, study.get("protocol", {}), *study.get("matchers", {}).values()]
    records += [content.get(key, {}) for key in ("measured", "recommendation")]
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError('Its "study", "measured" or "recommendation" is not as it was written.')
    return Parsed(rule, thresholds, info)


def _range(scores: Scores, matcher: str) -> dict[str, list[float]]:
    (table,) = tables_of(scores, [matcher])
    raw = table.info[matcher].in_own_units(captured(table[matcher]))
    return {"range": [raw.min(), raw.max()]} if raw.size >= FEWEST_FOR_A_RANGE else {}


def _roles(rule: Rule) -> dict[str, Role]:
    if isinstance(rule, FittedOnDecisions):
        return {matcher: Role(matcher, False) for matcher in rule.matchers}
    return threshold_roles(rule)


def _info(matcher: str, record: Mapping[str, Any]) -> MatcherInfo:
    if record["scores"] not in ("similarities", "distances"):
        raise InputError(f'The "scores" of {matcher} must be "similarities" or "distances".')
    if [type(end) in (int, float) for end in record.get("range", (0, 0))] != [True, True]:
        raise InputError(f'The "range" of {matcher} must be two numbers.')
    return MatcherInfo(
        str(record["trait"]),
        seconds=float(record["seconds"]),
        closed_set=bool(record["closed_set"]),
        distance=record["scores"] == "distances",
    )


def _written(threshold: float) -> float | str:
    """Strict JSON has no infinity."""
    return threshold if math.isfinite(threshold) else str(threshold)


def _read(threshold: Any) -> float:
    is_number = type(threshold) in (int, float) and not math.isnan(threshold)
    if not is_number and threshold not in ("inf", "-inf"):
        raise InputError(f'The threshold {threshold!r} is not a number, "inf" or "-inf".')
    return float(threshold)
