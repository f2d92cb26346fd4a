"""Seeded synthetic fingerprints, in which NBIS finds real minutiae.

A finger is grown from noise by filters that follow a field of ridge directions, in the manner of
Cappelli, Maio and Maltoni (2002), "Synthetic fingerprint-database generation". The field comes
from the places of its cores and deltas, after Sherlock and Monro (1993), "A model for interpreting
fingerprint topology". An impression presses part of that finger on a sensor.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from nbis_wrappers import Image

_Map = NDArray[np.float32]

_FINGER_SHAPE = (384, 320)
_SENSOR_SHAPE = (288, 240)
_FILTER_DIRECTIONS = 16
_GROWTH_STEPS = 12


def synthetic_print(*, seed: int, subject: int, impression: int) -> Image:
    """Draw one impression of one imaginary finger, at 500 ppi.

    Parameters
    ----------
    seed, subject
        Together they decide the finger: a loop, a whorl or an arch, and its minutiae.
    impression
        Decides how the finger is shifted, turned, stretched and smudged. Impression 0 is taken
        with the care of an enrolment; some of the others are poor.

    Returns
    -------
    nbis_wrappers.Image
        A grey image with dark ridges.

    Examples
    --------
    >>> synthetic_print(seed=0, subject=3, impression=1)
    <Image: 240 x 288 pixels at 500 ppi>
    """
    rng = np.random.default_rng([seed, subject, 1, impression])
    degradation = 0.1 if impression == 0 else rng.beta(1.3, 2.0)
    ridges = _place(_finger(seed, subject), degradation, rng)
    ink = _press(ridges, degradation, rng) * _contact(degradation, rng)
    grey = 245 - rng.uniform(180, 225) * ink + 4 * rng.standard_normal(ink.shape, dtype=np.float32)
    return Image(np.clip(grey, 0, 255).astype(np.uint8), ppi=500)


@lru_cache(maxsize=32)
def _finger(seed: int, subject: int) -> _Map:
    """The whole fingertip, from -1 in the valleys to 1 on the ridges."""
    rng = np.random.default_rng([seed, subject, 0])
    return _grow_ridges(_ridge_directions(rng), rng.uniform(10, 11.5), rng)


def _ridge_directions(rng: np.random.Generator) -> _Map:
    """The angle of the ridges at each pixel, with y pointing down."""
    y, x = _centred_grid(_FINGER_SHAPE)
    core = complex(rng.normal(0, 8), rng.normal(-25, 10))
    pattern = rng.choice(["loop", "whorl", "arch"], p=[0.6, 0.28, 0.12])

    def delta(side: int) -> complex:
        return core + complex(side * rng.uniform(55, 105), rng.uniform(85, 130))

    if pattern == "arch":
        steepness = rng.uniform(0.8, 1.4) * np.exp(-(((y - core.imag + 40) / 130) ** 2))
        angle = np.arctan(steepness * np.sin((x - core.real) / rng.uniform(45, 60)))
    else:
        if pattern == "loop":
            cores, deltas = [core], [delta(rng.choice([-1, 1]))]
        else:
            cores = [core, core + complex(rng.normal(0, 10), rng.uniform(10, 40))]
            deltas = [delta(-1), delta(1)]
        place = x + 1j * y
        turns = [
            np.angle(place - c) - np.angle(place - d) for c, d in zip(cores, deltas, strict=True)
        ]
        angle = np.sum(turns, axis=0) / 2
    return angle + 0.08 * _smooth_noise(_FINGER_SHAPE, 80, rng)


def _grow_ridges(directions: _Map, period: float, rng: np.random.Generator) -> _Map:
    """Filter noise until it turns into ridges. Minutiae form where patches meet out of step."""
    import cv2

    # Growing at half size is several times quicker, and still leaves four pixels to a ridge.
    directions = directions[::2, ::2]
    y, x = _centred_grid((15, 15))
    envelope = np.exp(-(x**2 + y**2) / (2 * (0.27 * period) ** 2))
    filters = []
    for angle in np.arange(_FILTER_DIRECTIONS) * np.pi / _FILTER_DIRECTIONS:
        across = y * np.cos(angle) - x * np.sin(angle)
        gabor = envelope * np.cos(2 * np.pi * across / (period / 2))
        gabor -= envelope * gabor.sum() / envelope.sum()
        weight = np.cos(directions - angle) ** 2
        for _ in range(5):
            weight *= weight
        filters.append((gabor.astype(np.float32), weight.astype(np.float32)))

    ridges = rng.standard_normal(directions.shape, dtype=np.float32)
    for _ in range(_GROWTH_STEPS):
        grown = np.sum([w * cv2.filter2D(ridges, -1, gabor) for gabor, w in filters], axis=0)
        ridges = np.tanh(2 * grown / grown.std())
    smooth = cv2.resize(grown / grown.std(), _FINGER_SHAPE[::-1], interpolation=cv2.INTER_CUBIC)
    return np.tanh(smooth)


def _place(finger: _Map, degradation: float, rng: np.random.Generator) -> _Map:
    """The part of the finger that lies over the sensor: shifted, turned and stretched."""
    import cv2

    y, x = _centred_grid(_SENSOR_SHAPE)
    x = x * (1 + rng.normal(0, 0.03 * degradation)) + 6 * degradation * _smooth_noise(
        x.shape, 110, rng
    )
    y = y * (1 + rng.normal(0, 0.03 * degradation)) + 6 * degradation * _smooth_noise(
        y.shape, 110, rng
    )
    turn = rng.normal(0, np.radians(4 + 12 * degradation))
    shift = 62 * degradation * np.exp(2j * np.pi * rng.random())
    centre = complex(_FINGER_SHAPE[1], _FINGER_SHAPE[0]) / 2
    source = ((x + 1j * y) * np.exp(1j * turn) + shift + centre).astype(np.complex64)
    ridges = cv2.remap(finger, source.real, source.imag, cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT)
    return np.asarray(ridges, dtype=np.float32)


def _press(ridges: _Map, degradation: float, rng: np.random.Generator) -> _Map:
    """Ink from 0 to 1: thin where the skin is dry, thick where it is damp, and smudged."""
    shape = ridges.shape
    damp = rng.normal(0, 0.2 * degradation) + 0.12 * _smooth_noise(shape, 60, rng)
    grain = (0.14 + 0.14 * degradation) * _smooth_noise(shape, 3, rng)
    ink = 0.5 + 0.5 * np.tanh(2.2 * (ridges + damp + grain))
    smudge = np.clip(1.5 * (_smooth_noise(shape, 55, rng) - 2 + 2 * degradation), 0, 1)
    return ink + smudge * (rng.uniform(0.1, 0.8) + 0.3 * grain - ink)


def _contact(degradation: float, rng: np.random.Generator) -> _Map:
    """The oval in which the finger touches the sensor, fading from 1 to 0 at its rim."""
    y, x = _centred_grid(_SENSOR_SHAPE)
    half_height, half_width = np.multiply(_SENSOR_SHAPE, 0.47 - 0.12 * degradation)
    radius = (np.abs(x / half_width) ** 2.4 + np.abs(y / half_height) ** 2.4) ** (1 / 2.4)
    return np.clip((1 - radius + 0.025 * _smooth_noise(x.shape, 30, rng)) * 12 + 0.5, 0, 1)


def _centred_grid(shape: tuple[int, ...]) -> tuple[_Map, _Map]:
    y, x = np.indices(shape, dtype=np.float32)
    return y - shape[0] // 2, x - shape[1] // 2


def _smooth_noise(shape: tuple[int, ...], grain: int, rng: np.random.Generator) -> _Map:
    """Noise of about unit spread, in blobs about ``grain`` pixels wide."""
    import cv2

    coarse = rng.standard_normal([side // grain + 2 for side in shape], dtype=np.float32)
    noise = cv2.resize(coarse, shape[::-1], interpolation=cv2.INTER_CUBIC)
    return np.asarray(noise, dtype=np.float32)
