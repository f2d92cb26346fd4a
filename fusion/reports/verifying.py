"""Recomputing a report from its folder, which is only ever read as data."""

import csv
import io
import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fusion.errors import InputError
from fusion.files import PathLike, sha256_of
from fusion.reports import catalogue, manifest
from fusion.reports.environment import versions
from fusion.scores import ScoreTable, content_hash, read_scores
from fusion.tables.table import Table

TOLERANCE = 1e-9  # other processors round the last digits differently
SCORE_TOLERANCE = 1e-4  # of a matcher's standard deviation; networks compute in single precision
_NUMBER = re.compile(r"-?\d+\.?\d*(?:e[-+]?\d+)?")


class Finding(NamedTuple):
    subject: str
    agrees: bool
    detail: str

    def __str__(self) -> str:
        return f"{'agrees ' if self.agrees else 'DIFFERS'}  {self.subject}: {self.detail}"


def verify_report(
    folder: PathLike,
    *,
    ecg: PathLike | Sequence[PathLike] | None = None,
    fingerprints: PathLike | None = None,
    rescore: bool = False,
    workers: int | None = None,
) -> list[Finding]:
    """Check a report's files against their hashes, and recompute its tables.

    The tables are recomputed from the folder's scores. Given ``ecg``, ``fingerprints`` or
    ``rescore``, the scores themselves are first recomputed from the raw data.

    Examples
    --------
    >>> all(finding.agrees for finding in verify_report("report"))  # doctest: +SKIP
    True
    """
    root = Path(folder)
    recorded = manifest.read(root)
    report_class = catalogue.report_class(recorded["notebook"])
    findings = list(_check_files(root, recorded["files"]))
    installed = versions()
    if changed := [f"{k} {v}" for k, v in recorded["versions"].items() if installed.get(k) != v]:
        warnings.warn(
            f"The report was made with other versions: {', '.join(changed)}.", stacklevel=2
        )

    scores = {}
    for name, entry in recorded["scores"].items():
        file = f"scores/{manifest.file_name(name)}.csv.gz"
        try:
            scores[name] = read_scores(root / file)
        except InputError as error:
            return [*findings, Finding(file, False, f"no table can be recomputed. {error}")]
        same = isinstance(entry, dict) and content_hash(scores[name]) == entry.get("content_sha256")
        findings.append(
            Finding(file, same, "the scores are " + ("" if same else "not ") + "those recorded")
        )

    if ecg or fingerprints or rescore:
        data = {"ecg": ecg, "fingerprints": fingerprints}
        for name, stored in scores.items():
            scores[name] = report_class.rescored(stored, workers=workers, **data)
            findings += compare_scores(f"{name} from the raw data", stored, scores[name])

    tables = report_class.with_parameters(recorded["parameters"], scores).tables
    expected = {f"tables/{manifest.file_name(name)}": table for name, table in tables.items()}
    for stem in sorted(
        {f.rpartition(".")[0] for f in recorded["files"] if f.startswith("tables/")}
    ):
        if stem in expected:
            findings.append(_compare_table(root, stem, expected.pop(stem)))
        else:
            findings.append(Finding(stem, False, "these scores give no such table"))
    return findings + [Finding(stem, False, "the report lacks this table") for stem in expected]


def _check_files(root: Path, hashes: Mapping[str, Any]) -> Iterator[Finding]:
    present = {path.relative_to(root).as_posix() for path in root.rglob("*") if path.is_file()}
    intact = 0
    for name, digest in hashes.items():
        if name not in present:
            yield Finding(name, False, "is missing")
        elif sha256_of(root / name) != digest:
            yield Finding(name, False, "has changed since the manifest was written")
        else:
            intact += 1
    for name in sorted(present - hashes.keys()):
        if name.startswith(("tables/", "scores/")) and not Path(name).name.startswith("."):
            yield Finding(name, False, "is not in the manifest, and was not recomputed")
    yield Finding("files", True, f"{intact} of {len(hashes)} have their recorded hashes")


def compare_scores(subject: str, stored: ScoreTable, fresh: ScoreTable) -> Iterator[Finding]:
    """One finding for each matcher."""
    labels = [column for column in stored.trials if column not in stored.matchers]
    if (
        not stored.trials[labels]
        .astype(str)
        .equals(fresh.trials.reindex(columns=labels).astype(str))
    ):
        yield Finding(subject, False, f"other trials: {len(stored):,} stored, {len(fresh):,} now")
        return
    for matcher in stored.matchers:
        old, new = stored[matcher], fresh[matcher]
        differing = ~np.isclose(
            old, new, rtol=0, atol=SCORE_TOLERANCE * _spread(old), equal_nan=True
        )
        detail = f"all {len(old):,} scores"
        if differing.any():
            largest = np.fmax.reduce(np.abs(old - new)[differing], initial=0)
            failures = (np.isnan(old) != np.isnan(new)).sum()
            detail = f"{differing.sum():,} of {len(old):,} scores, by up to {largest:.3g}"
            detail += f"; {failures:,} are a failed capture on one side only" if failures else ""
        yield Finding(f"{subject}, {matcher}", not differing.any(), detail)


def _spread(scores: np.ndarray) -> float:
    finite = scores[~np.isnan(scores)]
    return float(finite.std()) if finite.size else 0.0


def _compare_table(root: Path, stem: str, table: Table) -> Finding:
    name, texts = f"{stem}.csv", table.texts()
    stored = {
        suffix: path.read_text(encoding="utf-8-sig", errors="replace")
        for suffix in texts
        if (path := root / f"{stem}.{suffix}").is_file()
    }
    if "csv" not in stored:
        return Finding(name, False, "is missing")
    old, new = (list(csv.reader(io.StringIO(text["csv"]))) for text in (stored, texts))
    if old[:1] != new[:1] or list(map(len, old)) != list(map(len, new)):
        return Finding(
            name, False, f"other rows or columns: {len(old) - 1} rows, not {len(new) - 1}"
        )
    gaps = [
        (gap, f"line {line} ({ours[0]}), {column}: {was or 'empty'} stored, {now or 'empty'} now")
        for line, (theirs, ours) in enumerate(zip(old, new, strict=True), start=1)
        for column, was, now in zip(new[0], theirs, ours, strict=True)
        if (gap := _gap(was, now))
    ]
    if gaps:
        gap, where = max(gaps, key=lambda each: (math.isfinite(each[0]), each[0]))
        size = f", by up to {gap:.3g}" if math.isfinite(gap) else ""
        return Finding(name, False, f"{len(gaps)} of its values{size}; {where}")
    if edited := [
        suffix for suffix in stored if suffix != "csv" and stored[suffix] != texts[suffix]
    ]:
        return Finding(f"{stem}.{edited[0]}", False, "does not show the recomputed values")
    return Finding(name, True, "identical" if old == new else f"equal to within {TOLERANCE:g}")


def _gap(was: str, now: str) -> float:
    """How far apart two cells are: 0 if they agree, and infinite if they differ in their words."""
    if was == now:
        return 0.0
    if _NUMBER.sub("#", was) != _NUMBER.sub("#", now):
        return math.inf
    pairs = zip(*(map(float, _NUMBER.findall(text)) for text in (was, now)), strict=True)
    return max(
        0.0 if math.isclose(a, b, rel_tol=TOLERANCE, abs_tol=TOLERANCE) else abs(a - b)
        for a, b in pairs
    )
