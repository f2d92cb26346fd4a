"""The study file, which stands beside a score file and says how its scores were made."""

import hashlib
import json
import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from fusion.errors import InputError
from fusion.files import PathLike
from fusion.scores.matcher_info import MatcherInfo
from fusion.scores.names import coded_names, stem
from fusion.scores.table import ScoreTable
from fusion.textfiles import read_text

FORMAT = "fusion-study"
#: Version 2 adds a matcher's "distance". A file that does not need it is written as version 1.
VERSION = 2
SUFFIX = ".study.json"
ENDINGS = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".parquet")
_FIELD_TYPES = {
    "trait": (str,),
    "seconds": (int, float),
    "own_threshold": (int, float, type(None)),
    "closed_set": (bool,),
    "distance": (bool,),
}


def study_path(scores: PathLike) -> Path:
    """Where the study file of a score file is.

    Parameters
    ----------
    scores
        The score file, which need not exist.

    Returns
    -------
    Path

    Examples
    --------
    >>> study_path("scores.csv.gz").name
    'scores.study.json'
    """
    path = Path(scores)
    return path.with_name(stem(path) + SUFFIX)


def score_files_beside(study: Path) -> list[Path]:
    """The score files whose study file this is."""
    name = study.name[: -len(SUFFIX)] if study.name.lower().endswith(SUFFIX) else study.stem
    paths = (study.with_name(name + ending) for ending in (*ENDINGS, ".xlsx"))
    return [path for path in paths if path.is_file()]


def table_hash(table: ScoreTable) -> str:
    digest = hashlib.sha256()
    for name in sorted(table.trials):
        digest.update(json.dumps([name, len(table)]).encode())
        if name in table.matchers:
            scores = table[name]
            # Every NaN gets one bit pattern, and so does every zero.
            digest.update(np.where(np.isnan(scores), np.inf, scores + 0.0).astype("<f8").data)
        else:
            codes, names = coded_names(table.trials[name])
            digest.update(json.dumps(names).encode())
            digest.update(codes.astype("<i4").data)
    return digest.hexdigest()


def study_text(table: ScoreTable) -> str | None:
    """The table's study file, unless it would say nothing."""
    if not table.study and all(i == MatcherInfo.from_name(n) for n, i in table.info.items()):
        return None
    matchers = {name: asdict(info) for name, info in table.info.items()}
    for fields in matchers.values():
        if not fields["distance"]:
            del fields["distance"]
    content = {
        "format": FORMAT,
        "version": 2 if any(info.distance for info in table.info.values()) else 1,
        "scores_sha256": table_hash(table),
        "matchers": matchers,
        "study": table.study,
    }
    return json.dumps(content, indent=2, ensure_ascii=False, default=_plain) + "\n"


def _plain(value: object) -> Any:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise TypeError(f"A study holds plain JSON data, and {value!r} is not.")


def described(table: ScoreTable, content: dict[str, Any]) -> ScoreTable | None:
    """The table with what a study file says of it, or None if that is about other scores."""
    if content.get("scores_sha256") != table_hash(table):
        return None
    info = {
        name: replace(MatcherInfo.from_name(name), **fields)
        for name, fields in content["matchers"].items()
    }
    return ScoreTable(table.trials, info=info, study=content["study"])


def read_study_file(path: PathLike) -> dict[str, Any]:
    """Parse a study file.

    Parameters
    ----------
    path
        The file, whose name ends in ``.study.json``.

    Returns
    -------
    dict
        The file's ``format``, ``version``, ``scores_sha256``, ``matchers`` and ``study``.

    Examples
    --------
    >>> import tempfile
    >>> from fusion.scores import write_scores
    >>> table = ScoreTable({"genuine": [True, False], "face": [0.9, 0.2]}, study={"seed": 7})
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_scores(table, Path(folder, "scores.csv"))
    ...     read_study_file(Path(folder, "scores.study.json"))["study"]
    {'seed': 7}
    """
    try:
        content = json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON ({error.msg}). Mend the study "
            "file, or delete it to read the scores alone."
        ) from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(
            f'{path} is not a study file: it lacks "format": "{FORMAT}". Name the score file, or '
            f"the {SUFFIX} file that was written beside it."
        )
    version = content.get("version")
    if isinstance(version, int | float) and version > VERSION:
        raise InputError(
            f"{path} is a study file of version {version}, and this fusion reads up to version "
            f"{VERSION}. Upgrade fusion."
        )
    content = {**content, **{key: content.get(key, {}) for key in ("matchers", "study")}}
    if part := _invalid_part(content):
        raise InputError(
            f"{path} has an invalid {part}. Mend it, or delete the file to read the scores alone."
        )
    return content


def _invalid_part(content: dict[str, Any]) -> str | None:
    if content.get("version") not in range(1, VERSION + 1):
        return '"version"'
    for key in ("matchers", "study"):
        if not isinstance(content[key], dict):
            return f'"{key}"'
    for name, fields in content["matchers"].items():
        if not isinstance(fields, dict):
            return f"entry for the matcher {name!r}"
        for field, value in fields.items():
            is_valid = type(value) in _FIELD_TYPES.get(field, ())
            if not is_valid or (field == "seconds" and not 0 <= value < math.inf):
                return f'"{field}" for the matcher {name!r}'
    return None
