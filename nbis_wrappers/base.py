"""What the back ends share: resampling, and telling a failed capture from a low score."""

import io
from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.errors import NbisError
from nbis_wrappers.image import Image
from nbis_wrappers.minutiae import LARGEST_COORDINATE, MIN_MINUTIAE, Minutiae, parse_xyt

# What BOZORTH3 answers when its tables overflow. It looks like a perfect match.
_OVERFLOW = 4000

# MINDTCT analyses windows of 24 pixels, and fails on an image that cannot hold them.
_SHORTEST_SIDE = 32


class Backend(ABC):
    """MINDTCT and BOZORTH3. Get one from :func:`backend`.

    Attributes
    ----------
    name
        ``"executables"``, ``"direct"`` or ``"wheel"``.
    description
        The software and its version, in words for a report.
    identity
        A string for cache keys, which differs between back ends and between their versions.

    Examples
    --------
    >>> import nbis_wrappers
    >>> nbis = nbis_wrappers.backend()
    >>> n = np.arange(20)
    >>> minutiae = Minutiae(x=n * 37 % 100, y=n * n % 90, theta=n * 45 % 360, quality=n)
    >>> nbis.compare(probe=minutiae, reference=minutiae) > 40
    True
    """

    name: str
    description: str
    identity: str
    _fewest_minutiae = MIN_MINUTIAE

    def __repr__(self) -> str:
        return f"<Backend: {self.description}>"

    def extract(self, image: Image) -> Minutiae:
        """Resample the image to 500 ppi and find its minutiae.

        Parameters
        ----------
        image
            One finger, with dark ridges on a light ground.

        Returns
        -------
        Minutiae
            Empty for a blank image.
        """
        pixels = image.at_500_ppi().pixels
        if min(pixels.shape) < _SHORTEST_SIDE:
            return parse_xyt("", source="")
        if max(pixels.shape) > LARGEST_COORDINATE:
            raise NbisError(
                f"The image is {max(pixels.shape):,} pixels long at 500 ppi, and the limit is "
                f"{LARGEST_COORDINATE:,}. Crop it to one finger."
            )
        return self._extract(pixels)

    def compare(self, *, probe: Minutiae, reference: Minutiae) -> float:
        """Return BOZORTH3's score: higher is more alike, and NaN is a failure.

        Swapping the probe and the reference may change the score.

        Parameters
        ----------
        probe, reference
            The minutiae of the presented print and of the enrolled one.

        Returns
        -------
        float
        """
        return float(self.compare_many(probes=[probe], reference=reference)[0])

    def compare_many(
        self, *, probes: Sequence[Minutiae], reference: Minutiae
    ) -> NDArray[np.float64]:
        """Return each probe's score against one reference, faster than one at a time.

        Parameters
        ----------
        probes, reference
            The minutiae of the presented prints and of the enrolled one.

        Returns
        -------
        numpy.ndarray
            A score for each probe. It is NaN when either side has fewer than 10 minutiae (15 with
            ``"wheel"``), or when BOZORTH3 reports an overflow.
        """
        scores = np.full(len(probes), np.nan)
        fewest = self._fewest_minutiae
        usable = [index for index, probe in enumerate(probes) if len(probe) >= fewest]
        if usable and len(reference) >= fewest:
            scores[usable] = self._compare([probes[index] for index in usable], reference)
        scores[scores == _OVERFLOW] = np.nan
        return scores

    @abstractmethod
    def _extract(self, pixels: NDArray[np.uint8]) -> Minutiae:
        """Find the minutiae in an image of 500 ppi."""

    @abstractmethod
    def _compare(self, probes: Sequence[Minutiae], reference: Minutiae) -> Sequence[float]:
        """Score probes against a reference, all of which have enough minutiae."""


def as_png(pixels: NDArray[np.uint8]) -> bytes:
    """Encode pixels as an 8-bit grey PNG."""
    import PIL.Image

    buffer = io.BytesIO()
    PIL.Image.fromarray(pixels).save(buffer, "PNG", compress_level=0)
    return buffer.getvalue()
