"""One report for each combination of some parameters, and a page that compares them."""

import itertools
import math
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.files import PathLike, sha256_of
from fusion.reports import catalogue, folders, manifest
from fusion.reports.environment import versions
from fusion.reports.executing import run_cells
from fusion.reports.grid_index import INDEX, Run, as_text, write_index
from fusion.reports.parameters import as_list
from fusion.reports.running import run_report
from fusion.scores import content_hash

MOST_RUNS = 1000


def run_grid(
    grid: Mapping[str, Any],
    parameters: Mapping[str, Any] | None = None,
    *,
    out: PathLike,
    notebook: PathLike = "report",
) -> Path:
    """Run a report for every combination of some parameters' values.

    Every combination is checked first. A run that fails does not stop the others, though it
    raises an error at the end. Run again, the grid keeps each report that is still up to date.

    Parameters
    ----------
    grid
        The values to try for each parameter.
    parameters, notebook
        As for :func:`run_report`. Every run has them.
    out
        The folder to write. Each report goes in a folder of its own under ``runs/``.

    Returns
    -------
    Path
        The page that compares the runs.

    Examples
    --------
    >>> run_grid({"probe_seconds": [2, 4], "seed": [0, 1]}, out="grid")  # doctest: +SKIP
    PosixPath('grid/index.html')
    """
    axes = {name: as_list(values) for name, values in grid.items()}
    for name, values in axes.items():
        if not isinstance(values, list | tuple | range) or not values:
            raise InputError(f"The grid needs a list of one or more values for {name}.")
        if name in (parameters or {}):
            raise InputError(f"{name} is both in the grid and set on its own. Drop one.")
    if (count := math.prod(map(len, axes.values()))) > MOST_RUNS:
        raise InputError(f"The grid has {count:,} runs, and the limit is {MOST_RUNS:,}. Split it.")
    combinations = [
        dict(zip(axes, each, strict=True)) for each in itertools.product(*axes.values())
    ]
    found = catalogue.find(notebook)
    for varied in combinations:
        found.checked({**(parameters or {}), **varied})
    if report := folders.enclosing_report(Path(out)):
        raise InputError(f"{report} is a finished report. Give the grid a folder outside it.")
    if (Path(out) / INDEX).exists() and not (Path(out) / "runs").is_dir():
        raise InputError(f"{out} holds an {INDEX} that is not a grid's. Choose another folder.")

    runs = []
    (Path(out) / "runs").mkdir(parents=True, exist_ok=True)
    for number, varied in enumerate(combinations, start=1):
        label = ", ".join(f"{name} {as_text(value)}" for name, value in varied.items())
        print(f"Run {number} of {count}: {label}", file=sys.stderr)
        folder = Path(out) / "runs" / manifest.file_name(label)
        runs.append(Run(varied, folder, _run(notebook, {**(parameters or {}), **varied}, folder)))
    page = write_index(Path(out), runs)
    if failed := sum(run.failure is not None for run in runs):
        raise InputError(f"{failed} of {count} runs failed. {page} has the rest, and each cause.")
    return page


def _run(notebook: PathLike, parameters: Mapping[str, Any], folder: Path) -> str | None:
    try:
        if _is_current(notebook, parameters, folder):
            print("Already done.", file=sys.stderr)
        else:
            run_report(parameters, notebook=notebook, out=folder)
    except Exception as error:  # one run's fault, of whatever kind, must not cost the others
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        print(f"Failed: {cause}", file=sys.stderr)
        return cause
    return None


def _is_current(name: PathLike, parameters: Mapping[str, Any], folder: Path) -> bool:
    """Whether the folder holds a whole report of this notebook, parameters, input and versions."""
    if not folders.is_report(folder):
        return False
    found, notebook = manifest.read(folder), catalogue.find(name)
    checked = notebook.checked(parameters)
    expected = manifest.describe_inputs(checked)
    expected |= {"versions": versions(), "notebook_sha256": sha256_of(notebook.path)}
    if any(found.get(key) != value for key, value in expected.items()) or not all(
        (folder / file).is_file() and sha256_of(folder / file) == digest
        for file, digest in found["files"].items()
    ):
        return False
    if not notebook.is_built_in:
        # Only running a user's notebook would tell what it makes of a folder of data.
        data = any(checked.values().get(name) for name in ("ecg", "fingerprints"))
        paths = (path for paths in checked.named_paths().values() for path in paths)
        return not data and all(path.is_file() for path in paths)
    page = run_cells(notebook.name, parameters, until=lambda page: bool(page.scores))["page"]
    stored = {name: entry["content_sha256"] for name, entry in found["scores"].items()}
    return all(stored.get(name) == content_hash(scores) for name, scores in page.scores.items())
