"""Score the ECG front end against cardiologists' marks, and time the R-peak detectors.

    FUSION_DATA=DIR python benchmarks/ecg_front_end.py

sleepecg and NeuroKit2 are measured beside it when the `benchmarks` extra is installed.
"""

import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb

from fusion.ecg import (
    DETECTORS,
    DetectionScore,
    Ecg,
    detect_r_peaks,
    fiducial_points,
    find_beats,
    score_detections,
)
from fusion.ecg import wave_errors as waves
from fusion.ecg.detection_score import BEAT_SYMBOLS, pair_marks
from fusion.papers.tantawi_2012 import published

TOLERANCE_SECONDS = 0.15
NEUROKIT_POINTS = {
    "P_onset": "ECG_P_Onsets",
    "P": "ECG_P_Peaks",
    "P_offset": "ECG_P_Offsets",
    "QRS_onset": "ECG_R_Onsets",
    "QRS_offset": "ECG_R_Offsets",
    "T": "ECG_T_Peaks",
    "T_offset": "ECG_T_Offsets",
}

Detector = Callable[[np.ndarray, float], np.ndarray]


@dataclass(frozen=True)
class Marked:
    """A record's first lead with its marks."""

    ecg: Ecg
    marks: np.ndarray
    symbols: np.ndarray

    def first_marked_minute(self) -> "Marked":
        rate = round(self.ecg.sampling_rate)
        start = max(0, self.marks[0] - 5 * rate)
        kept = self.marks < start + 60 * rate
        excerpt = Ecg(self.ecg.millivolts[start : start + 60 * rate], rate)
        return Marked(excerpt, self.marks[kept] - start, self.symbols[kept])

    def outside_flutter(self, samples: np.ndarray) -> np.ndarray:
        opened = np.searchsorted(self.marks[self.symbols == "["], samples, side="right")
        closed = np.searchsorted(self.marks[self.symbols == "]"], samples, side="right")
        return samples[opened <= closed]


def read_marked(folder: Path, extension: str) -> list[Marked]:
    records = []
    for header in sorted(folder.glob("*.hea")):
        name = str(header.with_suffix(""))
        record, marks = wfdb.rdrecord(name, channels=[0]), wfdb.rdann(name, extension)
        ecg = Ecg(record.p_signal[:, 0], record.fs)
        records.append(Marked(ecg, marks.sample, np.array(marks.symbol)))
    return records


def detection(
    records: list[Marked], detect: Detector = detect_r_peaks, *, window_seconds: int | None = None
) -> dict[str, float]:
    """Score a detector. Each window stands alone, and every beat marked inside it counts."""
    score, seconds = DetectionScore(), 0.0
    for record in records:
        signal, rate = record.ecg.millivolts, record.ecg.sampling_rate
        beats = record.outside_flutter(record.marks[np.isin(record.symbols, BEAT_SYMBOLS)])
        length = round(window_seconds * rate) if window_seconds else len(signal)
        for start in range(0, len(signal), length):
            began = time.process_time()
            found = start + np.asarray(detect(signal[start : start + length], rate), dtype=int)
            seconds += time.process_time() - began
            found = record.outside_flutter(found)
            marks = beats[(beats >= start) & (beats < start + length)]
            score += score_detections(detected=found, marks=marks, sampling_rate=rate)
    return {
        "Se %": 100 * score.sensitivity,
        "+P %": 100 * score.positive_predictivity,
        "error ms": 1000 * score.mean_error_seconds,
        "CPU s": seconds,
    }


def verdicts(records: list[Marked]) -> pd.DataFrame:
    """Count the verdicts on normal, premature atrial and premature ventricular beats."""
    rows = []
    for record in records:
        beats = find_beats(record.ecg)
        kept = np.isin(record.symbols, ["N", "A", "V"])
        tolerance = TOLERANCE_SECONDS * record.ecg.sampling_rate
        mark, match = pair_marks(record.marks[kept], beats.r_peaks, tolerance)
        rows += zip(record.symbols[kept][mark], beats.verdicts[match], strict=True)
    table = pd.DataFrame(rows, columns=["mark", "verdict"])
    return pd.crosstab(table["mark"], table["verdict"])


