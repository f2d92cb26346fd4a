"""Formats that scores come in, and that are recognised but not read."""

import re
from pathlib import Path

from fusion.errors import InputError

_TABLE = "a CSV with a row for each trial: its reference, its probe, its label and its scores"
# How each file starts, its name, and how to get a table out of it.
_FORMATS = (
    (
        rb"[SD]2\r?\n.*\n.*\nM[FB] \d+ \d+ ",
        "an OpenBR or BEE similarity matrix or mask",
        "Export the matrix as a CSV whose rows and columns are headed by their subjects",
    ),
    (rb"\x93NUMPY", "a NumPy array", "Load it with numpy.load, and pass it to fusion.ScoreTable"),
    (rb"PK\x03\x04[\s\S]{26}[^/]{1,80}?\.npy", "a NumPy archive", f"Save its arrays as {_TABLE}"),
    (rb"MATLAB \d\.\d MAT-file", "a MATLAB file", f"Use writetable to export {_TABLE}"),
    (rb"\x89HDF\r\n", "an HDF5 file", f"Export {_TABLE}"),
    (rb"\x80[\x02-\x05]", "a Python pickle", f"If you trust it, load it and save {_TABLE}"),
    (rb"SQLite format 3\x00", "an SQLite database", f"Export {_TABLE}"),
    (rb"ARROW1\x00", "an Arrow or Feather file", "Save it as Parquet or CSV"),
    (rb"7z\xbc\xaf|Rar!\x1a", "a 7-Zip or RAR archive", "Unpack it, and name the score files"),
    (rb"\s*<(\?xml|!DOCTYPE|html)", "an XML or HTML file", f"Export {_TABLE}"),
    (rb'\s*(\[\s*)?\{\s*"', "a JSON file", f"Convert it to {_TABLE}"),
)


def refuse_if_recognised(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(2048)
    except OSError:
        return  # Opening it as a sheet explains why.
    for pattern, name, remedy in _FORMATS:
        if re.match(pattern, start):
            raise InputError(f"{path} is {name}, which is a format that is not read. {remedy}.")
