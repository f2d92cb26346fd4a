"""From a set's name to its folder. A set is moved there only once it is whole and checked."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import filelock

from fusion.datasets.base import Dataset, Recording
from fusion.datasets.downloads.archives import holds_images, saved_archive, stage_images
from fusion.datasets.downloads.placing import place
from fusion.datasets.downloads.records import HASHES, RECORDS, holds_records, stage_records
from fusion.datasets.downloads.transfer import Unobtainable
from fusion.datasets.heartprint import is_heartprint
from fusion.datasets.locating import in_any_case
from fusion.datasets.public_sets import ImageSet, ManualSet, RecordSet
from fusion.datasets.recordings import find_recordings, recording_files
from fusion.errors import InputError

WORK_FOLDER = ".downloads"


def fetch_set(entry: RecordSet | ImageSet, folder: Path, *, mirror: str | None) -> bool:
    """Make ``folder / entry.name`` hold the whole set, and say whether anything was missing."""
    if mirror is not None:
        _check_mirror(mirror)
    target, address = folder / entry.name, entry.address(mirror)
    for path in (folder, target):
        if (path.exists() or path.is_symlink()) and not path.is_dir():
            raise InputError(f"{path} is not a folder. Move it away, or pass --to DIR.")
    # Before the lock, so that a read-only data folder can be checked too.
    if _is_whole(entry, target):
        return False
    # Beside the target, because only a move within one disk happens in one step.
    work = folder / WORK_FOLDER / entry.name
    try:
        with _locked(work):
            if _is_whole(entry, target):
                return False
            staging = work / "files"
            staging.mkdir(parents=True, exist_ok=True)
            if isinstance(entry, RecordSet):
                missing = stage_records(entry, address, staging, target)
            else:
                missing = stage_images(entry, address, staging, target)
            place(staging, missing, target)
            shutil.rmtree(work, ignore_errors=True)
    except Unobtainable as error:
        raise InputError(
            f"{entry.name} could not be fetched: {error}. Fetch again to resume, or pass "
            f"--mirror URL. {_manual_steps(entry, target)}"
        ) from None
    except OSError as error:
        copies = 2 if isinstance(entry, ImageSet) else 1  # the archive, then its images
        raise InputError(
            f"{entry.name} could not be saved in {folder} ({error.strerror or error}). It needs "
            f"write access and about {copies * entry.megabytes:,} MB. Mend that and fetch again "
            "to resume, or pass --to DIR."
        ) from None
    return True


def find_manual_set(entry: ManualSet, folder: Path) -> Dataset[Recording]:
    """The set as it lies in the folder, or an error that says how to put it there."""
    target = in_any_case(folder / entry.name)
    if target.is_dir() and any(map(is_heartprint, recording_files(target).values())):
        return find_recordings(target)
    raise InputError(
        f"{entry.name} has to be downloaded by hand. Open {entry.address()} in a browser, "
        f"download the archive and unpack it into {target}, so that the files lie like "
        f"{target / entry.example}. Part of the set will do. Then `fusion inspect {entry.name}` "
        "shows what is there."
    )


def _is_whole(entry: RecordSet | ImageSet, target: Path) -> bool:
    if isinstance(entry, RecordSet):
        return holds_records(target, entry)
    return holds_images(target, entry)


def _check_mirror(mirror: str) -> None:
    try:
        parts = urlsplit(mirror)
        host = (parts.hostname or "").encode("idna")
        usable = parts.scheme in ("http", "https") and bool(host) and parts.port != 0
    except ValueError:
        usable = False
    if not usable or "?" in mirror or "#" in mirror:
        raise InputError(
            f"The mirror {mirror!r} is not the address of a web folder. Give one such as "
            "https://example.org/sets."
        )


@contextmanager
def _locked(work: Path) -> Iterator[None]:
    """Hold the set's lock. The system frees it when a run dies."""
    work.parent.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(work.with_name(f"{work.name}.lock"))
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        print(f"Waiting for another run that is fetching {work.name}.", file=sys.stderr)
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _manual_steps(entry: RecordSet | ImageSet, target: Path) -> str:
    if isinstance(entry, RecordSet):
        kinds = ", ".join((".hea", ".dat", *entry.extra_suffixes))
        steps = (
            f"download {RECORDS}, {HASHES} and every record's files ({kinds}) from "
            f"{entry.address()} into {target}"
        )
    else:
        steps = f"save {entry.address()} as {saved_archive(target)}"
    return f"Without a connection here, {steps} and fetch again, which then needs no network."
