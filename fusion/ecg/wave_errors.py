"""Wave onsets, peaks and offsets against the cardiologists' marks of the QT Database."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from fusion.ecg.beats import find_beats
from fusion.ecg.detection_score import BEAT_SYMBOLS, pair_marks
from fusion.ecg.signal import Ecg
from fusion.ecg.waves import wave_points
from fusion.errors import InputError

POINTS = ("P_onset", "P", "P_offset", "QRS_onset", "QRS_offset", "T", "T_offset")
# A point further than this from its mark belongs to another wave, and counts as missed.
TOLERANCE_SECONDS = 0.15
_MARGIN_SECONDS = 5

Points = Mapping[str, NDArray]


class MarkedWaves(NamedTuple):
    """The marked stretch of a record's first lead, and the samples marked as each of POINTS."""

    ecg: Ecg
    marks: Points


def read_marked_waves(folder: Path) -> list[MarkedWaves]:
    """Read every record that has the first cardiologist's marks, in a ``.q1c`` file."""
    import wfdb

    records = []
    for path in sorted(folder.glob("*.q1c")):
        name = str(path.with_suffix(""))
        try:
            marks, record = wfdb.rdann(name, "q1c"), wfdb.rdrecord(name, channels=[0])
            margin = round(_MARGIN_SECONDS * record.fs)
            start, stop = max(marks.sample[0] - margin, 0), marks.sample[-1] + margin
        except Exception as error:
            raise InputError(
                f"{path} cannot be read as a record's marks ({error}). Restore it or move it away."
            ) from None
        ecg = Ecg(record.p_signal[start:stop, 0], record.fs)
        records.append(MarkedWaves(ecg, by_point(marks.sample - start, np.array(marks.symbol))))
    return records


def by_point(samples: NDArray, symbols: NDArray) -> Points:
    """A bracket beside a wave's own mark is that wave's onset or offset."""
    waves = {"P": symbols == "p", "QRS": np.isin(symbols, BEAT_SYMBOLS), "T": symbols == "t"}
    points = {}
    for wave, marked in waves.items():
        points[wave] = samples[marked]
        points[f"{wave}_onset"] = samples[:-1][(symbols[:-1] == "(") & marked[1:]]
        points[f"{wave}_offset"] = samples[1:][(symbols[1:] == ")") & marked[:-1]]
    return points


def our_points(ecg: Ecg) -> Points:
    return wave_points(find_beats(ecg))


def wave_errors(
    records: Iterable[MarkedWaves], locate: Callable[[Ecg], Points] = our_points
) -> pd.DataFrame:
    """A row for each of POINTS, with errors in milliseconds, positive where a point is late.

    ``deviation`` is the mean of the records' standard deviations, as the literature gives it. It
    hides an error that is steady within a record, which ``absolute`` and ``close`` do not.
    ``found`` and ``close``, within 20 ms, are shares of all the marks, on usable beats or not.
    """
    errors: dict[str, list[NDArray]] = {point: [] for point in POINTS}
    marked = dict.fromkeys(POINTS, 0)
    for ecg, marks in records:
        located = locate(ecg)
        for point in POINTS:
            found = np.sort(located[point][np.isfinite(located[point])])
            mark, match = pair_marks(marks[point], found, TOLERANCE_SECONDS * ecg.sampling_rate)
            errors[point].append(1000 * (found[match] - marks[point][mark]) / ecg.sampling_rate)
            marked[point] += len(marks[point])
    return pd.DataFrame([_summary(errors[point], marked[point]) for point in POINTS], POINTS)


def _summary(by_record: list[NDArray], marks: int) -> dict[str, float]:
    errors = pd.Series(np.concatenate(by_record))
    return {
        "marks": marks,
        "found": len(errors) / marks if marks else np.nan,
        "close": (errors.abs() <= 20).sum() / marks if marks else np.nan,
        "mean": errors.mean(),
        "deviation": pd.Series([pd.Series(each).std() for each in by_record]).mean(),
        "absolute": errors.abs().mean(),
    }
