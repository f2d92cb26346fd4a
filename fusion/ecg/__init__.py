"""From an ECG signal to R peaks, fiducial points, beats and features.

SciPy is imported by the functions that use it, so that importing this package stays cheap.
"""

from fusion.ecg.beats import Beats, find_beats
from fusion.ecg.detection_score import DetectionScore, score_detections
from fusion.ecg.fiducials import FEATURES, POINTS, fiducial_features, fiducial_points
from fusion.ecg.filters import filter_ecg
from fusion.ecg.r_peaks import DETECTORS, detect_r_peaks
from fusion.ecg.signal import Ecg, join_records
from fusion.ecg.waves import WAVE_POINTS, wave_points

__all__ = [
    "DETECTORS",
    "FEATURES",
    "POINTS",
    "WAVE_POINTS",
    "Beats",
    "DetectionScore",
    "Ecg",
    "detect_r_peaks",
    "fiducial_features",
    "fiducial_points",
    "filter_ecg",
    "find_beats",
    "join_records",
    "score_detections",
    "wave_points",
]
