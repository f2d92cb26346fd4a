"""The paper's tables, with our results beside theirs."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from fusion.metrics.bootstrap import unseen_limit
from fusion.papers.tantawi_2012 import published
from fusion.papers.tantawi_2012.experiments import Training
from fusion.papers.tantawi_2012.outcomes import (
    Attempts,
    Count,
    Recognition,
    accepted,
    hull,
    rejected,
)
from fusion.papers.tantawi_2012.people import CONDITIONS
from fusion.tables.table import MISSING, Cell, Table, percent, rate_cell, text_cell

NETWORK_TITLES = {"softmax": "softmax", "rbf": "RBF"}
TRANSFERRED = {"beat": 0.4, "share": 0.9}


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


def recognition_table(
    recognition: Recognition, results: Mapping[Any, Any], pools: list[int], caption: str
) -> Table:
    def row(training: Training, condition: str) -> Iterator[Cell]:
        subjects = recognition.subjects(training, condition)
        beats = recognition.beats(training, condition)
        yield text_cell("network", "Network", NETWORK_TITLES[training.network])
        yield text_cell("features", "Features", "normalised" if training.normalised else "raw")
        used = f"{np.median(np.minimum(pools, training.beats)):.0f} ({training.beats})"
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
