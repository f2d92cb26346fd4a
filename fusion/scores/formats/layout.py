"""Where a table of trials starts in a sheet, and which of its columns is which."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from statistics import median_low

import numpy as np
import pandas as pd

from fusion.scores.formats import common
from fusion.scores.formats.common import Options
from fusion.scores.labels import classes_of, is_class_word, means_no_attack
from fusion.scores.named_columns import PERSON_ROLES, names_a_heading
from fusion.scores.names import label_column
from fusion.scores.table import SUBJECT_COLUMNS
from fusion.textfiles import Row, Sheet, header_key, is_number

_NAME_HEADINGS = {
    "reference": r"enroll?(ment)?|model|ref(erence)?|gallery|template|claimed|spk|speaker",
    "probe": r"probe|test|segment|seg|query|utt(erance)?|file_?name|trial",
}
_USUAL_HEADINGS = r"\w*(label|key|target_?type|score)"
_SYSTEM_OUTPUT = re.compile("decision|pred|result|output|guess")
_MOST_LABEL_VALUES = 8


@dataclass(frozen=True)
class Layout:
    """A table's first row, and the positions of the columns that have each role.

    Without the role "scores", every other column of numbers is a matcher's. ``guessed`` lists the
    roles that neither the user nor a standard heading gave.
    """

    top: Row
    has_header: bool
    roles: Mapping[str, Sequence[int]] = field(default_factory=dict)
    guessed: Sequence[str] = ()

    @property
    def headings(self) -> Sequence[str]:
        return self.top.cells if self.has_header else [""] * len(self.top.cells)

    @property
    def free(self) -> list[int]:
        """The columns that have no role."""
        taken = {at for positions in self.roles.values() for at in positions}
        return [at for at in range(len(self.top.cells)) if at not in taken]

    @property
    def has_labels(self) -> bool:
        return "label" in self.roles or set(SUBJECT_COLUMNS) <= set(self.roles)

    def title(self, position: int) -> str:
        """How messages name a column."""
        return repr(self.headings[position] or position + 1)

    def with_guessed_role(self, role: str, position: int) -> "Layout":
        return replace(self, roles={**self.roles, role: [position]}, guessed=[*self.guessed, role])


def standard_header(sheet: Sheet) -> Row | None:
    """The header of the workbench's own table."""
    header = sheet.find(lambda row: set(map(label_column, row.cells)) >= set(SUBJECT_COLUMNS))
    return header or sheet.find(lambda row: _heads_a_genuine_column(sheet, row))


def _heads_a_genuine_column(sheet: Sheet, row: Row) -> bool:
    """Whether a row heads a ``genuine`` column, and is not a title or trial with that word."""
    if len(row.cells) < 2 or "genuine" not in map(label_column, row.cells):
        return False
    if any(map(is_number, row.cells)) or row.cells[0] == "#":
        return False
    below = [other for other in sheet.head(row.delimiter) if other.line > row.line]
    if "genuine" in row.keys and _looks_like_a_trial(row, below):
        return False
    return row.delimiter != " " or all(len(other.cells) == len(row.cells) for other in below[:2])


def _looks_like_a_trial(row: Row, below: Sequence[Row]) -> bool:
    """Whether no cell of a row looks like the heading of the numbers or labels below it."""
    for at, cell in enumerate(row.cells):
        cells = [other.cells[at] for other in below if other.cells[at:] and other.cells[at]]
        if not cells or not cell or is_number(cell):
            continue
        are_labels = None not in classes_of(set(cells), {}) and classes_of([cell], {}) == [None]
        if sum(map(is_number, cells)) > len(cells) / 2 or (are_labels and len(set(cells)) > 1):
            return False
        if re.fullmatch(_USUAL_HEADINGS, header_key(cell)) and cell not in cells:
            return False
    return bool(below)


