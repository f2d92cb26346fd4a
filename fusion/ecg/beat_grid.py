"""Searching all beats at once, on one time grid, whatever the rate of the capture.

Curves hold a beat in each row. Times are columns of seconds from the R peak, one for each beat.
"""

import numpy as np
from numpy.typing import NDArray

from fusion.ecg.beats import Beats

RATE = 500.0
_BEFORE, _AFTER = 0.5, 0.8
SECONDS = np.arange(-round(_BEFORE * RATE), round(_AFTER * RATE) + 1) / RATE
_RESTING_RR_SECONDS = 0.85

_Array = NDArray[np.float64]


def on_grid(beats: Beats) -> tuple[_Array, _Array]:
    """The usable beats, and the R-R interval of each; a resting one where the capture has none."""
    rr = np.clip(np.nan_to_num(beats.rr_seconds, nan=_RESTING_RR_SECONDS), 0.4, 1.6)
    return beats.windows(before=_BEFORE, after=_AFTER, sampling_rate=RATE), rr[:, None]


def indices_of(beats: Beats, names: tuple[str, ...], times: _Array) -> dict[str, NDArray[np.intp]]:
    """Each named column of times as samples of the capture, held within the beat's record."""
    exact = beats.centres[:, None] + times * beats.filtered.sampling_rate
    joins = np.array([-1, *beats.filtered.joins, len(beats.filtered.millivolts)])
    after = np.searchsorted(joins, beats.usable)[:, None]
    at = np.clip(np.rint(exact).astype(np.intp), joins[after - 1] + 1, joins[after] - 1)
    return dict(zip(names, at.T, strict=True))


def summit(curves: _Array, start: _Array, stop: _Array, blur: _Array) -> _Array:
    """The mean time of the samples within about ``blur`` of each curve's highest.

    On a flat top the highest sample jumps about with the noise, and this does not.
    """
    stop = np.maximum(stop, start + 2 / RATE)
    columns = slice(*np.searchsorted(SECONDS, [start.min(), stop.max() + 1 / RATE]))
    seconds = SECONDS[columns]
    inside = np.where((seconds >= start) & (seconds <= stop), curves[..., columns], -np.inf)
    weights = np.exp((inside - inside.max(axis=-1, keepdims=True)) / blur)
    return (weights * seconds).sum(axis=-1, keepdims=True) / weights.sum(axis=-1, keepdims=True)


def above_chord(curves: _Array, start: _Array, stop: _Array) -> _Array:
    """Each curve less the line through its values at two times. A wave's foot becomes a valley."""
    first, last = value_at(curves, start), value_at(curves, stop)
    return curves - first - (last - first) * (SECONDS - start) / (stop - start)


def span_between(curves: _Array, start: _Array | float, stop: _Array | float) -> _Array:
    inside = (start <= SECONDS) & (stop >= SECONDS)
    highest = np.where(inside, curves, -np.inf).max(axis=-1, keepdims=True)
    lowest = np.where(inside, curves, np.inf).min(axis=-1, keepdims=True)
    return np.maximum(highest - lowest, 1e-12)


def value_at(curves: _Array, seconds: _Array) -> _Array:
    at = np.clip(np.rint((seconds + _BEFORE) * RATE).astype(np.intp), 0, len(SECONDS) - 1)
    return np.take_along_axis(curves, at[(None,) * (curves.ndim - at.ndim)], axis=-1)
