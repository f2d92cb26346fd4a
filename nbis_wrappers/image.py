"""A fingerprint image that knows its resolution."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.errors import NbisError

#: The resolution that MINDTCT and BOZORTH3 take for granted.
NBIS_PPI = 500

#: The largest image, as stored and at 500 ppi. A rolled print at 1000 ppi has 2.4 million pixels.
MAX_PIXELS = 25_000_000

_LOWEST_PPI, _HIGHEST_PPI = 100, 10_000


@dataclass(frozen=True, eq=False)
class Image:
    """A grey fingerprint image: dark ridges on a light ground.

    Parameters
    ----------
    pixels
        A 2-D array of ``uint8``, top row first.
    ppi
        The resolution, in pixels per inch.
    ppi_assumed
        True when neither the file nor the caller gave the resolution.

    Examples
    --------
    >>> image = Image(np.zeros((800, 600), dtype=np.uint8), ppi=1000)
    >>> image.at_500_ppi()
    <Image: 300 x 400 pixels at 500 ppi>
    """

    pixels: NDArray[np.uint8]
    ppi: float
    ppi_assumed: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        pixels = np.asarray(self.pixels)
        if pixels.dtype != np.uint8 or pixels.ndim != 2 or pixels.size == 0:
            raise NbisError(
                f"An image needs a 2-D array of uint8, not {pixels.dtype} of shape {pixels.shape}. "
                "Convert it to 8-bit grey, or read the file with read_image."
            )
        check_size("The image", width=pixels.shape[1], height=pixels.shape[0], ppi=self.ppi)
        pixels = pixels.copy()
        pixels.flags.writeable = False
        object.__setattr__(self, "pixels", pixels)
        object.__setattr__(self, "ppi", float(self.ppi))

    def __repr__(self) -> str:
        height, width = self.pixels.shape
        assumed = " (assumed)" if self.ppi_assumed else ""
        return f"<Image: {width} x {height} pixels at {self.ppi:g} ppi{assumed}>"

    def at_500_ppi(self) -> "Image":
        """Return the image as NBIS sees it: resampled to 500 ppi, or itself if it already is.

        Returns
        -------
        Image
        """
        if self.ppi == NBIS_PPI:
            return self
        import PIL.Image

        height, width = shape_at_500_ppi(self)
        lanczos = PIL.Image.Resampling.LANCZOS
        resampled = PIL.Image.fromarray(self.pixels).resize((width, height), lanczos)
        return Image(np.asarray(resampled), NBIS_PPI, ppi_assumed=self.ppi_assumed)


def shape_at_500_ppi(image: Image) -> tuple[int, int]:
    """The height and width of the image once it is resampled."""
    height, width = (max(1, round(side * NBIS_PPI / image.ppi)) for side in image.pixels.shape)
    return height, width


def check_size(name: str, *, width: int, height: int, ppi: float) -> None:
    """Refuse an impossible resolution, or too many pixels before or after resampling."""
    if not _LOWEST_PPI <= ppi <= _HIGHEST_PPI:
        raise NbisError(
            f"{name} cannot be a fingerprint at {ppi:g} ppi. Give the scanner's resolution in "
            f"pixels per inch, from {_LOWEST_PPI} to {_HIGHEST_PPI:,}; most scanners have 500."
        )
    if width * height * max(1, NBIS_PPI / ppi) ** 2 > MAX_PIXELS:
        raise NbisError(
            f"{name} has {width:,} x {height:,} pixels at {ppi:g} ppi. The limit is "
            f"{MAX_PIXELS:,} pixels, both as stored and at 500 ppi. Crop it to one finger."
        )
