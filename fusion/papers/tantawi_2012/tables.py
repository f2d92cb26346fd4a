"""Counts, rates and hulls from the experiments' scores, and the paper's tables beside them."""

import warnings
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fusion.metrics import Floats, unseen_limit
from fusion.papers.tantawi_2012 import published
from fusion.papers.tantawi_2012.experiments import (
    CONDITIONS,
    SHARES,
    STRANGERS,
    Training,
    share_column,
)
from fusion.rules import Curve, Single
from fusion.scores import ScoreTable
from fusion.tables import MISSING, Cell, Table, percent, rate_cell, text_cell

NETWORK_TITLES = {"softmax": "softmax", "rbf": "RBF"}
TRANSFERRED = {"beat": 0.4, "share": 0.9}


class Count(NamedTuple):
    part: int
    whole: int

    @classmethod
    def of(cls, flags: "np.ndarray | pd.Series") -> "Count":
        return cls(int(flags.sum()), flags.size)

    @property
    def rate(self) -> float:
        return self.part / self.whole


class Recognition:
    """Closed-set identification of single beats. A tie or a failed capture is a miss."""

    def __init__(self, scores: ScoreTable) -> None:
        self._scores = scores
        self.training_beats: list[int] = scores.study["training_beats"]
        beats = scores.trials[scores.is_genuine]
        records = beats["probe"].astype(str).str.rpartition("#")[0]
        self._conditions = records.map(scores.study["probes"]).to_numpy()
        self._owners = scores.probe_codes[scores.is_genuine]
        self.conditions = [name for name in CONDITIONS if name in set(self._conditions)]

    def beats(self, training: Training, condition: str) -> Count:
        return Count.of(self._right(training, condition))

    def subjects(self, training: Training, condition: str) -> Count:
        """Those with more than half of their beats recognised."""
        owners = self._owners[self._conditions == condition]
        return Count.of(pd.Series(self._right(training, condition)).groupby(owners).mean() > 0.5)

    def _right(self, training: Training, condition: str) -> np.ndarray:
        right = self._scores.genuine(training.column) > self._scores.impostor(training.column)
        return right[self._conditions == condition]


class Attempts:
    """One network's scores for whole records. Every array has a row for each of SHARES."""

    def __init__(self, scores: ScoreTable, network: str) -> None:
        self.enrolled = np.unique(scores.reference_codes).size
        columns = np.array([scores[share_column(network, share)] for share in SHARES])
        self._scores = columns.reshape(len(SHARES), -1, self.enrolled)
        self._own = scores.is_genuine.reshape(-1, self.enrolled)
        self._owners = scores.probe_codes[:: self.enrolled]
        probes = scores.trials["probe"].astype(str)[:: self.enrolled]
        self._groups = probes.map(scores.study["probes"]).to_numpy(dtype=str)
        self._strange = ~self._own.any(axis=1)
        self.stranger_groups = [
            group.removeprefix(STRANGERS) for group in dict.fromkeys(self._groups[self._strange])
        ]
        self.conditions = [name for name in CONDITIONS if self._probes(name).any()]

    def people(self, condition: str) -> int:
        return np.unique(self._owners[self._probes(condition)]).size

    def genuine(self, condition: str) -> Floats:
        return self._scores[:, self._own & self._probes(condition)[:, None]]

    def enrolled_impostors(self, condition: str) -> Floats:
        """Enrolled people, claiming to be each of the others."""
        return self._scores[:, ~self._own & self._probes(condition)[:, None]]

    def stranger_claims(self) -> Floats:
        """People whom the network never saw, claiming to be each enrolled person."""
        return self._scores[:, self._strange].reshape(len(SHARES), -1)

    def strangers(self, group: str | None = None) -> Floats:
        """Each stranger's best score: the paper counts them accepted if anyone's output says so."""
        probes = self._strange if group is None else self._groups == STRANGERS + group
        return np.fmax.reduce(self._scores[:, probes], axis=2)

    def _probes(self, condition: str) -> np.ndarray:
        if condition == "other_records":
            return ~self._strange & (self._groups != "same_record")
        return self._groups == condition


