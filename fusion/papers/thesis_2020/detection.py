"""Table 3: R-peak detectors against marked beats."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import DETECTORS, DetectionScore, Ecg, detect_r_peaks, find_beats, score_detections
from fusion.ecg.detection_score import BEAT_SYMBOLS
from fusion.errors import InputError
from fusion.files import data_folder
from fusion.metrics.bootstrap import unseen_limit
from fusion.tables.table import Cell, Table, percent, text_cell

PUBLISHED = {
    "Published: the thesis's detector": DetectionScore(44_870, 257, 351, 44_870 * 0.0049535),
    "Published: Benitez et al., method V": DetectionScore(107_344, 2_112, 884, 107_344 * 0.0065),
}
SYNTHETIC_PEOPLE, SYNTHETIC_BEATS = 10, 70


class Marked(NamedTuple):
    """A lead, its beats, and where episodes of flutter open and close, all in samples."""

    ecg: Ecg
    beats: np.ndarray
    flutter: tuple[np.ndarray, np.ndarray] = (np.empty(0), np.empty(0))

    def score(self, method: str) -> DetectionScore:
        found = detect_r_peaks(self.ecg.millivolts, self.ecg.sampling_rate, method=method)
        return score_detections(
            detected=self._outside_flutter(found),
            marks=self._outside_flutter(self.beats),
            sampling_rate=self.ecg.sampling_rate,
        )

    def _outside_flutter(self, samples: np.ndarray) -> np.ndarray:
        opened, closed = (np.searchsorted(edges, samples, side="right") for edges in self.flutter)
        return samples[opened <= closed]


def marked_folder(given: str | None) -> Path | None:
    """The folder asked for, or else mitdb if it is in the data folder."""
    for folder in (Path(given), data_folder() / given) if given else (data_folder() / "mitdb",):
        if any(folder.glob("*.atr")):
            return folder
    if given:
        raise InputError(
            f"{given} is not a folder of WFDB records with beat marks (.atr). Give one, such as "
            "mitdb after `fusion fetch mitdb`, or leave marked out."
        )
    return None


def detection_table(folder: Path | None, *, seed: int) -> Table:
    ours = dict.fromkeys(DETECTORS, DetectionScore())
    records, seconds = 0, 0.0
    for record in _read(folder) if folder else _synthetic(seed):
        ours = {method: so_far + record.score(method) for method, so_far in ours.items()}
        records, seconds = records + 1, seconds + record.ecg.seconds
    data = folder.resolve().name if folder else "synthetic"
    rows = [_row(name, "mitdb", score) for name, score in PUBLISHED.items()]
    rows += [_row(f"Ours: {method}", data, score) for method, score in ours.items()]
    source = f"the first lead of {records} records of {data}, with marked flutter left out"
    if not folder:
        source = f"{records} synthetic records, whose beats were put at known places"
    return Table(
        rows,
        caption=f"Table 3. Ours: {source}; {seconds / 60:,.0f} minutes in all; a detection may be "
        "150 ms off. The thesis names all 48 half-hour records, but counts 45,127 beats "
        "where Benitez et al. count 109,456.",
    )


def _row(name: str, data: str, score: DetectionScore) -> list[Cell]:
    def rate(key: str, title: str, value: float) -> Cell:
        if value == 1:
            lowest = 1 - unseen_limit(score.true_positives)
            return Cell(key, value, title, f"100% (>{lowest:.2%})")
        return Cell(key, value, title, percent(value) if np.isnan(value) else f"{value:.2%}")

    error = 1000 * score.mean_error_seconds
    return [
        text_cell("detector", "Detector", name),
        text_cell("data", "Data", data),
        text_cell("false_negatives", "FN", score.false_negatives),
        text_cell("false_positives", "FP", score.false_positives),
        text_cell("true_positives", "TP", score.true_positives),
        rate("sensitivity", "Se", score.sensitivity),
        rate("positive_predictivity", "+P", score.positive_predictivity),
        Cell("mean_error_ms", error, "Mean time error", f"{error:.2f} ms"),
    ]


def _read(folder: Path) -> Iterator[Marked]:
    import wfdb

    for file in sorted(folder.glob("[!.]*.atr")):
        name = str(file.resolve().with_suffix(""))
        try:
            record, marks = wfdb.rdrecord(name, channels=[0]), wfdb.rdann(name, "atr")
        except Exception as error:  # wfdb has no error class of its own
            raise InputError(
                f"Cannot read {file} with its record ({error}). Restore it, or take it out."
            ) from None
        symbols = np.array(marks.symbol, dtype=str)
        yield Marked(
            Ecg(record.p_signal[:, 0], record.fs),
            marks.sample[np.isin(symbols, BEAT_SYMBOLS)],
            (marks.sample[symbols == "["], marks.sample[symbols == "]"]),
        )


def _synthetic(seed: int) -> Iterator[Marked]:
    """Each synthetic person's mean beat, repeated at random intervals under fresh noise."""
    rate = 360
    for subject in range(SYNTHETIC_PEOPLE):
        random = np.random.default_rng([seed, subject])
        source = synthetic_ecg(seed=seed, subject=subject, seconds=20, sampling_rate=rate)
        beat = find_beats(source).windows(sampling_rate=rate).mean(axis=0)
        beat -= np.linspace(beat[0], beat[-1], len(beat))
        starts = np.cumsum(random.integers(len(beat), round(1.1 * rate), SYNTHETIC_BEATS))
        samples = random.normal(0, 0.03, starts[-1] + rate)
        samples[starts[:, None] + np.arange(len(beat))] += beat
        yield Marked(Ecg(samples, rate), starts + beat.argmax())