def wave_errors(records: list[Marked]) -> dict[str, np.ndarray]:
    """Milliseconds from each marked P and T peak of a usable beat to the one found."""
    errors: dict[str, list[float]] = {"P": [], "T": []}
    for record in map(Marked.first_marked_minute, records):
        beats = find_beats(record.ecg)
        points, rate = fiducial_points(beats), record.ecg.sampling_rate
        r_marks = record.marks[np.isin(record.symbols, BEAT_SYMBOLS)]
        beat_of = dict(
            zip(*pair_marks(r_marks, beats.usable, TOLERANCE_SECONDS * rate), strict=True)
        )
        for name, side in (("P", 0), ("T", -1)):
            marks = record.marks[record.symbols == name.lower()]
            for at, owner in zip(marks, np.searchsorted(r_marks, marks) + side, strict=True):
                if owner in beat_of:
                    errors[name].append(1000 * abs(points[name][beat_of[owner]] - at) / rate)
    return {name: np.array(values) for name, values in errors.items()}


def peers() -> dict[str, Detector]:
    found: dict[str, Detector] = {}
    if find_spec("sleepecg"):
        import sleepecg

        found["sleepecg"] = sleepecg.detect_heartbeats
    if find_spec("neurokit2"):
        import neurokit2 as nk

        found["NeuroKit2"] = lambda signal, rate: nk.ecg_findpeaks(
            nk.ecg_clean(signal, sampling_rate=rate), sampling_rate=rate
        )["ECG_R_Peaks"]
    return found


def neurokit_points(ecg: Ecg, method: str) -> waves.Points:
    """NeuroKit2's delineation of its own R peaks. A record on which it fails has no points."""
    import neurokit2 as nk

    rate = round(ecg.sampling_rate)
    clean = nk.ecg_clean(ecg.millivolts, sampling_rate=rate)
    peaks = nk.ecg_findpeaks(clean, sampling_rate=rate)["ECG_R_Peaks"]
    try:
        with warnings.catch_warnings(action="ignore"):
            found = nk.ecg_delineate(clean, peaks, sampling_rate=rate, method=method)[1]
    except (ValueError, IndexError) as error:
        print(f"NeuroKit2 {method} failed on a record: {error}")
        return dict.fromkeys(NEUROKIT_POINTS, np.empty(0))
    return {point: np.array(found[name], dtype=float) for point, name in NEUROKIT_POINTS.items()}


def compare_detectors(records: list[Marked]) -> pd.DataFrame:
    ours = {name: partial(detect_r_peaks, method=name) for name in DETECTORS}
    rows = {}
    for name, detect in (ours | peers()).items():
        detection(records[:1], detect)  # Keeps imports out of the timing.
        for span, seconds in (("whole", None), ("4 s", 4)):
            rows[name, span, "all"] = detection(records, detect, window_seconds=seconds)
            rows[name, span, "held out"] = detection(records[1::2], detect, window_seconds=seconds)
    table = pd.DataFrame(rows).T
    return table.assign(relative=table["CPU s"] / rows["default", "whole", "all"]["CPU s"])


def compare_delineators(records: list[waves.MarkedWaves]) -> pd.DataFrame:
    locators = {"fusion": waves.our_points}
    if find_spec("neurokit2"):
        for method in ("dwt", "prominence"):
            locators[f"NeuroKit2 {method}"] = partial(neurokit_points, method=method)
    tables = {}
    for name, locate in locators.items():
        began = time.process_time()
        errors = waves.wave_errors(records, locate)
        tables[name] = errors.assign(seconds=time.process_time() - began)
    tables["fusion, held out"] = waves.wave_errors(records[1::2])
    columns = ["mean", "deviation", "tolerance"]
    tables["Tantawi"] = pd.DataFrame(published.WAVE_ERRORS, columns).T[columns[:2]]
    return pd.concat(tables)


def main() -> None:
    data = Path(os.environ["FUSION_DATA"])
    mitdb = read_marked(data / "mitdb", "atr")
    print(compare_detectors(mitdb).round(2).to_string(), verdicts(mitdb), sep="\n\n", end="\n\n")
    delineators = compare_delineators(waves.read_marked_waves(data / "qtdb"))
    print(delineators.round(3).to_string(na_rep=""), end="\n\n")
    for name, errors in wave_errors(read_marked(data / "qtdb", "q1c")).items():
        print(
            f"{name}: {len(errors)} marks, median error {np.median(errors):.0f} ms, "
            f"{np.mean(errors <= 30):.1%} within 30 ms"
        )


if __name__ == "__main__":
    main()
