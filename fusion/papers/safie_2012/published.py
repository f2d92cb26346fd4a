"""The settings that Safie (2012) compares, and its results on the PTB database across days."""

from collections.abc import Iterator
from itertools import product
from typing import Any, NamedTuple

from fusion.ecg.pulse import ADAPTIVE


class Result(NamedTuple):
    """The area under the ROC curve and the EER, for 14 healthy people and for 98 patients."""

    healthy_auc: float
    healthy_eer: float
    patients_auc: float
    patients_eer: float


class Range(NamedTuple):
    """The lowest and the highest EER over a range of settings."""

    healthy: tuple[float, float]
    patients: tuple[float, float]


# Tables 4-4 and 5-4
BASELINES = {
    "Biel": Result(0.8544, 0.2143, 0.7630, 0.3047),
    "Israel": Result(0.8136, 0.2857, 0.7420, 0.3101),
}
FEATURES = {
    "PAB": Result(0.9517, 0.1099, 0.8864, 0.2045),
    **dict.fromkeys(("PAW", "PAA", "PAM"), Result(0.9521, 0.1044, 0.8873, 0.2045)),
    "PAH": Result(0.9454, 0.1429, 0.8243, 0.2561),
    "PAR": Result(0.9239, 0.1429, 0.8330, 0.2386),
    "APAB": Result(0.8748, 0.2198, 0.8023, 0.2853),
    "APAW": Result(0.9929, 0.0714, 0.9188, 0.1455),
    "APAA": Result(0.9898, 0.0714, 0.9179, 0.1364),
    "APAM": Result(0.9863, 0.0879, 0.9278, 0.1364),
    "APAH": Result(0.7747, 0.3571, 0.7280, 0.3183),
}

# Tables 4-5 and 5-5. A number is the order of the Minkowski distance.
DISTANCES = {
    "PAW": {
        "euclidean": Result(0.9521, 0.1044, 0.8873, 0.2047),
        "manhattan": Result(0.9733, 0.0714, 0.9161, 0.1573),
        "chebyshev": Result(0.9097, 0.2088, 0.8150, 0.2640),
        "minkowski 3": Result(0.9419, 0.1154, 0.8600, 0.2085),
        "minkowski 6": Result(0.9215, 0.1484, 0.8286, 0.2500),
        "canberra": Result(0.9655, 0.0824, 0.9017, 0.1805),
        "sorensen": Result(0.9702, 0.0934, 0.9056, 0.1494),
        "cosine": Result(0.9317, 0.1264, 0.8490, 0.2412),
        "mahalanobis": Result(0.9168, 0.1703, 0.7983, 0.2637),
        "correlation": Result(0.9246, 0.1484, 0.8509, 0.2423),
    },
    "APAW": {
        "euclidean": Result(0.9933, 0.0714, 0.9201, 0.1477),
        "manhattan": Result(0.9855, 0.0714, 0.9112, 0.1520),
        "chebyshev": Result(0.9918, 0.0714, 0.9265, 0.1276),
        "minkowski 3": Result(0.9953, 0.0604, 0.9232, 0.1364),
        "minkowski 6": Result(0.9929, 0.0714, 0.9253, 0.1250),
        "canberra": Result(0.9886, 0.0714, 0.9216, 0.1705),
        "sorensen": Result(0.9886, 0.0714, 0.9292, 0.1477),
        "cosine": Result(0.9969, 0.0220, 0.9432, 0.1138),
        "mahalanobis": Result(0.9141, 0.2198, 0.8021, 0.2727),
        "correlation": Result(0.9965, 0.0385, 0.9378, 0.1024),
    },
}

# Tables 4-2, 4-3, 5-2 and 5-3: the best over a grid of settings.
REGIONS = {
    "PAR": {
        "whole": Result(0.74, 0.31, 0.64, 0.39),
        "r_to_r": Result(0.91, 0.16, 0.785, 0.29),
        "p_to_t": Result(0.945, 0.08, 0.865, 0.19),
        "qrs": Result(0.96, 0.1, 0.84, 0.23),
    },
    "APAW": {
        "whole": Result(0.9, 0.155, 0.84, 0.24),
        "p_to_t": Result(0.99, 0.04, 0.92, 0.14),
        "qrs": Result(0.975, 0.07, 0.9, 0.16),
    },
}

