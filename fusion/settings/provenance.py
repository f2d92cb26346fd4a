"""Which matchers a setting was chosen for. Its thresholds do not hold for others."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fusion.scores import Scores, tables_of

Study = Mapping[str, Any]


def provenance(scores: Scores, matchers: Iterable[str]) -> dict[str, Any]:
    """The part of the study records that tells how these matchers' scores are made."""
    kept = {key: scores.study.get(key) for key in ("title", "synthetic")}
    recorded = {}
    for name in matchers:
        study, trait = tables_of(scores, [name])[0].study, scores.info[name].trait
        if name in _matchers(study):
            recorded[name] = _matchers(study)[name]
        if trait == "fingerprint":
            kept["nbis_backend"] = study.get("nbis_backend")
        elif trait == "ecg":
            kept["protocol"] = study.get("protocol")
    return {key: value for key, value in (kept | {"matchers": recorded}).items() if value}


def differences(chosen_on: Study, new: Study, matchers: Iterable[str]) -> Iterator[str]:
    """A sentence for each way in which these matchers differ, as far as both studies record it."""
    compared_back_ends = False
    for name in matchers:
        then, now = (_matchers(study).get(name, {}) for study in (chosen_on, new))
        before, after = (
            {"method": record.get("built_in"), **record.get("settings", {})}
            for record in (then, now)
        )
        in_both = [key for key in before if then and now and key in after]
        changed = [key for key in in_both if before[key] != after[key]]
        # The description can differ where the back end is the same.
        if {"backend", "backend_identity"} & {*changed}:
            compared_back_ends = True
            yield _other_back_end(*(_back_end(settings) for settings in (before, after)))
        elif changed := [key for key in changed if key != "backend_description"]:
            was, has = (
                ", ".join(f"{key}={settings[key]!r}" for key in changed)
                for settings in (before, after)
            )
            yield f"The setting was chosen for {name} with {was}, and here it has {has}."
    back_ends = [_without_remark(study.get("nbis_backend")) for study in (chosen_on, new)]
    if not compared_back_ends and all(back_ends) and back_ends[0] != back_ends[1]:
        yield _other_back_end(*back_ends)


def _matchers(study: Study) -> Study:
    return study.get("matchers") or {}


def _back_end(settings: Study) -> str:
    return f"{settings.get('backend')} ({_without_remark(settings.get('backend_description'))})"


def _without_remark(description: object) -> str:
    return str(description or "").partition(" (")[0]


def _other_back_end(then: str, now: str) -> str:
    return (
        f"The setting was chosen on scores from another NBIS back end: {then}, where here it is "
        f"{now}. Back ends can score the same prints differently; --nbis-backend chooses one."
    )
