"""Redrawing a report from its folder's own scores and parameters."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.files import PathLike, sha256_of
from fusion.reports import catalogue, comparing, corrections, folders, manifest, verifying
from fusion.reports.catalogue import Notebook
from fusion.reports.findings import Finding, remark
from fusion.reports.running import write_report


def reproduce_report(
    folder: PathLike, *, out: PathLike, run_notebook: bool = False
) -> list[Finding]:
    """Redraw every table and figure of a report into a new folder, and compare the two.

    It needs none of the author's files but the folder, which it never changes.

    Parameters
    ----------
    folder
        The report.
    out
        The folder to write. It may replace an earlier reproduction, but no other report.
    run_notebook
        Consent to run the author's code, if they used a notebook of their own. A built-in
        notebook is always run as installed, and never from the folder.

    Returns
    -------
    list of Finding
        As for :func:`verify_report`.

    Examples
    --------
    >>> [f for f in reproduce_report("theirs", out="mine") if not f.agrees]  # doctest: +SKIP
    []
    """
    root, new = Path(folder), Path(out)
    recorded = manifest.read(root)
    if new.resolve() == root.resolve() or (
        folders.is_report(new) and not manifest.read(new)["reproduction"]
    ):
        raise InputError(f"{out} holds a finished report. Give --out a new folder.")
    notebook = _notebook(root, recorded, run_notebook)
    verifying.warn_of_other_versions(recorded)
    findings = list(verifying.check_files(root, recorded["files"]))
    if not recorded["scores"] and notebook.is_built_in:
        raise InputError(f"{root / manifest.NAME} lists no scores. Restore it from the original.")
    write_report(notebook, corrections.parameters_of(recorded), new, source=root)
    if is_released := recorded["version"] == 1:
        scores = {n: corrections.scores_of(root, recorded, n) for n in recorded["scores"]}
        tables = verifying.recompute_tables(recorded, scores)
        findings += verifying.compare_tables(root, recorded, tables, scores)
    return findings + list(_compare_files(root, new, recorded, is_released))


def _notebook(root: Path, recorded: Mapping[str, Any], run_notebook: bool) -> Notebook:
    if not recorded["own_notebook"]:
        return catalogue.built_in(recorded["notebook"])
    path = root / Path(recorded["notebook"]).name
    if not path.is_file():
        raise InputError(
            f"{root} was made by a notebook of the author's own, and does not hold it. Ask them "
            "for a report made with `fusion report --notebook`, or use `fusion verify`."
        )
    if not run_notebook:
        raise InputError(
            f"{root} was made by the author's own notebook, so reproducing it runs their code with "
            f"your permissions. Read {path}, and add --run-notebook if you trust it. "
            "`fusion verify` runs none of it."
        )
    return catalogue.find(path)


def _compare_files(
    root: Path, new: Path, recorded: Mapping[str, Any], is_released: bool
) -> Iterator[Finding]:
    """The page and the notebook hold the same figures, and a PDF the same drawing as its PNG."""
    theirs, ours = (
        {name for name in names if not name.endswith((".pdf", ".ipynb")) and name != manifest.PAGE}
        for names in (set(recorded["files"]) & set(manifest.files_in(root)), manifest.files_in(new))
    )
    tables = {name.rpartition(".")[0] for name in theirs | ours if name.startswith("tables/")}
    for stem in sorted(() if is_released else tables):
        stored, fresh = comparing.stored_texts(root, stem), comparing.stored_texts(new, stem)
        if "csv" in fresh and stored.keys() <= fresh.keys():
            yield comparing.compare_table(stem, stored, fresh)
        else:
            yield Finding(stem, False, "these scores give no such table")

    for name in sorted(n for n in theirs | ours if not n.startswith(("tables/", "scores/"))):
        if name not in ours:
            yield remark(
                "not redrawn", name, "the scores alone do not give it; it may need the raw data"
            )
        elif name not in theirs:
            yield remark("new since", name, "the report does not have it")
        elif sha256_of(root / name) == sha256_of(new / name):
            yield Finding(name, True, "identical")
        elif name.startswith("measurements/"):
            yield remark("measured", name, "has other values here, as timings do")
        else:
            cause = ", and was drawn by an earlier release" * is_released
            yield Finding(name, False, f"is not the same as {new / name}{cause}")
