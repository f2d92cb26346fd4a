"""Comparing a table of release 0.1.0 with today's, but for what has been corrected or added."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fusion.errors import first_few
from fusion.reports.comparing import NUMBER, Change, change_of, compare_table, csv_lines, differs
from fusion.reports.corrections import (
    ATTACKS,
    BOUNDS,
    Row,
    correction_of,
    is_new_row,
    label_of,
    replacement_in,
)
from fusion.reports.findings import Finding, remark
from fusion.tables import Table

_BOUND = re.compile(r" \(\\([<>]|textless|textgreater)[^)]*\)")  # in Markdown or LaTeX


def compare_released_table(
    stem: str,
    stored: Mapping[str, str],
    table: Table,
    released_columns: Sequence[str],
    has_attacks: bool,
) -> Iterator[Finding]:
    """Whether the table agrees, then what is corrected in it, and what is new."""
    file, name, fresh = f"{stem}.csv", stem.partition("/")[2], table.texts()
    if (strict := compare_table(stem, stored, fresh)).agrees or "csv" not in stored:
        yield strict
        return
    old_columns, *old_lines = csv_lines(stored["csv"]) or [[]]
    new_columns, *new_lines = csv_lines(fresh["csv"])
    added = [column for column in new_columns if column not in old_columns]
    wrong = [c for c in old_columns if c not in new_columns or old_columns.count(c) > 1]
    wrong += [column for column in added if column in released_columns]
    wrong = [column for column in wrong if not correction_of(name, column, {"": ""})]
    if wrong or not old_columns or {len(line) for line in old_lines} != {len(old_columns)}:
        yield Finding(file, False, f"other columns: {first_few(wrong) or 'a row is not whole'}")
        return
    context = {ATTACKS: str(has_attacks)}
    old = [dict(zip(old_columns, line, strict=True)) | context for line in old_lines]
    new = [dict(zip(new_columns, line, strict=True)) | context for line in new_lines]

    partners = _partners(name, old, new)
    lost = [row for position, row in enumerate(old) if position not in partners]
    gained = [new[position] for position in sorted({*range(len(new))} - {*partners.values()})]
    missing = [row for row in gained if not is_new_row(name, row)]
    changes, corrected = [], defaultdict[str, list[str]](list)
    if lost and gained and (replaced := replacement_in(name, lost + gained)):
        corrected[replaced.reason].append("which rows it has")
    else:
        changes += [Change(math.inf, f"these scores give no row {label_of(row)}") for row in lost]
        changes += [Change(math.inf, f"the row {label_of(row)} is missing") for row in missing]
    for position, partner in partners.items():
        row = old[position]
        for column, was in row.items():
            if change := change_of(
                position + 2, label_of(row), column, was, new[partner].get(column, "")
            ):
                if correction := correction_of(name, column, row):
                    corrected[correction.reason].append(column)
                else:
                    changes.append(change)

    typeset = (suffix for suffix in stored if suffix != "csv")
    if changes:
        yield differs(file, changes)
    elif edited := [s for s in typeset if not _shows(name, s, stored[s], old, table, partners)]:
        yield Finding(f"{stem}.{edited[0]}", False, "does not show the recomputed values")
    else:
        yield Finding(
            file, True, "in all but its corrected values" if corrected else "in every value"
        )
    for reason, columns in corrected.items():
        named = first_few(list(dict.fromkeys(columns)))
        yield remark("corrected", file, f"{len(columns)} of its values ({named}). {reason}")
    labels = dict.fromkeys(f"the row {label_of(row)}" for row in gained if is_new_row(name, row))
    if news := [*labels, *added]:
        yield remark("new since", file, f"today's table also has {first_few(news)}")


def _partners(name: str, old: Sequence[Row], new: Sequence[Row]) -> dict[int, int]:
    """For each old row, the position of the new row of the same label that is most like it."""
    free = defaultdict(list)
    for position, row in enumerate(new):
        free[label_of(row)].append(position)
    partners = {}
    for position, row in enumerate(old):
        if candidates := free[label_of(row)]:
            firm = [column for column in row if not correction_of(name, column, row)] or list(row)
            distances = [sum(row[c] != new[each].get(c) for c in firm) for each in candidates]
            partners[position] = candidates.pop(distances.index(min(distances)))
    return partners


def _shows(
    name: str, suffix: str, text: str, old: Sequence[Row], table: Table, partners: Mapping[int, int]
) -> bool:
    """Whether old Markdown or LaTeX shows the recomputed values, wherever none is corrected.

    A cell may have gained words since. A column may have another title, and then its numbers need
    only be among those of its row.
    """
    titles, *lines = _cells(suffix, text) or [[]]
    new_titles, *new_lines = _cells(suffix, table.texts()[suffix])
    if len(lines) != len(old) or any(len(line) != len(titles) for line in lines):
        return False
    typeset = dict(zip(table.shown.columns, new_titles, strict=True))
    for position, partner in partners.items():
        row, now = old[position], dict(zip(new_titles, new_lines[partner], strict=True))
        keys = {typeset[cell.title]: cell.key or "" for cell in table.rows[partner] if cell.title}
        for title, cell in zip(titles, lines[position], strict=True):
            if correction_of(name, keys.get(title, ""), row):
                continue
            expected = now.get(title, " ".join(now.values()))
            if title not in now or correction_of(name, BOUNDS, row):
                cell, expected = _BOUND.sub("", cell), _BOUND.sub("", expected)
            if title in now:
                if expected != cell and not expected.startswith(f"{cell} "):
                    return False
            elif not all(
                n in NUMBER.findall(expected) or _rounds(row, n) for n in NUMBER.findall(cell)
            ):
                return False
    return True


def _rounds(row: Row, number: str) -> bool:
    """Whether a shown number is one of the row's values, rounded and perhaps in percent."""
    values = (float(each) for text in row.values() for each in NUMBER.findall(text))
    half_a_digit = 0.5000001 * 10.0 ** -len(number.partition(".")[2])
    return any(abs(float(number) - v * scale) <= half_a_digit for v in values for scale in (1, 100))


def _cells(suffix: str, text: str) -> list[list[str]]:
    lines = text.splitlines()
    if suffix == "md":
        return [line[2:-2].split(" | ") for line in lines[:1] + lines[2:]]
    return [line.removesuffix(r" \\").split(" & ") for line in lines if line.endswith(r" \\")]
