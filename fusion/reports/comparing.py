"""Comparing a report's tables and scores with recomputed ones."""

import csv
import io
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fusion.errors import first_few
from fusion.reports import corrections
from fusion.reports.findings import Finding, remark
from fusion.scores import ScoreTable
from fusion.tables.table import Table

TOLERANCE = 1e-9  # other processors round the last digits differently
SCORE_TOLERANCE = 1e-4  # of a matcher's standard deviation; networks compute in single precision
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")

Row = dict[str, str]


class _Change(NamedTuple):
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
    old, new = _lines(stored["csv"]), _lines(fresh["csv"])
    if old[:1] != new[:1] or list(map(len, old)) != list(map(len, new)):
        return Finding(
            name, False, f"other rows or columns: {len(old) - 1} rows, not {len(new) - 1}"
        )
    changes = [
        change
        for line, (theirs, ours) in enumerate(zip(old, new, strict=True), start=1)
        for column, was, now in zip(new[0], theirs, ours, strict=True)
        if (change := _change(line, ours[0], column, was, now))
    ]
    if changes:
        return _differs(name, changes)
    if edited := [
        suffix for suffix in stored if suffix != "csv" and stored[suffix] != fresh[suffix]
    ]:
        return Finding(f"{stem}.{edited[0]}", False, "does not show the recomputed values")
    return Finding(name, True, "identical" if old == new else f"equal to within {TOLERANCE:g}")


def compare_released_table(
    stem: str, stored: Mapping[str, str], table: Table, released_columns: Sequence[str]
) -> Iterator[Finding]:
    """The same for a report of release 0.1.0, but for what has been corrected or added since."""
    name, kind, fresh = f"{stem}.csv", stem.partition("/")[2], table.texts()
    if (strict := compare_table(stem, stored, fresh)).agrees or "csv" not in stored:
        yield strict
        return
    (old_columns, *old_lines), (new_columns, *new_lines) = (
        _lines(texts["csv"]) or [[]] for texts in (stored, fresh)
    )
    added = [column for column in new_columns if column not in old_columns]
    wrong = [c for c in old_columns if c not in new_columns or old_columns.count(c) > 1]
    wrong += [column for column in added if column in released_columns]
    if wrong or {len(line) for line in old_lines} != {len(old_columns)}:
        yield Finding(name, False, f"other columns: {first_few(wrong) or 'a row is not whole'}")
        return
    old = [dict(zip(old_columns, line, strict=True)) for line in old_lines]
    new = [dict(zip(new_columns, line, strict=True)) for line in new_lines]

    partners = _partners(kind, old, new)
    unmatched = [row for position, row in enumerate(new) if position not in partners.values()]
    changes, corrected = [], defaultdict[str, list[str]](list)
    lost = [row for position, row in enumerate(old) if position not in partners]
    missing = [row for row in unmatched if not corrections.is_new_row(kind, _label(row))]
    found = (corrections.correction_of(kind, "", _label(row)) for row in lost + missing)
    if replaced := next((each for each in found if each and each.chosen), None):
        corrected[replaced.reason] += ["which rows it has"]
    else:
        changes += [_Change(math.inf, f"these scores give no row {_label(row)}") for row in lost]
        changes += [_Change(math.inf, f"the row {_label(row)} is missing") for row in missing]
    for position, partner in partners.items():
        label = _label(old[position])
        for column, was in old[position].items():
            if change := _change(position + 2, label, column, was, new[partner][column]):
                if correction := corrections.correction_of(kind, column, label):
                    corrected[correction.reason].append(column)
                else:
                    changes.append(change)

    if changes:
        yield _differs(name, changes)
    elif edited := [
        s for s in stored if s != "csv" and not _shows(kind, s, stored[s], old, table, partners)
    ]:
        yield Finding(f"{stem}.{edited[0]}", False, "does not show the table's values")
    else:
        yield Finding(
            name, True, "in all but its corrected values" if corrected else "in every value"
        )
    for reason, columns in corrected.items():
        counts = Counter(columns)
        yield remark(
            "corrected", name, f"{counts.total()} values ({first_few([*counts])}). {reason}"
        )
    if news := [f"{len(unmatched) - len(missing)} rows"] * (len(unmatched) > len(missing)) + added:
        yield remark("new since", name, f"today's table also has {first_few(news)}")


