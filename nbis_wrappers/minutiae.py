"""Minutiae in MINDTCT's convention, and its ``.xyt`` text format."""

import codecs
import re
from dataclasses import dataclass, fields
from functools import cached_property
from os import PathLike
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.errors import NbisError
from nbis_wrappers.image import Image, shape_at_500_ppi

#: With fewer minutiae than this on either side, BOZORTH3 does not compare: a failed capture.
MIN_MINUTIAE = 10

# The most that each column may hold. The wheel's templates have 14 bits for x: 83 cm at 500 ppi.
LARGEST_COORDINATE = 2**14 - 1
_LARGEST = {"x": LARGEST_COORDINATE, "y": LARGEST_COORDINATE, "theta": 360, "quality": 100}
_MAX_XYT_BYTES = 1_000_000
_XYT_REMEDY = "Each line needs x, y, theta and optionally quality, as mindtct writes them."


@dataclass(frozen=True, eq=False, kw_only=True)
class Minutiae:
    """The ridge endings and bifurcations of one print, as ``mindtct`` writes them.

    Parameters
    ----------
    x, y
        Whole pixels at 500 ppi, from the bottom left corner.
    theta
        Whole degrees anticlockwise from the x axis, pointing out of the ridge ending or the
        bifurcation's valley.
    quality
        From 0 to 100. BOZORTH3 uses the best 150 minutiae.

    Examples
    --------
    >>> minutiae = Minutiae(x=[10, 40], y=[90, 70], theta=[0, 90], quality=[80, 55])
    >>> len(minutiae)
    2
    >>> x, y, dx, dy = minutiae.arrows(Image(np.zeros((100, 50), dtype=np.uint8), ppi=500))
    >>> y, dy.round()
    (array([10., 30.]), array([-0., -1.]))
    """

    x: NDArray[np.int32]
    y: NDArray[np.int32]
    theta: NDArray[np.int32]
    quality: NDArray[np.int32]

    def __post_init__(self) -> None:
        for name, largest in _LARGEST.items():
            values = np.asarray(getattr(self, name))
            if values.ndim != 1 or values.shape != np.shape(self.x):
                raise NbisError("x, y, theta and quality need one value each for every minutia.")
            if not np.all((values >= 0) & (values <= largest) & (values == np.round(values))):
                raise NbisError(f"Each minutia's {name} must be a whole number, 0 to {largest}.")
            values = values.astype(np.int32)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __len__(self) -> int:
        return len(self.x)

    def __repr__(self) -> str:
        return f"<Minutiae: {len(self)}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Minutiae) and self.xyt == other.xyt

    def __hash__(self) -> int:
        return hash(self.xyt)

    def __getstate__(self) -> dict[str, NDArray[np.int32]]:
        # Without the cached text, so that equal minutiae pickle alike whatever was done with them.
        return {column.name: getattr(self, column.name) for column in fields(self)}

    @cached_property
    def xyt(self) -> str:
        """The text of an ``.xyt`` file."""
        rows = np.column_stack([self.x, self.y, self.theta, self.quality])
        return "%d %d %d %d\n" * len(self) % tuple(rows.ravel().tolist())

    def arrows(self, image: Image) -> tuple[NDArray[np.float64], ...]:
        """Return ``x, y, dx, dy``: places and unit directions in the image's own pixels.

        Here y points down, as it does in ``imshow(image.pixels)``.

        Parameters
        ----------
        image
            The image that the minutiae came from, at any resolution.

        Returns
        -------
        tuple of numpy.ndarray
            The arguments of Matplotlib's ``quiver``.
        """
        height, width = image.pixels.shape
        height_at_500, width_at_500 = shape_at_500_ppi(image)
        x = (self.x + 0.5) * width / width_at_500 - 0.5
        y = (height_at_500 - self.y + 0.5) * height / height_at_500 - 0.5
        angle = np.radians(self.theta)
        return x, y, np.cos(angle), -np.sin(angle)


def read_xyt(path: str | PathLike[str]) -> Minutiae:
    """Read minutiae that ``mindtct`` wrote without ``-m1``, from an image of 500 ppi.

    Parameters
    ----------
    path
        A text file with a minutia a line: x, y, theta and optionally quality.

    Returns
    -------
    Minutiae

    Raises
    ------
    NbisError
        If the file is missing, or a line is not three or four whole numbers within range.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "finger.xyt")
    ...     _ = path.write_text("52 172 79 15\\n53 211 247 40\\n")
    ...     read_xyt(path).theta.tolist()
    [79, 247]
    """
    try:
        with Path(path).open("rb") as file:
            content = file.read(_MAX_XYT_BYTES + 1)
    except OSError as error:
        raise NbisError(f"{path} cannot be opened: {error.strerror}. Check the path.") from error
    if len(content) > _MAX_XYT_BYTES:
        raise NbisError(f"{path} is over 1 MB, too large for one finger's minutiae. {_XYT_REMEDY}")
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
    return parse_xyt(text, source=str(path))


def parse_xyt(text: str, *, source: str) -> Minutiae:
    """Parse the text of an ``.xyt`` file. Errors call it ``source``."""
    rows: list[list[int]] = []
    for number, line in enumerate(text.splitlines(), start=1):
        if not (cells := line.split()):
            continue
        place = f"{source}, line {number}, reads {line.strip()[:40]!r}"
        if len(cells) not in (3, 4) or not all(re.fullmatch(r"-?\d{1,9}", c) for c in cells):
            raise NbisError(f"{place}, which is not three or four whole numbers. {_XYT_REMEDY}")
        if rows and len(cells) != len(rows[0]):
            raise NbisError(
                f"{place}, but earlier lines have {len(rows[0])} numbers. {_XYT_REMEDY}"
            )
        row = [int(cell) for cell in cells]
        if -180 <= row[2] < 0:
            row[2] += 360
        for value, (name, largest) in zip(row, _LARGEST.items(), strict=False):
            if not 0 <= value <= largest:
                raise NbisError(f"{place}, but {name} runs from 0 to {largest}. {_XYT_REMEDY}")
        rows.append(row)
    # Like bozorth3, give quality 1 where a file has none.
    x, y, theta, quality = np.array([[*row, 1][:4] for row in rows]).reshape(-1, 4).T
    return Minutiae(x=x, y=y, theta=theta, quality=quality)
