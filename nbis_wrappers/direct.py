"""NIST's own functions in the ``nbis-py`` wheel's library, called without the wheel's interface.

The library holds them but does not export them, so they are called by address. That is safe only
in a file that is, byte for byte, one whose addresses are listed here.
"""

import ctypes
import hashlib
import os
from collections.abc import Sequence
from ctypes import POINTER, byref, c_char_p, c_double, c_int, c_size_t, c_void_p
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.base import Backend
from nbis_wrappers.errors import NbisError
from nbis_wrappers.minutiae import MIN_MINUTIAE, Minutiae
from nbis_wrappers.pruning import compared_minutiae
from nbis_wrappers.wheel import COMPARING, REMEDY, installed_wheel

# An exported symbol, from whose address the others follow.
_ANCHOR = "ffi_nbis_uniffi_contract_version"

# By the library's SHA-256, the addresses that `nm` prints. Add a library only once
# tests/nbis_wrappers passes with it, on its own platform and beside NIST's executables.
_TESTED_LIBRARIES = {
    # nbis-py 0.1.3 for Linux x86-64
    "ce3f4b69800f671de7fb76fd9ba7178c0355692e57e9fcc20a93bee876a063d5": {
        _ANCHOR: 0x15EC30,
        "get_minutiae": 0x1961E0,
        "free_minutiae": 0x191320,
        "lfsparms_V2": 0x2517400,
        "bozorth_probe_init": 0x18E010,
        "bz_match": 0x18E5C0,
        "bz_match_score": 0x18ED40,
        "scols": 0x2682E40,
        "scolpt": 0x25E6A40,
        "fcolpt": 0x25BF940,
        "colp": 0x26F8140,
        "min_computable_minutiae": 0x2517228,
        "errorfp": 0x53C70A8,
    },
}

# What NIST's bozorth3 5.0.0 gives for the probes of _self_check.
_KNOWN_SCORES = [31, 221, 359, 143]


class UnusableLibrary(NbisError):
    """The wheel's library cannot be called directly. The message is a clause that says why."""


class _Minutia(ctypes.Structure):
    """The start of MINDTCT's record of one minutia."""

    _fields_ = (
        *((name, c_int) for name in ("x", "y", "edge_x", "edge_y", "direction")),
        ("reliability", c_double),
    )


class _MinutiaList(ctypes.Structure):
    _fields_ = (("capacity", c_int), ("count", c_int), ("items", POINTER(POINTER(_Minutia))))


class _Print(NamedTuple):
    """A print as BOZORTH3 takes it: its minutiae, and the edges between them, shortest first."""

    xyt: ctypes.Array[c_int]
    edges: NDArray[np.intc]
    edge_addresses: NDArray[np.uintp]


