"""Zip files of fingerprints. Their publishers give no hashes, so the images are checked."""

import hashlib
import os
import re
import shutil
import stat
import warnings
import zipfile
import zlib
from functools import partial
from pathlib import Path, PureWindowsPath

from PIL import Image

from fusion.datasets.downloads.placing import conflict_error, refuse_to_replace
from fusion.datasets.downloads.transfer import Damaged, Unobtainable, download, open_session
from fusion.datasets.public_sets import ImageSet
from fusion.errors import InputError
from fusion.files import sha256_of

UNPACKED_LIMIT = 500_000_000
_IMAGE_NAME = re.compile(r"[0-9]{1,9}(_[0-9]{1,9}){1,2}\.tif", re.IGNORECASE)
_README = "readme.txt"


def holds_images(folder: Path, entry: ImageSet) -> bool:
    """Whether the folder has the whole set."""
    try:
        _check_images(folder, entry)
    except (Unobtainable, OSError):
        return False
    return True


def saved_archive(target: Path) -> Path:
    """Where a user may put the zip file. FVC gives every year's the same name."""
    return target.with_name(f"{target.name}.zip")


def stage_images(entry: ImageSet, address: str, staging: Path, target: Path) -> list[str]:
    """Unpack the set into ``staging``, and return the names of the files that ``target`` lacks."""
    unpack = partial(_unpack, entry, staging)
    if (saved := saved_archive(target)).is_file():
        try:
            unpack(saved)
        except (Damaged, Unobtainable) as error:
            raise InputError(
                f"{saved} cannot be used: {error}. Replace it with {address}, or move it away."
            ) from None
    else:
        archive = staging.with_name(f"{entry.name}.zip")
        with open_session() as session:
            download(session, address, archive, partial(_unpack_or_discard, entry, staging))
    if (target / _README).exists():
        (staging / _README).unlink(missing_ok=True)
    hashes = {path.name: sha256_of(path) for path in sorted(staging.iterdir())}
    if strangers := [path for path in _images(target) if path.name not in hashes]:
        raise conflict_error(strangers)
    return refuse_to_replace(target, hashes)


def _unpack_or_discard(entry: ImageSet, folder: Path, archive: Path) -> None:
    try:
        _unpack(entry, folder, archive)
    except Unobtainable:
        archive.unlink()  # or the next run, from a better source, would resume it
        raise


def _unpack(entry: ImageSet, folder: Path, archive: Path) -> None:
    if folder.exists():
        shutil.rmtree(folder)
    folder.mkdir()
    try:
        with zipfile.ZipFile(archive) as zipped:
            for name, member in _wanted_members(zipped).items():
                with zipped.open(member) as source, (folder / name).open("xb") as file:
                    shutil.copyfileobj(source, file)
                    file.flush()
                    os.fsync(file.fileno())
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError):
        raise Damaged("it is not a whole, sound zip file") from None
    _check_images(folder, entry)


def _wanted_members(zipped: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo]:
    """The images and their readme, by plain file name: no path in the archive is ever used."""
    # zipfile stops at a member's declared size, so the declared sizes bound what is written.
    if sum(member.file_size for member in zipped.infolist()) > UNPACKED_LIMIT:
        raise Unobtainable(f"the archive unpacks past the limit of {UNPACKED_LIMIT / 1e6:g} MB")
    wanted: dict[str, zipfile.ZipInfo] = {}
    for member in zipped.infolist():
        path = PureWindowsPath(member.filename)  # which splits at either kind of slash
        name, shown = path.name.lower(), repr(member.filename[:80])
        if path.anchor or ".." in path.parts or stat.S_ISLNK(member.external_attr >> 16):
            raise Unobtainable(f"the archive's member {shown} points outside its folder")
        if member.is_dir() or not (_IMAGE_NAME.fullmatch(name) or name == _README):
            continue
        if member.header_offset < 0:
            raise zipfile.BadZipFile
        encrypted = member.flag_bits & 1
        # zipfile inflates other methods without a bound on memory.
        if encrypted or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Unobtainable(f"the archive's member {shown} is encrypted or unusually packed")
        if name in wanted and name != _README:
            raise Unobtainable(f"the archive holds {name} twice")
        wanted.setdefault(name, member)
    return wanted


def _images(folder: Path) -> list[Path]:
    paths = [path for path in folder.glob("*") if _IMAGE_NAME.fullmatch(path.name)]
    return sorted(paths, key=lambda path: path.name.lower())


def _check_images(folder: Path, entry: ImageSet) -> None:
    paths = _images(folder)
    if len(paths) != entry.images:
        raise Unobtainable(f"the archive holds {len(paths)} images instead of {entry.images}")
    if entry.digest:
        listing = "".join(f"{sha256_of(path)}  {path.name.lower()}\n" for path in paths)
        if hashlib.sha256(listing.encode()).hexdigest() != entry.digest:
            raise Unobtainable("the archive's images do not have the known SHA-256 hashes")
        return
    for path in paths:
        if not _is_whole_image(path, entry.image_size):
            width, height = entry.image_size
            raise Unobtainable(f"{path.name} is not a whole image of {width} x {height} pixels")


def _is_whole_image(path: Path, size: tuple[int, int]) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"), Image.open(path) as image:
            if image.size != size:
                return False
            image.load()
    except Exception:  # Pillow's decoders raise many kinds
        return False
    return True
