"""The thesis's baselines, its operating point, its R-peak test and its generated scores."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field

from fusion.datasets.synthetic_ecg import synthetic_ecg
from fusion.ecg import (
    BEAT_SYMBOLS,
    DETECTORS,
    DetectionScore,
    Ecg,
    detect_r_peaks,
    find_beats,
    score_detections,
)
from fusion.errors import InputError
from fusion.evaluation import Difference, System, evaluate, split_by_subject
from fusion.files import data_folder
from fusion.matchers.ecg_threshold import TOLERANCES
from fusion.matchers.thesis_baselines import EcgManjunathswamy, EcgSingh
from fusion.metrics import Floats, gaussian_eer, intersection_eer
from fusion.papers.parameters import EvaluatedParameters
from fusion.papers.thesis_2020.published import GENUINE, IMPOSTOR, THRESHOLDS
from fusion.reports.parameters import OnePath
from fusion.rules import (
    FOLDS,
    CustomRule,
    Decisions,
    OperatingPoint,
    Rule,
    Single,
    method_a,
    method_b,
)
from fusion.scores import ScoreTable, count_people, read_scores

# Of 14 votes, 11 must be yes. The fingerprint has two.
_WITH_FINGER, _WITHOUT_FINGER = EcgManjunathswamy(votes=9), EcgManjunathswamy(votes=11)
BASELINE_MATCHERS = (EcgSingh(), _WITH_FINGER, _WITHOUT_FINGER)
_SYNTHETIC_PEOPLE, _SYNTHETIC_BEATS = 10, 70


class Parameters(EvaluatedParameters):
    paths = (*EvaluatedParameters.paths, "marked")
    unused = ("ecg_matchers", "impostors")

    steps: Annotated[int, Field(ge=3, le=12)]
    cnn: bool
    long_enrol_seconds: Annotated[float, Field(gt=0, allow_inf_nan=False)]
    marked: OnePath
    experiments: Annotated[int, Field(ge=2)]

    def model_post_init(self, context: Any, /) -> None:
        super().model_post_init(context)
        if self.fingerprints and not self.ecg:
            raise InputError("The thesis pairs each finger with an ECG. Give ecg too, or neither.")


def shipped_scores(*matchers: str) -> ScoreTable:
    """Columns of the reference study, marked as such."""
    shipped = read_scores("reference").with_matchers(*matchers)
    return ScoreTable(shipped.trials, info=shipped.info, study=shipped.study | {"shipped": True})


def check_size(bimodal: ScoreTable) -> None:
    if (people := count_people(bimodal)) < FOLDS:
        raise InputError(
            f"The data gives {people} people, and Singh and Singh's weighted sum learns "
            f"from others, which takes {FOLDS}. Add ECGs and fingers."
        )


def manjunathswamy() -> Rule:
    """The vote of 11 in 14, with one threshold for the ECG's features and one for the finger's.

    The finger's two features are its ridge endings and its bifurcations. BOZORTH3 does not tell
    those apart, so its one decision casts both votes.
    """
    return CustomRule(
        _eleven_of_fourteen,
        matchers=["fingerprint", _WITH_FINGER.name, _WITHOUT_FINGER.name],
        thresholds={"similarity": np.arange(101) / 100, "finger": np.arange(0, 101, 4)},
        label="11 of 14 features",
    )


def _eleven_of_fourteen(
    fingerprint: Floats, nine: Floats, eleven: Floats, *, similarity: float, finger: float
) -> Decisions:
    return (eleven >= similarity) | ((nine >= similarity) & (fingerprint >= finger))


class Methods(NamedTuple):
    """One ECG decision, the two methods built on it, and Method A's EER less the fingerprint's."""

    ecg: OperatingPoint
    fingerprint: System
    a: System
    b_or: System
    change: Difference | None

    @property
    def verdict(self) -> str:
        """Whether Method A improves on the fingerprint alone."""
        if self.a.eer >= self.fingerprint.eer:
            return "no gain"
        return "a gain" if self.change and self.change.significant else "lower, but not resolved"


def methods_with(scores: ScoreTable, ecg: str, *, folds: int, resamples: int, seed: int) -> Methods:
    """Sweep the fingerprint's threshold, while ``ecg`` accepts at 0 and above."""
    rules = [
        Single("fingerprint"),
        method_a("fingerprint", ecg),
        method_b("fingerprint", ecg, reading="or"),
    ]
    result = evaluate(scores, rules=rules, folds=folds, resamples=resamples, pairings=0, seed=seed)
    alone, a, b_or = (result[rule] for rule in rules)
    change = result.difference(a, alone) if resamples else None
    return Methods(Single(ecg).measure(scores, {ecg: 0}), alone, a, b_or, change)