def find_layout(sheet: Sheet, options: Options) -> Layout | None:
    """Any table, with the roles that the user or the standard headings give."""
    wanted = options.columns.for_file(sheet.path)
    if header := standard_header(sheet):
        layout = Layout(header, has_header=True)
    elif sheet.has_named_columns and (rows := sheet.head(",")):
        layout = Layout(rows[0], has_header=True)
    elif header := _commented_header(sheet, wanted):
        layout = Layout(header, has_header=True)
    elif rows := _rows(sheet):
        widths = [len(row.cells) for row in rows]
        usual = median_low(widths[1:] or widths)
        is_spaced = rows[0].delimiter == " "
        at = next(at for at, n in enumerate(widths) if n == usual or (n > usual and not is_spaced))
        top, below = rows[at], rows[at + 1 :]
        has_header = names_a_heading(wanted, top.cells) or _is_header(top, below)
        layout = Layout(top if has_header else replace(top, line=rows[0].line), has_header)
    else:
        return None
    layout = replace(layout, roles=options.columns.positions(sheet.path, layout.headings))
    roles = dict(layout.roles)
    for at in layout.free:
        role = _standard_role(layout.headings[at])
        if role and role not in layout.roles:
            if role in roles:
                problem = f"two columns stand for {role!r}. Rename or drop one."
                raise sheet.error(layout.top.line, problem)
            roles[role] = [at]
    return replace(layout, roles=roles)


def _is_header(row: Row, below: Sequence[Row]) -> bool:
    """An unclear row counts as a trial: that mistake raises an error, and the other is silent."""
    for at, cell in enumerate(row.cells):
        cells = {other.cells[at] for other in below if other.cells[at:]}
        is_label = is_class_word(cell) and all(map(is_class_word, cells))
        if cell and (is_number(cell) or cell in cells or is_label):
            return False
    return not _looks_like_a_trial(row, below)


def _commented_header(sheet: Sheet, wanted: Mapping[str, Sequence[str]]) -> Row | None:
    """A header behind a "#", as NumPy writes it, if the user names one of its headings."""
    rows = _rows(sheet)
    for row in sheet.head(rows[0].delimiter) if rows else []:
        cells = tuple(filter(None, (row.cells[0].lstrip("# "), *row.cells[1:])))
        if row.line < rows[0].line and names_a_heading(wanted, cells):
            return replace(row, cells=cells)
    return None


def _standard_role(heading: str) -> str | None:
    if header_key(heading) in PERSON_ROLES:
        return header_key(heading)
    column = label_column(heading)
    return "label" if column == "genuine" else column


def _rows(sheet: Sheet) -> list[Row]:
    """The first rows but for comments, split by the delimiter that the table has."""

    def split(delimiter: str) -> list[Row]:
        return [row for row in sheet.head(delimiter) if not row.cells[0].startswith("#")]

    spaced = split(" ")
    with_commas = [cell for row in spaced for cell in row.cells if "," in cell]
    has_decimal_commas = all(map(is_number, with_commas)) and any(row.cells[1:] for row in spaced)
    for delimiter in "\t;|" if has_decimal_commas else "\t;|,":
        rows = split(delimiter)
        # A row of one cell and then empty ones has the delimiter too.
        open_ended = {row.line for row in spaced if row.cells[-1].endswith(delimiter)}
        if sum(len(row.cells) > 1 or row.line in open_ended for row in rows) > len(rows) / 2:
            return rows
    return spaced


def _is_decimal(cell: str) -> bool:
    return is_number(cell) and not re.fullmatch(r"[+-]?\d+([.,]0*(e\+?0+)?)?", cell)


def with_guesses(sheet: Sheet, layout: Layout, options: Options) -> Layout:
    """Find the labels and the names of the trials from what the columns hold."""
    has_names = not {"probe", "probe_subject"}.isdisjoint(layout.roles)
    needs_names = not has_names and (options.is_one_of_several or not layout.has_labels)
    if layout.has_labels and not needs_names:
        return layout
    rows = [row.cells for row in sheet.head(layout.top.delimiter) if row.line >= layout.top.line]
    rows = [row for row in rows[layout.has_header :] if not row[0].startswith("#")]
    decimals = {at for row in rows for at, cell in enumerate(row) if _is_decimal(cell)}
    # Trials are often sorted by label, so the first rows are not enough.
    columns = common.read_cells(
        sheet,
        layout.top,
        options,
        texts=[*(at for at in layout.free if at not in decimals), *layout.roles.get("label", [])],
        scores=[],
        has_header=layout.has_header,
    ).texts
    numbers = {at for at, column in columns.items() if _holds_numbers(column, options)}
    if not layout.has_labels:
        # Bare digits between commas may be one number with a decimal comma.
        trusts_digits = not layout.has_header and len(numbers) < len(layout.top.cells)
        layout = _with_label(layout, columns, options.labels, trusts_digits)
    if "label" in layout.roles and "attack" not in layout.roles:
        layout = _with_attack(layout, columns, options.labels)
    for at in layout.free:
        if header_key(layout.headings[at]) == "attack_type" and "attack" not in layout.roles:
            layout = layout.with_guessed_role("attack", at)
    if needs_names:
        layout = _with_names(layout, columns, numbers, options.is_one_of_several)
    return layout


