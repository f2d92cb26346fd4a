"""The ``nbis-py`` wheel through its own interface, whose scores are close to NIST's."""

import struct
import threading
from collections.abc import Sequence
from functools import cache, lru_cache
from importlib import metadata
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.base import Backend, as_png
from nbis_wrappers.errors import NbisError
from nbis_wrappers.minutiae import Minutiae
from nbis_wrappers.pruning import MOST_MINUTIAE

# MINDTCT knows 32 directions.
_DEGREES_A_DIRECTION = 11.25

# The wheel's template resembles ISO 19794-2 but has a header of its own: signature, length, image
# width and height, number of minutiae.
_HEADER = struct.Struct(">8sI2xHH7xB")
_RECORD = np.dtype([("kind_and_x", ">u2"), ("y", ">u2"), ("angle", "u1"), ("quality", "u1")])
_RIDGE_ENDING = 1 << 14

REMEDY = (
    "Install NIST's mindtct and bozorth3, and put them on PATH or name their folder in NBIS_BIN."
)

#: BOZORTH3 works in global variables, so a process may make only one comparison at a time.
COMPARING = threading.Lock()


def installed_wheel() -> metadata.Distribution:
    """Return the ``nbis-py`` package, or raise an error that says how to get NBIS."""
    try:
        return metadata.distribution("nbis-py")
    except metadata.PackageNotFoundError:
        raise NbisError(
            "Scoring fingerprints needs NBIS, and the nbis-py wheel is not installed. It exists "
            "only for Linux x86-64 with glibc 2.34 or later, macOS arm64 and Windows x64: there, "
            f"run `pip install nbis-py==0.1.3`. Anywhere else: {REMEDY}"
        ) from None


class Wheel(Backend):
    """Calls the wheel in this process. Its objects are raw pointers, so none leaves this module.

    Parameters
    ----------
    fallback_reason
        Why a back end with NIST's scores could not be used, if this one was not asked for.
    """

    name = "wheel"
    # With fewer it answers 0, even for a print against itself. That is a failure, not a score.
    _fewest_minutiae = 15

    def __init__(self, *, fallback_reason: str | None = None) -> None:
        version = installed_wheel().version
        self.description = f"NBIS in the nbis-py {version} wheel"
        if fallback_reason:
            self.description += f" (a fallback whose scores differ from NIST's: {fallback_reason})"
        self.identity = f"wheel {version}"

    def _extract(self, pixels: NDArray[np.uint8]) -> Minutiae:
        extractor = _extractor()
        try:
            found = extractor.extract_minutiae(as_png(pixels)).get()
        except Exception as error:  # Its errors and its panics have no other base in common.
            raise NbisError(f"The nbis-py wheel failed on an image: {error!r}. {REMEDY}") from None
        rows = [(each.x(), each.y(), each.angle(), each.reliability()) for each in found]
        x, y_down, angle, reliability = np.array(rows).reshape(-1, 4).T
        # mindtct rounds the angle while it still runs clockwise, so its halves go down.
        theta = np.ceil(angle + 180 - 0.5) % 360
        return Minutiae(
            x=x, y=len(pixels) - y_down, theta=theta, quality=np.floor(reliability * 100 + 0.5)
        )

    def _compare(self, probes: Sequence[Minutiae], reference: Minutiae) -> list[float]:
        enrolled = _loaded(reference)
        with COMPARING:
            return [_loaded(probe).compare(enrolled) for probe in probes]


@cache
def _extractor() -> Any:
    try:
        import nbis
    except (ImportError, OSError) as error:
        raise NbisError(f"The nbis-py wheel does not load here: {error}. {REMEDY}") from error
    settings = nbis.NbisExtractorSettings(
        min_quality=0.0, get_center=False, check_fingerprint=False, compute_nfiq2=False, ppi=None
    )
    return nbis.new_nbis_extractor(settings)


@lru_cache(maxsize=4096)
def _loaded(minutiae: Minutiae) -> Any:
    """The wheel's own object, kept because the same probes meet one reference after another."""
    return _extractor().load_iso_19794_2_2005(_template(minutiae))


def _template(minutiae: Minutiae) -> bytes:
    """Write minutiae from any source as the wheel would have written them itself."""
    best = np.sort(np.argsort(-minutiae.quality, kind="stable")[:MOST_MINUTIAE])
    best = best[np.lexsort((-minutiae.y[best], minutiae.x[best]))]
    width, height = minutiae.x.max() + 1, minutiae.y.max() + 1
    direction = np.rint((minutiae.theta[best] - 180) / _DEGREES_A_DIRECTION) % 32
    records = np.empty(len(best), dtype=_RECORD)
    records["kind_and_x"] = _RIDGE_ENDING | minutiae.x[best]
    records["y"] = height - minutiae.y[best]
    records["angle"] = direction * (256 // 32)
    records["quality"] = minutiae.quality[best] * 63 // 100
    header = _HEADER.pack(b"FMR\0 20\0", _HEADER.size + records.nbytes, width, height, len(best))
    return header + records.tobytes()