# Tables 4-7, 4-8, 5-6 and 5-7, by what varies and the feature.
RANGES = {
    "periods and index": {
        "PAB": Range((0.0715, 0.0765), (0.158, 0.17)),
        **dict.fromkeys(("PAW", "PAA", "PAM"), Range((0.0715, 0.0765), (0.156, 0.169))),
        "PAR": Range((0.15, 0.22), (0.25, 0.272)),
        "PAH": Range((0.145, 0.145), (0.242, 0.262)),
        "APAB": Range((0.175, 0.24), (0.255, 0.29)),
        "APAW": Range((0.02, 0.07), (0.11, 0.2)),
        "APAA": Range((0.03, 0.07), (0.115, 0.145)),
        "APAM": Range((0.05, 0.07), (0.09, 0.12)),
        "APAH": Range((0.22, 0.42), (0.3, 0.42)),
    },
    "output levels": {
        **dict.fromkeys(("PAA", "PAM"), Range((0.07, 0.07), (0.17, 0.17))),
        "PAR": Range((0.07, 0.21), (0.17, 0.255)),
        "APAA": Range((0.03, 0.03), (0.125, 0.125)),
        "APAM": Range((0.07, 0.07), (0.115, 0.115)),
    },
    "harmonics": {
        "PAH": Range((0.07, 0.15), (0.225, 0.275)),
        "APAH": Range((0.185, 0.22), (0.28, 0.315)),
    },
}

# Section 6.5.6
CASE_TRIALS = {"1": 112, "2": 336, "3": 37_296, "4": 112, "5": 12_432}

# One for each feature. 0334, 2334, 4470, 5207, 8827 and 9470 occur in the thesis.
KNOWN_PINS = ("0334", "1334", "2334", "3334", "4470", "5207", "6549", "7549", "8827", "9470")
_GUESSES = ("9470", "2334", "5549")


class Case(NamedTuple):
    """A kind of attempt. With nothing ``entered``, the PIN check refuses it unscored."""

    number: str
    story: str
    own_ecg: bool
    stored: str
    entered: tuple[str, ...]


OWNER = Case("4", "the owner", True, "4470", ("4470",))
CASES = (
    Case("1", "copied ECG, wrong PIN", True, "8827", ()),
    Case("2", "copied ECG, wrong PIN, no check", True, "8827", _GUESSES),
    Case("3", "other ECG, wrong PIN, no check", False, "8827", _GUESSES),
    OWNER,
    Case("5", "other ECG, right PIN", False, "0334", ("0334",)),
)
NEAR_MISSES = (
    Case("2a", "as 2, third digit off by one", True, "8827", ("8837",)),
    Case("2b", "as 2, last digit off by one", True, "4470", ("4471",)),
)


# The settings of ecg_pulse that chapters 4 and 5 compare.
Settings = dict[str, Any]

PERIODS = (2, 3, 5, 10, 20, 35, 50)
INDICES = {"PAW": (1, 1.2, 1.5, 2.5, 3.5), "APAW": (0.55, 0.8, 1, 1.5, 3)}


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


def every_variant() -> Iterator[Settings]:
    yield from map(of_feature, FEATURES)
    for feature, distances in DISTANCES.items():
        yield from (of_distance(feature, distance) for distance in distances)
    for feature, regions in REGIONS.items():
        yield from (of_region(feature, region) for region in regions)
    for varied, features in RANGES.items():
        for feature in features:
            yield from of_range(varied, feature)
    for feature, indices in INDICES.items():
        yield from (tuned(feature, periods=periods) for periods in PERIODS)
        yield from (tuned(feature, index=index) for index in indices)
