"""What a matcher saw: a waveform with its marked points, and an image with its oriented ones."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from fusion.metrics import Floats
from fusion.plots.style import COLOURS, literal, new_axes, styled


@styled
def plot_beat(
    seconds: Floats, millivolts: Floats, *, points: Mapping[str, int], ax: Axes | None = None
) -> Axes:
    """Draw one heartbeat, with its fiducial points.

    Parameters
    ----------
    seconds, millivolts
        The time and the value of each sample.
    points
        The sample of each point to name.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> ax = plot_beat(np.arange(5) / 100, np.array([0, -0.1, 1, -0.2, 0]), points={"R": 2})
    """
    ax = ax or new_axes()
    ax.plot(seconds, millivolts, color=COLOURS[0], label="signal")
    marked = list(points.values())
    ax.plot(
        seconds[marked], millivolts[marked], "o", color=COLOURS[1], markersize=4, label="points"
    )
    reach = max(2, len(seconds) // 40)
    for name, at in points.items():
        above = millivolts[at] > millivolts[max(0, at - reach) : at + reach + 1].mean()
        ax.annotate(
            literal(name),
            (seconds[at], millivolts[at]),
            xytext=(0, 8 if above else -9),
            textcoords="offset points",
            ha="center",
            va="center",
        )
    ax.margins(y=0.14)
    ax.set(xlabel="Time from the R peak (s)", ylabel="Amplitude (mV)")
    return ax


@styled
def plot_minutiae(
    pixels: NDArray[np.uint8], *, arrows: tuple[Floats, ...], ax: Axes | None = None
) -> Axes:
    """Draw a print, with its minutiae.

    Parameters
    ----------
    pixels
        The grey image.
    arrows
        Four arrays: each minutia's x and y in pixels, and the two parts of its unit direction.
    ax
        The axes to draw on. By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import numpy as np
    >>> arrows = np.array([20.0]), np.array([30.0]), np.array([1.0]), np.array([0.0])
    >>> ax = plot_minutiae(np.full((64, 64), 200, dtype=np.uint8), arrows=arrows)
    """
    ax = ax or new_axes(height=3.0)
    x, y, dx, dy = arrows
    length = max(pixels.shape) / 28
    ax.imshow(pixels, cmap="gray", vmin=0, vmax=255, alpha=0.55)
    ax.plot([x, x + length * dx], [y, y + length * dy], color=COLOURS[1], linewidth=0.9)
    ax.plot(
        x,
        y,
        "o",
        color=COLOURS[1],
        markerfacecolor="white",
        markeredgewidth=0.9,
        markersize=3,
        label="minutiae",
    )
    ax.set(xlim=(0, pixels.shape[1]), ylim=(pixels.shape[0], 0), xticks=[], yticks=[])
    return ax
