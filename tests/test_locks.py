"""The lock files follow pyproject.toml. Where this fails, run `make lock`."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def applicable(lines):
    return [each for each in map(Requirement, lines) if not each.marker or each.marker.evaluate()]


def pins(*locks):
    lines = [line for lock in locks for line in (ROOT / lock).read_text().splitlines()]
    return {each.name: str(each.specifier).removeprefix("==") for each in applicable(lines)}


@pytest.mark.parametrize(
    ("locks", "extras", "left_out"),
    [
        (["requirements.lock", ".ci/cnn.lock"], ["dev", "dask", "cnn"], None),
        (["requirements-without-nbis.lock"], [], "nbis-py"),
    ],
)
def test_each_requirement_is_pinned_within_its_bounds(locks, extras, left_out):
    optional = [line for extra in extras for line in PROJECT["optional-dependencies"][extra]]
    pinned = pins(*locks)
    assert left_out not in pinned
    for needed in applicable([*PROJECT["dependencies"], *optional]):
        if needed.name != left_out:
            assert pinned[needed.name] in needed.specifier, needed


def test_the_two_locks_agree():
    assert pins("requirements-without-nbis.lock").items() <= pins("requirements.lock").items()
