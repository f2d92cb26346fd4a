"""Time `fusion score` on qtdb with uareu, cold and warm, against a plain serial loop.

Run it as ``FUSION_DATA=... python benchmarks/scoring.py`` on two idle cores. Each of the three runs
is a process of its own, timed from start to exit. It fails if a target is missed, or if the loop
and the command disagree on a score.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from fusion.files import data_folder

COLD_TO_SERIAL = 0.65
WARM_TO_COLD = 0.1


def serial_loop(study_file: Path, ecg: Path, fingerprints: Path) -> None:
    """What a researcher's script would do with the same matchers: no cache and no workers."""
    import wfdb

    from fusion.ecg import Ecg
    from fusion.matchers import create
    from fusion.study.blocks import cut_blocks
    from nbis_wrappers import read_image

    def read(capture: dict) -> object:
        if "start" not in capture:
            return read_image(fingerprints / capture["input"])
        record = wfdb.rdrecord(
            ecg / capture["input"], sampfrom=capture["start"], sampto=capture["stop"], channels=[0]
        )
        return Ecg(record.p_signal[:, 0], record.fs)

    study = json.loads(study_file.read_bytes())["study"]
    for name in study["matchers"]:
        matcher = create(name)
        features = {
            person["name"]: [
                matcher.extract(read(c)) for c in (person["enrolment"], *person["probes"])
            ]
            for person in (subject[matcher.trait] for subject in study["subjects"].values())
        }
        scores = []
        # The folds are the command's own, so that the two do the same sums.
        for block in cut_blocks(matcher, tuple(sorted(features)), 1, study["seed"]):
            if block.training is not None:
                matcher = create(name)
                others = [features[p] for p in block.training if features[p][0] is not None]
                matcher.fit([[f for f in person if f is not None] for person in others])
            enrolments = {p: features[p][0] for p in block.enrolled if features[p][0] is not None}
            templates = {person: matcher.enrol(f) for person, f in enrolments.items()}
            for references, probers in block.trials:
                probes = [f for person in probers for f in features[person][1:] if f is not None]
                for reference in references:
                    if templates.get(reference) is not None:
                        scores.extend(matcher.score(templates[reference], probes))
        np.save(study_file.with_name(f"{name}.npy"), scores)


def seconds_for(*command: object, cache: Path) -> float:
    environment = {**os.environ, "FUSION_CACHE": str(cache)}
    start = time.perf_counter()
    subprocess.run([sys.executable, *map(str, command)], env=environment, check=True)
    return time.perf_counter() - start


def same_scores(scores_file: Path) -> bool:
    from fusion.scores import read_scores

    table = read_scores(scores_file)
    for name in table.matchers:
        both = table[name], np.load(scores_file.with_name(f"{name}.npy"))
        command, loop = (np.sort(scores[~np.isnan(scores)]) for scores in both)
        if command.shape != loop.shape or not np.allclose(command, loop):
            return False
    return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ecg", type=Path, default=data_folder() / "qtdb")
    parser.add_argument("--fingerprints", type=Path, default=data_folder() / "uareu")
    parser.add_argument("--serial", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.serial:
        serial_loop(options.serial, options.ecg, options.fingerprints)
        return 0

    folders = ("--ecg", options.ecg, "--fingerprints", options.fingerprints)
    with tempfile.TemporaryDirectory() as scratch:
        out, cache = Path(scratch, "scores.csv"), Path(scratch, "cache")
        score = ("-c", "from fusion.cli import main; main()", "score", *folders, "--out", out)
        cold = seconds_for(*score, cache=cache)
        warm = seconds_for(*score, cache=cache)
        study_file = out.with_suffix(".study.json")
        serial = seconds_for(__file__, *folders, "--serial", study_file, cache=cache)
        agree = same_scores(out)

    print(f"serial loop {serial:6.1f} s")
    print(f"cold        {cold:6.1f} s  {cold / serial:.3f} of the loop (target {COLD_TO_SERIAL})")
    print(f"warm        {warm:6.1f} s  {warm / cold:.3f} of the cold run (target {WARM_TO_COLD})")
    print("The scores agree." if agree else "The scores differ.")
    return 0 if agree and cold <= COLD_TO_SERIAL * serial and warm <= WARM_TO_COLD * cold else 1


if __name__ == "__main__":
    sys.exit(main())
