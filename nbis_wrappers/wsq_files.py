"""WSQ, the FBI's compressed fingerprint format, decoded by the ``wsq`` package."""

import re
import struct
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers.errors import NbisError
from nbis_wrappers.programs import run

START_OF_IMAGE = b"\xff\xa0"
_START_OF_FRAME, _COMMENT = 0xFFA2, 0xFFA8
_REMEDY = "The file is probably damaged: copy or export it again."

# The decoder is C code that trusts its input, and a damaged file can crash it. It gets a process
# of its own, and writes to a copy of standard output so that nothing it prints joins the pixels.
_DECODER = """
import os, sys
sys.path.insert(0, sys.argv[1])
import _wsq
with os.fdopen(os.dup(1), "wb") as pixels, open(sys.argv[2], "rb") as file:
    os.dup2(2, 1)
    pixels.write(_wsq.decompress(file.read())[0])
"""


def read_header(path: Path) -> tuple[int, int, int]:
    """Return the width, the height and the ppi in NIST's comment, which is 0 if there is none."""
    ppi = 0
    with path.open("rb") as file:
        file.seek(len(START_OF_IMAGE))
        while len(head := file.read(4)) == 4:
            marker, length = struct.unpack(">HH", head)
            if not _START_OF_FRAME <= marker <= _COMMENT or length < 2:
                break
            segment = file.read(length - 2)
            if marker == _COMMENT and (tag := re.search(rb"^PPI (\d{1,6})\b", segment, re.M)):
                ppi = int(tag[1])
            if marker == _START_OF_FRAME and len(segment) >= 6:
                height, width = struct.unpack_from(">HH", segment, 2)
                return width, height, ppi
    raise NbisError(f"{path} starts like a WSQ image but does not give its size. {_REMEDY}")


def decode(path: Path, *, width: int, height: int) -> NDArray[np.uint8]:
    """Return the pixels of a file whose header gives this size."""
    library = find_spec("_wsq")
    if library is None or library.origin is None:
        raise NbisError(
            f"{path} is a WSQ image, and the wsq package that decodes those is not installed. "
            "Run: pip install wsq. That needs a C compiler on a Mac, and fails on Linux ARM; "
            "there, convert the images to PNG on another machine."
        )
    command = [sys.executable, "-I", "-S", "-c", _DECODER, str(Path(library.origin).parent)]
    pixels = run(f"Decoding {path}", [*command, str(path)], seconds=60, remedy=_REMEDY)
    if not pixels or len(pixels) != width * height:
        raise NbisError(f"{path} does not hold the {width} x {height} pixels it states. {_REMEDY}")
    return np.frombuffer(pixels, dtype=np.uint8).reshape(height, width)