def _partners(kind: str, old: list[Row], new: list[Row]) -> dict[int, int]:
    """For each old row, the position of the new row of the same label that is most like it."""
    free = defaultdict(list)
    for position, row in enumerate(new):
        free[_label(row)].append(position)
    partners = {}
    for position, row in enumerate(old):
        if candidates := free[_label(row)]:
            firm = [c for c in row if not corrections.correction_of(kind, c, _label(row))] or row
            distances = [sum(row[c] != new[each][c] for c in firm) for each in candidates]
            partners[position] = candidates.pop(distances.index(min(distances)))
    return partners


def _shows(
    kind: str, suffix: str, text: str, old: list[Row], table: Table, partners: Mapping[int, int]
) -> bool:
    """Whether each number in old Markdown or LaTeX is the recomputed one, or the stored CSV's.

    Wording may have changed since, so only the numbers are compared.
    """
    titles, *lines = _shown_cells(suffix, text) or [[]]
    new_titles, *new_lines = _shown_cells(suffix, table.texts()[suffix])
    if len(lines) != len(old) or any(len(line) != len(titles) for line in lines):
        return False
    for position, partner in partners.items():
        label = _label(old[position])
        now = dict(zip(new_titles, new_lines[partner], strict=True))
        shown_as = dict(zip(table.shown.columns, new_titles, strict=True))
        keys = {shown_as[cell.title]: cell.key for cell in table.rows[partner] if cell.title}
        values = [float(n) for value in old[position].values() for n in _NUMBER.findall(value)]
        for title, cell in zip(titles, lines[position], strict=True):
            key = keys.get(title) or ""
            is_firm = bool(key) and not corrections.correction_of(kind, key, label)
            expected = now[title] if is_firm else " ".join(now.values())
            if not is_firm or corrections.correction_of(kind, corrections.BOUNDS, label):
                cell, expected = (
                    re.sub(r"\(\\(<|textless)[^)]*\)", "", t) for t in (cell, expected)
                )
            numbers, recomputed = _NUMBER.findall(cell), _NUMBER.findall(expected)
            if is_firm and numbers != recomputed:
                return False
            if not all(n in recomputed or _is_rounded(n, values) for n in numbers):
                return False
    return True


def _is_rounded(number: str, values: Sequence[float]) -> bool:
    half_a_digit = 0.5000001 * 10.0 ** -len(number.partition(".")[2])
    return any(abs(float(number) - v * scale) <= half_a_digit for v in values for scale in (1, 100))


def _shown_cells(suffix: str, text: str) -> list[list[str]]:
    lines = text.splitlines()
    if suffix == "md":
        return [line[2:-2].split(" | ") for line in lines[:1] + lines[2:]]
    return [line.removesuffix(r" \\").split(" & ") for line in lines if line.endswith(r" \\")]


def _lines(text: str) -> list[list[str]]:
    try:
        return list(csv.reader(io.StringIO(text)))
    except csv.Error:
        return []


def _label(row: Row) -> str:
    return next(iter(row.values()))


def _differs(name: str, changes: list[_Change]) -> Finding:
    size, where = max(changes, key=lambda change: (math.isfinite(change.size), change.size))
    amount = f", by up to {size:.3g}" if math.isfinite(size) else ""
    return Finding(name, False, f"{len(changes)} of its values{amount}; {where}")


def _change(line: int, label: str, column: str, was: str, now: str) -> _Change | None:
    """How far apart two cells are, if they disagree. It is infinite if their words differ."""
    if was == now:
        return None
    size = math.inf
    if _NUMBER.sub("#", was) == _NUMBER.sub("#", now):
        pairs = zip(*(map(float, _NUMBER.findall(text)) for text in (was, now)), strict=True)
        size = max(
            0.0 if math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=TOLERANCE) else abs(a - b)
            for a, b in pairs
        )
    where = f"line {line} ({label}), {column}: {was or 'empty'} stored, {now or 'empty'} now"
    return _Change(size, where) if size else None
