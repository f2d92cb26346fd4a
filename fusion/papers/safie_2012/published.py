"""The results of Safie (2012), on lead I of the PTB database across days."""

from typing import NamedTuple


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
