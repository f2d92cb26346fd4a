"""Comparing a report's tables and scores with recomputed ones."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fusion.reports.findings import Finding
from fusion.scores import ScoreTable

TOLERANCE = 1e-9  # other processors round the last digits differently
SCORE_TOLERANCE = 1e-4  # of a matcher's standard deviation; networks compute in single precision
NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


class Change(NamedTuple):
    size: float
    where: str


def compare_scores(subject: str, stored: ScoreTable, fresh: ScoreTable) -> Iterator[Finding]:
    """One finding for each matcher."""
    labels = [column for column in stored.trials if column not in stored.matchers]
    same_trials = stored.trials[labels].astype(str).equals
    if not same_trials(fresh.trials.reindex(columns=labels).astype(str)):
        yield Finding(subject, False, f"other trials: {len(stored):,} stored, {len(fresh):,} now")
        return
    for matcher in stored.matchers:
        old, new = stored[matcher], fresh[matcher]
        finite = old[~np.isnan(old)]
        allowed = SCORE_TOLERANCE * finite.std() if finite.size else 0.0
        differing = ~np.isclose(old, new, rtol=0, atol=allowed, equal_nan=True)
        detail = f"all {len(old):,} scores"
        if differing.any():
            largest = np.fmax.reduce(np.abs(old - new)[differing], initial=0)
            failures = (np.isnan(old) != np.isnan(new)).sum()
            detail = f"{differing.sum():,} of {len(old):,} scores, by up to {largest:.3g}"
            detail += f"; {failures:,} are a failed capture on one side only" if failures else ""
        yield Finding(f"{subject}, {matcher}", not differing.any(), detail)


def stored_texts(root: Path, stem: str) -> dict[str, str]:
    """A table's files, by suffix."""
    paths = {suffix: root / f"{stem}.{suffix}" for suffix in ("csv", "md", "tex")}
    return {
        suffix: path.read_text(encoding="utf-8-sig", errors="replace")
        for suffix, path in paths.items()
        if path.is_file()
    }


def compare_table(stem: str, stored: Mapping[str, str], fresh: Mapping[str, str]) -> Finding:
    """Every value must agree, and the Markdown and LaTeX must be the same."""
    name = f"{stem}.csv"
    if "csv" not in stored:
        return Finding(name, False, "is missing")
    old, new = csv_lines(stored["csv"]), csv_lines(fresh["csv"])
    if old[:1] != new[:1] or list(map(len, old)) != list(map(len, new)):
        return Finding(
            name, False, f"other rows or columns: {len(old) - 1} rows, not {len(new) - 1}"
        )
    changes = [
        change
        for line, (theirs, ours) in enumerate(zip(old, new, strict=True), start=1)
        for column, was, now in zip(new[0], theirs, ours, strict=True)
        if (change := change_of(line, ours[0], column, was, now))
    ]
    if changes:
        return differs(name, changes)
    if edited := [
        suffix for suffix in stored if suffix != "csv" and stored[suffix] != fresh[suffix]
    ]:
        return Finding(f"{stem}.{edited[0]}", False, "does not show the recomputed values")
    return Finding(name, True, "identical" if old == new else f"equal to within {TOLERANCE:g}")


def csv_lines(text: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text)))
    except csv.Error:
        return []


def differs(name: str, changes: list[Change]) -> Finding:
    size, where = max(changes, key=lambda change: (math.isfinite(change.size), change.size))
    amount = f", by up to {size:.3g}" if math.isfinite(size) else ""
    return Finding(name, False, f"{len(changes)} of its values{amount}; {where}")


def change_of(line: int, label: str, column: str, was: str, now: str) -> Change | None:
    """How far apart two cells are, if they disagree. It is infinite if their words differ."""
    if was == now:
        return None
    size = math.inf
    if NUMBER.sub("#", was) == NUMBER.sub("#", now):
        pairs = zip(*(map(float, NUMBER.findall(text)) for text in (was, now)), strict=True)
        size = max(
            0.0 if math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=TOLERANCE) else abs(a - b)
            for a, b in pairs
        )
    where = f"line {line} ({label}), {column}: {was or 'empty'} stored, {now or 'empty'} now"
    return Change(size, where) if size else None