def accepted(scores: Floats, *, beat: float, share: float) -> Count:
    return Count.of(scores[SHARES.index(share)] >= beat)


def rejected(scores: Floats, *, beat: float, share: float) -> Count:
    part, whole = accepted(scores, beat=beat, share=share)
    return Count(whole - part, whole)


def hull(*, genuine: Floats, impostor: Floats, label: str = "") -> Curve:
    """The hull over both thresholds: every one on a beat, with each of SHARES."""
    is_genuine = np.arange(genuine.shape[1] + impostor.shape[1]) < genuine.shape[1]
    with warnings.catch_warnings():
        # A stranger's best output may well beat an owner's, and is no distance for all that.
        warnings.filterwarnings("ignore", message=".*look like distances")
        curves = [
            Single("output").sweep(ScoreTable({"genuine": is_genuine, "output": row}))
            for row in np.hstack([genuine, impostor])
        ]
    return Curve(np.vstack([np.c_[curve.far, curve.frr] for curve in curves]), label=label)


def error_text(rate: float, people: int) -> str:
    """Errors come in clusters, so the bound on a rate of 0 counts people and not trials."""
    return percent(rate, if_zero=unseen_limit(people))


def _errors(key: str, title: str, count: Count, people: int | None = None) -> list[Cell]:
    rate = error_text(count.rate, people or count.whole)
    return [
        Cell(key, count.rate, title, f"{count.part}/{count.whole} = {rate}"),
        Cell(f"{key}_trials", count.whole),
    ]


def _shown(title: str, text: str) -> Cell:
    return Cell(None, None, title, text)


def summary(rbf: Attempts, recognition: Recognition) -> Iterator[str]:
    strangers = rbf.strangers()
    eers = [
        error_text(hull(genuine=rbf.genuine(c), impostor=strangers).eer, rbf.people(c))
        + f" with probes from {'the ' * c.startswith('same')}{CONDITIONS[c]}"
        for c in ("same_record", "other_records", "other_days")
        if c in rbf.conditions
    ]
    yield (
        f"Against {strangers.shape[1]} people who never enrolled, and who may pass as any of the "
        f"{rbf.enrolled} who did, the RBF network's hull EER is {'; '.join(eers)}. The paper "
        "reports 4.9% within a record and 9.8% across records, with 13 people enrolled. Both are "
        f"rough: here one rejected person is an FRR of {1 / rbf.enrolled:.0%}."
    )
    rates = [
        f"{percent(recognition.beats(Training('rbf', False, 100), c).rate)} ({CONDITIONS[c]})"
        for c in recognition.conditions
    ]
    yield (
        f"Among the enrolled people, it identifies {' and '.join(rates)} of single beats from raw "
        "features. The paper reports 98.7% on the same day and 86.3% months apart."
    )


def recognition_table(
    recognition: Recognition, results: Mapping[Any, Any], *, caption: str
) -> Table:
    def row(training: Training, condition: str) -> Iterator[Cell]:
        subjects = recognition.subjects(training, condition)
        beats = recognition.beats(training, condition)
        yield text_cell("network", "Network", NETWORK_TITLES[training.network])
        yield text_cell("features", "Features", "normalised" if training.normalised else "raw")
        median = np.median(np.minimum(recognition.training_beats, training.beats))
        used = f"{median:.0f} ({training.beats})"
        yield text_cell("training_beats", "Training beats (paper)", f"{used}, {training.choice}")
        yield text_cell("probes", "Probes", CONDITIONS[condition])
        yield Cell("subjects", subjects.rate, "Subjects", f"{subjects.part}/{subjects.whole}")
        yield Cell("beats", beats.rate, "Beats", f"{percent(beats.rate)} of {beats.whole:,}")
        their_subjects, their_beats = results[training].get(condition, (None, None))
        of = published.SUBJECTS.get(condition)
        yield _shown("Paper: subjects", f"{their_subjects}/{of}" if of else MISSING)
        yield rate_cell("published_beats", "Paper: beats", their_beats)

    rows = (list(row(Training(*key), each)) for each in recognition.conditions for key in results)
    return Table(rows, caption=caption)


