"""manifest.json: what a report was made from, and the hash of each of its files."""

import json
import re
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.files import replacing, sha256_of
from fusion.reports.environment import versions
from fusion.reports.parameters import Checked
from fusion.scores import ScoreTable, content_hash
from fusion.tables import plain
from fusion.textfiles import read_text

NAME = "manifest.json"
FORMAT = "fusion-report"
VERSION = 2
PAGE = "report.html"
_REQUIRED = {"notebook": str, "parameters": dict, "scores": dict, "files": dict, "versions": dict}
# Version 1 has none of these but the headline.
_OPTIONAL: dict[str, Any] = {
    "own_notebook": False,
    "based_on": "",
    "reproduction": False,
    "recipes": {},
    "warnings": [],
    "headline": [],
}


def file_name(name: str) -> str:
    """A name that is safe in a path, and that differs for different names."""
    safe = re.sub(r"[^a-z0-9_-]+", "-", name.lower()).strip("-")[:80]
    return name if safe == name else f"{safe or 'x'}-{zlib.crc32(name.encode()):08x}"


def scores_file(name: str) -> str:
    return f"scores/{file_name(name)}.csv.gz"


def table_stem(name: str) -> str:
    return f"tables/{file_name(name)}"


def files_in(folder: Path) -> list[str]:
    """Every file in the folder but the manifest, as the manifest would name it."""
    found = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())
    return sorted(name for name in found if name != NAME)


def describe_inputs(parameters: Checked) -> dict[str, Any]:
    named = (path for paths in parameters.named_paths().values() for path in paths)
    return {
        "parameters": plain(parameters.recorded()),
        "input_files": {path.name: sha256_of(path) for path in named if path.is_file()},
    }


def describe_scores(name: str, scores: ScoreTable) -> dict[str, Any]:
    return {
        "file": scores_file(name),
        "content_sha256": content_hash(scores),
        **{key: scores.study.get(key) for key in ("seed", "nbis_backend", "ecg_protocol")},
        "inputs": {
            trait: data.get("inputs") for trait, data in scores.study.get("data", {}).items()
        },
    }


def write(folder: Path, content: Mapping[str, Any]) -> None:
    """Write the manifest of a folder that holds nothing but the report."""
    hashes = {name: sha256_of(folder / name) for name in files_in(folder)}
    whole = {"format": FORMAT, "version": VERSION, "scores": {}, **content}
    whole |= {"versions": versions(), "files": hashes}
    text = json.dumps(plain(whole), indent=1, ensure_ascii=False, allow_nan=False, default=str)
    with replacing(folder / NAME) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8", newline="\n")


def read(folder: Path) -> dict[str, Any]:
    """A manifest of any version, with the keys of the newest."""
    path = folder / NAME
    if not path.is_file():
        raise InputError(f"{folder} has no {NAME}. Give the folder that fusion report wrote.")
    damaged = InputError(f"{path} is not a whole report manifest. Restore it from the original.")
    try:
        content = json.loads(read_text(path))
    except (json.JSONDecodeError, RecursionError):
        raise damaged from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise damaged
    if content.get("version") not in range(1, VERSION + 1):
        raise InputError(
            f"{path} is of version {content.get('version')}, and this workbench reads up to "
            f"version {VERSION}. Upgrade the workbench."
        )
    content |= {key: default for key, default in _OPTIONAL.items() if key not in content}
    kinds = _REQUIRED | {key: type(default) for key, default in _OPTIONAL.items()}
    if not all(isinstance(content.get(key), kind) for key, kind in kinds.items()):
        raise damaged
    return content
