"""Recomputing a report's tables from its folder, which is only ever read as data."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fusion.errors import InputError
from fusion.files import PathLike, sha256_of
from fusion.reports import catalogue, comparing, corrections, manifest, recipes
from fusion.reports.environment import versions
from fusion.reports.executing import run_cells
from fusion.reports.findings import Finding, remark
from fusion.reports.released import compare_released_table
from fusion.scores import ScoreTable, content_hash
from fusion.tables import Table


def verify_report(
    folder: PathLike,
    *,
    ecg: PathLike | Sequence[PathLike] | None = None,
    fingerprints: PathLike | None = None,
    rescore: bool = False,
    workers: int | None = None,
) -> list[Finding]:
    """Check a report's files against their hashes, and recompute its tables.

    Nothing in the folder is run. The tables of a built-in notebook are recomputed by the installed
    one, and those of an author's own from the rules and options that the manifest records.

    Parameters
    ----------
    folder
        The report.
    ecg, fingerprints
        The raw data. With either, the scores are first computed again from it. Otherwise the
        tables are recomputed from the folder's scores.
    rescore
        Compute the scores again from the sets of the recorded names in the data folder.
    workers
        How many processes to match with.

    Returns
    -------
    list of Finding
        Each has a ``subject``, a ``detail``, whether it ``agrees``, and a ``status``.

    Examples
    --------
    >>> all(finding.agrees for finding in verify_report("report"))  # doctest: +SKIP
    True
    """
    root = Path(folder)
    recorded = manifest.read(root)
    own = recorded["own_notebook"]
    notebook = catalogue.built_in(
        (recorded["based_on"] or "report") if own else recorded["notebook"]
    )
    warn_of_other_versions(recorded)
    findings = list(check_files(root, recorded["files"]))

    scores = {}
    for name, entry in recorded["scores"].items():
        file = manifest.scores_file(name)
        try:
            scores[name] = corrections.scores_of(root, recorded, name)
        except InputError as error:
            return [*findings, Finding(file, False, f"no table can be recomputed. {error}")]
        same = isinstance(entry, dict) and content_hash(scores[name]) == entry.get("content_sha256")
        findings.append(
            Finding(file, same, f"the scores are {'' if same else 'not '}those recorded")
        )
    if not scores and not own:
        return [*findings, Finding(manifest.NAME, False, "lists no scores to recompute from")]

    derived = [name for name in scores if own and name.startswith(recipes.DERIVED)]
    for name in derived:
        detail = "the author's own code made or chose these scores, so they are taken as they are"
        findings.append(remark("hash only", manifest.scores_file(name), detail))
    if ecg or fingerprints or rescore:
        for name, stored in scores.items():
            if name in derived:
                continue
            fresh = notebook.rescore(stored, ecg=ecg, fingerprints=fingerprints, workers=workers)
            findings += comparing.compare_scores(f"{name} from the raw data", stored, fresh)
            if recorded["version"] == 1:  # Release 0.1.0 took every subject for a person.
                fresh.study.pop("people", None)
            scores[name] = fresh

    if own:
        tables, failures = _follow_recipes(recorded["recipes"], scores)
        findings += failures
    else:
        tables = recompute_tables(recorded, scores)
    findings += compare_tables(root, recorded, tables, scores)
    recomputed = {manifest.table_stem(name) for name in tables} if own else _table_stems(recorded)
    return findings + list(_hash_only(recorded["files"], recomputed))


def warn_of_other_versions(recorded: Mapping[str, Any]) -> None:
    installed = versions()
    if changed := [f"{k} {v}" for k, v in recorded["versions"].items() if installed.get(k) != v]:
        warnings.warn(
            f"The report was made with other versions: {', '.join(changed)}.", stacklevel=3
        )


def check_files(root: Path, hashes: Mapping[str, Any]) -> Iterator[Finding]:
    present, intact = set(manifest.files_in(root)), 0
    for name, digest in hashes.items():
        if name not in present:
            yield Finding(name, False, "is missing")
        elif sha256_of(root / name) != digest:
            yield Finding(name, False, "has changed since the manifest was written")
        else:
            intact += 1
    for name in sorted(present - hashes.keys()):
        is_result = name == manifest.PAGE or name.startswith(("tables/", "scores/"))
        if is_result and not Path(name).name.startswith("."):
            yield Finding(name, False, "is not in the manifest, so nothing vouches for it")
        else:
            yield remark("not covered", name, "is not in the manifest, and was not checked")
    yield Finding("files", True, f"{intact} of {len(hashes)} have their recorded hashes")


def recompute_tables(
    recorded: Mapping[str, Any], scores: Mapping[str, ScoreTable]
) -> dict[str, Table]:
    """The tables that the installed notebook makes of a report's parameters and scores."""
    try:
        names = run_cells(recorded["notebook"], corrections.parameters_of(recorded), scores)
    except KeyError as error:
        raise InputError(
            f"The report lacks {error}, which its notebook needs. Restore it."
        ) from None
    return names["page"].tables


def _follow_recipes(
    described: Mapping[str, Any], scores: Mapping[str, ScoreTable]
) -> tuple[dict[str, Table], list[Finding]]:
    replayer, tables, failures = recipes.Replayer(scores), {}, []
    for name, recipe in described.items():
        try:
            tables[name] = replayer.table(recipe)
        except InputError as error:
            failures.append(Finding(manifest.table_stem(name), False, str(error)))
    return tables, failures


def compare_tables(
    root: Path,
    recorded: Mapping[str, Any],
    tables: Mapping[str, Table],
    scores: Mapping[str, ScoreTable],
) -> Iterator[Finding]:
    """Compare the folder's tables with these. An author's own notebook may have further ones."""
    expected = {manifest.table_stem(name): table for name, table in tables.items()}
    has_attacks = any(table.is_attack.any() for table in scores.values())
    is_released = recorded["version"] == 1
    released = corrections.released_tables(recorded["notebook"])
    for stem in sorted(_table_stems(recorded) | expected.keys()):
        name, stored = stem.partition("/")[2], comparing.stored_texts(root, stem)
        if stem not in expected:
            if not recorded["own_notebook"]:
                yield Finding(stem, False, "these scores give no such table")
        elif is_released and not stored and name not in released:
            yield remark("new since", stem, "the release wrote no such table")
        elif is_released:
            columns = released.get(name, [])
            yield from compare_released_table(stem, stored, expected[stem], columns, has_attacks)
        else:
            yield comparing.compare_table(stem, stored, expected[stem].texts())


def _table_stems(recorded: Mapping[str, Any]) -> set[str]:
    return {name.rpartition(".")[0] for name in recorded["files"] if name.startswith("tables/")}


def _hash_only(files: Mapping[str, Any], recomputed: set[str]) -> Iterator[Finding]:
    """Name each table that was not recomputed, and the other files by their folder."""
    rest = [
        f for f in files if not f.startswith("scores/") and f.rpartition(".")[0] not in recomputed
    ]
    figures = [name for name in rest if name.startswith("figures/")]
    subjects = [
        name.rpartition(".")[0] if name.startswith(("tables/", "measurements/")) else name
        for name in rest
        if name not in figures
    ]
    for subject in dict.fromkeys(subjects):
        own_code = "the author's own code made it, so it was " * subject.startswith("tables/")
        yield remark("hash only", subject, f"{own_code}not recomputed")
    if figures:
        yield remark(
            "hash only", "figures/", f"{len(figures)} files, which fusion reproduce redraws"
        )
