"""Write a score table as CSV or Parquet."""

import gzip
from collections.abc import Iterator
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fusion.errors import InputError
from fusion.files import PathLike, replacing
from fusion.scores.names import coded_names, escape_formula, label_column
from fusion.scores.sources import ScoreSource, as_table
from fusion.scores.study_file import ENDINGS, score_files_beside, study_path, study_text
from fusion.scores.table import ScoreTable
from fusion.textfiles import clean

_ROWS_AT_ONCE = 250_000


def write_scores(table: ScoreSource, path: PathLike) -> None:
    """Write a score table, and beside it the study file if there is anything to put in one.

    Parameters
    ----------
    table
        The scores. The same table always gives the same bytes.
    path
        A name that ends in ``.csv``, ``.tsv``, either with ``.gz``, or ``.parquet``. The file
        appears whole or not at all.

    Examples
    --------
    >>> import tempfile
    >>> table = ScoreTable({"reference_subject": ["ana", "ben"], "probe_subject": ["ana", "ana"],
    ...                     "finger": [112, None]})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_scores(table, Path(folder, "scores.csv"))
    ...     print(Path(folder, "scores.csv").read_text(), end="")
    reference_subject,probe_subject,finger
    ana,ana,112
    ben,ana,
    """
    table, path = as_table(table), Path(path)
    ending = ending_of(path)
    _check_names(table)
    study, study_file = study_text(table), study_path(path)
    try:
        with replacing(path) as scratch:
            if ending == ".parquet":
                _write_parquet(table, scratch)
            else:
                _write_text(table, scratch, ending)
            if study is not None:
                with replacing(study_file) as study_scratch:
                    study_scratch.write_bytes(study.encode())
        # The same name in another format shares the study file, and may still need it.
        if study is None and len(score_files_beside(study_file)) < 2:
            study_file.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. Choose another place."
        ) from error


def _check_names(table: ScoreTable) -> None:
    for name in table.matchers:
        if label_column(name) or not name or name != clean(name) or "\n" in name:
            raise InputError(f"A matcher called {name!r} would not read back. Rename it.")
    # Two subjects that became one would turn impostor trials into genuine ones.
    if table.has_subjects and "" in coded_names(pd.Series(table.subjects, name="the subjects"))[1]:
        raise InputError("A subject with an empty name would not read back. Name it.")


def ending_of(path: Path) -> str:
    for ending in ENDINGS:
        if path.name.lower().endswith(ending):
            return ending
    raise InputError(
        f"The name {path} does not tell which format to write. End it in .csv, .csv.gz, .tsv or "
        ".parquet."
    )


def _write_text(table: ScoreTable, path: Path, ending: str) -> None:
    chunks = _text_chunks(table, "\t" if ending.startswith(".tsv") else ",")
    with path.open("wb") as file:
        if ending.endswith(".gz"):
            with gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0) as packed:
                packed.writelines(chunks)
        else:
            file.writelines(chunks)


def _text_chunks(table: ScoreTable, delimiter: str) -> Iterator[bytes]:
    yield (delimiter.join(_cell(name) for name in table.trials) + "\n").encode()
    for batch in _as_arrow(table, as_cells=True).to_batches(_ROWS_AT_ONCE):
        cells = [column.cast(pa.string()).fill_null("") for column in batch.columns]
        lines = pc.binary_join_element_wise(*cells, delimiter).to_pylist()
        yield "\n".join([*lines, ""]).encode()


def _cell(name: str) -> str:
    text = escape_formula(name)
    # Semicolons and tabs are quoted too, since a spreadsheet may split at them.
    if any(character in text for character in ',;\t"\n'):
        return '"' + text.replace('"', '""') + '"'
    return text


def _write_parquet(table: ScoreTable, path: Path) -> None:
    import pyarrow.parquet as pq

    pq.write_table(_as_arrow(table, as_cells=False), path, compression="zstd")


def _as_arrow(table: ScoreTable, *, as_cells: bool) -> pa.Table:
    columns = {}
    for name, column in table.trials.items():
        if name in table.matchers:
            columns[name] = pa.array(table[name], from_pandas=True)
        elif name == "genuine" and column.dtype == bool:
            columns[name] = pa.array(column.to_numpy())
        else:
            codes, names = coded_names(column)
            texts = pa.array(map(_cell, names) if as_cells else names, pa.string())
            columns[name] = pa.DictionaryArray.from_arrays(codes, texts)
    return pa.table(columns)
