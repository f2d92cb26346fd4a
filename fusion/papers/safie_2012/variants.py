"""The settings of ``ecg_pulse`` that chapters 4 and 5 compare. Each is a column of scores."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from fusion.ecg.pulse.features import ADAPTIVE
from fusion.papers.safie_2012 import published

Settings = dict[str, Any]

PERIODS = (2, 3, 5, 10, 20, 35, 50)
INDICES = {"PAW": (1, 1.2, 1.5, 2.5, 3.5), "APAW": (0.55, 0.8, 1, 1.5, 3)}


def column(settings: Settings) -> str:
    return " ".join(
        value if isinstance(value, str) else f"{name}={value:g}" for name, value in settings.items()
    )


def of_feature(feature: str) -> Settings:
    """Sections 4.8.2 and 5.5.2."""
    periods = {"periods": 8} if feature in ADAPTIVE else {}
    return {"feature": feature, "distance": "euclidean", **periods}


def of_distance(feature: str, distance: str) -> Settings:
    """Sections 4.8.3 and 5.5.3, whose other settings are the matcher's defaults."""
    name, _, power = distance.partition(" ")
    return {"feature": feature, "distance": name} | ({"power": int(power)} if power else {})


def of_region(feature: str, region: str) -> Settings:
    """Sections 4.8.1 and 5.5.1, at one setting inside the ranges that they find best."""
    ratio = {"modulation_index": 1.1, "output_high": 1, "output_low": 0}
    return of_feature(feature) | {"region": region} | (ratio if feature == "PAR" else {})


def tuned(feature: str, *, periods: int | None = None, index: float | None = None) -> Settings:
    """A feature with its chapter's best distance, as in sections 4.8.4 and 5.5.4."""
    adaptive = feature in ADAPTIVE
    settings: Settings = {"feature": feature, "distance": "cosine" if adaptive else "manhattan"}
    if feature in ("APAA", "APAM"):
        settings["output_low"] = 0
    given = {"periods": periods, "deviation_index" if adaptive else "modulation_index": index}
    return settings | {name: value for name, value in given.items() if value is not None}


def of_range(varied: str, feature: str) -> list[Settings]:
    """The ends of the ranges that equations 4-36 to 4-40 and 5-51 to 5-54 suggest."""
    adaptive = feature in ADAPTIVE
    if varied == "periods and index":
        corners = product((5, 15), (0.6, 1.5)) if adaptive else product((20, 50), (1.2, 2.5))
        return [tuned(feature, periods=periods, index=index) for periods, index in corners]
    base = tuned(feature, periods=7) if adaptive else tuned(feature, periods=30, index=1.2)
    if varied == "harmonics":
        return [base | {"harmonics": count} for count in ((15, 50) if adaptive else (2, 20))]
    levels = ((5, 0), (25, 0)) if adaptive else ((0.4, -1), (20, -50))
    return [base | {"output_high": high, "output_low": low} for high, low in levels]


def every_variant() -> dict[str, Settings]:
    return {column(settings): settings for settings in _variants()}


def _variants() -> Iterator[Settings]:
    yield from map(of_feature, published.FEATURES)
    for feature, distances in published.DISTANCES.items():
        yield from (of_distance(feature, distance) for distance in distances)
    for feature, regions in published.REGIONS.items():
        yield from (of_region(feature, region) for region in regions)
    for varied, features in published.RANGES.items():
        for feature in features:
            yield from of_range(varied, feature)
    for feature, indices in INDICES.items():
        yield from (tuned(feature, periods=periods) for periods in PERIODS)
        yield from (tuned(feature, index=index) for index in indices)
