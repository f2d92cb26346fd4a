"""The API reference is complete and up to date. Its examples run as doctests."""

import inspect
import re
from pathlib import Path

import pytest

import fusion
import nbis_wrappers
from docs.reference.generate import FOLDER, Reference


@pytest.fixture(scope="module")
def reference():
    return Reference.load()


def test_every_public_name_is_documented(reference):
    assert reference.faults() == []


def test_the_pages_are_up_to_date(reference):
    stored = {page.name: page.read_text(encoding="utf-8") for page in FOLDER.glob("*.md")}
    fresh = reference.files()
    stale = [name for name in {*stored, *fresh} if stored.get(name) != fresh.get(name)]
    assert stale == [], "Run: make reference"


@pytest.mark.parametrize("package", [fusion, nbis_wrappers, fusion.metrics, fusion.plots])
def test_it_lists_what_users_are_offered(package, reference):
    offered = {name: getattr(package, name) for name in package.__all__}
    if package in (fusion.metrics, fusion.plots):  # They export helpers for other packages too.
        manual = "".join(page.read_text(encoding="utf-8") for page in FOLDER.parent.glob("*.md"))
        offered = {n: o for n, o in offered.items() if re.search(rf"[`.]{n}[`(]", manual)}
        offered = {name: each for name, each in offered.items() if inspect.isfunction(each)}
    listed = [entry.target for entry in reference.entries]
    missing = [
        name
        for name, each in offered.items()
        if not inspect.ismodule(each) and not any(each is target for target in listed)
    ]
    assert missing == []


def well_documented(path, *, strict=False):
    """Count something.

    Parameters
    ----------
    path, strict
        What to count, and how.

    Returns
    -------
    int

    Examples
    --------
    >>> Path("a").name
    'a'
    """


@pytest.mark.parametrize(
    ("old", "new", "fault"),
    [
        ("", "", None),
        ("Count something.", "", "it has no summary"),
        ("path, strict", "path", "Parameters lacks strict"),
        ("path, strict", "path, strict, gone", "it does not take gone"),
        ("Returns", "Notes", "it has no Returns"),
        ("Examples", "Notes", "it has no Examples"),
        (".name", ".name  # doctest: +SKIP", "its example is skipped"),
        ('Path("a")', "unknown", "its example uses unknown, which users cannot import"),
    ],
)
def test_each_gap_in_a_docstring_is_found(old, new, fault, monkeypatch):
    monkeypatch.setattr(fusion, "count", well_documented, raising=False)
    monkeypatch.setattr(well_documented, "__doc__", well_documented.__doc__.replace(old, new))
    page = {"title": "Counting", "about": "", "names": {"fusion.count": ""}}
    reference = Reference({"introduction": "", "slow_examples": [], "pages": {"counting": page}})
    assert reference.faults() == ([f"fusion.count: {fault}"] if fault else [])
    if not fault:
        pasted = f">>> from {Path.__module__.partition('.')[0]} import Path\n>>> Path("
        assert pasted in reference.files()["counting.md"]
