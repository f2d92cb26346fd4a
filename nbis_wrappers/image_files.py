"""Image files, in the forms that scanners and editors save them, to 8-bit grey."""

import warnings
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers import wsq_files
from nbis_wrappers.errors import NbisError
from nbis_wrappers.image import MAX_PIXELS, NBIS_PPI, Image, check_size

if TYPE_CHECKING:
    import PIL.Image

#: The usual endings, in lower case, of the files that :func:`read_image` reads.
IMAGE_SUFFIXES = frozenset({".tif", ".tiff", ".png", ".bmp", ".jpg", ".jpeg", ".pgm", ".wsq"})

_PILLOW_FORMATS = ("TIFF", "PNG", "BMP", "JPEG", "PPM")

# The TIFF tag that is 0 when zero means white.
_PHOTOMETRIC = 262

# The coarsest fingerprint sensors have 250 ppi. Below that lie the 72, 96, 144, 180 and 240 that
# screens, cameras and editors write by default.
_LOWEST_TAG, _HIGHEST_TAG = 250, 5000


def read_image(path: str | PathLike[str], *, ppi: float | None = None) -> Image:
    """Read a TIFF, PNG, BMP, JPEG, PGM or WSQ file, whatever its name ends in.

    Parameters
    ----------
    path
        The file. Colour becomes grey, transparency becomes white and 16 bits become 8.
    ppi
        The resolution. By default it is the file's own if that lies from 250 to 5000 ppi, and
        otherwise 500, with ``ppi_assumed`` set on the result.

    Returns
    -------
    Image

    Raises
    ------
    NbisError
        If the file is missing, damaged, of another format or larger than ``MAX_PIXELS``.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "finger.pgm")
    ...     _ = path.write_bytes(b"P5 3 2 255 " + bytes(6))
    ...     read_image(path), read_image(path, ppi=569)
    (<Image: 3 x 2 pixels at 500 ppi (assumed)>, <Image: 3 x 2 pixels at 569 ppi>)
    """
    path = Path(path)
    try:
        with path.open("rb") as file:
            is_wsq = file.read(2) == wsq_files.START_OF_IMAGE
    except OSError as error:
        raise NbisError(f"{path} cannot be opened: {error.strerror}. Check the path.") from error
    return _read_wsq(path, ppi) if is_wsq else _read_with_pillow(path, ppi)


def _read_wsq(path: Path, ppi: float | None) -> Image:
    width, height, tag = wsq_files.read_header(path)
    ppi, assumed = _resolution(path, ppi, (tag, tag))
    check_size(str(path), width=width, height=height, ppi=ppi)
    return Image(wsq_files.decode(path, width=width, height=height), ppi, ppi_assumed=assumed)


def _read_with_pillow(path: Path, ppi: float | None) -> Image:
    import PIL.Image
    import PIL.ImageOps

    try:
        with warnings.catch_warnings():
            # Pillow warns of odd metadata, and of sizes that are refused here anyway.
            warnings.simplefilter("ignore")
            with path.open("rb") as file, PIL.Image.open(file, formats=_PILLOW_FORMATS) as stored:
                ppi, assumed = _resolution(path, ppi, stored.info.get("dpi", (0, 0)))
                check_size(str(path), width=stored.width, height=stored.height, ppi=ppi)
                pixels = _grey(PIL.ImageOps.exif_transpose(stored))
                # Pillow honours white-is-zero only up to 8 bits.
                if stored.mode.startswith("I;16") and stored.getexif().get(_PHOTOMETRIC) == 0:
                    pixels = 255 - pixels
    except PIL.Image.DecompressionBombError as error:
        raise NbisError(
            f"{path} has far more than the limit of {MAX_PIXELS:,} pixels. Crop it to one finger."
        ) from error
    except PIL.UnidentifiedImageError as error:
        raise NbisError(
            f"{path} is not a readable TIFF, PNG, BMP, JPEG, PGM or WSQ image. "
            "Copy it again if it is damaged, or convert it to PNG."
        ) from error
    except (OSError, ValueError, SyntaxError, TypeError, EOFError) as error:
        raise NbisError(f"{path} is damaged ({error}). Copy or export it again.") from error
    return Image(pixels, ppi, ppi_assumed=assumed)


def _resolution(path: Path, given: float | None, tags: tuple[float, float]) -> tuple[float, bool]:
    """The resolution to use, and whether it is an assumption."""
    if given is not None:
        return given, False
    # PNG and BMP count whole pixels per metre, so 500 ppi comes back as 499.999.
    across, down = (float(np.round(float(tag))) for tag in tags)
    if not all(_LOWEST_TAG <= tag <= _HIGHEST_TAG for tag in (across, down)):
        return NBIS_PPI, True
    if abs(across - down) > 0.01 * across:
        raise NbisError(
            f"{path} is tagged {across:g} ppi across but {down:g} ppi down. "
            "Resample it to square pixels, or give its ppi if the tag is wrong."
        )
    return across, False


def _grey(image: "PIL.Image.Image") -> NDArray[np.uint8]:
    import PIL.Image

    if image.mode.startswith(("I", "F")):
        return _eight_bits(np.asarray(image))
    if image.has_transparency_data:
        paper = PIL.Image.new("RGBA", image.size, "white")
        image = PIL.Image.alpha_composite(paper, image.convert("RGBA"))
    return np.asarray(image.convert("L"))


def _eight_bits(values: NDArray[np.number]) -> NDArray[np.uint8]:
    if not np.isfinite(values).all() or values.min() < 0:
        raise ValueError("it has negative or undefined grey levels")
    if values.dtype.kind == "f":
        values = np.rint(values * 255 if values.max() <= 1 else values)
    # Sensors store 10, 12 or 14 bits in 16, so the depth is taken from the brightest pixel.
    spare_bits = max(0, int(values.max()).bit_length() - 8)
    return (values // 2**spare_bits).astype(np.uint8)
