"""The DET chart of the screen, as a figure for a paper."""

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D

from fusion.errors import InputError
from fusion.explorer.state import Exploration, Setting
from fusion.plots import plot_det, save_figure
from fusion.plots.style import RC, legend_below, literal, stamp
from fusion.rules import SweptCurve
from fusion.tables.point_cells import error_cells

MARKERS = "Ds^vP"


def save(state: Exploration, folder: Path) -> Path:
    """Write the figure under a name that is still free, and return that name without a suffix."""
    stems = (folder / f"explorer-det-{number}" for number in itertools.count(1))
    stem = next(stem for stem in stems if not any(folder.glob(f"{stem.name}.*")))
    ax = draw(state)
    try:
        save_figure(ax, stem)
    except OSError as error:
        raise InputError(
            f"Cannot write {stem}.pdf: {error.strerror}. Work in a folder that you can write to."
        ) from None
    finally:
        plt.close(ax.get_figure(root=True))
    return stem


def draw(state: Exploration) -> Axes:
    """The curves of the system, the pins and the matchers alone, with a mark at each setting."""
    settings = [state.current]
    settings += [pin for pin in state.pins if not pin.is_same(state.current)]
    alone = [state.alone[matcher] for matcher in state.current.rule.matchers]
    curves: dict[str, SweptCurve] = {}
    for curve in [*(setting.curve for setting in settings), *alone]:
        curves.setdefault(curve.label, curve)
    with plt.ioff(), plt.rc_context(RC):
        ax = plot_det(*curves.values())
        # plot_det draws the diagonal, and then a line and a dot for each curve.
        lines = dict(zip(curves, ax.lines[1::2], strict=True))
        handles: list[Line2D] = []
        marks = {}
        for label, line in lines.items():
            marks[label] = _marks(ax, settings, label, line)
            handles += [line, *marks[label]]
        legend_below(ax, handles)
        legend = ax.get_legend()
        assert legend is not None
        legend.set_title("System: hull EER", prop=FontProperties(size=RC["legend.fontsize"]))
        legend.set_alignment("left")
        # In the file of numbers, no line above a mark says whose it is.
        for label, of_curve in marks.items():
            for mark in of_curve:
                mark.set_label(f"{label}, {mark.get_label()}")
        caveats = ["Synthetic data"] if state.scores.study.get("synthetic") else []
        caveats += [f"{matcher} is closed-set" for matcher in state.closed_set()]
        ax.set_title(literal("\n".join(caveats)))
        stamp(ax, _data_name(state.scores.study))
    return ax


def _data_name(study: Mapping[str, Any]) -> str:
    names = [str(study["title"])] if study.get("title") else []
    if protocol := study.get("ecg_protocol"):
        names.append(f"ECG: {str(protocol).replace('_', ' ')}")
    return ", ".join(names)


def _marks(ax: Axes, settings: Sequence[Setting], label: str, line: Line2D) -> list[Line2D]:
    marks = []
    for setting, marker in zip(settings, MARKERS, strict=False):
        if setting.curve.label != label:
            continue
        point = setting.point
        far, frr, _ = error_cells(point, setting.units)
        x, y = np.clip(point.far, *ax.get_xlim()), np.clip(point.frr, *ax.get_ylim())
        style: dict = {"marker": marker, "color": line.get_color(), "linestyle": "", "zorder": 5}
        if (x, y) != (point.far, point.frr):
            # A rate beyond the axes shows hollow on their edge. The saved numbers stay true.
            style["markerfacecolor"] = "white"
            ax.plot(x, y, markersize=5, clip_on=False, **style)
        text = f"operating point: FAR {far.text}, FRR {frr.text}"
        marks += ax.plot(point.far, point.frr, markersize=5, label=text, **style)
    return marks
