"""manifest.json: what a report was made from, and the hash of each of its files."""

import json
import re
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fusion.errors import InputError
from fusion.files import replacing, sha256_of
from fusion.reports.environment import versions
from fusion.reports.parameters import Parameters
from fusion.scores import content_hash
from fusion.tables.point_cells import plain
from fusion.textfiles import read_text

if TYPE_CHECKING:
    from fusion.reports.base import Report

NAME, FORMAT, VERSION = "manifest.json", "fusion-report", 1
_OURS = (NAME, "report.html", "figures", "tables", "scores", "measurements")
_SHAPE = {"notebook": str, "parameters": dict, "scores": dict, "files": dict, "versions": dict}


def file_name(name: str) -> str:
    """A name that is safe in a path, and that differs for different names."""
    safe = re.sub(r"[^a-z0-9_-]+", "-", name.lower()).strip("-")[:80]
    return name if safe == name else f"{safe or 'x'}-{zlib.crc32(name.encode()):08x}"


def recorded(parameters: Parameters) -> dict[str, Any]:
    """Those that sway a result. Paths lose their folders, which may name the author."""
    named = parameters.with_paths(lambda path: path.resolve().name)
    return plain(named.model_dump(exclude={"out", "workers", "scheduler"}))


def write(folder: Path, report: "Report[Any]", files: Iterable[Path]) -> None:
    parameters = report.parameters
    named = [getattr(parameters, name) for name in parameters.paths]
    inputs = [
        Path(p) for each in named if each for p in ([each] if isinstance(each, str) else each)
    ]
    headline = report.headline()
    content = {
        "format": FORMAT,
        "version": VERSION,
        "notebook": report.notebook,
        "parameters": recorded(parameters),
        "input_files": {path.name: sha256_of(path) for path in inputs if path.is_file()},
        "scores": {
            name: {
                "file": f"scores/{file_name(name)}.csv.gz",
                "content_sha256": content_hash(scores),
                **{key: scores.study.get(key) for key in ("seed", "nbis_backend", "ecg_protocol")},
                "inputs": {t: data["inputs"] for t, data in scores.study.get("data", {}).items()},
            }
            for name, scores in report.scores.items()
        },
        "versions": versions(),
        "headline": [[cell._asdict() for cell in row] for row in headline.rows],
        "files": {},
    }
    _store(folder, content, files)


def add_files(folder: Path, files: Iterable[Path]) -> None:
    _store(folder, read(folder), files)


def _store(folder: Path, content: dict[str, Any], files: Iterable[Path]) -> None:
    hashes = {path.relative_to(folder).as_posix(): sha256_of(path) for path in files}
    content["files"] = dict(sorted((content["files"] | hashes).items()))
    text = json.dumps(plain(content), indent=1, ensure_ascii=False, allow_nan=False)
    with replacing(folder / NAME) as scratch:
        scratch.write_text(text + "\n", encoding="utf-8", newline="\n")


def read(folder: Path) -> dict[str, Any]:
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
    if content.get("version") != VERSION:
        raise InputError(
            f"{path} is of version {content.get('version')}, and this workbench reads version "
            f"{VERSION}. Upgrade the workbench."
        )
    if not all(isinstance(content.get(key), kind) for key, kind in _SHAPE.items()):
        raise damaged
    return content


def check_destination(folder: Path, *more: str) -> None:
    """A report may replace an earlier report, but nothing else."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Give --out a folder.")
    if taken := [name for name in (*_OURS, *more) if (folder / name).exists()]:
        try:
            read(folder)
        except InputError:
            if any(
                not (folder / name).is_dir() or any((folder / name).iterdir()) for name in taken
            ):
                raise InputError(
                    f"{folder} is not a finished report, and a report would overwrite its "
                    f"{taken[0]}. Choose another folder, or clear this one."
                ) from None
