"""From an ECG signal to R peaks, fiducial points, beats and features.

SciPy is imported by the functions that use it, so that importing this package stays cheap.
"""

from fusion.ecg.beats import Beats, find_beats
from fusion.ecg.detection_score import BEAT_SYMBOLS, DetectionScore, score_detections
from fusion.ecg.fiducials import (
    FEATURES,
    POINTS,
    POLARITIES,
    Delineation,
    Polarity,
    delineate,
    fiducial_features,
    fiducial_points,
)
from fusion.ecg.filters import filter_ecg
from fusion.ecg.r_peaks import DETECTORS, detect_r_peaks
from fusion.ecg.scalograms import beat_picture, beat_segments
from fusion.ecg.shapes import SECONDS, USUAL_RR, beat_shapes, second_kind
from fusion.ecg.signal import Ecg, bridge_gaps, checked_samples, join_records
from fusion.ecg.wavelet_packets import DEEPEST_LEVEL, packet_features
from fusion.ecg.waves import WAVE_POINTS, wave_points

__all__ = [
    "BEAT_SYMBOLS",
    "DEEPEST_LEVEL",
    "DETECTORS",
    "FEATURES",
    "POINTS",
    "POLARITIES",
    "SECONDS",
    "USUAL_RR",
    "WAVE_POINTS",
    "Beats",
    "Delineation",
    "DetectionScore",
    "Ecg",
    "Polarity",
    "beat_picture",
    "beat_segments",
    "beat_shapes",
    "bridge_gaps",
    "checked_samples",
    "delineate",
    "detect_r_peaks",
    "fiducial_features",
    "fiducial_points",
    "filter_ecg",
    "find_beats",
    "join_records",
    "packet_features",
    "phone_case",
    "pulse",
    "score_detections",
    "second_kind",
    "wave_features",
    "wave_points",
]
