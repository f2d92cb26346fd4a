"""Any table with a row for each trial: the workbench's own, other tools', and lists of trials."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError, first_few
from fusion.scores.formats import common
from fusion.scores.formats.common import Options, ScoreFile, warn
from fusion.scores.formats.layout import Layout
from fusion.scores.formats.person_columns import people_in_columns
from fusion.scores.labels import classes_of, is_class_word
from fusion.scores.named_columns import PERSON_ROLES
from fusion.scores.names import label_column, unescape_formula
from fusion.scores.table import SUBJECT_COLUMNS, attack_rows
from fusion.textfiles import Columns, Sheet, header_key


def read(sheet: Sheet, layout: Layout, options: Options) -> ScoreFile:
    if options.needs_labels and not (layout.has_labels or options.is_one_of_several):
        raise common.no_labels(str(sheet), _described(sheet, layout))
    roles = {role: at for role, at in layout.roles.items() if role != "scores"}
    matchers = _matcher_names(sheet, layout)
    cells = common.read_cells(
        sheet,
        layout.top,
        options,
        texts=[at for positions in roles.values() for at in positions],
        scores=list(matchers),
        has_header=layout.has_header,
    )
    columns = {role: _names(sheet, cells, role, at) for role, at in roles.items()}
    if "label" in columns:
        columns |= _classes(sheet, layout, cells, columns, options)
    places = {role: at[0] for role, at in roles.items()}
    order = {name: places.get(name, places.get("label", 0)) for name in columns}
    people = people_in_columns(str(sheet), columns)
    for role in ("label", *PERSON_ROLES):
        columns.pop(role, None)
    kept = [at for at in matchers if _holds_scores(sheet, layout, cells, at, matchers[at])]
    for at in kept:
        name = matchers[at] or ("score" if len(kept) == 1 else f"column_{at + 1}")
        columns[name], order[name] = common.checked_scores(sheet, cells, at, options), at
    trials = pd.DataFrame(
        {n: columns[n] for n in sorted(columns, key=order.__getitem__)}, copy=False
    )
    _tell_how_it_was_read(sheet, layout, cells, kept)
    is_standard = all(label_column(layout.headings[at[0]]) for at in roles.values())
    file = ScoreFile(
        trials,
        str(sheet),
        sheet.path,
        names_its_matchers=layout.has_header,
        people=people,
        is_standard=is_standard,
        has_chosen_scores="scores" in layout.roles,
        columns=_described(sheet, layout),
    )
    if file.has_subjects and "genuine" in trials:
        _check_flags(sheet, trials, cells)
    is_named = file.has_subjects or (is_standard and {"reference", "probe"} <= set(roles))
    if is_named and file.has_labels and options.needs_labels:
        file.repeat = _allowed_repeat(sheet, trials, cells, is_standard)
    return file


def _matcher_names(sheet: Sheet, layout: Layout) -> dict[int, str]:
    """The name of each column that may hold scores, or nothing where it has none."""
    # A header whose label columns were retyped in capitals has had its matchers retyped too.
    is_retyped = any(label_column(cell) and not cell.islower() for cell in layout.headings)
    names: dict[int, str] = {}
    for at in layout.roles.get("scores", layout.free):
        cell = layout.headings[at]
        text = unescape_formula(cell) if sheet.is_for_spreadsheets else cell
        name = "_".join(text.lower().split()) if is_retyped else text
        if name and name in names.values():
            problem = f"two columns stand for {name!r}. Rename or drop one."
            raise sheet.error(layout.top.line, problem)
        if not label_column(name):
            names[at] = "" if header_key(cell).startswith("unnamed:") else name
        elif "scores" in layout.roles:
            names[at] = ""
    return names


def _names(sheet: Sheet, cells: Columns, role: str, positions: Sequence[int]) -> pd.Categorical:
    """A column of text. Several, such as a recording and its channel, are joined by slashes."""
    labels, *more = (cells.texts[at] for at in positions)
    if role in SUBJECT_COLUMNS:
        common.checked_subjects(sheet, cells, positions[0], role)
    if more:
        labels = (
            pd.Series(labels).str.cat([pd.Series(m) for m in more], "/").astype("category").array
        )
    if sheet.is_for_spreadsheets:
        guarded = labels.categories[labels.categories.str.startswith("'")]
        labels = common.renamed(labels, {cell: unescape_formula(cell) for cell in guarded})
    return common.attack_kinds(labels) if role == "attack" else labels


def _classes(
    sheet: Sheet, layout: Layout, cells: Columns, columns: dict[str, Any], options: Options
) -> dict[str, Any]:
    """The ``genuine`` column, and the ``attack`` column if the labels mark attacks."""
    labels = columns["label"]
    values = list(labels.categories)
    classes = classes_of(values, options.labels)

    def rows_of(name: str | None) -> NDArray[np.bool_]:
        return np.array([each == name for each in classes])[labels.codes]

    if None in classes:
        row = rows_of(None).argmax()
        raise sheet.error(
            cells.lines[row],
            f"{labels[row]!r} in column {layout.title(layout.roles['label'][0])} does not say "
            f"whether the trial is genuine. The column holds {first_few(list(map(repr, values)))}. "
            "Say what each value means with --label genuine=VALUE, --label impostor=VALUE and "
            "--label attack=VALUE (labels= in Python)."
            + " To name a column of one file alone, write --column FILE:label=COLUMN."
            * options.is_one_of_several,
        )
    if "attack" not in classes:
        return {"genuine": rows_of("genuine")}
    is_one_code = classes.count("attack") == 1 and not is_class_word(
        values[classes.index("attack")]
    )
    kinds = np.full(len(labels), "attack", dtype=object) if is_one_code else np.asarray(labels)
    if "attack" in columns:
        kinds = np.where(columns["attack"] == "", kinds, np.asarray(columns["attack"]))
    attack = pd.Categorical(np.where(rows_of("attack"), kinds, ""))
    return {"genuine": rows_of("genuine"), "attack": attack}


def _holds_scores(sheet: Sheet, layout: Layout, cells: Columns, position: int, name: str) -> bool:
    values = cells.numbers[position]
    is_filled = ~np.isnan(values)
    if "scores" in layout.roles:
        return True
    if position in cells.stray_text and not is_filled.any():
        return False
    if name or not layout.has_header:
        return bool(name or is_filled.any())
    is_row_number = position == 0 and (values % 1 == 0).all() and pd.Index(values).is_unique
    if is_filled.any() and not is_row_number:
        raise sheet.error(
            cells.lines[is_filled.argmax()],
            f"column {position + 1} holds numbers but has no name. Name its matcher, or drop it.",
        )
    return False


def _tell_how_it_was_read(sheet: Sheet, layout: Layout, cells: Columns, kept: list[int]) -> None:
    if layout.guessed:
        guesses = sorted((layout.roles[role][0], role) for role in layout.guessed)
        roles = ", ".join(f"{layout.title(at)} as the {role}" for at, role in guesses)
        warn(f"{sheet}: read column {roles}. If that is wrong, {common.NAME_THE_COLUMNS}.")
    unread = [at for at in layout.free if at not in kept]
    texts = [at for at in unread if at in cells.stray_text]
    if len(texts) == 1:
        line, text = cells.stray_text[texts[0]]
        warn(
            f"{sheet}: column {layout.title(texts[0])} was left out, because it holds no numbers "
            f"({text[:60]!r} in {sheet.place(line)})."
        )
    elif texts:
        titles = ", ".join(map(layout.title, texts))
        warn(f"{sheet}: columns {titles} were left out, because they hold no numbers.")
    if others := [layout.title(at) for at in unread if at not in cells.numbers]:
        warn(f"{sheet}: {common.not_read(others)}.")


def _described(sheet: Sheet, layout: Layout) -> str:
    """Each column with its first value, for a message."""
    below = (row for row in sheet.head(layout.top.delimiter) if row.line > layout.top.line)
    first = next(below, None) if layout.has_header else layout.top
    examples = dict(enumerate(first.cells if first else ()))
    columns = [
        layout.title(at) + (f" ({examples[at][:30]})" if examples.get(at) else "")
        for at in range(len(layout.headings))
    ]
    return f"{sheet.place(layout.top.line)}: the columns are {first_few(columns, most=30)}"


def _check_flags(sheet: Sheet, trials: pd.DataFrame, cells: Columns) -> None:
    disagrees = (trials["genuine"].to_numpy() != common.same_subject(trials)) & ~attack_rows(trials)
    if disagrees.any():
        raise sheet.error(
            cells.lines[disagrees.argmax()],
            "the genuine column contradicts the two subjects. Correct the row, or drop either "
            "that column or the subjects.",
        )


def _allowed_repeat(
    sheet: Sheet, trials: pd.DataFrame, cells: Columns, is_standard: bool
) -> str | None:
    repeat = common.repeated_trial(sheet, trials, cells.lines)
    if repeat and "probe" in trials and is_standard:
        raise InputError(
            f"{sheet}: {repeat}. Delete a repeated row. If these are different captures, give each "
            "probe its own name, or name the templates in a reference column."
        )
    if repeat and "probe" not in trials:
        warn(
            f"{sheet}: {repeat}. Each row counts as a trial. Add a probe column to tell them apart."
        )
    return repeat
