"""A program written against release 0.1.0 keeps working."""

import json
import pkgutil
from pathlib import Path

import pytest

import fusion
from fusion.files import bundled
from tests.release import record_interface as now
from tests.tables import crossed

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def breaks(old, new):
    """The ways in which a call that suits the old signature could fail, or change its meaning."""
    if old is None:
        return []
    if new is None:
        return ["it cannot be called"]
    by_name = {
        name: (position, kind, default) for position, (name, kind, default) in enumerate(new)
    }
    kinds = {kind for _, kind, _ in new}
    found = [
        f"{name} is new, and required"
        for name, kind, default in new
        if default is None and not kind.startswith("VAR") and name not in {each[0] for each in old}
    ]
    for position, (name, kind, default) in enumerate(old):
        if kind.startswith("VAR"):
            found += [f"*{name} is gone"] * (kind not in kinds)
        elif name not in by_name:
            if kind != "KEYWORD_ONLY" or "VAR_KEYWORD" not in kinds:
                found.append(f"{name} is gone")
        elif kind in POSITIONAL and (
            by_name[name][0] != position or by_name[name][1] not in POSITIONAL
        ):
            found.append(f"{name} has moved")
        elif default is not None and by_name[name][2] != default:
            found.append(f"{name} defaults to {by_name[name][2]}, not {default}")
    return found


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (lambda a, b=1, *, c=2, d=3: 0, []),
        (lambda a, b=1: 0, ["c is gone"]),
        (lambda a, *, b=1, c=2: 0, ["b has moved"]),
        (lambda a, b=1, *, c=3: 0, ["c defaults to 3, not 2"]),
        (lambda a, b=1, *, c=2, d: 0, ["d is new, and required"]),
    ],
)
def test_a_break_is_noticed(changed, expected):
    assert breaks(now.signature(lambda a, b=1, *, c=2: 0), now.signature(changed)) == expected


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_public_name_takes_the_same_calls(name):
    old, thing = RELEASED["names"][name], pkgutil.resolve_name(name)
    assert breaks(old["signature"], now.signature(thing)) == []
    for member, signature in old.get("members", {}).items():
        assert hasattr(thing, member) or member in now.members(thing), member
        if signature is not None:
            assert breaks(signature, now.signature(getattr(thing, member))) == [], member


@pytest.mark.parametrize("name", RELEASED["matchers"])
def test_a_matcher_takes_the_same_settings(name):
    matcher = fusion.matchers.create(name)
    assert breaks(RELEASED["matchers"][name], now.signature(type(matcher))) == []


def test_every_command_keeps_its_flags():
    commands = now.commands()
    lost = {name: set(flags) - set(commands[name]) for name, flags in RELEASED["commands"].items()}
    assert not any(lost.values()), lost


@pytest.mark.parametrize("name", RELEASED["notebooks"])
def test_a_notebook_keeps_its_parameters_and_their_defaults(name):
    old, new = (
        RELEASED["notebooks"][name],
        now.notebook_parameters(bundled(f"notebooks/{name}.ipynb")),
    )
    assert {key: new.get(key, "gone") for key in old} == old


def test_results_keep_the_attributes_that_the_manual_shows():
    scores = crossed()
    assert (scores.matchers, scores.has_subjects) == (("fingerprint", "ecg_svm"), True)
    assert (len(scores.trials), scores.study, scores.info["ecg_svm"].trait) == (576, {}, "ecg")
    result = fusion.evaluate(scores, rules=["single", "and"], resamples=100)
    system = result["fingerprint AND ecg_svm"]
    assert system.interval.low <= system.eer <= system.interval.high
    assert system.held_out.hter == pytest.approx((system.held_out.far + system.held_out.frr) / 2)
    difference = result.difference(system, "fingerprint")
    assert difference.eer == pytest.approx(system.eer - result["fingerprint"].eer)
    assert difference.significant == (not difference.interval.low <= 0 <= difference.interval.high)
    point = system.curve.best
    assert point.seconds.genuine == pytest.approx(1 + 4 * point.second_capture.genuine)
    assert set(point.spoof) == {"fingerprint", "ecg"}
    for name in ("settings", "costs", "mixtures", "differences", "matchers", "own_decisions"):
        assert len(result.table(name).data) == len(result.table(name).shown) > 0
    table = result.table("subjects")
    assert all("s000" in text for text in (table.to_csv(), table.to_markdown(), table.to_latex()))
