"""Saving a figure, with the numbers that it shows."""

from collections.abc import Iterator
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

from fusion.files import PathLike, replacing
from fusion.scores import escape_formula

DOTS_PER_INCH = 300
_UNNAMED = ("_child", "_nolegend")


def save_figure(figure: Figure | Axes, stem: PathLike) -> None:
    """Write ``stem`` as .pdf and .png, and each named series of the figure to .csv.

    Parameters
    ----------
    figure
        A Matplotlib figure, or axes on one.
    stem
        The files' path, without a suffix.

    Examples
    --------
    >>> import fusion
    >>> save_figure(fusion.plot_det(fusion.Curve([(0.01, 0.2), (0.1, 0.02)])), "det")
    """
    whole = figure.get_figure(root=True)
    assert whole is not None
    # TrueType fonts, since publishers refuse Matplotlib's default Type 3.
    with plt.rc_context({"pdf.fonttype": 42}):
        for suffix, metadata in {"pdf": {"CreationDate": None}, "png": {}}.items():
            with replacing(Path(f"{stem}.{suffix}")) as scratch:
                whole.savefig(scratch, dpi=DOTS_PER_INCH, bbox_inches="tight", metadata=metadata)
    series = [
        pd.DataFrame(
            {"panel": panel, "series": escape_formula(label), "x": xy[:, 0], "y": xy[:, 1]}
        )
        for panel, ax in enumerate(whole.axes, start=1)
        for label, xy in _drawn(ax)
        if label and not label.startswith(_UNNAMED)
    ]
    if series:
        with replacing(Path(f"{stem}.csv")) as scratch:
            pd.concat(series).to_csv(scratch, index=False, lineterminator="\n")


def _drawn(ax: Axes) -> Iterator[tuple[str, np.ndarray]]:
    for line in ax.lines:
        yield str(line.get_label()), np.asarray(line.get_xydata())
    for collection in ax.collections:
        points = np.asarray(collection.get_offsets())
        if len(points) <= 1 and collection.get_paths():
            points = np.vstack([path.vertices for path in collection.get_paths()])
        yield str(collection.get_label()), points
    for patch in ax.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield str(patch.get_label()), np.c_[(edges[:-1] + edges[1:]) / 2, heights]
