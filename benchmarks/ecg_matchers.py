"""Measure every ECG matcher under the same protocols, and rewrite the docs' tables and figure.

FUSION_DATA=DIR python benchmarks/ecg_matchers.py [--matcher NAME]... [--scores DIR]
"""

import argparse
import re
import sys
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np

from fusion import matchers
from fusion.datasets import find_recordings
from fusion.errors import InputError
from fusion.evaluation import System
from fusion.files import data_folder, replacing
from fusion.metrics.limits import unseen_limit
from fusion.papers.ecg_matchers.experiments import captures_to_time, time_matcher
from fusion.papers.ecg_matchers.figures import trend
from fusion.papers.ecg_matchers.tables import accuracy_cells, each_alone, matcher_cell
from fusion.scores import ScoreTable, read_scores, write_scores
from fusion.study import Protocol, score_study
from fusion.tables.results import eer_text, span
from fusion.tables.table import MISSING, Cell, Table, percent, text_cell

PAGE = Path(__file__).parents[1] / "docs" / "ecg-matchers.md"
FIGURE = PAGE.parent / "images" / "probe-length.png"
STUDIES = {
    "heartprint, session 2": ("heartprint", Protocol()),
    "heartprint, session 3L": ("heartprint", Protocol(probe_sessions=("3L",))),
    "qtdb, same record": ("qtdb", Protocol(ecg_protocol="same_record")),
    "ecgiddb, across records": ("ecgiddb", Protocol(ecg_protocol="across_records")),
    "ecgiddb, across days": ("ecgiddb", Protocol(ecg_protocol="across_days")),
    "mitdb, same record": ("mitdb", Protocol(ecg_protocol="same_record")),
}
PROBE_SECONDS = (2, 4, 7, 14)
BY_PROBE_LENGTH = ("ecg_svm_thesis", "ecg_svm", "ecg_cross_session")
RESAMPLES = 1000


def scored(
    title: str, database: str, protocol: Protocol, names: Sequence[str], kept: Path | None
) -> ScoreTable:
    """One study's scores, from the folder ``kept`` if they are there."""
    print(f"{title}: {', '.join(names)}", file=sys.stderr)
    file = kept and kept / f"{re.sub(',? ', '_', title)}-{'-'.join(names)}.csv.gz"
    if file and file.exists():
        return read_scores(file)
    scores = score_study(ecg=data_folder() / database, ecg_matchers=names, protocol=protocol)
    if file:
        write_scores(scores, file)
    return scores


def measure(
    names: Sequence[str], kept: Path | None, failures: dict[str, str]
) -> Iterator[list[Cell]]:
    for title, (database, protocol) in STUDIES.items():
        captures = None
        for name in (name for name in names if name not in failures):
            try:
                scores = scored(title, database, protocol, [name], kept)
            except InputError as error:
                failures[name] = str(error)
                continue
            captures = captures or captures_to_time(scores, ecg=data_folder() / database)
            evaluation = each_alone(scores, resamples=RESAMPLES, seed=0)
            (system,) = evaluation.systems
            yield [
                text_cell("study", "Study", title),
                matcher_cell(system),
                *accuracy_cells(evaluation, system),
                Cell(None, None, "Held-out EER", eer_among(scores, held_out_people(database))),
                Cell(None, None, "Own FRR, FAR", own_errors(scores, name, system)),
                *time_matcher(matchers.create(name), captures).cells(),
            ]


@cache
def held_out_people(database: str) -> list[str]:
    """Those who had no part in choosing any setting: every second person, and nobody of mitdb."""
    if database == "heartprint":
        return read_scores("heartprint").subjects[1::2]
    people = sorted(find_recordings(data_folder() / database).subjects)
    return [] if database == "mitdb" else people[1::2]