def _holds_numbers(column: pd.Categorical, options: Options) -> bool:
    cells = [cell for cell in column.categories[:1000] if cell not in ("", options.failure_code)]
    return sum(map(is_number, cells)) >= len(cells) / 2


def _with_label(
    layout: Layout,
    columns: Mapping[int, pd.Categorical],
    stated: Mapping[str, str],
    trusts_digits: bool,
) -> Layout:
    """The one column that tells the most classes apart, by words if any does."""
    merits = {}
    for at, column in columns.items():
        values = column.categories
        if len(values) > _MOST_LABEL_VALUES or _SYSTEM_OUTPUT.search(layout.headings[at].lower()):
            continue
        classes, is_words = set(classes_of(values, stated)), all(map(is_class_word, values))
        if None not in classes and len(classes) > 1 and (is_words or stated or trusts_digits):
            merits[at] = is_words, len(classes)
    best = [at for at, merit in merits.items() if merit == max(merits.values())]
    return layout.with_guessed_role("label", best[0]) if len(best) == 1 else layout


def _with_attack(
    layout: Layout, columns: Mapping[int, pd.Categorical], stated: Mapping[str, str]
) -> Layout:
    """The column that names a kind in just those trials whose label says attack."""
    labels = columns[layout.roles["label"][0]]
    is_attack = np.array([c == "attack" for c in classes_of(labels.categories, stated)])
    kinds = {}
    for at in layout.free if is_attack.any() else []:
        if at in columns:
            is_blank = np.array(list(map(means_no_attack, columns[at].categories)))
            if (is_blank[columns[at].codes] != is_attack[labels.codes]).all():
                kinds[at] = len(is_blank)
    return (
        layout.with_guessed_role("attack", max(kinds, key=kinds.__getitem__)) if kinds else layout
    )


def _with_names(
    layout: Layout,
    columns: Mapping[int, pd.Categorical],
    numbers: set[int],
    is_one_of_several: bool,
) -> Layout:
    """The reference and the probe: by their headings, or else the first two columns of names."""
    roles = ["probe"] if {"reference", "reference_subject"} & {*layout.roles} else [*_NAME_HEADINGS]
    free = [at for at in layout.free if at in columns]
    for role in list(roles):
        heading = re.compile(rf"({_NAME_HEADINGS[role]})(_?(id|name|file|path|label|key|utt))?")
        if found := [at for at in free if heading.fullmatch(header_key(layout.headings[at]))]:
            layout = layout.with_guessed_role(role, found[0])
            roles.remove(role)
            free.remove(found[0])
    varied = [at for at in free if set(columns[at].categories) - {"", "-"}]
    names = [at for at in varied if at not in numbers]
    if layout.has_header:
        # Beside a named probe, other text is more likely to describe it than to name a reference.
        names = names if "probe" in roles else []
    elif len(names) < len(roles):
        is_key = layout.has_labels and is_one_of_several and len(layout.free) == len(roles)
        may_be_last = is_key or "scores" in layout.roles or len(free) < len(layout.free)
        whole = [at for at in varied if at in numbers and (may_be_last or at != layout.free[-1])]
        if may_be_last or names or is_one_of_several:
            names = sorted(names + whole[: len(roles) - len(names)])
    for role, at in zip(roles[-len(names) :], names, strict=False):
        layout = layout.with_guessed_role(role, at)
    return layout