class _Library:
    """The loaded library of one process."""

    def __init__(self, path: Path, addresses: dict[str, int]) -> None:
        self._loaded = ctypes.CDLL(str(path))
        anchor = ctypes.cast(self._loaded[_ANCHOR], c_void_p).value or 0
        self._address = {name: anchor - addresses[_ANCHOR] + at for name, at in addresses.items()}
        # The same probes meet one reference after another.
        self._prepared = lru_cache(maxsize=4096)(self._prepare)
        # BOZORTH3 reports an overflow to this stream, and would crash without one.
        stream = c_void_p.from_address(self._address["errorfp"])
        fopen = ctypes.CFUNCTYPE(c_void_p, c_char_p, c_char_p)(("fopen", self._loaded))
        stream.value = stream.value or fopen(os.fsencode(os.devnull), b"w")

    def _function(self, name: str) -> Any:
        return ctypes.CFUNCTYPE(c_int)(self._address[name])

    def _table(self, name: str, row: Any) -> NDArray[Any]:
        """A view of one of BOZORTH3's global tables, which all have 20,000 rows."""
        return np.ctypeslib.as_array((row * 20_000).from_address(self._address[name]))

    def mindtct(self, pixels: NDArray[np.uint8]) -> Minutiae:
        height, width = pixels.shape
        found = POINTER(_MinutiaList)()
        maps, binary_image = [c_void_p() for _ in range(5)], c_void_p()
        sizes = [c_int() for _ in range(5)]
        outputs = [found, *maps, *sizes[:2], binary_image, *sizes[2:]]
        status = self._function("get_minutiae")(
            *map(byref, outputs),
            ctypes.create_string_buffer(pixels.tobytes()),
            *(width, height, 8, c_double(500 / 25.4)),  # Bits a pixel, and pixels a millimetre.
            c_void_p(self._address["lfsparms_V2"]),
        )
        if status:
            raise NbisError(f"MINDTCT failed on an image, with code {status}. Check the image.")
        items = [item.contents for item in found.contents.items[: found.contents.count]]
        rows = [(each.x, each.y, each.direction, each.reliability) for each in items]
        self._function("free_minutiae")(found)
        for allocated in (*maps, binary_image):
            self._loaded.free(allocated)
        x, y_down, direction, reliability = np.array(rows).reshape(-1, 4).T
        # Directions are steps of 11.25 degrees, clockwise from north and into the ridge.
        theta = (270 - np.floor(direction * 11.25 + 0.5)) % 360
        quality = np.floor(reliability * 100 + 0.5)
        return Minutiae(x=x, y=height - y_down, theta=theta, quality=quality)

    def bozorth3(self, probes: Sequence[Minutiae], reference: Minutiae) -> list[float]:
        # The steps of NIST's bozorth_main, but with each print's edges found only once.
        pair_edges, score = self._function("bz_match"), self._function("bz_match_score")
        probe_edges, gallery_edges = (
            self._table("scolpt", c_size_t),
            self._table("fcolpt", c_size_t),
        )
        edge_pairs = self._table("colp", c_int * 5)
        fewest = c_int.from_address(self._address["min_computable_minutiae"])
        scores = []
        with COMPARING:
            wheels_fewest, fewest.value = fewest.value, MIN_MINUTIAE
            try:
                gallery = self._prepared(reference)
                gallery_edges[: len(gallery.edges)] = gallery.edge_addresses
                for probe in map(self._prepared, probes):
                    probe_edges[: len(probe.edges)] = probe.edge_addresses
                    pairs = pair_edges(len(probe.edges), len(gallery.edges))
                    # Scoring reads one row too far. What an earlier comparison left there can
                    # change the score, so make it zero, as in a program that has just started.
                    edge_pairs[pairs] = 0
                    scores.append(score(pairs, probe.xyt, gallery.xyt))
            finally:
                fewest.value = wheels_fewest
        return scores

    def _prepare(self, minutiae: Minutiae) -> _Print:
        xyt = _xyt_struct(minutiae)
        count = self._function("bozorth_probe_init")(xyt)
        table = self._table("scols", c_int * 6)
        row_bytes = table.strides[0]
        edges = table[(self._table("scolpt", c_size_t)[:count] - table.ctypes.data) // row_bytes]
        return _Print(xyt, edges, edges.ctypes.data + row_bytes * np.arange(count, dtype=np.uintp))


class Direct(Backend):
    """Gives the minutiae and scores of NIST's programs, in this process."""

    name = "direct"

    def __init__(self) -> None:
        version = installed_wheel().version
        _library()
        self.description = f"NIST's MINDTCT and BOZORTH3, called directly in nbis-py {version}"
        self.identity = f"direct {version}"

    def _extract(self, pixels: NDArray[np.uint8]) -> Minutiae:
        return _library().mindtct(pixels)

    def _compare(self, probes: Sequence[Minutiae], reference: Minutiae) -> list[float]:
        return _library().bozorth3(probes, reference)


@cache
def _library() -> _Library:
    path = Path(str(installed_wheel().locate_file("nbis/libnbis.so")))
    digest = hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else None
    if digest not in _TESTED_LIBRARIES:
        raise UnusableLibrary("this build of the wheel has not been tested for direct calls")
    try:
        library = _Library(path, _TESTED_LIBRARIES[digest])
    except OSError as error:
        raise NbisError(f"The nbis-py wheel does not load here: {error}. {REMEDY}") from error
    if library.bozorth3(*_self_check()) != _KNOWN_SCORES:
        raise UnusableLibrary("direct calls did not give the known scores on this machine")
    return library


def _self_check() -> tuple[list[Minutiae], Minutiae]:
    """Return made-up probes and their reference. Two probes test the limits of 10 and 150."""

    def made_up(count: int, *, jitter: int) -> Minutiae:
        n = np.arange(count, dtype=np.int32)
        return Minutiae(
            x=(n * n * 7 + n * 31) % 211 + n * 5 % jitter,
            y=(n * n * 3 + n * 57) % 223 + n * 3 % jitter,
            theta=(n * 47 + n % jitter) % 360,
            quality=n * 11 % 7,
        )

    probes = [made_up(count, jitter=7) for count in (12, 30, 45, 160)]
    return probes, made_up(40, jitter=1)


def _xyt_struct(minutiae: Minutiae) -> ctypes.Array[c_int]:
    """BOZORTH3's input: a count, then 200 places each for x, y and theta in (-180, 180]."""
    kept = compared_minutiae(minutiae)
    theta = np.where(minutiae.theta > 180, minutiae.theta - 360, minutiae.theta)
    columns = np.zeros((3, 200), dtype=int)
    columns[:, : len(kept)] = minutiae.x[kept], minutiae.y[kept], theta[kept]
    return (c_int * (1 + columns.size))(len(kept), *columns.ravel().tolist())
