"""Scores from reports of release 0.1.0, where each paper recorded its experiments its own way."""

import warnings
from collections.abc import Mapping
from typing import Any

from fusion import study
from fusion.errors import InputError
from fusion.matchers.ecg_pulse import EcgPulse
from fusion.papers.safie_2012.experiments import variant_column
from fusion.papers.safie_2012.published import every_variant
from fusion.scores import ScoreTable, read_scores

_READING = ("lead", "sampling_rate", "ecg_units")


def rescore(stored: ScoreTable, **data: Any) -> ScoreTable:
    """Compute one of a paper's score tables again, whichever release made it."""
    if stored.study.get("shipped"):
        warnings.warn(
            "The reference scores are compared with those that ship with the workbench, and are "
            "not computed from raw data.",
            stacklevel=2,
        )
        return read_scores("reference").with_matchers(*stored.matchers)
    try:
        record = migrated(stored.study)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(
            f"These scores do not say how they were made ({error!r}). Restore the report."
        ) from None
    table = ScoreTable(stored.trials, info=stored.info, study=record)
    return study.rescore(table, allow_changed=True, **data)


def migrated(old: Mapping[str, Any]) -> dict[str, Any]:
    """A study record in today's form. One that is already in it stays as it is."""
    name = old.get("experiment")
    if isinstance(name, str) and "databases" in old:
        return {**old, "experiment": _tantawi(name, old)}
    if isinstance(name, str):
        return {**old, "experiment": _hassan(name, old)}
    if name is None and "safie_2012" in old:
        return {**old, "experiment": _safie(old)}
    new = {**old, "matchers": dict(old.get("matchers", {}))}
    for column, matcher in new["matchers"].items():
        if noise := matcher["settings"].get("added_noise"):  # It wrapped a matcher at its defaults.
            new["matchers"][column] = {**matcher, "built_in": column}
            new["transform"] = {"ecg": {"built_in": "BandNoise", "settings": noise}}
    return new


def _hassan(name: str, old: Mapping[str, Any]) -> dict[str, Any]:
    given = old["parameters"]
    forest = _pick(given, "wavelet", "level", "features", "trees", "seed")
    options: dict[str, Any] = {"forest": _matcher("ecg_wpd_forest", forest)}
    protocol = _pick(given, "enrol_seconds", "probe_seconds", "probes", "ecg_protocol")
    if name == "study":
        name, options = "verification", options | {"protocol": {"protocol": protocol}}
    elif name.endswith("_impostors"):
        options |= {"protocol": {"protocol": protocol}, "unseen": name == "unseen_impostors"}
        name = "half_enrolled"
    else:
        options |= _pick(given, "beats", "set_aside", *["folds"] * (name == "cross_validation"))
    if name.startswith("later_"):
        minutes = next(m for m in given["later_minutes"] if name == f"later_{60 * m:.0f}_s")
        name, options = "later", options | {"minutes": minutes}
    needed = given["enrol_seconds"] + 2 * given["probes"] * given["probe_seconds"]
    setup = {"people": given["people"], "cohort": {"seconds": max(needed, 300)}}
    return _experiment("hassan_2016", name, options, old, given) | setup


def _safie(old: Mapping[str, Any]) -> dict[str, Any]:
    name, given = old["safie_2012"]["table"], old["safie_2012"]["choices"]
    options: dict[str, Any] = {"protocol": {"protocol": old["protocol"]}}
    matchers = [_matcher(each, _pick(given, "beats")) for each in ("ecg_biel", "ecg_israel")]
    if name == "main":
        options["matchers"] = [_matcher("ecg_pulse", _pick(given, "beats")), *matchers]
    elif name == "noise":
        pinned = EcgPulse.from_pin(given["noise_pin"], beats=given["beats"]).settings()
        options |= {"matchers": [_matcher("ecg_pulse", pinned), *matchers]} | _pick(given, "snr_db")
    else:
        variants = {"variants": {variant_column(each): each for each in every_variant()}}
        options |= _pick(given, "beats") | (variants if name == "variants" else {})
    return _experiment("safie_2012", f"score_{name}", options, old, old)


def _tantawi(name: str, old: Mapping[str, Any]) -> dict[str, Any]:
    given, (name, _, group) = old["settings"], name.partition("_")
    options = _pick(given, "enrolled", "seconds") | ({"group": int(group)} if group else {})
    cohort = {"subjects": 2 * given["enrolled"], "seconds": given["seconds"]}
    return _experiment("tantawi_2012", name, options, old, given) | {"cohort": cohort}


def _experiment(
    paper: str, name: str, options: Any, old: Mapping[str, Any], reading: Mapping[str, Any]
) -> dict[str, Any]:
    data = old["data"].get("ecg", {})
    sets = old.get("databases") or data.get("pooled") or [data["name"]]
    return {
        "procedure": f"fusion.papers.{paper}.experiments.{name}",
        "options": options,
        "ecg": [] if old["synthetic"] else sets,
        "reading": _pick(reading, *_READING),
        "people": None,
        "cohort": {},
        "seed": old["seed"],
    }


def _matcher(name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    return {"matcher": name, "built_in": name, "settings": settings}


def _pick(values: Mapping[str, Any], *names: str) -> dict[str, Any]:
    return {name: values[name] for name in names}
