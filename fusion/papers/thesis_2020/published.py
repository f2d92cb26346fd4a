"""What Arteaga Falconi (2020) prints. Rates are in percent."""

import numpy as np

from fusion.ecg import DetectionScore

# FAR and FRR. Where the text gives only an EER, it is both.
POINTS = {
    "svm": (7.0, 0.0),
    "threshold": (7.0, 4.5),
    "finger": (1.05, 1.37),
    "a": (0.47, 0.46),
    "a_lenient": (2.96, 0.0),
    "b": (6.78, 6.39),
}
EERS = {
    "svm": 4.5,
    "threshold": 5.8,
    "cnn": 4.9,
    "cnn_long": 2.84,
    "finger": 1.18,
    "a": 0.46,
    "b": 6.58,
    "singh": 12.61,
    "vote": 25.25,
}

# Table 2: the ECG features, the level of fusion, and what each system's own authors report.
RIVALS = {
    "vote": ("Manjunathswamy et al.", "12", "feature", "FRR 0%, FAR 2.5%"),
    "singh": ("Singh and Singh", "20", "score", "EER 1.52%"),
    "a": ("Method A", "8", "decision", "EER 0.46%"),
    "finger": ("The fingerprint alone", "none", "none", "EER 1.18%"),
}

# Table 3
DETECTIONS = {
    "Published: the thesis's detector": DetectionScore(44_870, 257, 351, 44_870 * 0.0049535),
    "Published: Benitez et al., method V": DetectionScore(107_344, 2_112, 884, 107_344 * 0.0065),
}

# Section 7.2: the mean and the deviation of the scores, and the number of trials.
GENUINE, IMPOSTOR = (13.39, 8.65, 438), (-2.29, 3.61, 31_536)
THRESHOLDS = np.arange(-15.0, 36.0, 5.0)
ERROR_SD = 0.62
