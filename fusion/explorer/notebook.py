"""The user's own copy of the explorer notebook."""

import itertools
import json
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fusion.explorer.literals import literal
from fusion.explorer.source import read_source
from fusion.files import bundled
from fusion.rules import Single
from fusion.scores import stem

MAIN_STUDY = ("heartprint", "uareu")
_DEFAULTS: dict[str, Any] = {"all_pairings": None, "reading": {}}


def own_copy(
    folder: Path,
    files: Sequence[str],
    reading: Mapping[str, Any],
    *,
    all_pairings: bool | None = None,
) -> tuple[Path, bool]:
    """The notebook in ``folder`` that explores these scores, and whether it had to be made.

    The arguments are those of :func:`explore`. With no scores at all, it is the main study's. No
    file is ever overwritten.
    """
    name = "explorer"
    if files:
        name += "-" + re.sub(r"[^\w.-]+", "-", stem(Path(files[0])))[:60]
    elif not reading.keys() & {"genuine", "impostor"}:
        files, all_pairings = MAIN_STUDY, True
    # A fault in the scores is easier to mend here than in a notebook's traceback.
    source = read_source(files, paired=all_pairings, reading=reading)
    scores = source.pairings or source.table
    assert scores is not None
    Single(scores.matchers[0]).sweep(scores)

    given = files[0] if len(files) == 1 else files
    values = {"scores": given, "all_pairings": all_pairings, "reading": reading}
    lines = {name: f"{name} = {literal(value)}" for name, value in values.items()}
    for number in itertools.count(1):
        path = folder / (f"{name}.ipynb" if number == 1 else f"{name}-{number}.ipynb")
        if _holds(path, lines):
            return path, False
        if not path.exists() and not path.is_symlink():
            break
    notebook = json.loads(bundled("notebooks/explorer.ipynb").read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if "parameters" in cell["metadata"].get("tags", []):
            cell["source"] = "\n".join(lines.values())
    with path.open("x", encoding="utf-8") as file:
        file.write(json.dumps(notebook, indent=1) + "\n")
    return path, True


def _holds(path: Path, lines: Mapping[str, str]) -> bool:
    """Whether this is a notebook that still sets these parameters, or leaves them at default."""
    try:
        cells = json.loads(path.read_bytes())["cells"]
        sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    except (OSError, ValueError, KeyError, TypeError):
        return False
    rows = [row for source in sources for row in source.split("\n")]
    rows += [
        f"{name} = {literal(value)}"
        for name, value in _DEFAULTS.items()
        if not any(row.startswith(f"{name} = ") for row in rows)
    ]
    return all(any(row.startswith(line) for row in rows) for line in lines.values())