def shifted_to_far(scores: ScoreTable, matcher: str, *, far: float, seed: int) -> ScoreTable:
    """Subtract from each score the threshold that gives ``far`` among other subjects.

    Neither person of a trial has any part in its threshold. The trials come in another order.
    """
    parts = [
        counted.trials.assign(**{matcher: counted[matcher] - _threshold(others, matcher, far)})
        for others, counted in split_by_subject(scores, folds=FOLDS, seed=seed)
    ]
    return ScoreTable(pd.concat(parts), info=scores.info, study=scores.study)


def _threshold(scores: ScoreTable, matcher: str, far: float) -> float:
    """The most lenient one at which the FAR is at most ``far``."""
    impostor = scores.impostor(matcher)
    falling = np.sort(impostor[~np.isnan(impostor)])[::-1]
    if (allowed := int(far * len(impostor))) >= len(falling):
        return float(np.fmin.reduce(scores[matcher], initial=0))
    return float(np.nextafter(falling[allowed], np.inf))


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


def detections(records: Iterable[Marked]) -> tuple[dict[str, DetectionScore], list[float]]:
    """Each detector's score over all the records, and how many seconds each record lasts."""
    scores, seconds = dict.fromkeys(DETECTORS, DetectionScore()), []
    for record in records:
        scores = {method: so_far + record.score(method) for method, so_far in scores.items()}
        seconds.append(record.ecg.seconds)
    return scores, seconds


def read_marked(folder: Path) -> Iterator[Marked]:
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


def synthetic_marked(seed: int) -> Iterator[Marked]:
    """Each synthetic person's mean beat, repeated at random intervals under fresh noise."""
    rate = 360
    for subject in range(_SYNTHETIC_PEOPLE):
        random = np.random.default_rng([seed, subject])
        source = synthetic_ecg(seed=seed, subject=subject, seconds=20, sampling_rate=rate)
        beat = find_beats(source).windows(sampling_rate=rate).mean(axis=0)
        beat -= np.linspace(beat[0], beat[-1], len(beat))
        starts = np.cumsum(random.integers(len(beat), round(1.1 * rate), _SYNTHETIC_BEATS))
        samples = random.normal(0, 0.03, starts[-1] + rate)
        samples[starts[:, None] + np.arange(len(beat))] += beat
        yield Marked(Ecg(samples, rate), starts + beat.argmax())


def eer_errors(*, experiments: int, seed: int) -> Floats:
    """For each draw of normal scores, the EER by intersection less that of the Gaussian formula."""
    random = np.random.default_rng([seed, 28])
    errors = np.empty(experiments)
    for experiment in range(experiments):
        drawn = {"genuine": random.normal(*GENUINE), "impostor": random.normal(*IMPOSTOR)}
        errors[experiment] = intersection_eer(**drawn) - gaussian_eer(**drawn)
    return errors


def seven_scores(*, seed: int) -> ScoreTable:
    """Seven independent normal scores a trial, each rounded down to the thesis's thresholds.

    A sweep's first and last thresholds are infinite. They stand for the thesis's -15 and 35, which
    accept nearly everybody and nearly nobody.
    """
    random = np.random.default_rng([seed, 29])
    inner = THRESHOLDS[1:-1]
    levels = np.r_[np.nan, inner]
    columns = {}
    for name in TOLERANCES:
        drawn = np.r_[random.normal(*GENUINE), random.normal(*IMPOSTOR)]
        columns[name] = levels[np.searchsorted(inner, drawn, side="right")]
    return ScoreTable({"genuine": np.arange(GENUINE[2] + IMPOSTOR[2]) < GENUINE[2], **columns})
