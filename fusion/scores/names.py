"""Names of subjects, probes and matchers as they stand in files."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.errors import InputError
from fusion.scores.table import LABEL_COLUMNS
from fusion.textfiles import clean, header_key

_FORMULA = re.compile(r"'*[=+\-@]")
_LABELS = {name.replace("_", ""): name for name in LABEL_COLUMNS} | {
    "isgenuine": "genuine",
    "label": "genuine",
}
_EXTENSION = re.compile(r"(\.[a-z][a-z0-9]{0,6})?(\.tar)?(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)


def label_column(heading: str) -> str | None:
    """The label column that a heading stands for, if any.

    Examples
    --------
    >>> label_column("Probe Subject"), label_column("face")
    ('probe_subject', None)
    """
    if heading.lstrip("-")[:1].isdigit():
        return None  # The search for a header passes every score in a wide file's first rows.
    key = header_key(heading)
    return _LABELS.get(key.replace("_", "")) if key[:1].isalpha() else None


def stem(path: Path) -> str:
    """A file's name without its extension, and without those that say how it is packed."""
    return _EXTENSION.sub("", path.name, count=1) or path.name


def escape_formula(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run as a formula.

    Examples
    --------
    >>> escape_formula("=1+1"), escape_formula("ana"), unescape_formula(escape_formula("'=1+1"))
    ("'=1+1", 'ana', "'=1+1")
    """
    return f"'{name}" if _FORMULA.match(name) else name


def unescape_formula(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def coded_names(column: pd.Series) -> tuple[NDArray[np.int32], list[str]]:
    """A label column as the names that a file holds, and each row's position among them."""
    codes, values = pd.factorize(column, use_na_sentinel=False)
    if column.name == "genuine" and pd.api.types.is_numeric_dtype(column):
        values = [value > 0 for value in values]
    elif column.name == "attack" and pd.api.types.is_numeric_dtype(column):
        values = ["" if pd.isna(value) or not value else "attack" for value in values]
    texts = ["" if pd.isna(value) else str(value) for value in values]
    names = [re.sub(r"\r\n?", "\n", clean(text)) for text in texts]
    if len(set(names)) < len(set(texts)):
        raise InputError(
            f"Some names in {column.name} differ only in white space or in how accents are "
            "stored, which a score file does not keep. Rename them."
        )
    merged, distinct = pd.factorize(np.array(names, dtype=object))
    return merged.astype(np.int32)[codes], list(distinct)