def hull_table(attempts: Mapping[str, Attempts]) -> Table:
    def row(network: str, condition: str) -> Iterator[Cell]:
        tried = attempts[network]
        genuine, people = tried.genuine(condition), tried.people(condition)
        yield text_cell("network", "Network", NETWORK_TITLES[network])
        yield text_cell("probes", "Probes", CONDITIONS[condition])
        yield text_cell("genuine_trials", "Genuine trials", genuine.shape[1])
        for key, title, impostor in [
            ("eer_enrolled", "Enrolled impostors", tried.enrolled_impostors(condition)),
            ("eer_stranger_claims", "Strangers, each claim", tried.stranger_claims()),
            ("eer_strangers", "Strangers, as anyone", tried.strangers()),
        ]:
            eer = hull(genuine=genuine, impostor=impostor).eer
            yield Cell(key, eer, title, error_text(eer, people))
        theirs = published.TWO_THRESHOLDS.get((network, condition), [None])[-1]
        yield rate_cell("published_eer", "Paper, as anyone", theirs)

    return Table(
        (list(row(name, each)) for name, tried in attempts.items() for each in tried.conditions),
        caption="Hull EER over both thresholds, against three kinds of impostor. Closed-set "
        "networks on 10 beats a person: softmax on raw features, RBF on normalised ones. A hull "
        "chooses its thresholds on the trials that it is scored on.",
    )


def settings_table(attempts: Mapping[str, Attempts]) -> Table:
    def row(network: str, condition: str) -> Iterator[Cell]:
        beat, share, their_frr, their_far, _ = published.TWO_THRESHOLDS[network, condition]
        tried, setting = attempts[network], {"beat": beat, "share": share}
        yield text_cell("network", "Network", NETWORK_TITLES[network])
        yield text_cell("probes", "Probes", CONDITIONS[condition])
        yield text_cell("thresholds", "Thresholds", f"{beat} on {share:.0%} of beats")
        refused = rejected(tried.genuine(condition), **setting)
        yield from _errors("frr", "FRR", refused, tried.people(condition))
        yield from _errors("far", "FAR, as anyone", accepted(tried.strangers(), **setting))
        yield _shown("Paper: FRR", their_frr)
        yield _shown("Paper: FAR", their_far)

    return Table(
        (list(row(*k)) for k in published.TWO_THRESHOLDS if k[1] in attempts[k[0]].conditions),
        caption="Table 7 and section 4.4, at the paper's own thresholds. The paper counts rejected "
        "people, and we count rejected records.",
    )


def strangers_table(rbf: Attempts) -> Table:
    def row(source: str, group: str, counts: Mapping[float, Count]) -> Iterator[Cell]:
        yield text_cell("source", "Source", source)
        yield text_cell("strangers", "Strangers", group)
        for beat, count in counts.items():
            yield from _errors(f"far_at_{beat}", f"FAR at {beat}", count)

    rows = [
        row(
            "ours",
            group,
            {b: accepted(rbf.strangers(group), beat=b, share=0.9) for b in (0.5, 0.4)},
        )
        for group in rbf.stranger_groups
    ]
    rows += [
        row("paper", group, {beat: Count(*count) for beat, count in counts.items()})
        for group, counts in published.STRANGERS.items()
    ]
    return Table(
        map(list, rows),
        caption="Tables 8 and 9: strangers whom the RBF network takes for anyone, when 90% of "
        "their beats must reach the threshold.",
    )


