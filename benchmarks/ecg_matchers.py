"""Measure every ECG matcher under the same protocols, and rewrite the table of the docs.

FUSION_DATA=DIR python benchmarks/ecg_matchers.py [--matcher NAME]...
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from fusion import matchers
from fusion.datasets import find_recordings
from fusion.errors import InputError
from fusion.evaluation import System
from fusion.files import data_folder, replacing
from fusion.metrics.bootstrap import unseen_limit
from fusion.papers.ecg_matchers.experiments import captures_to_time, time_matcher
from fusion.papers.ecg_matchers.tables import accuracy_cells, each_alone, matcher_cell
from fusion.scores import ScoreTable
from fusion.study import Protocol, score_study
from fusion.tables.results import eer_text
from fusion.tables.table import MISSING, Cell, Table, percent, text_cell

PAGE = Path(__file__).parents[1] / "docs" / "ecg-matchers.md"
START, END = "<!-- comparison -->\n", "<!-- end of comparison -->\n"
STUDIES = {
    "qtdb, same record": ("qtdb", "same_record"),
    "ecgiddb, across records": ("ecgiddb", "across_records"),
    "ecgiddb, across days": ("ecgiddb", "across_days"),
    "mitdb, same record": ("mitdb", "same_record"),
}
RESAMPLES = 1000


def measure(names: Sequence[str], failures: dict[str, str]) -> Iterator[list[Cell]]:
    for title, (database, ecg_protocol) in STUDIES.items():
        folder = data_folder() / database
        # Settings were chosen on all of mitdb, and on every second person of the others.
        untouched = sorted(find_recordings(folder).subjects)[1::2] if database != "mitdb" else []
        captures = None
        for name in (name for name in names if name not in failures):
            print(f"{title}: {name}", file=sys.stderr)
            protocol = Protocol(ecg_protocol=ecg_protocol)
            try:
                scores = score_study(ecg=folder, ecg_matchers=[name], protocol=protocol, seed=0)
            except InputError as error:
                failures[name] = str(error)
                continue
            captures = captures or captures_to_time(scores, ecg=folder)
            evaluation = each_alone(scores, resamples=RESAMPLES, seed=0)
            (system,) = evaluation.systems
            yield [
                text_cell("study", "Study", title),
                matcher_cell(system),
                *accuracy_cells(evaluation, system),
                Cell(None, None, "Untouched EER", eer_among(scores, untouched)),
                Cell(None, None, "Own FRR, FAR", own_errors(scores, name, system)),
                *time_matcher(matchers.create(name), captures).cells(),
            ]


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


def updated(page: str, table: Table, names: Sequence[str]) -> str:
    """The page with these rows in place of the old ones, in the order of ``names``."""
    before, _, rest = page.partition(START)
    old, found, after = rest.partition(END)
    if not found:
        raise InputError(f"{PAGE} lacks the comments that mark its table. Restore them.")
    head, rule, *fresh = table.to_markdown().replace("\\_", "_").splitlines()
    rows = {}
    for line in [*old.splitlines()[2:], *fresh]:
        study, label = (cell.strip() for cell in line.split("|")[1:3])
        if study in STUDIES and (name := label.split()[0]) in names:
            rows[list(STUDIES).index(study), names.index(name)] = line
    lines = [head, rule, *(rows[place] for place in sorted(rows))]
    return before + START + "\n".join(lines) + "\n" + END + after


def main() -> None:
    names = [name for name in matchers.names() if matchers.create(name).trait == "ecg"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--matcher", action="append", choices=names, help="update only its rows")
    failures: dict[str, str] = {}
    rows = []
    try:
        # Each row is stored as it comes, since all the matchers together take a while.
        for row in measure(parser.parse_args().matcher or names, failures):
            rows.append(row)
            text = updated(PAGE.read_text(encoding="utf-8"), Table([row]), names)
            with replacing(PAGE) as scratch:
                scratch.write_text(text, encoding="utf-8", newline="\n")
    except InputError as error:
        sys.exit(str(error))
    print(Table(rows).to_text())
    if failures:
        sys.exit("\n".join(f"{name} keeps its old rows. {why}" for name, why in failures.items()))


if __name__ == "__main__":
    main()