def by_probe_length(kept: Path | None) -> Table:
    """Draw the figure, and return its numbers."""
    evaluations = {}
    for seconds in PROBE_SECONDS:
        title, protocol = f"heartprint, {seconds} s", Protocol(probe_seconds=seconds)
        scores = scored(title, "heartprint", protocol, BY_PROBE_LENGTH, kept)
        evaluations[float(seconds)] = each_alone(scores, resamples=RESAMPLES, seed=0)
    figure = trend(evaluations, xlabel="Probe length (s)").get_figure(root=True)
    assert figure is not None
    figure.savefig(FIGURE, dpi=200, bbox_inches="tight")
    return Table(
        [
            text_cell("seconds", "Probe (s)", f"{seconds:g}"),
            accuracy_cells(evaluation, evaluation.systems[0])[-2],
            *(text_cell(s.label, s.label, with_interval(s)) for s in evaluation.systems),
        ]
        for seconds, evaluation in evaluations.items()
    )


def with_interval(system: System) -> str:
    return eer_text(system) + (f" ({span(*system.interval)})" if system.interval else "")


def eer_among(scores: ScoreTable, people: Sequence[str]) -> str:
    if not people:
        return MISSING
    chosen = np.isin(scores.subjects, people)
    among = scores.select(chosen[scores.reference_codes] & chosen[scores.probe_codes])
    return eer_text(each_alone(among, resamples=RESAMPLES, seed=0).systems[0])


def own_errors(scores: ScoreTable, name: str, system: System) -> str:
    if (threshold := scores.info[name].own_threshold) is None:
        return MISSING
    frr = float(np.mean(~(scores.genuine(name) >= threshold)))
    far = float(np.mean(scores.impostor(name) >= threshold))
    far_bound, frr_bound = map(unseen_limit, system.units)
    return f"{percent(frr, if_zero=frr_bound)}, {percent(far, if_zero=far_bound)}"


def around(marker: str) -> tuple[str, list[str], str]:
    """The page's text before a marked table, the table's lines, and the text after it."""
    start, end = f"<!-- {marker} -->\n", f"<!-- end of {marker} -->\n"
    before, _, rest = PAGE.read_text(encoding="utf-8").partition(start)
    table, found, after = rest.partition(end)
    if not found:
        raise InputError(f"{PAGE} lacks the comments that mark its {marker} table. Restore them.")
    return before + start, table.splitlines(), end + after


def rewrite(marker: str, lines: Sequence[str]) -> None:
    before, _, after = around(marker)
    with replacing(PAGE) as scratch:
        scratch.write_text(before + "\n".join(lines) + "\n" + after, encoding="utf-8", newline="\n")


def lines_of(table: Table) -> list[str]:
    return table.to_markdown().replace("\\_", "_").splitlines()


def merged(old: Sequence[str], fresh: Sequence[str], names: Sequence[str]) -> list[str]:
    """The comparison with fresh rows in place of the old ones, in the order of ``names``."""
    rows = {}
    for line in [*old[2:], *fresh[2:]]:
        study, label = (cell.strip() for cell in line.split("|")[1:3])
        if study in STUDIES and (name := label.split()[0]) in names:
            rows[list(STUDIES).index(study), names.index(name)] = line
    return [*fresh[:2], *(rows[place] for place in sorted(rows))]


def main() -> None:
    names = [name for name in matchers.names() if matchers.create(name).trait == "ecg"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matcher", action="append", choices=names, help="update only its rows")
    parser.add_argument("--scores", type=Path, help="keep the score tables here, and reuse them")
    given = parser.parse_args()
    chosen = given.matcher or names
    failures: dict[str, str] = {}
    rows = []
    try:
        # Each row is stored as it comes, since all the matchers together take a while.
        for row in measure(chosen, given.scores, failures):
            rows.append(row)
            rewrite("comparison", merged(around("comparison")[1], lines_of(Table([row])), names))
        if set(chosen) & set(BY_PROBE_LENGTH):
            rewrite("probe length", lines_of(by_probe_length(given.scores)))
    except InputError as error:
        sys.exit(str(error))
    print(Table(rows).to_text())
    if failures:
        sys.exit("\n".join(f"{name} keeps its old rows. {why}" for name, why in failures.items()))


if __name__ == "__main__":
    main()
