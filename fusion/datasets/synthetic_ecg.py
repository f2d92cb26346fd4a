"""Synthetic ECGs: five Gaussian waves a beat, with a shape that belongs to the subject."""

import numpy as np
from numpy.typing import NDArray

from fusion.ecg import Ecg
from fusion.errors import InputError

# A row for each of P, Q, R, S and T: seconds from the R peak at 60 beats a minute, width in
# seconds, and height in millivolts.
_AVERAGE_WAVES = np.array(
    [
        [-0.165, 0.022, 0.14],
        [-0.032, 0.009, -0.12],
        [0.000, 0.011, 1.10],
        [0.034, 0.011, -0.28],
        [0.280, 0.048, 0.32],
    ]
)
# The standard deviation of the logarithm of each of those numbers.
_BETWEEN_PEOPLE = np.array([0.14, 0.16, 0.35])
_OVER_TIME = np.array([0.032, 0.032, 0.08])
# How each wave's time and width follow the R-R interval, as an exponent.
_RATE_DEPENDENCE = np.array([0.15, 0.0, 0.0, 0.0, 0.4])
_FASTEST_RR_SECONDS = 0.4


def synthetic_ecg(*, seed: int, subject: int, seconds: float, sampling_rate: float = 250.0) -> Ecg:
    """Simulate one lead of one person.

    The waves' times, widths and heights are the subject's own, and wander over the minutes. The
    heart rate changes with them and with the breath. Baseline drift, muscle noise and mains hum
    are added. A longer recording begins with the shorter one, and every sampling rate shows the
    same heartbeats.

    Parameters
    ----------
    seed, subject
        The cohort, and the person in it. Neither may be negative.
    seconds
        The length of the recording.
    sampling_rate
        Samples per second.

    Returns
    -------
    Ecg
        The recording, in millivolts.

    Examples
    --------
    >>> synthetic_ecg(seed=0, subject=3, seconds=4).millivolts.shape
    (1000,)
    """
    if min(seed, subject) < 0 or not (0 < seconds < np.inf and 0 < sampling_rate < np.inf):
        raise InputError(
            f"Cannot simulate subject {subject} of seed {seed} for {seconds} s at "
            f"{sampling_rate} Hz. Give a seed and a subject of 0 or more, and a positive length "
            "and sampling rate."
        )
    rhythm, shape, disturbance = np.random.default_rng([seed, subject]).spawn(3)
    times = np.arange(round(seconds * sampling_rate)) / sampling_rate
    r_times, rr = _rhythm(rhythm, seconds)
    heart = _draw(_waves(shape, r_times, rr), len(times), sampling_rate)
    return Ecg(heart + _disturbance(disturbance, times), float(sampling_rate))


def _wander(
    rng: np.random.Generator, times: NDArray[np.float64], periods: tuple[float, float]
) -> NDArray[np.float64]:
    """A smooth random curve of unit variance, made of periods in the given range of seconds."""
    count = 4
    shortest, longest = np.log(periods)
    period = np.exp(rng.uniform(shortest, longest, count))
    phase = rng.uniform(0, 2 * np.pi, count)
    return np.sqrt(2 / count) * np.sin(2 * np.pi * times[:, None] / period + phase).sum(axis=1)


def _rhythm(
    rng: np.random.Generator, seconds: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The time of each R peak, from before the start to after the end, and its R-R interval."""
    resting = rng.uniform(0.68, 1.05)
    clock = resting * np.arange((seconds + 3) / _FASTEST_RR_SECONDS)
    change = 0.06 * _wander(rng, clock, (40, 400)) + 0.025 * _wander(rng, clock, (3, 6))
    rr = np.maximum(resting * np.exp(change), _FASTEST_RR_SECONDS)
    r_times = np.cumsum(rr) - 2 - rng.uniform()
    needed = r_times < seconds + 1
    return r_times[needed], rr[needed]


def _waves(
    rng: np.random.Generator, r_times: NDArray[np.float64], rr: NDArray[np.float64]
) -> NDArray[np.float64]:
    """The time, width and height of every wave of every beat, a row for each."""
    own = _BETWEEN_PEOPLE * rng.standard_normal(_AVERAGE_WAVES.shape)
    wander = np.column_stack([_wander(rng, r_times, (20, 600)) for _ in range(own.size)])
    restlessness = np.exp(rng.uniform(-1, 1))
    waves = _AVERAGE_WAVES * np.exp(
        own + restlessness * _OVER_TIME * wander.reshape(-1, *own.shape)
    )
    waves[..., :2] *= (rr[:, None] ** _RATE_DEPENDENCE)[..., None]
    waves[..., 0] += r_times[:, None]
    return waves.reshape(-1, 3)


def _draw(waves: NDArray[np.float64], length: int, sampling_rate: float) -> NDArray[np.float64]:
    time, width, height = waves.T[..., None]
    reach = round(0.3 * sampling_rate)
    at = np.rint(time * sampling_rate).astype(int) + np.arange(-reach, reach + 1)
    millivolts = height * np.exp(-0.5 * ((at / sampling_rate - time) / width) ** 2)
    inside = (at >= 0) & (at < length)
    return np.bincount(at[inside], millivolts[inside], minlength=length).astype(float)


def _disturbance(rng: np.random.Generator, times: NDArray[np.float64]) -> NDArray[np.float64]:
    drift = 0.12 * _wander(rng, times, (3, 30))
    hum = rng.uniform(0, 0.02) * np.sin(2 * np.pi * 50 * times)
    tension = rng.uniform(0.012, 0.03) * np.exp(0.4 * _wander(rng, times, (8, 80)))
    return drift + hum + tension * rng.standard_normal(len(times))
