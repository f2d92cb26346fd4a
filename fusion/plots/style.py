"""The look of every figure: one column wide, and safe for colour-blind readers and grey print."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, ParamSpec

import matplotlib.pyplot as plt
import seaborn as sns
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter

P = ParamSpec("P")

COLUMN_INCHES = 3.5
# Okabe and Ito's palette, less the yellow that fades on white.
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000", "#56B4E9"]
GENUINE, IMPOSTOR, GUIDE = COLOURS[0], COLOURS[1], "#8A8A8A"
DASHES = ["-", (0, (4, 1.2)), (0, (1, 1)), (0, (5, 1, 1, 1))]
PERCENT = FuncFormatter(lambda rate, _: f"{rate * 100:.6f}".rstrip("0").rstrip("."))

RC: dict[Any, Any] = {
    **sns.axes_style("whitegrid"),
    **sns.plotting_context("paper"),
    **dict.fromkeys(["font.size", "axes.labelsize", "axes.titlesize"], 8.5),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 7.5),
    "font.sans-serif": ["DejaVu Sans"],
    "axes.edgecolor": "#666666",
    "axes.linewidth": 0.6,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.5,
    "lines.linewidth": 1.3,
    "legend.frameon": False,
    "figure.dpi": 130,
}


def figure_style(settings: dict[Any, Any]) -> AbstractContextManager[None]:
    """Apply Matplotlib settings to what is drawn inside a ``with`` block."""
    # Load the back end first. Jupyter's turns interactive mode on as it loads, and if leaving the
    # context turned that off again, no later figure would be shown.
    plt.draw_if_interactive()
    return plt.rc_context(settings)


def styled(draw: Callable[P, Axes]) -> Callable[P, Axes]:
    """Draw in the workbench's style, unless the caller brings axes in a style of their own."""

    @functools.wraps(draw)
    def in_style(*args: P.args, **kwargs: P.kwargs) -> Axes:
        with figure_style(RC if kwargs.get("ax") is None else {}):
            return draw(*args, **kwargs)

    return in_style


def new_axes(*, height: float = 2.5, width: float = COLUMN_INCHES) -> Axes:
    """Axes on a new figure, by default of one column's width."""
    with figure_style(RC):
        ax = plt.subplots(figsize=(width, height))[1]
        # Ticks are made when the figure is drawn, which is after the style has lapsed.
        ax.tick_params(labelsize=RC["xtick.labelsize"], length=0, which="both", pad=3)
        ax.grid(color=RC["grid.color"], linewidth=RC["grid.linewidth"])
    return ax


def line_styles() -> Iterator[dict[str, Any]]:
    """Lines that differ in both colour and dashes."""
    for colour, dashes in zip(itertools.cycle(COLOURS), itertools.cycle(DASHES)):
        yield {"color": colour, "linestyle": dashes}


def literal(text: object) -> str:
    """Keep Matplotlib from reading a name as mathematics."""
    return str(text).replace("$", r"\$")


def stamp(ax: Axes, text: str) -> Axes:
    """Name the data along the right edge, so that the figure keeps it when it travels alone."""
    place: dict[str, Any] = {
        "transform": ax.transAxes,
        "rotation": 90,
        "ha": "left",
        "va": "bottom",
    }
    ax.text(1.015, 0, literal(text), fontsize=6, color="#666666", **place)
    return ax


def legend_below(ax: Axes, handles: Sequence[Artist], *, columns: int = 1) -> None:
    """A legend under the axes, where long names hide no data."""
    legend = ax.legend(
        handles,
        ["x"] * len(handles),
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        borderaxespad=3.8,
        ncols=columns,
        handlelength=2.6,
        columnspacing=1.2,
    )
    # Set afterwards, as Matplotlib may drop a label that starts with an underscore.
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set_text(literal(handle.get_label()))
