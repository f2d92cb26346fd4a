"""From a folder or a manifest of fingerprint images to fingers."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any

from fusion.datasets.base import Dataset, Impression
from fusion.datasets.folders import arrange, files_in, hash_file
from fusion.datasets.labelling import Label, PathPattern, group_by_subject, label_files
from fusion.datasets.locating import is_public_name, locate, name_of
from fusion.datasets.manifest import read_manifest
from fusion.datasets.metadata_cache import cached_metadata
from fusion.datasets.names import natural_key
from fusion.datasets.unread_formats import refuse_unread, unread_files
from fusion.errors import InputError
from fusion.files import PathLike
from nbis_wrappers import IMAGE_SUFFIXES, Image, Minutiae, NbisError, read_image, read_xyt

SUFFIXES = IMAGE_SUFFIXES | {".xyt"}
_FVC_FOLDER = re.compile(r"(?i)db[1-4]_[ab]")
_FVC = re.compile(r"fvc\W?_?(200[024]).*db\W?_?([1-4])")
_FVC_PPI = {("2002", "2"): 569, ("2004", "3"): 512}
_MM_PER_INCH = 25.4
# A phone's sensor is 8 mm across, and a rolled print about 40 mm.
_SMALLEST_PRINT_MM, _LARGEST_PRINT_MM = 8, 50


@dataclass(frozen=True, kw_only=True)
class ImageFile(Impression):
    path: Path
    ppi: float | None

    def read(self) -> Image | Minutiae:
        try:
            if self.path.suffix.lower() == ".xyt":
                return read_xyt(self.path)
            return read_image(self.path, ppi=self.ppi)
        except NbisError as error:
            refuse_unread(self.path)
            raise InputError(str(error)) from None

    def identity(self) -> dict[str, Any]:
        return {"sha256": self._hash, "ppi": self.ppi}

    def as_recorded(self, entry: Mapping[str, Any]) -> Impression:
        return self if entry["ppi"] == self.ppi else replace(self, ppi=entry["ppi"])

    @cached_property
    def _hash(self) -> str:
        return hash_file(self.path)


def find_impressions(
    source: PathLike, *, ppi: float | None = None, pattern: str | None = None
) -> Dataset[Impression]:
    """Find the fingers in a set of images or ``.xyt`` files. Each finger is one subject.

    Parameters
    ----------
    source
        A folder, a manifest or a name in the data folder. A folder holds either one subfolder a
        finger, or files named ``FINGER_IMPRESSION``, like ``101_2.tif`` or ``012_3_2.tif``.
    ppi
        The images' resolution, in place of their own tags. A manifest's ``ppi`` comes first.
    pattern
        How the paths within a folder tell whose each file is, like
        ``"{subject}/{finger}_{impression}"``. Names that leave doubt are refused without it.

    Returns
    -------
    Dataset
        Each finger's impressions and, in ``people``, the person of each finger where it is known.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     for name in ["101_1.tif", "101_2.tif", "102_1.tif"]:
    ...         Path(folder, name).touch()
    ...     list(find_impressions(folder).subjects)
    ['101', '102']
    """
    path, ppi = locate(source), _checked_ppi(ppi, "--ppi")
    if path.is_dir():
        return _in_folder(path, ppi or _known_ppi(path), PathPattern(pattern) if pattern else None)
    labelled: list[tuple[Impression, Label]] = []
    for entry in read_manifest(path, "fingerprint"):
        stated = _checked_ppi(entry.ppi, f"{entry.place}: the ppi") or ppi
        own = stated or _known_ppi(entry.path.parent)
        labelled.append((ImageFile(name=entry.name, path=entry.path, ppi=own), entry.label))
    fingers = group_by_subject(labelled)
    return Dataset(name_of(path), fingers.files, manifest=path.resolve(), people=fingers.people)


def with_assumed_ppi(impressions: Iterable[Impression]) -> list[str]:
    """The names of the images that are taken to have 500 ppi, because nothing says otherwise."""
    return [name for name, (*_, assumed) in _sizes(impressions).items() if assumed]


def size_notes(impressions: Iterable[Impression]) -> dict[str, str]:
    """By name, a note on each image whose tagged or assumed resolution does not fit a finger."""
    notes = {}
    for name, (width, height, ppi, assumed) in _sizes(impressions).items():
        across, down = (pixels * _MM_PER_INCH / ppi for pixels in (width, height))
        if max(across, down) < _SMALLEST_PRINT_MM:
            verdict = "too small for a fingerprint"
        elif min(across, down) > _LARGEST_PRINT_MM:
            verdict = "too large for one finger"
        else:
            continue
        notes[name] = (
            f"{width} x {height} pixels at {'an assumed' if assumed else 'the tagged'} {ppi:g} ppi "
            f"are {across:.0f} x {down:.0f} mm, {verdict}, so trials are likely to fail (--ppi "
            "gives the true resolution)"
        )
    return notes


def _sizes(impressions: Iterable[Impression]) -> dict[str, tuple[int, int, float, bool]]:
    """The width, the height, the ppi and whether it is assumed, of images that are given none."""
    unstated = [one for one in impressions if isinstance(one, ImageFile) and one.ppi is None]

    def measure() -> dict[str, tuple[int, int, float, bool]]:
        sizes = {}
        for one in unstated:
            # A damaged file is reported where its pixels are needed.
            with suppress(InputError):
                if isinstance(image := one.read(), Image):
                    height, width = image.pixels.shape
                    sizes[one.name] = (width, height, image.ppi, image.ppi_assumed)
        return sizes

    return (
        cached_metadata(measure, [(one.name, one.identity()) for one in unstated])
        if unstated
        else {}
    )


def _checked_ppi(ppi: float | None, what: str) -> float | None:
    if ppi is None:
        return None
    if not isinstance(ppi, Real) or not 100 <= ppi <= 10_000:
        raise InputError(f"{what} cannot be {ppi!r}. Give pixels per inch, from 100 to 10,000.")
    return float(ppi) if ppi % 1 else int(ppi)


def _in_folder(root: Path, ppi: float | None, pattern: PathPattern | None) -> Dataset[Impression]:
    if not (readable := files_in(root, SUFFIXES)):
        refuse_unread(root)
    listing = arrange(root, readable, "fingerprint images", any_depth=bool(pattern))
    public = bool(_known_ppi(root) or _FVC_FOLDER.fullmatch(root.name)) or is_public_name(root.name)
    labels, unlabelled = label_files(root, list(listing.files), pattern, fingers=True)
    skipped = unread_files(root, "fingerprint", readable) | listing.skipped | unlabelled
    labelled: list[tuple[Impression, Label]] = []
    first_with_stem: dict[str, str] = {}
    for name, label in labels.items():
        path = listing.files[name]
        if (original := first_with_stem.setdefault(name.removesuffix(path.suffix), name)) != name:
            skipped[name] = f"it is {original} in another format"
        else:
            labelled.append((ImageFile(name=name, path=path, ppi=ppi), label))
    fingers = group_by_subject(labelled)
    skipped = dict(sorted(skipped.items(), key=lambda item: natural_key(item[0])))
    return Dataset(root.name, fingers.files, skipped, public=public, people=fingers.people)


def _known_ppi(root: Path) -> int | None:
    """FVC images carry no resolution, so the folder's name has to tell it."""
    match = _FVC.search("/".join(root.parts[-3:]).lower())
    return _FVC_PPI.get((match[1], match[2]), 500) if match else None