def transfer_table(others: Mapping[str, Attempts]) -> Table:
    def far_cells(by_group: Mapping[str, Count]) -> Iterator[Cell]:
        total = Count(*map(sum, zip(*by_group.values(), strict=True)))
        yield from _errors("far", "FAR, as anyone", total)
        parts = "; ".join(f"{name} {part}/{whole}" for name, (part, whole) in by_group.items())
        yield text_cell("accepted_strangers", "Accepted strangers", parts)

    def ours(group: str, tried: Attempts) -> Iterator[Cell]:
        genuine = tried.genuine("same_record")
        yield text_cell("enrolled", "Enrolled", f"{tried.enrolled} of {group}")
        yield from _errors("frr", "FRR", rejected(genuine, **TRANSFERRED))
        yield from far_cells(
            {name: accepted(tried.strangers(name), **TRANSFERRED) for name in tried.stranger_groups}
        )
        eer = hull(genuine=genuine, impostor=tried.strangers()).eer
        yield Cell("eer", eer, "Hull EER", error_text(eer, tried.enrolled))

    rows = [list(ours(group, tried)) for group, tried in others.items()]
    for group, (people, frr, strangers) in published.TRANSFER.items():
        enrolled = text_cell("enrolled", "Enrolled", f"Paper: {people} of {group}")
        counts = {name: Count(*count) for name, count in strangers.items()}
        rows.append([enrolled, rate_cell("frr", "FRR", frr), *far_cells(counts)])
    return Table(
        rows,
        caption="Tables 10 and 11: the RBF network, trained anew on each group, with the paper's "
        "thresholds of 0.4 on 90% of beats. Probes come from the same record.",
    )


def groups_table(study: Mapping[str, Any]) -> Table:
    def row(name: str) -> Iterator[Cell]:
        beats = study["groups"][name]["usable_beats"]
        yield text_cell("group", "Group", name)
        yield text_cell("people", "People", study["groups"][name]["people"])
        yield text_cell("records", "Records", len(beats))
        yield text_cell("median_beats", "Usable beats a record, median", int(np.median(beats)))
        yield text_cell("failed_records", "Records with none", beats.count(0))

    return Table(
        (list(row(name)) for name in sorted(study["groups"])),
        caption="Ectopic and noisy beats are set aside. A record with no usable beat is a failed "
        "capture: it is rejected, and stays in every rate.",
    )


def left_out_table(study: Mapping[str, Any]) -> Table:
    reasons = dict(study["left_out"])
    for name, data in study["data"].items():
        reasons |= {f"{name}/{file}": reason for file, reason in data["skipped"].items()}
    return Table(
        [text_cell("name", "Subject or file", name), text_cell("reason", "Reason", reason)]
        for name, reason in sorted(reasons.items())
    )


def wave_table(errors: pd.DataFrame, records: int) -> Table:
    def row(point: str, ours: Mapping[str, float]) -> Iterator[Cell]:
        mean, deviation, tolerance = published.WAVE_ERRORS[point]
        yield text_cell("point", "Point", point.replace("_", " "))
        yield text_cell("marks", "Marks", int(ours["marks"]))
        yield rate_cell("found", "Found", ours["found"])
        yield rate_cell("within_20_ms", "Within 20 ms", ours["close"])
        yield Cell(
            "mean_ms", ours["mean"], "Error", f"{ours['mean']:.1f} ± {ours['deviation']:.1f}"
        )
        yield Cell("deviation_ms", ours["deviation"])
        yield _shown("Paper", f"{mean:.1f} ± {deviation:.1f}")
        yield _shown("CSE tolerance", str(tolerance or MISSING))

    return Table(
        (list(row(*item)) for item in errors.to_dict("index").items()),
        caption=f"Table 3, on the first lead of {records} records: the mean error in ms, ± the "
        "mean of the records' standard deviations. It covers the marks that were found, within "
        "150 ms on a usable beat. Half of the QT Database's records served to choose our settings.",
    )
