"""PhysioNet databases: the files that their records need, checked by the publisher's hashes."""

import re
from functools import partial
from pathlib import Path

from tqdm import tqdm

from fusion.datasets.downloads.placing import refuse_to_replace
from fusion.datasets.downloads.transfer import Damaged, Unobtainable, download, open_session
from fusion.datasets.public_sets import RecordSet
from fusion.files import sha256_of

HASHES = "SHA256SUMS.txt"
RECORDS = "RECORDS"
_HASH_LINE = re.compile(r"([0-9a-f]{64}) [ *]?(?:\./)?(.+)")
# No dots, drives or backslashes: a record's name cannot lead out of its folder.
_RECORD_NAME = re.compile(r"[\w-]+(/[\w-]+)*", re.ASCII)


def holds_records(folder: Path, entry: RecordSet) -> bool:
    """Whether the folder has the whole set, by the lists that came with it."""
    try:
        hashes = _read_hashes(folder / HASHES)
        _check(hashes[RECORDS], folder / RECORDS)
        for name, digest in _needed(entry, hashes, folder / RECORDS).items():
            _check(digest, folder / name)
    except (Damaged, Unobtainable, OSError):
        return False
    return True


def stage_records(entry: RecordSet, address: str, staging: Path, target: Path) -> list[str]:
    """Download into ``staging`` what ``target`` lacks, and return the names of those files."""
    with open_session() as session:
        # A partly downloaded list of hashes looks complete, so it is never resumed.
        (staging / HASHES).unlink(missing_ok=True)
        download(session, address + HASHES, staging / HASHES, _read_hashes)
        hashes = _read_hashes(staging / HASHES)
        download(session, address + RECORDS, staging / RECORDS, partial(_check, hashes[RECORDS]))
        needed = _needed(entry, hashes, staging / RECORDS)
        needed |= {RECORDS: hashes[RECORDS], HASHES: sha256_of(staging / HASHES)}
        missing = refuse_to_replace(target, needed)
        for name in tqdm(missing, desc=entry.name, unit="file", disable=None):
            download(session, address + name, staging / name, partial(_check, needed[name]))
    return missing


def _check(digest: str, path: Path) -> None:
    if sha256_of(path) != digest:
        raise Damaged("its SHA-256 hash is not the published one")


def _read_hashes(path: Path) -> dict[str, str]:
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    hashes = {match[2]: match[1] for line in lines if (match := _HASH_LINE.fullmatch(line.strip()))}
    if RECORDS not in hashes:
        raise Damaged("it is not a database's list of hashes")
    return hashes


def _needed(entry: RecordSet, hashes: dict[str, str], record_list: Path) -> dict[str, str]:
    records = dict.fromkeys(record_list.read_text(encoding="utf-8-sig", errors="replace").split())
    if len(records) < entry.records:
        raise Unobtainable(f"{RECORDS} lists only {len(records)} of its {entry.records} records")
    needed = {}
    for record in records:
        if not _RECORD_NAME.fullmatch(record):
            raise Unobtainable(f"{RECORDS} lists {record[:80]!r}, which is not a record's name")
        extras = [suffix for suffix in entry.extra_suffixes if record + suffix in hashes]
        for name in (record + suffix for suffix in (".dat", *extras, ".hea")):
            if name not in hashes:
                raise Unobtainable(f"{HASHES} has no hash for {name}")
            needed[name] = hashes[name]
    return needed
